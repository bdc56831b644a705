import { createHash } from "node:crypto";
import { deflateSync } from "node:zlib";
import sharp from "sharp";
import { describe, expect, test } from "vitest";
import { encodePicture, readPicture } from "../../src/io/index.js";
import { Directory } from "../../src/io/tiff/directory.js";
import {
  cropped,
  noise,
  packed,
  png,
  pngChunk,
  rewritten,
  sharpOf,
  tiff,
  tiffPage,
  without,
  withSegments,
  words,
} from "./files.js";

const JPEG = await sharpOf(noise(16, 8, 3))
  .jpeg()
  .toBuffer();
const CROP = { left: 2, top: 1, width: 5, height: 4 };
const NAMESPACES = {
  rdf: "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
  dc: "http://purl.org/dc/elements/1.1/",
  t: "http://ns.adobe.com/tiff/1.0/",
  exif: "http://ns.adobe.com/exif/1.0/",
  xmp: "http://ns.adobe.com/xap/1.0/",
  xmpNote: "http://ns.adobe.com/xmp/note/",
  hdrgm: "http://ns.adobe.com/hdr-gain-map/1.0/",
  GCamera: "http://ns.google.com/photos/1.0/camera/",
  Container: "http://ns.google.com/photos/1.0/container/",
  mwg: "http://www.metadataworkinggroup.com/schemas/regions/",
};

function xmp(attributes, elements = "") {
  const declared = Object.entries(NAMESPACES).map(([prefix, name]) => `xmlns:${prefix}="${name}"`);
  return `<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF ${declared.join(" ")}><rdf:Description rdf:about="" ${attributes}>${elements}</rdf:Description></rdf:RDF></x:xmpmeta>`;
}

const exif = (tags) => tiff([{ strips: [Buffer.alloc(2)], tags }]);
const exifSegment = (block) => [0xe1, "Exif\0\0", block];
const xmpSegment = (...parts) => [0xe1, "http://ns.adobe.com/xap/1.0/\0", xmp(...parts)];
const metadataOf = async (file) => (await readPicture(file)).metadata[0];
const xmpOf = async (file) => Buffer.from((await metadataOf(file)).xmp).toString();
const resource = (id, body) =>
  Buffer.concat([
    Buffer.from("8BIM"),
    packed([id, 0], 16),
    packed([body.length], 32),
    Buffer.from(body, "latin1"),
    Buffer.alloc(body.length % 2),
  ]);
const rawProfile = (name, bytes) =>
  pngChunk(
    "zTXt",
    Buffer.concat([
      Buffer.from(`Raw profile type ${name}\0\0`),
      deflateSync(`\n${name}\n${String(bytes.length).padStart(8)}\n${bytes.toString("hex")}\n`),
    ]),
  );
const tinyPng = (...chunks) => png({ width: 2, rows: [[10, 20]], chunks });

describe("a motion photo", () => {
  const video = Buffer.from("\0\0\0\x10ftypmp42 frames", "latin1");

  test.each([
    ['GCamera:MicroVideo="1" GCamera:MicroVideoOffset="19"', ""],
    [
      'GCamera:MotionPhoto="1"',
      "<Container:Directory><rdf:Seq><rdf:li>video/mp4</rdf:li></rdf:Seq></Container:Directory>",
    ],
    ["", ""],
  ])(
    "marked by %j keeps its video in a whole JPEG, and otherwise loses it aloud",
    async (attributes, elements) => {
      const file = Buffer.concat([
        withSegments(JPEG, xmpSegment(`${attributes} xmp:Rating="4"`, elements)),
        video,
      ]);
      const whole = await rewritten(file, "jpeg");
      expect([whole.data.subarray(-video.length), await xmpOf(whole.data), whole.notices]).toEqual([
        video,
        await xmpOf(file),
        [],
      ]);
      for (const { data, notices } of [await cropped(file, "jpeg", CROP), await rewritten(file, "png")]) {
        expect(data.includes(video)).toBe(false);
        expect(await xmpOf(data)).toMatch(
          /rdf:about="" +xmp:Rating="4"\/?>(<\/rdf:Description>)?<\/rdf:RDF>/,
        );
        expect(notices).toEqual([without("motion photo's video")]);
      }
      const picture = await readPicture(file);
      expect(await encodePicture("jpeg", picture.pages, picture, { unchanged: true })).toEqual({
        data: file,
        notices: [],
      });
    },
  );
});

