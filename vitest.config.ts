import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    setupFiles: ["src/library/host.ts"],
    // Only a guard against hangs: many tests start the command, and shared machines are slow.
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
