// Builds the page into dist/web, and dist/browser.js: `npm run build -- web`. It takes whatever dist/assets holds.
import { createHash } from "node:crypto";
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join, relative, sep } from "node:path";
import { type BuildOptions, build } from "esbuild";
import sharp from "sharp";
import { SHARP_CODECS } from "../src/io/sharp-codecs.js";
import { VERSION } from "../src/threads/package.js";
import { USUAL_ASSETS } from "../src/web/files/codecs/assets.js";
import { licencesOf } from "./licences.js";

const SITE = "dist/web";
const STAND_INS = "src/web/files/stand-ins";
const CODECS = [
  "node_modules/@jsquash/png/codec/pkg/squoosh_png_bg.wasm",
  "node_modules/@jsquash/jpeg/codec/enc/mozjpeg_enc.wasm",
  "node_modules/@jsquash/jpeg/codec/dec/mozjpeg_dec.wasm",
  "node_modules/@jsquash/webp/codec/dec/webp_dec.wasm",
  "node_modules/@jsquash/avif/codec/dec/avif_dec.wasm",
  "node_modules/libheif-js/libheif-wasm/libheif.wasm",
];

/** The sides of the icons that the manifest names. The mark takes the share of them that any launcher's mask spares. */
const ICONS = { sides: [192, 512], share: 0.625, background: "#1f1f1f" };

/** What src/io takes from Node to read and encode bytes. Any other import of Node's stops the build. */
const WITHOUT_NODE = {
  "node:path": "pathe",
  "node:crypto": `./${STAND_INS}/crypto.ts`,
  "node:module": `./${STAND_INS}/module.ts`,
  "node:zlib": `./${STAND_INS}/zlib.ts`,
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

async function drawIcon(side: number): Promise<void> {
  const { share, background } = ICONS;
  const margin = (side * (1 - share)) / 2;
  await sharp("src/web/page/icon.svg")
    .resize(side - 2 * margin)
    .flatten({ background })
    .extend({ top: margin, bottom: margin, left: margin, right: margin, background })
    .toFile(`${SITE}/icon-${side}.png`);
}

/** What the service worker keeps. Any change to a file changes the worker too, which is how browsers learn of it. */
function describeSite(): { version: string; digests: Record<string, string> } {
  const digestOf = (content: string | Buffer) => createHash("sha256").update(content).digest("base64");
  const paths = readdirSync(SITE, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ parentPath, name }) => join(parentPath, name))
    .sort();
  const digests = Object.fromEntries(
    paths.map((path) => [
      relative(SITE, path).replaceAll(sep, "/"),
      `sha256-${digestOf(readFileSync(path))}`,
    ]),
  );
  return { version: digestOf(JSON.stringify(digests)), digests };
}

rmSync(SITE, { recursive: true, force: true });
mkdirSync(SITE, { recursive: true });
// Linear programs are solved only in Node.
const assets = readdirSync("dist/assets").filter((name) => name !== "lp.wasm");
for (const name of assets) cpSync(`dist/assets/${name}`, `${SITE}/assets/${name}`);
for (const codec of CODECS) cpSync(codec, `${SITE}/assets/${basename(codec)}`);
writeFileSync(
  `${SITE}/assets/${USUAL_ASSETS.displayP3}`,
  (await SHARP_CODECS.displayP3Profile?.()) as Uint8Array,
);
for (const name of ["index.html", "icon.svg", "manifest.json"])
  cpSync(`src/web/page/${name}`, `${SITE}/${name}`);
await Promise.all(ICONS.sides.map(drawIcon));
for (const [, name] of readFileSync(`${SITE}/index.html`, "utf8").matchAll(/"samples\/(.+?)"/g))
  cpSync(`images/${name}`, `${SITE}/samples/${name}`);

const kits = {
  engine: { script: "engine.js", assets },
  files: { script: "files.js", assets: Object.values(USUAL_ASSETS) },
};
const inputs = await Promise.all([
  bundle({ entryPoints: ["src/web/workers/engine-worker.ts"], outfile: `${SITE}/${kits.engine.script}` }),
  bundle({
    entryPoints: ["src/web/files/worker.ts"],
    outfile: `${SITE}/${kits.files.script}`,
    alias: WITHOUT_NODE,
    // libheif asks for the first three only when it finds itself in Node, and the page writes no TIFF.
    external: ["fs", "path", "crypto", "*/tiff/write.js"],
    inject: [`${STAND_INS}/buffer.ts`],
    define: { "import.meta.url": "location.href" },
  }),
  bundle({
    entryPoints: ["src/web/page/main.ts", "src/web/page/styles/style.css"].map((path) => ({
      in: path,
      out: "page",
    })),
    outdir: SITE,
    alias: WITHOUT_NODE,
    define: { KIT_FILES: JSON.stringify(kits), VERSION: JSON.stringify(VERSION) },
  }),
]);
writeFileSync(`${SITE}/licences.txt`, licencesOf(inputs.flat()));
await bundle({
  entryPoints: ["src/web/page/service-worker.ts"],
  outdir: SITE,
  define: { SITE: JSON.stringify(describeSite()) },
});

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
  define: { EMBEDDED_JSON: JSON.stringify(JSON.stringify(embedded)), VERSION: JSON.stringify(VERSION) },
});
