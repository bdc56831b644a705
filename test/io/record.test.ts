import { createHash } from "node:crypto";
import { chmodSync, chownSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import sharp from "sharp";
import { afterAll, describe, expect, it } from "vitest";
import {
  accessOf,
  encodePicture,
  narrowest,
  readPicture,
  readRecord,
  writePicture,
} from "../../src/io/index.js";
import { loadPsf } from "../../src/io/psf/load.js";
import { savePsf } from "../../src/io/psf/save.js";
import { fixture, noise, sharpOf } from "./files.js";

const folder = mkdtempSync(join(tmpdir(), "record-"));
afterAll(() => rmSync(folder, { recursive: true }));

const image = noise(24, 16, 3);
const record = {
  version: "1.2.3",
  content: "restored",
  psf: `motion:15,30 <&> sha256=0 café $& ${"long ".repeat(40)}`,
  options: { strength: 0.7 },
};

describe("the record", () => {
  it.each(["png", "jpg", "tif", "webp", "avif", "fits"])("in .%s notices any changed byte", async (type) => {
    const path = join(folder, `a.${type}`);
    await writePicture(path, [image], undefined, { record });
    const file = readFileSync(path);
    expect(await readRecord(path)).toEqual({ record, isUnedited: true });
    const picture = await readPicture(path);
    expect([picture.record, picture.notices]).toEqual([record, []]);
    expect((await encodePicture(picture.format, [image], undefined, { record })).data).toEqual(file);
    for (let at = 0; at < file.length; at += 3) {
      const edited = Buffer.from(file);
      edited[at] ^= 1;
      expect((await readRecord(edited))?.isUnedited, `byte ${at}`).toBeFalsy();
    }

    const later = { version: "2", content: "blurred" };
    const { data } = await encodePicture(picture.format, [image], picture, { record: later });
    expect(data.toString("latin1").match(/restore-record/g)).toHaveLength(1);
    expect(await readRecord(data)).toEqual({ record: later, isUnedited: true });
  });

  it("is a PNG text that libpng reads, checksum and all", async () => {
    const { data } = await encodePicture("png", [image], undefined, { record });
    expect((await sharp(data).metadata()).comments[0].text).toMatch(
      /"strength":0.7\}\} sha256=[1-9a-f0]{64}$/,
    );
  });

  it("is the SHA-256 of the file with zeros in its place", async () => {
    const path = join(folder, "a.csv");
    await savePsf(path, { psf: { width: 1, height: 1, data: [1] } }, { record });
    const [, before, digest] = /^(# restore PSF, format 1; .*=)(\w+)\n1\n$/.exec(readFileSync(path, "utf8"));
    const blank = `${before}${"0".repeat(64)}\n1\n`;
    expect(digest).toBe(createHash("sha256").update(blank).digest("hex"));
  });

  it("keeps a FITS file's checksum true", async () => {
    const header = [
      "SIMPLE  = T",
      "BITPIX  = 8",
      "NAXIS   = 2",
      "NAXIS1  = 2",
      "NAXIS2  = 2",
      "CHECKSUM= ''",
      "END",
    ];
    const cards = header.map((card) => card.padEnd(80)).join("");
    const picture = await readPicture(Buffer.from(cards.padEnd(2880) + "abcd".padEnd(2880, "\0")));
    const { data } = await encodePicture("fits", picture.pages, picture, { record });
    let sum = 0;
    for (let at = 0; at < data.length; at += 4) sum += data.readUInt32BE(at);
    expect(sum % (2 ** 32 - 1)).toBe(0);
    expect((await readRecord(data)).isUnedited).toBe(true);
  });

  it.each(["txt", "csv", "png"])("leaves a PSF in .%s as it was", async (type) => {
    const [path, psf] = [join(folder, `psf.${type}`), { width: 3, height: 1, data: [1 / 3, 1 / 3, 1 / 3] }];
    await savePsf(path, { psf }, { record });
    expect((await readRecord(path)).isUnedited).toBe(true);
    expect([...(await loadPsf(path)).blur.psf.data]).toEqual(
      psf.data.map((value) => expect.closeTo(value, 6)),
    );
  });

  it("is absent from other files, folders and missing ones", async () => {
    for (const input of [fixture("zstd.tif"), folder, join(folder, "none")])
      expect(await readRecord(input)).toBeUndefined();
  });
});

describe.skipIf(process.platform === "win32")("who may read an output", () => {
  async function outputOf(mode, prepare = () => {}) {
    const own = mkdtempSync(join(folder, "mode-"));
    const [input, output] = [join(own, "in.png"), join(own, "out.png")];
    writeFileSync(input, await sharpOf(image).png().toBuffer());
    chmodSync(input, mode);
    prepare(input, output);
    await writePicture(output, [image], await readPicture(input));
    return statSync(output);
  }

  it.each([
    [0o600, 0o600],
    [0o400, 0o600],
    [0o640, 0o660],
    [0o444, 0o666],
    [0o755, 0o666],
  ])("follows the input's mode %i", async (mode, most) => {
    expect((await outputOf(mode)).mode & 0o777).toBe(most & ~process.umask());
  });

  it("narrows that of a file which it replaces", async () => {
    expect((await outputOf(0o600, (_, output) => writeFileSync(output, ""))).mode & 0o777).toBe(0o600);
  });

  it("opens it to no other group", async () => {
    const group = process.getuid() === 0 ? 4321 : process.getgroups().at(-1);
    expect((await outputOf(0o640, (input) => chownSync(input, -1, group))).gid).toBe(group);
    expect(narrowest({ mode: 0o660, gid: 1 }, undefined, { mode: 0o660, gid: 2 }).mode).toBe(0o600);
    expect(await accessOf(folder)).toBeUndefined();
  });
});
