import { execFileSync, spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { Directory } from "../../src/io/tiff/directory.js";
import { scratchFolder } from "../support/folders.js";
import { packed, rewritten, tiff, tiffPage } from "./files.js";

const IMAGEJ = "/usr/share/java/ij.jar";
const hasImageJ = existsSync(IMAGEJ) && spawnSync("javac", ["-version"]).status === 0;

const VALUES = [3, 100, 7, 50, 120, 9, 11, 90, 30, 1, 60, 2];
const BY_COLOUR = [0, 1, 2].flatMap((colour) => VALUES.filter((_, at) => at % 3 === colour));
const RGB = { 262: 2, 277: 3 };
const GREEN = Array.from({ length: 768 }, (_, at) => (at >> 8 === 1 ? (at & 255) << 8 : 0));
const page = (Type, tags = {}, values = VALUES) => tiffPage(Type.from(values), 2, tags);
const planes = (Type) => {
  const bytes = 4 * Type.BYTES_PER_ELEMENT;
  return page(
    Type,
    { ...RGB, 284: 2, 273: [8, 8 + bytes, 8 + 2 * bytes], 279: [bytes, bytes, bytes] },
    BY_COLOUR,
  );
};
const tinted = (Type, tags = {}) => page(Type, { 270: "ImageJ=1.53t\n", 320: GREEN, ...tags });

/** The pages of an input, and the samples and the brightest colour that ImageJ must find in its output. */
const CASES = {
  ...Object.fromEntries(
    [Uint8Array, Uint16Array, Int16Array, Int32Array, Float32Array].map((Type) => [
      Type.name,
      [[page(Type)], VALUES],
    ]),
  ),
  "12 bits": [[{ strips: [packed(VALUES, 12)], tags: { 256: 2, 257: 6, 258: 12, 262: 1 } }], VALUES],
  "24-bit colour": [[page(Uint8Array, RGB)], VALUES],
  "24-bit planes": [[planes(Uint8Array)], VALUES],
  "48-bit colour": [[page(Uint16Array, RGB)], BY_COLOUR],
  "48-bit planes": [[planes(Uint16Array)], BY_COLOUR],
  "48-bit pages": [
    [page(Uint16Array, RGB), page(Uint16Array, RGB)],
    [...BY_COLOUR, ...BY_COLOUR],
  ],
  "one directory": [[page(Uint16Array, { 257: 2, 279: 8, 270: "ImageJ=1.53t\nimages=3\n" })], VALUES],
  "32-bit colour with alpha": [
    [page(Uint8Array, { 262: 2, 277: 4, 338: 2 }, [1, 2, 3, 255, 4, 5, 6, 255])],
    [1, 2, 3, 4, 5, 6],
  ],
  ...Object.fromEntries(
    [Uint8Array, Uint16Array, Float32Array].map((Type) => [
      `pages of ${Type.name}`,
      [
        [page(Type), page(Type)],
        [...VALUES, ...VALUES],
      ],
    ]),
  ),
  "an 8-bit table": [[tinted(Uint8Array, { 262: 3 })], VALUES, "00ff00"],
  "a 16-bit table": [[tinted(Uint16Array)], VALUES, "00ff00"],
  "a 32-bit table": [[tinted(Float32Array)], VALUES, "00ff00"],
  "an inverting table on floats": [[page(Float32Array, { 262: 0 })], VALUES, "000000"],
};

const written = async () =>
  Object.fromEntries(
    await Promise.all(
      Object.entries(CASES).map(async ([name, [pages]]) => [
        name,
        (await rewritten(tiff(pages), "tiff")).data,
      ]),
    ),
  );

test("no TIFF is written with a predictor, or with its colours in planes", async () => {
  for (const [name, file] of Object.entries(await written()))
    expect([name, new Directory(file).number(317), new Directory(file).number(284)]).toEqual([
      name,
      undefined,
      1,
    ]);
});

test("ImageJ reads the samples and the colour table of each kind of TIFF", async ({ skip }) => {
  if (!hasImageJ && !process.env.CI) skip("it needs Debian's libij-java and a JDK");
  const folder = scratchFolder(await written());
  const program = fileURLToPath(new URL("ImageJSamples.java", import.meta.url));
  const paths = Object.keys(CASES).map((name) => join(folder, name));
  const output = execFileSync("java", ["-Djava.awt.headless=true", "-cp", IMAGEJ, program, ...paths], {
    encoding: "utf8",
  });
  const found = output
    .split("\n")
    .filter((line) => line.startsWith("{"))
    .map((line) => JSON.parse(line));
  for (const [index, [name, [, samples, brightest = expect.any(String)]]] of Object.entries(CASES).entries())
    expect.soft(found[index], name).toEqual({ samples, brightest });
});
