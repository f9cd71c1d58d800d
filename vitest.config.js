import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    maxWorkers: "100%",
    // Only a hang should fail a test, never a busy machine.
    testTimeout: 120_000,
  },
});