test.each([
  ["HDR gain map", withSegments(JPEG, xmpSegment('hdrgm:Version="1.0"'))],
  ["content credentials", withSegments(JPEG, [0xeb, "JP\0\0jumbc2pa"])],
  ["XMP, which is damaged", withSegments(JPEG, xmpSegment('t:Orientation="6"', "<open>"))],
  [
    "extended XMP, which is incomplete",
    withSegments(JPEG, xmpSegment(`xmpNote:HasExtendedXMP="${"A".repeat(32)}"`)),
  ],
])("a JPEG's %s cannot be kept, and that is said", async (what, file) => {
  const { data, notices } = await rewritten(file, "jpeg");
  expect([notices, /hdrgm:V|c2pa|Orientation|HasExt/.test(data.toString("latin1"))]).toEqual([
    [without(what)],
    false,
  ]);
});

describe("extended XMP", () => {
  const PREFIX = "http://ns.adobe.com/xmp/extension/\0";
  const digestOf = (bytes) => createHash("md5").update(bytes).digest("hex").toUpperCase();
  const long = "0123456789".repeat(10_000);
  const extension = xmp("", `<dc:source>${long}</dc:source>`);
  const piece = (from, to) => [
    0xe1,
    PREFIX,
    digestOf(extension),
    packed([extension.length, from], 32),
    extension.slice(from, to),
  ];
  const standard = xmpSegment(`xmpNote:HasExtendedXMP="${digestOf(extension)}" xmp:Rating="4"`);
  const file = withSegments(JPEG, standard, piece(60_000), piece(0, 60_000));

  test("is one packet in other formats", async () => {
    const { data, notices } = await rewritten(file, "png");
    const packet = (await sharp(data).metadata()).xmp;
    expect([packet.includes(long), packet.includes("Rating"), packet.includes("HasExt"), notices]).toEqual([
      true,
      true,
      false,
      [],
    ]);
  });

  test("is named by its digest in a JPEG", async () => {
    const { data, notices } = await rewritten(file, "jpeg");
    const pieces = [];
    for (let at = data.indexOf(PREFIX); at >= 0; at = data.indexOf(PREFIX, at + 1))
      pieces.push(data.subarray(at + PREFIX.length + 40, at - 2 + data.readUInt16BE(at - 2)));
    const [packet, rest] = [(await sharp(data).metadata()).xmp.toString(), Buffer.concat(pieces)];
    expect(packet).toContain(`HasExtendedXMP="${digestOf(rest)}"`);
    expect([packet.includes("Rating"), rest.includes(long), notices]).toEqual([true, true, []]);
    expect(await xmpOf(data)).toContain(long);
  });
});

test("XMP gives a crop's size, without its thumbnail or the faces marked on the whole", async () => {
  const elements =
    "<t:ImageLength>8</t:ImageLength><xmp:Thumbnails>old</xmp:Thumbnails><mwg:Regions>face</mwg:Regions>";
  const file = withSegments(JPEG, xmpSegment('exif:PixelXDimension="16"', elements));
  expect(await xmpOf((await rewritten(file, "jpeg")).data)).toContain("</t:ImageLength><mwg:Regions>face");
  const { data, notices } = await cropped(file, "jpeg", CROP);
  expect(await xmpOf(data)).toContain(
    'exif:PixelXDimension="5"><t:ImageLength>4</t:ImageLength></rdf:Description>',
  );
  expect(notices).toEqual([without("marked regions")]);
});

describe("Photoshop's resources", () => {
  const [caption, path] = [resource(1028, "caption"), resource(2000, "outline")];
  const all = Buffer.concat([resource(1036, "OLD THUMBNAIL"), caption, resource(1058, "OLD EXIF"), path]);

  test.each([
    [
      "jpeg",
      withSegments(
        JPEG,
        [0xed, "Photoshop 3.0\0", all.subarray(0, 30)],
        [0xed, "Photoshop 3.0\0", all.subarray(30)],
      ),
    ],
    ["tiff", tiff([tiffPage(new Uint8Array(64), 8, { 34377: all })])],
    ["png", png({ width: 8, rows: Array(8).fill(Array(8).fill(0)), chunks: [rawProfile("8bim", all)] })],
  ])("in %s keep the caption, lose the thumbnail, and keep paths unless cropped", async (format, file) => {
    const kept = async ({ data, notices }) => [
      Buffer.from((await metadataOf(data)).photoshop),
      data.includes("OLD"),
      notices,
    ];
    expect(await kept(await rewritten(file, format))).toEqual([Buffer.concat([caption, path]), false, []]);
    expect(await kept(await cropped(file, format, CROP))).toEqual([
      caption,
      false,
      [without("Photoshop paths")],
    ]);
  });
});

