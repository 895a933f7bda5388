import { expect, test } from 'vitest'
import { Manager } from '../../../src/manager/manager.js'

const ASKING = 'manager.ManagerServlet.threadDump'

function activityWith(...methods) {
  const lines = [ASKING, ...methods].map((method) => `\tat org.apache.catalina.${method}(Source.java:1)`)
  return Manager.prototype.activity.call({ call: async () => ({ lines }) })
}

test.each([
  ['idle', []],
  ['idle', ['startup.HostConfig.deployWARs', 'startup.HostConfig.check']],
  ['receiving', ['manager.ManagerServlet.doPut']],
  ['starting', ['manager.ManagerServlet.check', 'manager.ManagerServlet.doPut']],
  ['starting', ['startup.HostConfig.deployWAR', 'startup.HostConfig.check']],
  ['starting', ['startup.HostConfig.reload', 'startup.HostConfig.check']],
])('the server is %s with threads in %j', async (activity, methods) => {
  expect(await activityWith(...methods)).toBe(activity)
})
