import { deflateSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { RestoreError } from "../../src/checks/errors.js";
import { cropImage } from "../../src/engine/image.js";
import { Budget } from "../../src/io/budget.js";
import { encodePicture, joinParts, originOf, readPdf, readPicture, readRecord } from "../../src/io/index.js";
import { withDescriptions } from "../../src/io/metadata/descriptions.js";
import { xmlText } from "../../src/io/metadata/xml.js";
import { parseXmp } from "../../src/io/metadata/xmp.js";
import { parseField } from "../../src/io/psf/field.js";
import { decodeText } from "../../src/io/psf/lines.js";
import { parseMatrix } from "../../src/io/psf/matrix.js";
import {
  fixture,
  noise,
  packed,
  png,
  pngChunk,
  sharpOf,
  tiff,
  tiffPage,
  withSegments,
  words,
} from "./files.js";
import { unit } from "./fits-units.js";
import { dng, image, pdf, stream } from "./samples.js";

// Whatever is done to a file, it gives whole pages that can be written, or a refusal of ours: never a slip of the code.

/** MUTATIONS=100 searches a hundred times as long. */
const EFFORT = Number(process.env.MUTATIONS ?? 1);
const record = { version: "1", content: "restored" };

function mutated(sample) {
  // Headers are where the parsers are, and the ends of a number's range where they slip.
  const place = fc.oneof(fc.nat(Math.min(sample.length, 600) - 1), fc.nat(sample.length - 1));
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 0x7f, 0xff, ...Buffer.from("09- ")));
  const edits = fc.array(fc.tuple(place, byte, fc.constantFrom(1, 1, 2, 4)), { maxLength: 3 });
  return fc
    .tuple(edits, fc.option(fc.nat(sample.length), { freq: 5 }), fc.nat(4))
    .map(([changes, end, cuts]) => {
      const file = Buffer.from(sample);
      for (const [at, value, length] of changes) file.fill(value, at, Math.min(file.length, at + length));
      return cuts === 0 ? file.subarray(0, end ?? 0) : file;
    });
}

function refusal(error) {
  // The reader's own refusal is the cause of the one that names the file.
  if (!(error.cause instanceof RestoreError)) throw error.cause ?? error;
}

const holds = (sample, runs, check) =>
  fc.assert(fc.asyncProperty(mutated(sample), check), {
    seed: 1,
    numRuns: runs * EFFORT,
    endOnFailure: true,
    unbiased: true,
  });

const XMP = `<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF><rdf:Description tiff:Orientation="6"><exif:PixelXDimension>4</exif:PixelXDimension></rdf:Description></rdf:RDF></x:xmpmeta>`;
const details = tiff([
  { strips: [Buffer.alloc(2)], tags: { 37396: [3, 2, 6, 4], 37500: Buffer.from("notes"), 40962: 4 } },
]);
const EXIF = tiff([
  {
    strips: [details.subarray(8)],
    tags: { 274: 6, 282: { over: [300, 1] }, 34665: details.readUInt32LE(4) },
  },
  { strips: [Buffer.from("thumbnail")], tags: { 513: 8, 514: 4 } },
]);
const RESOURCES = Buffer.from("8BIM\x04\x04\0\0\0\0\0\x08\x1c\x02\x78\0\x03Hi!", "latin1");
const small = () => sharpOf(noise(8, 6, 3));
const JPEG = await small().jpeg().toBuffer();
const INDEX = tiff([
  { strips: [Buffer.alloc(2)], tags: { 45058: words(32, 0x30000, 9, 0, 0, 0, 4, JPEG.length + 85, 0) } },
]);
const grey = (tags) => tiffPage(noise(4, 4, 1, Uint16Array).data, 4, tags);
const OME = `<OME><Objective LensNA="1.4" Immersion="Oil"/><Image><Pixels DimensionOrder="XYZCT" SizeX="4" SizeY="4" SizeZ="2" SizeC="1" SizeT="1" PhysicalSizeX="1"><Channel EmissionWavelength="520"/><TiffData IFD="0" PlaneCount="2"/></Pixels></Image></OME>`;
const bitmap = (bits, compression, ...rest) =>
  Buffer.concat([
    words(32, 40, 4, 2),
    words(16, 1, bits),
    words(32, compression, 0, 0, 0, bits < 9 ? 2 : 0, 0),
    ...rest,
  ]);

