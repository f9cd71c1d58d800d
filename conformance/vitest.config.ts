import { defineConfig } from "vitest/config";

const MINUTE = 60_000;

export default defineConfig({
  test: {
    include: ["conformance/**/*.suite.ts"],
    // Some suites run on the wall clock, and a busy neighbour would make their points late.
    fileParallelism: false,
    maxConcurrency: 7,
    testTimeout: 5 * MINUTE,
    hookTimeout: 5 * MINUTE,
  },
});
