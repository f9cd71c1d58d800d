import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    maxWorkers: "100%",
    // No test may find the servers in a developer's saved configs.
    env: { INFLUX_CONFIGS_PATH: "no-such-file" },
    // Only a hang should fail a test, never a busy machine.
    testTimeout: 120_000,
  },
});
