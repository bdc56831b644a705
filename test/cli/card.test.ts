import { chmodSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { deflateSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { psnr } from "../../src/compare/metrics.js";
import { estimateBlur, restore } from "../../src/index.js";
import { encodePicture, readPdf, readPicture, readRecord } from "../../src/io/index.js";
import { dng, image, pdf } from "../io/samples.js";
import { jsonLines, runCommand } from "../support/command.js";
import { contentsUnder, filesUnder, scratchFolder } from "../support/folders.js";
import { SOFT_PSF, softFile, softScene } from "../support/soft-pictures.js";

const run = (cwd, line, options = {}) => runCommand(line.split(" "), { cwd, ...options });
const results = async (cwd, line) =>
  jsonLines((await run(cwd, `${line} --json`)).stdout).sort((a, b) => a.input.localeCompare(b.input));
const GIVEN = `--psf ${SOFT_PSF} --quality fast`;
const { sharp, soft } = softScene({ size: 256, psf: "disk:3" });
const RATING =
  '<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><rdf:Description rdf:about="" xmlns:xmp="http://ns.adobe.com/xap/1.0/" xmp:Rating="4"/></rdf:RDF></x:xmpmeta>';

describe("sorting", async () => {
  const card = {
    "card/0.png": (await encodePicture("png", [sharp])).data,
    "card/1.png": (await encodePicture("png", [soft])).data,
  };

  test("a dry run gives each blur's size, foresees a refusal, and writes nothing", async () => {
    const cwd = scratchFolder({ ...card, "out/1.png": "mine" });
    const before = contentsUnder(cwd);
    const { code, stdout, stderr } = await run(
      cwd,
      "card -o out --dry-run --json --threads 1 --save-psf {name}.txt",
    );
    const common = { dryRun: true, written: false, iterations: 0 };
    expect([code, jsonLines(stdout)]).toMatchObject([
      0,
      [
        { ...common, status: "unchanged", blurSize: 0 },
        // A disc's root-mean-square radius is its own over √2.
        { ...common, status: "restored", blurSize: expect.closeTo(3 / Math.SQRT2, 0), output: "out/1.png" },
      ],
    ]);
    expect(stderr).toMatch(
      /radius 2\.\d px.*would write out\/1.png\n.*would fail.*\n1 to restore, 1 to leave alone/s,
    );
    expect(contentsUnder(cwd)).toEqual(before);
  });

  test("--skip-sharp writes only what was restored", async () => {
    const cwd = scratchFolder(card);
    expect(
      await results(cwd, "card -o out --skip-sharp --quality fast --trace out/{name}.csv"),
    ).toMatchObject([
      { status: "unchanged", output: null, written: false },
      { status: "restored", output: "out/1.png", written: true },
    ]);
    expect(filesUnder(cwd, "out")).toEqual(["1.png", "1.png.csv"]);
  });
});

test("a picture too large for WebP is refused before it is solved", async () => {
  const wide = { width: 16384, height: 8, channels: 1, data: new Uint8Array(16384 * 8).map((_, at) => at) };
  const cwd = scratchFolder({ "a.png": (await encodePicture("png", [wide])).data });
  expect((await run(cwd, `a.png -o b.webp ${GIVEN} --iterations 1000000`)).stderr).toMatch(
    /^error: a.png: .*WebP/,
  );
});

test("a raw file beside its JPEG gets a name of its own, and its sidecar's rating", async () => {
  const raw = dng(64, 48, (x, y) => Array(3).fill(soft.data[y * 256 + x] / 400));
  const cwd = scratchFolder({
    "card/a.DNG": raw,
    "card/a.JPG": await softFile({ format: "jpeg" }),
    "card/a.xmp": RATING,
  });
  for (const [format, names] of [
    ["", ["a.JPG", "a.tif"]],
    [" --format jpg", ["a.DNG.jpg", "a.jpg"]],
    [" --format dng", ["a.JPG", "a.dng"]],
  ]) {
    const folder = `out${format.slice(-3)}`;
    expect((await run(cwd, `card -o ${folder} ${GIVEN}${format}`)).code).toBe(0);
    expect(filesUnder(cwd, folder)).toEqual(names);
  }
  const { pages, metadata } = await readPicture(join(cwd, "out/a.tif"));
  expect(pages[0].data).toBeInstanceOf(Uint16Array);
  expect(Buffer.from(metadata[0].xmp).toString()).toContain("<xmp:Rating>4<");
  const developed = await restore(raw, { psf: SOFT_PSF, quality: "fast" });
  expect(await readPicture(await developed.toBuffer("dng"))).toMatchObject({ pages: [{ width: 64 }] });
});

test("an output is as private as the sidecar whose rating it takes", async () => {
  const cwd = scratchFolder({ "a.png": await softFile(), "a.xmp": RATING });
  chmodSync(join(cwd, "a.xmp"), 0o600);
  await run(cwd, `a.png -o b.png ${GIVEN}`);
  await (await restore(join(cwd, "a.png"), { psf: SOFT_PSF })).toFile(join(cwd, "c.png"));
  expect(["b.png", "c.png"].map((name) => statSync(join(cwd, name)).mode & 0o777)).toEqual([0o600, 0o600]);
});

describe("a PDF", () => {
  const scanOf = (page) => image(page, "/Filter /FlateDecode", deflateSync(page.data));
  const document = pdf([sharp, soft].map(scanOf));

  test("gets its blurred page restored, as the library does it, and only once", async () => {
    const cwd = scratchFolder({ "in/a.PDF": document, "in/cut.pdf": document.subarray(0, 2000) });
    expect(await results(cwd, "in --format png --quality fast --save-psf {name}.txt")).toMatchObject([
      { output: "in/a.restored.PDF", pages: [{ status: "unchanged" }, { status: "restored" }] },
      { error: expect.stringMatching(/^in\/cut.pdf: /) },
    ]);
    expect(filesUnder(cwd).filter((name) => name.endsWith(".txt"))).toEqual(["a.PDF.page2.txt", "a.PDF.txt"]);
    const output = readFileSync(join(cwd, "in/a.restored.PDF"));
    const pages = [];
    for await (const { picture } of (await readPdf(output)).pictures()) pages.push(picture.pages[0]);
    expect(output.includes(deflateSync(sharp.data))).toBe(true);
    expect(psnr(sharp, pages[1])).toBeGreaterThan(psnr(sharp, soft) + 2);
    expect(await readRecord(output)).toMatchObject({ record: { content: "restored" }, isUnedited: true });
    expect(output.equals(await (await restore(document, { quality: "fast" })).toBuffer())).toBe(true);
    expect(await results(cwd, "in/a.restored.PDF -o new/b.pdf --skip-sharp")).toMatchObject([
      { written: false },
    ]);
    expect(filesUnder(cwd, "new")).toEqual([]);
  });

  const small = pdf([scanOf(softScene().soft)]);

  test("goes through a pipe, and a dry run writes none", async () => {
    const cwd = scratchFolder({ "a.pdf": small });
    expect(await results(cwd, `a.pdf --dry-run ${GIVEN}`)).toMatchObject([
      { status: "restored", written: false },
    ]);
    expect(filesUnder(cwd)).toEqual(["a.pdf"]);
    await run(cwd, `- ${GIVEN}`, { wrapper: ["sh", "-c", 'cat a.pdf | "$@" >piped', "sh"] });
    await run(cwd, `a.pdf ${GIVEN}`);
    expect(readFileSync(join(cwd, "piped"))).toEqual(readFileSync(join(cwd, "a.restored.pdf")));
  });

  test("of text alone is copied, with a notice, and the library refuses it", async () => {
    const cwd = scratchFolder({ "a.pdf": pdf(["null"]) });
    expect(await results(cwd, "a.pdf")).toMatchObject([
      { status: "unchanged", notices: [expect.stringContaining("no scanned")] },
    ]);
    expect(readFileSync(join(cwd, "a.restored.pdf"))).toEqual(pdf(["null"]));
    for (const call of [restore, estimateBlur])
      await expect(call(pdf(["null"]))).rejects.toMatchObject({ code: "UNSUPPORTED_INPUT" });
  });

  test.each([
    ["a.pdf -o b.png", "only as .pdf"],
    ["a.pdf --crop 0,0,9,9", "crop does not apply"],
    ["a.png -o b.pdf", "it is no PDF"],
  ])("restore %s is refused", async (line, message) => {
    const cwd = scratchFolder({ "a.pdf": small, "a.png": await softFile() });
    expect(await run(cwd, line)).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
    expect(filesUnder(cwd)).toEqual(["a.pdf", "a.png"]);
  });
});
