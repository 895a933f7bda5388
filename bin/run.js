#!/usr/bin/env node
import os from 'node:os'

try {
  os.userInfo()
} catch {
  // A CI container may run as a user that its system does not list, and oclif would look these up as it loads.
  process.env.HOME ||= '/'
  process.env.SHELL ||= '/bin/sh'
}

const { main } = await import('../dist/cli/main.js')
process.exitCode = await main(process.argv.slice(2))
