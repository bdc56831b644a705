import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    setupFiles: ["src/library/host.ts"],
    // The default leaves one core idle, which is half of a small machine.
    maxWorkers: "100%",
    // Only a guard against hangs: many tests start the command, and shared machines are slow.
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
