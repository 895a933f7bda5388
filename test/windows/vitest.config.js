import { withTomcats } from '../../vitest.config.js'

export default {
  test: {
    ...withTomcats,
    globalSetup: 'test/windows/global-setup.js',
    include: ['test/windows/*.test.js'],
    maxWorkers: 1,
    isolate: false,
  },
}
