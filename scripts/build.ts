// Builds dist/: `npm run build`, or `npm run build -- node web` for those steps alone.
import { execFileSync } from "node:child_process";
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { type BuildOptions, build, type Plugin } from "esbuild";
import { licencesOf } from "./licences.js";

const manifest = JSON.parse(readFileSync("package.json", "utf8"));

/** Found by the package's users, and by the threads that it starts. */
const NODE_ENTRIES = {
  index: "src/index.ts",
  vitest: "src/vitest.ts",
  solver: "src/solver/index.ts",
  lp: "src/lp/index.ts",
  "call-thread": "src/library/call-thread.ts",
  "queue-thread": "src/jobs/queue/restore-queued.ts",
};

const PDF_LIBRARY = "src/io/pdf/library.ts";

const COMMON_JS: BuildOptions = {
  format: "cjs",
  inject: ["scripts/bundle-url.ts"],
  define: { "import.meta.url": "bundleUrl" },
};

const remove = (path: string) => rmSync(path, { recursive: true, force: true });

/** Runs a package's command. Its script is started directly, which needs no shell on Windows either. */
function run(name: string, command: string, ...args: string[]): string {
  const { bin } = JSON.parse(readFileSync(`node_modules/${name}/package.json`, "utf8"));
  try {
    return execFileSync(process.execPath, [join("node_modules", name, bin[command]), ...args], {
      encoding: "utf8",
    });
  } catch (error) {
    console.error((error as { stdout: string }).stdout);
    process.exit(1);
  }
}

/** The PDF library is a file of its own, so that only a PDF pays for parsing it. */
const pdfLibraryApart: Plugin = {
  name: "pdf-library-apart",
  setup({ onResolve }) {
    onResolve({ filter: /\/library\.js$/ }, ({ path, resolveDir }) =>
      resolve(resolveDir, path.replace(/js$/, "ts")) === resolve(PDF_LIBRARY)
        ? { path: "../node/pdf-library.cjs", external: true }
        : undefined,
    );
  },
};

/** Returns the paths of all that went in. Each bundle must lie two folders below the root, for `builtFile`. */
async function bundleForNode(options: BuildOptions): Promise<string[]> {
  const { metafile } = await build({
    bundle: true,
    platform: "node",
    target: "node20",
    format: "esm",
    external: Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies }),
    plugins: [pdfLibraryApart],
    logLevel: "warning",
    ...options,
    metafile: true,
  });
  return Object.keys(metafile.inputs);
}

const STEPS: Record<string, () => unknown> = {
  wasm() {
    run("assemblyscript", "asc", "assembly/lp/index.ts", "--target", "lp");
    run("assemblyscript", "asc", "assembly/index.ts", "--target", "picture");
  },

  weights: () => cpSync("weights", "dist/assets", { recursive: true }),

  report: () =>
    build({
      entryPoints: ["main.ts", "style.css"].map((name) => ({ in: `src/report/page/${name}`, out: "page" })),
      outdir: "dist/report",
      bundle: true,
      minify: true,
      logLevel: "warning",
    }),

  async node() {
    remove("dist/node");
    await bundleForNode({ entryPoints: NODE_ENTRIES, outdir: "dist/node", splitting: true });
    // Node's ES module loader would take much of a small picture's time, so these two are one file each.
    await bundleForNode({
      entryPoints: ["src/threads/solver-thread.ts"],
      outfile: "dist/node/solver-thread.js",
    });
    await bundleForNode({
      entryPoints: ["src/cli/main.ts"],
      outfile: manifest.bin.restore,
      ...COMMON_JS,
      minifyWhitespace: true,
      minifySyntax: true,
    });
    // For Jest, whose `require` takes no ES module.
    await bundleForNode({ entryPoints: [NODE_ENTRIES.index], outfile: "dist/node/index.cjs", ...COMMON_JS });
    const inputs = await bundleForNode({
      entryPoints: [PDF_LIBRARY],
      outfile: "dist/node/pdf-library.cjs",
      format: "cjs",
      mainFields: ["module", "main"],
      minify: true,
    });
    writeFileSync("dist/node/pdf-library.licences.txt", licencesOf(inputs));
  },

  /** Only the declarations that an entry point reaches are kept. */
  types() {
    remove("dist/types");
    const flags = ["--ignoreConfig", "--strict", "--noCheck", "--module", "nodenext", "--types", "node"];
    const entries = Object.values<{ types?: string }>(manifest.exports).flatMap(({ types }) => types ?? []);
    const sources = entries.map((path) => path.replace("dist/types", "src").replace(/d\.ts$/, "ts"));
    const emit = ["--declaration", "--emitDeclarationOnly", "--rootDir", "src", "--outDir", "dist/types"];
    run("typescript", "tsc", ...flags, ...emit, ...sources);
    const listed = run("typescript", "tsc", ...flags, "--listFilesOnly", ...entries);
    const reached = new Set(listed.split(/\r?\n/).map((path) => resolve(path)));
    for (const name of readdirSync("dist/types", { recursive: true, encoding: "utf8" })) {
      const path = resolve("dist/types", name);
      if (name.endsWith(".ts") && !reached.has(path)) remove(path);
    }
  },

  web: () => import("./build-page.js"),
};

const wanted = process.argv.slice(2);
const unknown = wanted.find((name) => !(name in STEPS));
if (unknown) throw new Error(`"${unknown}" is no step: the steps are ${Object.keys(STEPS).join(", ")}`);
if (wanted.length === 0) remove("dist");
for (const [name, step] of Object.entries(STEPS)) {
  if (wanted.length === 0 || wanted.includes(name)) await step();
}
