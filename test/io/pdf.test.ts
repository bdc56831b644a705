import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { deflateSync } from "node:zlib";
import sharp from "sharp";
import { describe, expect, test } from "vitest";
import { encodePicture, isPdf, joinParts, readPdf, readRecord } from "../../src/io/index.js";
import { openDocument } from "../../src/io/pdf/document.js";
import { SHARP_CODECS } from "../../src/io/sharp-codecs.js";
import { scratchFolder } from "../support/folders.js";
import { noise, sharpOf, withSegments } from "./files.js";
import { image, pdf, stream } from "./samples.js";

const [COLOUR, GREY] = [noise(40, 33, 3), noise(40, 33, 1)];
const JPEG = await sharpOf(COLOUR).jpeg().toBuffer();
const record = { version: "1", content: "restored", psf: "motion (found)" };
const scan = image(COLOUR, "/Filter /DCTDecode", JPEG);
const inverted = ({ picture: { pages } }) => ({ ...pages[0], data: pages[0].data.map((value) => ~value) });
const rewrite = async (file, restore) =>
  joinParts((await readPdf(file)).rewritten({ restore, record: () => record }));

async function picturesOf(file) {
  const document = await readPdf(file);
  const pictures = [];
  for await (const { picture, page } of document.pictures()) pictures.push({ ...picture.pages[0], page });
  return { pictures, notices: document.notices() };
}

