import { defineConfig } from 'vitest/config'

// Apart from `npm test`, because it installs Next.js and builds an app.
export default defineConfig({
  test: {
    include: ['test/next/*.test.ts'],
    testTimeout: 120_000,
    hookTimeout: 900_000,
    expect: { poll: { timeout: 15_000 } },
  },
})
