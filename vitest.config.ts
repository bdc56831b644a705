import { readdirSync, readFileSync, statSync } from "node:fs";
import { sep } from "node:path";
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

/** These would change the modules for later files, or need them as new. */
const NEEDS_FRESH_MODULES = /vi\.(doM|m)ock\(|provideAssets\(|releaseMemory\(/;

/** The browsers' tests are among them because they are long: this project is the first by name, and so starts first. */
const APART = readdirSync("test", { recursive: true, encoding: "utf8" })
  .map((name) => `test/${name.replaceAll(sep, "/")}`)
  .filter((path) => path.endsWith(".test.ts") && statSync(path).isFile())
  .filter((path) => path.startsWith("test/web/") || NEEDS_FRESH_MODULES.test(readFileSync(path, "utf8")));

export default defineConfig({
  plugins: [{ name: "bind-imports", enforce: "post", transform: bindImports }],
  test: {
    projects: [
      { extends: true, test: { name: "apart", include: APART } },
      {
        extends: true,
        // Each worker imports and optimises the engine once, for all of its files.
        test: { name: "together", include: ["test/**/*.test.ts"], exclude: APART, isolate: false },
      },
    ],
    // Those run in a project of their own, on the installed package.
    exclude: ["test/package/**"],
    restoreMocks: true,
    reporters: ["default", new SkipReporter()],
    setupFiles: ["src/threads/host.ts"],
    // The default leaves one core idle, which is half of a small machine.
    maxWorkers: "100%",
    // Only a guard against hangs: many tests start the command, and shared machines are slow.
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