const SAMPLES = {
  PNG: png({
    width: 2,
    rows: [
      [1, 2],
      [3, 4],
    ],
    chunks: [
      pngChunk("pHYs", Buffer.concat([packed([9, 9], 32), Buffer.of(1)])),
      pngChunk("eXIf", EXIF),
      pngChunk("zTXt", Buffer.concat([Buffer.from("XML:com.adobe.xmp\0\0"), deflateSync(XMP)])),
    ],
  }),
  "JPEG's EXIF": withSegments(JPEG, [0xe1, "Exif\0\0", EXIF], [0xe3, "maker"]),
  "JPEG's other segments": Buffer.concat([
    withSegments(
      JPEG,
      [0xe1, "http://ns.adobe.com/xap/1.0/\0", XMP],
      [0xed, "Photoshop 3.0\0", RESOURCES],
      [0xe2, "MPF\0", INDEX],
    ),
    JPEG.subarray(0, 20),
  ]),
  "JPEG's extended XMP": withSegments(
    JPEG,
    [
      0xe1,
      "http://ns.adobe.com/xap/1.0/\0",
      XMP.replace("tiff:Orientation", 'xmpNote:HasExtendedXMP="A" $&'),
    ],
    [0xe1, "http://ns.adobe.com/xmp/extension/\0", "A".repeat(32), packed([XMP.length, 0], 32), XMP],
  ),
  "TIFF in tiles": await small()
    .tiff({ compression: "lzw", tile: true, tileWidth: 16, tileHeight: 16 })
    .toBuffer(),
  "TIFF in ZSTD": fixture("zstd.tif"),
  "TIFF with a mask and a map": tiff([
    grey({ 33922: Float64Array.of(0, 0, 0, 1, 2, 3), 42113: "7", 33723: RESOURCES.subarray(12) }),
    { strips: [Buffer.alloc(4, 0xa0)], tags: { 254: 4, 256: 4, 257: 4, 258: 1, 262: 4 } },
  ]),
  "OME-TIFF": tiff([grey({ 270: OME }), grey()]),
  "ImageJ's TIFF": tiff([
    grey({
      270: "ImageJ=1\nimages=2\nslices=2\nunit=um\nxorigin=1",
      50838: { longs: [12, 2] },
      50839: Buffer.from("JIJI ior\x01\0\0\0ab"),
    }),
    grey(),
  ]),
  "tifffile's TIFF": tiff([grey({ 270: '{"shape": [2, 4, 4], "axes": "ZYX"}' }), grey()]),
  WebP: await small().withMetadata().withIccProfile("p3").webp().toBuffer(),
  AVIF: fixture("premultiplied.avif"),
  HEIC: fixture("deep-alpha.heic"),
  GIF: await small().gif().toBuffer(),
  "BMP in runs": bitmap(8, 1, words(32, 1, 2), Buffer.of(4, 1, 0, 0, 0, 3, 0, 1, 0, 0, 1, 1, 0, 1)),
  "BMP with masks": bitmap(16, 3, words(32, 0xf800, 0x7e0, 0x1f), Buffer.alloc(16, 7)),
  Netpbm: Buffer.from(
    "P2 2 2 9 # a\n1 2 3 4\nP7\nWIDTH 2\nHEIGHT 2\nDEPTH 1\nMAXVAL 255\nENDHDR\nabcdP4 2 2\nab",
  ),
  FITS: (await encodePicture("fits", [noise(4, 4, 1, Uint16Array)], undefined, { record })).data,
  "FITS with coordinates": Buffer.concat([
    unit(64, [2, 2], [1, 2, 3, 4], { BZERO: 2n ** 63n, BLANK: 2, CDELT1: 1, DATASEC: "'[1:2,1:2]'" }),
    unit(8, [2], [1, 2], { XTENSION: "'IMAGE'", EXTNAME: "'D2IMARR'", AXISCORR: 1 }),
  ]),
  "FITS in tiles": fixture("tiled.fits.fz"),
  "FITS in gzip": fixture("untiled.fits.gz"),
  DNG: dng(32, 32, () => [0.2, 0.3, 0.4]),
};
/** Each of these starts an instance of its decoder. */
const SLOW = ["HEIC", "DNG"];
const CROP = { left: 0, top: 0, width: 1, height: 1 };

test.each(Object.keys(SAMPLES))("%s", async (name) => {
  await readPicture(SAMPLES[name]);
  await holds(SAMPLES[name], SLOW.includes(name) ? 15 : 60, async (file) => {
    await readRecord(file);
    const picture = await readPicture(file, "a", { maxPixels: 1e5 }).catch(refusal);
    if (!picture) return;
    const { format, pages } = picture;
    expect(pages.length).toBeGreaterThan(0);
    for (const { data, width, height, channels } of pages)
      expect(data.length).toBe(width * height * channels || -1);
    await Promise.resolve()
      .then(() => originOf(picture).stacks())
      .catch((error) => refusal({ cause: error }));
    const output = { jpeg: format, png: format, fits: format, raw: "dng" }[format] ?? "tiff";
    await encodePicture(output, pages, picture, { record });
    await encodePicture(
      output,
      pages.map((page) => cropImage(page, CROP)),
      picture,
      { crop: CROP, voxel: { xy: 100, z: 200 } },
    );
  });
});

test("a sidecar", async () => {
  const sidecar = Buffer.from(XMP.replaceAll("PixelXDimension", "GPSLatitude"));
  await holds(sidecar, 60, async (file) => {
    const merged = withDescriptions(Buffer.from(XMP), file, new Budget(0));
    if (merged) expect(xmlText(parseXmp(merged))).toContain(">4</exif:PixelXDimension>");
  });
});

test("PDF", async () => {
  const samples = noise(32, 32, 1);
  const more = { 5: stream("/Type /ObjStm /N 1 /First 4", Buffer.from("6 0 << /A [1 (b)] >>")) };
  const file = pdf(
    [image(samples, "/Filter [/FlateDecode] /Decode [0 1]", deflateSync(new Uint8Array(1024)))],
    { more },
  );
  await holds(file, 150, async (changed) => {
    const document = await readPdf(changed).catch(refusal);
    if (document)
      await readPdf(
        await joinParts(document.rewritten({ restore: async ({ picture }) => picture.pages[0] })),
      );
  });
});

test.each([
  'Title\n,0,1\n0,"0,5",1e-3\n1,2,3 # note',
  "psf = [0.5 1.25 0; 2 1500.75 -0.01];",
  "# restore PSF, format 2\npsf\n1\nshares\n1 0\n1 0\npsf\n0.25\t0.5\nshares\n0 1\n0 1\n",
])("the PSF %j", async (text) => {
  await holds(Buffer.from(text), 300, async (file) => {
    let matrices = [];
    try {
      matrices = parseField(decodeText(file))?.flatMap(Object.values) ?? [parseMatrix(decodeText(file))];
    } catch (error) {
      expect([error.constructor, /undefined|null/.test(error.message)]).toEqual([Error, false]);
    }
    for (const { width, height, data } of matrices)
      expect(data.filter(Number.isFinite).length).toBe(width * height || -1);
  });
});
