import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { runCommand } from "./command.js";
import { scratchFolder } from "./folders.js";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** A user's project, with the built package, sharp and vitest linked into it. */
export function userProject(files = {}) {
  // Vite would transform a linked package, which it does not do to an installed one.
  const config = { test: { server: { deps: { external: [join(ROOT, "dist")] } } } };
  const folder = scratchFolder({
    "package.json": '{ "type": "module" }',
    "vitest.config.js": `export default ${JSON.stringify(config)}`,
    ...files,
  });
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(ROOT, join(folder, "node_modules/potential-restore"), "junction");
  for (const name of ["sharp", "vitest"]) {
    symlinkSync(join(ROOT, "node_modules", name), join(folder, "node_modules", name), "junction");
  }
  return folder;
}

export function runScript(folder, name) {
  return runCommand([], { cwd: folder, main: name });
}

/** Runs the project's tests as on a developer's machine, unless `env` sets CI. */
export async function runVitest(folder, args = [], env = {}) {
  // vitest knows CI services by many variables, so the run inherits next to none.
  const cleared = Object.keys(process.env).filter(
    (name) => !/^(PATH|HOME|TMPDIR|TEMP|SYSTEMROOT)$/i.test(name),
  );
  const { code, stdout, stderr } = await runCommand(["run", "--maxWorkers=1", ...args], {
    cwd: folder,
    main: join(ROOT, "node_modules/vitest/vitest.mjs"),
    env: { ...Object.fromEntries(cleared.map((name) => [name, undefined])), NO_COLOR: "1", ...env },
  });
  return { code, output: stdout + stderr };
}