test.each([
  [72, 300, 300],
  [96, 300, 300],
  [300, 72, 300],
  [72, 72, 72],
])("with %i dpi in JFIF and %i in EXIF, the density is %i", async (jfif, stated, density) => {
  const file = withSegments(
    JPEG,
    [0xe0, "JFIF\0\x01\x01\x01", packed([jfif, jfif, 0], 16)],
    exifSegment(exif({ 282: { over: [stated, 1] }, 283: { over: [stated, 1] }, 296: 2 })),
  );
  for (const format of ["png", "tiff"])
    expect((await sharp((await rewritten(file, format)).data).metadata()).density).toBe(density);
  const { data } = await rewritten(file, "jpeg");
  expect(data.readUInt16BE(data.indexOf("JFIF") + 8)).toBe(density);
});

test.each([
  ["fill bytes", withSegments(JPEG, Buffer.of(0xff, 0xff), [0xfe, "hello"])],
  ["stray bytes", withSegments(JPEG, [0xe5, "maker"], Buffer.of(1, 2), [0xfe, "hello"])],
  ["the pixels", Buffer.concat([JPEG.subarray(0, -2), Buffer.from("\xff\xfe\0\x07hello\xff\xd9", "latin1")])],
])("a JPEG's comment is kept after %s", async (_, file) => {
  expect((await rewritten(file, "jpeg")).data.includes("\xff\xfe\0\x07hello", "latin1")).toBe(true);
});

test("a PNG's narrow range is kept, and its loss elsewhere is said", async () => {
  const codes = pngChunk("cICP", [1, 1, 0, 0]);
  expect((await rewritten(tinyPng(codes), "png")).data.includes(codes)).toBe(true);
  expect((await rewritten(tinyPng(codes), "tiff")).notices).toEqual([expect.stringContaining("CICP")]);
});

test("a PNG's scale and chromaticities are kept, and their loss elsewhere is said", async () => {
  const chunks = [
    pngChunk("cHRM", packed([34570, 35850, 73470, 26530, 15960, 84040, 3660, 10], 32)),
    pngChunk("sCAL", "\x011e-6\x002e-6"),
  ];
  expect((await rewritten(tinyPng(...chunks), "png")).data.includes(Buffer.concat(chunks))).toBe(true);
  expect((await rewritten(tinyPng(...chunks), "tiff")).notices).toEqual([
    expect.stringContaining("chromaticities"),
    without("physical scale"),
  ]);
});

test("a PNG's position on the page stays while it is true, and goes without a notice", async () => {
  const position = pngChunk("oFFs", Buffer.concat([packed([1000, 600], 32), Buffer.of(0)]));
  const file = tinyPng(position);
  const outputs = [
    await rewritten(file, "png"),
    await rewritten(file, "tiff"),
    await cropped(file, "png", { left: 1, top: 0, width: 1, height: 1 }),
  ];
  expect(outputs.map(({ data, notices }) => [data.includes(position), notices])).toEqual([
    [true, []],
    [false, []],
    [false, []],
  ]);
});

