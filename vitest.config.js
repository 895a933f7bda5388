import { defineConfig } from 'vitest/config'

const shared = {
  setupFiles: 'test/support/seed.js',
  maxWorkers: 2,
  // The limits are generous, because nothing here is a test of speed.
  testTimeout: 240_000,
  hookTimeout: 240_000,
  expect: { poll: { timeout: 60_000, interval: 100 } },
}
export const withTomcats = { ...shared, globalSetup: 'test/support/global-setup.js' }

export default defineConfig({
  test: {
    projects: [
      { test: { ...shared, name: 'unit', include: ['test/unit/**/*.test.js'] } },
      {
        test: { ...withTomcats, name: 'e2e', include: ['test/**/*.test.js'], exclude: ['test/{unit,real,windows}/**'] },
      },
    ],
  },
})
