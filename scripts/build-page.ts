// Builds the page into dist/web, and dist/browser.js: `npm run build -- web`. It takes whatever dist/assets holds.
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import { type BuildOptions, build, type Plugin } from "esbuild";
import { licencesOf } from "./licences.js";

const SITE = "dist/web";
const STAND_INS = "src/web/files/stand-ins";
const CODECS = [
  "node_modules/@jsquash/png/codec/pkg/squoosh_png_bg.wasm",
  "node_modules/@jsquash/jpeg/codec/enc/mozjpeg_enc.wasm",
];

/** Lets src/io run in a worker. An import that the stand-ins lack stops the build. */
const withoutNode: Plugin = {
  name: "without-node",
  setup({ onResolve }) {
    onResolve({ filter: /^node:/ }, () => ({ path: `${process.cwd()}/${STAND_INS}/node.ts` }));
  },
};

/** Returns the paths of all that went in. */
async function bundle(options: BuildOptions): Promise<string[]> {
  const common = {
    bundle: true,
    minify: true,
    target: "es2022",
    legalComments: "none",
    logLevel: "warning",
  } as const;
  return Object.keys((await build({ ...common, ...options, metafile: true })).metafile.inputs);
}

rmSync(SITE, { recursive: true, force: true });
mkdirSync(SITE, { recursive: true });
const assets = readdirSync("dist/assets");
cpSync("dist/assets", `${SITE}/assets`, { recursive: true });
for (const codec of CODECS) cpSync(codec, `${SITE}/assets/${basename(codec)}`);
for (const name of ["index.html", "icon.svg"]) cpSync(`src/web/page/${name}`, `${SITE}/${name}`);
for (const [, name] of readFileSync(`${SITE}/index.html`, "utf8").matchAll(/"samples\/(.+?)"/g))
  cpSync(`images/${name}`, `${SITE}/samples/${name}`);

const kits = {
  engine: { script: "engine.js", assets },
  files: { script: "files.js", assets: CODECS.map((codec) => basename(codec)) },
};
const inputs = await Promise.all([
  bundle({ entryPoints: ["src/web/workers/engine-worker.ts"], outfile: `${SITE}/${kits.engine.script}` }),
  bundle({
    entryPoints: ["src/web/files/worker.ts"],
    outfile: `${SITE}/${kits.files.script}`,
    plugins: [withoutNode],
    inject: [`${STAND_INS}/buffer.ts`],
    define: { "import.meta.url": "location.href" },
  }),
  bundle({
    entryPoints: ["src/web/page/main.ts", "src/web/page/style.css"].map((path) => ({
      in: path,
      out: "page",
    })),
    outdir: SITE,
    define: { KIT_FILES: JSON.stringify(kits) },
  }),
]);
writeFileSync(`${SITE}/licences.txt`, licencesOf(inputs.flat()));

const embedded = {
  script: readFileSync(`${SITE}/${kits.engine.script}`, "utf8"),
  base64Assets: Object.fromEntries(
    assets.map((name) => [name, readFileSync(`dist/assets/${name}`, "base64")]),
  ),
};
rmSync("dist/browser", { recursive: true, force: true });
await bundle({
  entryPoints: ["src/browser.ts"],
  outdir: "dist",
  format: "esm",
  splitting: true,
  chunkNames: "browser/[name]-[hash]",
  minify: false,
  // As text, since an object would be put where every chunk can reach it.
  define: { EMBEDDED_JSON: JSON.stringify(JSON.stringify(embedded)) },
});
