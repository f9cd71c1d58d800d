import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    maxWorkers: "100%",
    // Loading the grammars and the library anew for each file would add half to the time.
    isolate: false,
    // No test may find the servers in a developer's saved configs.
    env: { INFLUX_CONFIGS_PATH: "no-such-file" },
    // Only a hang should fail a test, never a busy machine.
    testTimeout: 120_000,
  },
});