describe("the orientation", () => {
  const turned = exif({ 271: "Maker", 274: 6 });
  const asByte = Buffer.from(turned);
  asByte[asByte.indexOf(words(16, 274, 3)) + 2] = 1;

  test.each([
    ["a raw EXIF profile", [rawProfile("exif", Buffer.concat([Buffer.from("Exif\0\0"), turned]))], true],
    ["a raw APP1 profile", [rawProfile("APP1", turned)], true],
    ["EXIF, as a byte", [pngChunk("eXIf", asByte)], true],
    [
      "EXIF and its copies",
      [pngChunk("eXIf", turned), rawProfile("exif", turned), pngChunk("tEXt", "exif:Orientation\x006")],
      true,
    ],
    ["ImageMagick's chunk", [pngChunk("orNT", [6])], false],
    ["ImageMagick's text", [pngChunk("tEXt", "exif:Orientation\x006")], false],
  ])("of a PNG, stated in %s, is applied once", async (_, chunks, hasExif) => {
    const packet = rawProfile("xmp", Buffer.from(xmp("t:Orientation = '6'")));
    for (const format of ["png", "jpeg"]) {
      const { data } = await rewritten(tinyPng(...chunks, packet), format);
      const [{ width, height }] = (await readPicture(data)).pages;
      expect([width, height, data.includes("Maker"), data.includes("Raw profile")]).toEqual([
        1,
        2,
        hasExif,
        false,
      ]);
      expect(await xmpOf(data)).toContain('t:Orientation="1"');
    }
  });

  test("is that of the first of two EXIF blocks", async () => {
    const file = withSegments(JPEG, exifSegment(turned), exifSegment(exif({ 274: 1 })));
    expect(await sharp((await rewritten(file, "jpeg")).data).metadata()).toMatchObject({
      width: 8,
      orientation: 1,
    });
  });

  test("stays in XMP, with the pixels as they were, if nothing else states it", async () => {
    const { data } = await rewritten(
      withSegments(JPEG, xmpSegment("", "<t:Orientation>6</t:Orientation>")),
      "jpeg",
    );
    expect([(await sharp(data).metadata()).width, await xmpOf(data)]).toEqual([
      16,
      expect.stringContaining("Orientation>6<"),
    ]);
  });

  test("turns XMP's densities, and EXIF's subject, which also follows a crop", async () => {
    const details = exif({ 37396: [3, 2, 6, 4], 42036: "Lens" });
    const outer = tiff([{ strips: [details.subarray(8)], tags: { 274: 6, 34665: details.readUInt32LE(4) } }]);
    const file = withSegments(
      JPEG,
      exifSegment(outer),
      xmpSegment('t:XResolution="300/1" t:YResolution="150/1"'),
    );
    const subjectOf = async ({ data }) => {
      const found = new Directory((await metadataOf(data)).exif).child(34665);
      return [found.numbers(37396), found.text(42036)];
    };
    const whole = await rewritten(file, "jpeg");
    expect(await xmpOf(whole.data)).toContain('t:XResolution="150/1" t:YResolution="300/1"');
    expect(await subjectOf(whole)).toEqual([[5, 3, 4, 6], "Lens\0"]);
    expect(await subjectOf(await cropped(file, "jpeg", CROP))).toEqual([[3, 2, 4, 6], "Lens\0"]);
    expect(await subjectOf(await cropped(file, "jpeg", { ...CROP, width: 2 }))).toEqual([[], "Lens\0"]);
  });
});

describe("a JPEG's attachments", () => {
  const gainMap = withSegments(JPEG, xmpSegment('hdrgm:GainMapMax="2"'));
  /** A picture, then another of this type, with the index that CIPA's DC-007 gives them. */
  function multiple(type, second, ...segments) {
    const index = (length, offset) => [
      0xe2,
      "MPF\0",
      exif({ 45058: words(32, 0x30000, length, 0, 0, type, second.length, offset, 0) }),
    ];
    const { length } = withSegments(JPEG, index(0, 0), ...segments);
    return Buffer.concat([withSegments(JPEG, index(length, length - 10), ...segments), second]);
  }
  const ultra = (...segments) => multiple(0, gainMap, xmpSegment('hdrgm:Version="1.0"'), ...segments);

  test("keep a gain map where its index says, and in register with a picture that is stored on its side", async () => {
    const { data, notices } = await rewritten(ultra(exifSegment(exif({ 274: 6 }))), "jpeg");
    const at = data.indexOf("MPF\0") + 4;
    const list = Buffer.from(new Directory(data.subarray(at)).entries.get(45058).bytes);
    const [mainLength, length, offset] = [4, 20, 24].map((field) => list.readUInt32LE(field));
    expect([data.subarray(at + offset), length, mainLength, notices]).toEqual([
      gainMap,
      gainMap.length,
      at + offset,
      [],
    ]);
    expect(await xmpOf(data)).toContain('hdrgm:Version="1.0"');
    const [before, after] = await Promise.all(
      [JPEG, data.subarray(0, mainLength)].map((file) => sharp(file).raw().toBuffer()),
    );
    expect(Math.max(...after.map((value, sample) => Math.abs(value - before[sample])))).toBeLessThan(16);
    expect(new Directory((await sharp(data).metadata()).exif.subarray(6)).number(274)).toBe(6);
  });

  test("are missed aloud in any other file", async () => {
    const thermal = withSegments(JPEG, [0xe3, "DEGREES"]);
    expect((await rewritten(thermal, "jpeg")).data.includes("\xff\xe3\0\x09DEGREES", "latin1")).toBe(true);
    const { data, notices } = await cropped(thermal, "jpeg", CROP);
    expect([data.includes("DEGREES"), notices]).toEqual([false, [without("maker's own segments")]]);
    expect((await rewritten(ultra(), "png")).notices).toEqual([without("HDR gain map")]);
  });

  test("lose a camera's large preview, which shows the old picture", async () => {
    const { data, notices } = await rewritten(multiple(0x10002, withSegments(JPEG, [0xfe, "OLD"])), "jpeg");
    expect([data.includes("OLD"), data.includes("MPF"), notices]).toEqual([false, false, []]);
  });

  test("do not hide damage to the main picture", async () => {
    const large = await sharpOf(noise(64, 64, 3))
      .jpeg()
      .toBuffer();
    const holed = Buffer.concat([large.subarray(0, 1200), large.subarray(-2)]);
    const file = Buffer.concat([withSegments(holed, xmpSegment('hdrgm:Version="1.0"')), gainMap]);
    await expect(readPicture(file)).rejects.toThrow("cut off or damaged");
  });
});

