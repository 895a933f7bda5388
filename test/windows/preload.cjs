// Under Wine this call makes a connection fail.
require('node:net').Socket.prototype.setKeepAlive = function () {
  return this
}

// Wine lacks Windows's limit on the length of a command line.
const LONGEST_COMMAND_LINE = 32_767
const { prototype } = require('node:child_process').ChildProcess
const { spawn } = prototype
prototype.spawn = function (options) {
  if (options.args.join(' ').length < LONGEST_COMMAND_LINE) return spawn.call(this, options)
  throw Object.assign(new Error('spawn ENAMETOOLONG'), { code: 'ENAMETOOLONG' })
}

// Wine takes TEMP from its registry, whatever a program is started with.
if (process.env.TEST_TEMP) process.env.TEMP = process.env.TMP = process.env.TEST_TEMP
