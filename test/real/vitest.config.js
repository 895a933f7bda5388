import base from '../../vitest.config.js'

export default { test: { ...base.test, include: ['test/real/*.test.js'], exclude: [], testTimeout: 900_000 } }