describe("a PDF", () => {
  test("gets new pictures where they are given, and keeps all else", async () => {
    const other = await sharpOf(noise(40, 33, 3, Uint8Array, 2))
      .jpeg()
      .toBuffer();
    const file = pdf([scan, image(COLOUR, "/Filter /DCTDecode", other)]);
    const grey = { ...COLOUR, data: new Uint8Array(COLOUR.data.length).fill(90) };
    const out = await rewrite(file, async ({ page }) => (page === 1 ? grey : undefined));
    expect([out.includes(JPEG), out.includes(other)]).toEqual([false, true]);
    expect(
      new Set(
        await sharp(out.subarray(out.indexOf(JPEG.subarray(0, 3))))
          .raw()
          .toBuffer(),
      ),
    ).toEqual(new Set([90]));
    const text = out.toString("latin1");
    for (const kept of ["(Invoice \\(copy\\))", "BT (Words) Tj ET", "/Rotate 90", "100.5"])
      expect(text).toContain(kept);
    expect(await readRecord(out)).toEqual({ record, isUnedited: true });

    const table = text.slice(Number(/startxref\n(\d+)\n%%EOF\n$/.exec(text)[1]));
    const rows = [...table.matchAll(/(\d+) 1\n(\d{10}) 00000 n \n/g)];
    expect([table.slice(0, 5), rows.length]).toEqual(["xref\n", 8]);
    for (const [, number, place] of rows)
      expect(text.startsWith(`${number} 0 obj`, Number(place))).toBe(true);
  });

  test("with nothing to restore is a copy, and a picture's record is not the document's", async () => {
    const { data } = await encodePicture("jpeg", [COLOUR], undefined, { record });
    const file = pdf([image(COLOUR, "/Filter /DCTDecode", data)]);
    const seen = [];
    expect(await rewrite(file, async ({ picture }) => void seen.push(picture.record))).toEqual(file);
    expect([seen, await readRecord(file)]).toEqual([[record], undefined]);
  });

  const rows = Buffer.concat(
    Array.from({ length: 33 }, (_, y) => Buffer.of(0, ...GREY.data.subarray(40 * y, 40 * y + 40))),
  );
  const deep = noise(40, 33, 1, Uint16Array);
  const endsInReturn = { ...GREY, data: GREY.data.slice().fill(13, -1) };
  test.each([
    ["plain", COLOUR, image(COLOUR, "", COLOUR.data)],
    ["deflated", COLOUR, image(COLOUR, "/Filter /FlateDecode", deflateSync(COLOUR.data))],
    [
      "predicted",
      GREY,
      image(GREY, "/Filter /FlateDecode /DecodeParms << /Predictor 12 /Columns 40 >>", deflateSync(rows)),
    ],
    [
      "in two filters",
      GREY,
      image(GREY, "/Filter [/ASCIIHexDecode /FlateDecode]", `${deflateSync(GREY.data).toString("hex")}>`),
    ],
    ["of 16 bits", deep, image(GREY, "/BitsPerComponent 16", Buffer.from(deep.data.slice().buffer).swap16())],
    ["whose length is an object", endsInReturn, image(GREY, "/Length 5 0 R", endsInReturn.data)],
  ])("holds samples %s without loss", async (_, samples, object) => {
    const file = pdf([object], { more: { 5: "1320" } });
    expect((await picturesOf(file)).pictures).toEqual([{ ...samples, page: 1 }]);
    const { pictures } = await picturesOf(await rewrite(file, async (placed) => inverted(placed)));
    expect(pictures[0].data).toEqual(samples.data.map((value) => ~value));
  });

  test("is searched through forms and packed objects, and a JPEG's own turn is ignored", async () => {
    const { exif } = await sharp(
      await sharpOf(GREY).withMetadata({ orientation: 6 }).jpeg().toBuffer(),
    ).metadata();
    const more = {
      5: stream(
        "/Type /ObjStm /N 1 /First 4 /Filter /FlateDecode",
        deflateSync("6 0 << /XObject << /A 7 0 R /Again 10 0 R >> >>"),
      ),
      7: image(COLOUR, "/Filter /DCTDecode /SMask 8 0 R", withSegments(JPEG, [0xe1, exif])),
      8: image(GREY, "", GREY.data),
    };
    const file = pdf([stream("/Subtype /Form /Resources 6 0 R", Buffer.from("/A Do"))], { more });
    for (const one of [file, await rewrite(file, async (placed) => inverted(placed))]) {
      const [{ width, data }, ...others] = (await picturesOf(one)).pictures;
      expect([width, data.filter((_, at) => at % 4 === 3), others]).toEqual([40, GREY.data, []]);
    }
  });

  test("keeps text and attachments that speak of streams, whether their lengths are objects or wrong", async () => {
    const texts = [
      "BT (upstream) Tj ET\r",
      `%PDF-1.4\n1 0 obj\n${stream("", "inner").join("")}\nendobj`,
      "(a) Tj",
    ];
    const more = {
      5: stream("/Length 6 0 R", texts[0]),
      6: String(texts[0].length),
      7: stream("/Length 8 0 R", texts[1]),
      8: String(texts[1].length),
      9: stream("/Length 2", texts[2]),
    };
    const out = (await rewrite(pdf([scan], { more }), inverted)).toString("latin1");
    for (const text of texts) expect(out).toContain(`/Length ${text.length}\n>>\nstream\n${text}\nendstream`);
  });

  test.each(["its own", "an object"])(
    "of 500 pages is read a page at a time, with lengths as %s",
    async (kind) => {
      const page = noise(200, 200, 1);
      const length = kind === "an object" ? "/Length 5 0 R" : "";
      const bytes = pdf(Array(500).fill(image(page, length, page.data)), { more: { 5: "40000" } });
      const reads = [];
      const read = (start, end) => reads.push(end - start) && Buffer.from(bytes.subarray(start, end));
      const document = await openDocument({ length: bytes.length, read }, SHARP_CODECS);
      // What was read while opening is not kept: each page is asked for in its turn.
      const restore = async (placed) => {
        expect(reads.at(-1)).toBeCloseTo(40_000, -1);
        reads.push(0);
        return placed.page === 2 ? inverted(placed) : undefined;
      };
      const out = await joinParts(document.rewritten({ restore, record: () => record }));
      expect(Math.max(...reads)).toBeLessThan(bytes.length / 15);
      const { pictures } = await picturesOf(out);
      const areSame = pictures.map(({ data }) => Buffer.compare(data, page.data) === 0);
      expect(areSame).toEqual(Array.from({ length: 500 }, (_, at) => at !== 1));
      expect(await readRecord(out)).toEqual({ record, isUnedited: true });
    },
  );

  test("that is replaced while it is being restored is not mixed with its successor", async () => {
    const path = join(scratchFolder({ "a.pdf": pdf([scan, scan]) }), "a.pdf");
    const replace = async () => writeFileSync(path, pdf([scan, scan, scan]));
    await expect(rewrite(path, replace)).rejects.toThrow("it changed while it was being read");
  });

  test("may follow stray bytes, as it may for a viewer", async () => {
    const file = Buffer.concat([Buffer.from("\ufeff\r\n"), pdf([scan])]);
    const out = await rewrite(file, inverted);
    expect([await isPdf(file), out.toString("latin1", 0, 5), (await readPdf(out)).count]).toEqual([
      true,
      "%PDF-",
      1,
    ]);
  });

  test("names the pictures that stay", async () => {
    const odd = [
      "/Filter /JPXDecode",
      "/BitsPerComponent 1",
      "/ColorSpace /DeviceCMYK",
      "/Decode [1 0]",
      "/Filter /JPXDecode",
    ];
    const file = pdf([
      ...odd.map((entries) => image(GREY, entries, GREY.data)),
      image(COLOUR, "/Filter /DCTDecode", JPEG.subarray(0, 900)),
    ]);
    expect(await picturesOf(file)).toEqual({
      pictures: [],
      notices: [
        "a picture in JPEG 2000 stays as it is, on pages 1, 5",
        "a picture of 1-bit samples stays as it is, on page 2",
        "a picture whose colours are not plain grey or RGB stays as it is, on pages 3, 4",
        "a picture that is damaged stays as it is, on page 6",
      ],
    });
  });

  test.each([
    ["an encrypted PDF", pdf([scan], { trailer: "/Encrypt << /V 2 >>" })],
    [
      "a signed PDF",
      pdf([scan], { more: { 5: "<< /FT /Sig /V << /ByteRange [0 1 2 3] /Contents <00> >> >>" } }),
    ],
    ["named as a PDF, but is none", JPEG],
    ["empty", Buffer.alloc(0)],
    ["cut off", pdf([scan]).subarray(0, -300)],
    ["form a loop", pdf([], { more: { 2: "<< /Type /Pages /Kids [2 0 R] >>" } })],
    ["500 megapixels", pdf([image({ width: 90000, height: 90000 }, "", "a")])],
    [
      "unpacked size",
      pdf([scan], {
        more: {
          5: stream("/Type /ObjStm /N 0 /First 0 /Filter /FlateDecode", deflateSync(Buffer.alloc(2e7))),
        },
      }),
    ],
  ])("is refused: %s", async (cause, file) => {
    await expect(readPdf(file, "a.pdf")).rejects.toThrow(new RegExp(`^a.pdf: .*${cause}`));
  });
});
