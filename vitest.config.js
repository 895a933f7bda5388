import { defineConfig } from 'vitest/config'

export default defineConfig({
  test: {
    include: ['test/**/*.test.js'],
    exclude: ['test/real/**'],
    globalSetup: 'test/support/global-setup.js',
    setupFiles: 'test/support/seed.js',
    maxWorkers: 2,
    // Generous, because nothing here is a test of speed.
    testTimeout: 240_000,
    hookTimeout: 240_000,
    expect: { poll: { timeout: 60_000, interval: 100 } },
  },
})