test("EXIF runs on past one segment", async () => {
  const block = exif({ 270: "x".repeat(70_000), 272: "Fifty" });
  const file = withSegments(
    JPEG,
    exifSegment(block.subarray(0, 65_527)),
    exifSegment(block.subarray(65_527)),
  );
  for (const format of ["jpeg", "png"])
    expect(Buffer.from((await metadataOf((await rewritten(file, format)).data)).exif).equals(block)).toBe(
      true,
    );
});

describe("a crop leaves no picture", () => {
  const preview = Buffer.from(noise(40, 30, 1).data);
  const base64 = preview.toString("base64");
  const lines = base64.replace(/.{72}/g, "$&&#xA;");
  const dataSet = (number, body) =>
    Buffer.concat([Buffer.of(0x1c, 2, number), packed([body.length], 16), Buffer.from(body)]);
  const iptc = Buffer.concat([dataSet(120, "KEPT"), dataSet(202, preview)]);
  const inJpeg = (...segments) => withSegments(JPEG, ...segments);
  const inPng = (...chunks) => png({ width: 8, rows: Array(8).fill(Array(8).fill(0)), chunks });
  const thumbnail = tiff([
    { strips: [Buffer.alloc(2)], tags: { 271: "KEPT" } },
    { strips: [preview], tags: {} },
  ]);
  const ome = `<OME><Image Name="KEPT"><Pixels SizeX="8" SizeY="8"/></Image><Thumbnail>${base64}</Thumbnail></OME>`;

  test.each([
    ["a maker's note", inJpeg(exifSegment(exif({ 271: "KEPT", 37500: preview })))],
    ["an unknown tag", inJpeg(exifSegment(exif({ 271: "KEPT", 50000: preview })))],
    ["EXIF's slack", inJpeg(exifSegment(Buffer.concat([exif({ 271: "KEPT" }), preview])))],
    ["a thumbnail in strips", inJpeg(exifSegment(thumbnail))],
    ["an XMP element", inJpeg(xmpSegment('dc:title="KEPT"', `<dc:any>${lines}</dc:any>`))],
    ["an XMP attribute", inJpeg(xmpSegment(`dc:title="KEPT" dc:any="${base64}"`))],
    ["IPTC's preview", inJpeg([0xed, "Photoshop 3.0\0", resource(1028, iptc)])],
    [
      "a plug-in's resource",
      inJpeg([0xed, "Photoshop 3.0\0", resource(1028, dataSet(120, "KEPT")), resource(4000, preview)]),
    ],
    ["a comment", inJpeg([0xfe, "KEPT"], [0xfe, preview])],
    ["PNG text", inPng(pngChunk("tEXt", "Title\0KEPT"), pngChunk("tEXt", `Thumb\0${base64}`))],
    ["a TIFF's IPTC", tiff([tiffPage(new Uint8Array(64), 8, { 33723: iptc })])],
    ["OME-XML", tiff([tiffPage(new Uint8Array(64), 8, { 270: ome })])],
  ])("in %s", async (_, file) => {
    const { data } = await cropped(file, (await readPicture(file)).format, CROP);
    const leaks = data.includes(preview.subarray(0, 30)) || data.includes(base64.slice(0, 30));
    expect([leaks, data.includes("KEPT")]).toEqual([false, true]);
  });

  test("and a long caption stays", async () => {
    const caption = "Ein schöner Tag, 晴れ. ".repeat(100);
    const { data, notices } = await cropped(inJpeg([0xfe, Buffer.from(caption)]), "jpeg", CROP);
    expect([data.includes(caption), notices]).toEqual([true, []]);
  });
});
