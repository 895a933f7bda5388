import { withTomcats } from '../../vitest.config.js'

export default { test: { ...withTomcats, include: ['test/real/*.test.js'], testTimeout: 900_000 } }
