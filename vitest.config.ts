import { defineConfig } from "vitest/config";
import { SkipReporter } from "./test/support/skips.js";

const NAMED_IMPORT = /^import (\{[^}]*\}) from ("[^"]+");/gm;

/** Vitest reads each imported name through a getter, which adds about a sixth to a search's time. This reads it once. */
function bindImports(code: string, id: string) {
  if (!/\/src\/(engine|simulate|solver)\//.test(id)) return;
  const bound = code.replace(
    NAMED_IMPORT,
    (_, names: string, path: string, at: number) =>
      `import * as module${at} from ${path}; const ${names.replaceAll(" as ", ": ")} = module${at};`,
  );
  // The lines stay where they were.
  return { code: bound, map: null };
}

export default defineConfig({
  plugins: [{ name: "bind-imports", enforce: "post", transform: bindImports }],
  test: {
    include: ["test/**/*.test.ts"],
    // Those run in a project of their own, on the installed package.
    exclude: ["test/package/**"],
    reporters: ["default", new SkipReporter()],
    setupFiles: ["src/threads/host.ts"],
    // The default leaves one core idle, which is half of a small machine.
    maxWorkers: "100%",
    // Only a guard against hangs: many tests start the command, and shared machines are slow.
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
