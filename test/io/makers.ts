// Each maker's raw file, built from its format with none of the code under test. The sensor's data come last, as in a camera's.
import { noise, packed, sharpOf, tiff, withSegments } from "./files.js";

const [WIDTH, HEIGHT] = [224, 128];
/** LibRaw demosaics no X-Trans sensor that is smaller. */
const X_TRANS_SIDE = 516;
/** The light on the sensor's left and right halves. The camera was turned, so these are the top and the bottom. */
export const GREYS = [0.03, 0.09];
const NEUTRAL = [0.5, 1, 0.625];
const BAYER = ["01", "12"];
const X_TRANS = ["110112", "112110", "201021", "112110", "110112", "021201"];
export const RATING =
  '<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">' +
  '<rdf:Description rdf:about="" xmlns:xmp="http://ns.adobe.com/xap/1.0/" xmp:Rating="4"/></rdf:RDF></x:xmpmeta>';

function sites(black, white, pattern = BAYER, [width, height] = [WIDTH, HEIGHT]) {
  return Uint16Array.from({ length: width * height }, (_, at) => {
    const [x, y] = [at % width, Math.floor(at / width)];
    const colour = pattern[y % pattern.length][x % pattern.length];
    return black + 0.5 + GREYS[Number(x >= width / 2)] * NEUTRAL[colour] * (white - black);
  });
}

const described = (make, model) => ({ 271: make, 272: model, 274: 6, 315: "Somebody" });
const sensor = (bits, compression) => ({
  ...{ 254: 0, 256: WIDTH, 257: HEIGHT, 258: bits, 259: compression, 262: 32803, 277: 1, 278: HEIGHT },
  ...{ 33421: [2, 2], 33422: Buffer.of(0, 1, 1, 2) },
});

/** `headFor` gives all that goes before the data, from the place that they will have. */
function withData(headFor, data) {
  return Buffer.concat([headFor(headFor(0).length), data]);
}

const stripAt = (at, data) => ({ 273: { longs: [at] }, 279: { longs: [data.length] } });
const FILLER = [Buffer.alloc(16)];

/** The first directory is a preview's, and the sensor's hangs from it. */
function behindPreview(tags, sensorTags, data) {
  const preview = {
    254: 1,
    256: 2,
    257: 2,
    258: [8, 8, 8],
    259: 1,
    262: 2,
    277: 3,
    700: Buffer.from(RATING),
  };
  const build = (at, below) =>
    tiff([
      { strips: FILLER, tags: { ...preview, ...tags, 330: { longs: [below] } } },
      { strips: FILLER, tags: { ...sensorTags, ...stripAt(at, data) } },
    ]);
  return withData((at) => {
    const draft = build(at, 0);
    const first = draft.readUInt32LE(4);
    const link = first + 2 + 12 * draft.readUInt16LE(first);
    return build(at, draft.readUInt32LE(link)).fill(0, link, link + 4);
  }, data);
}

/** One directory, under the maker's own mark. */
function marked(at, mark, tagsFor, data) {
  const file = withData((start) => tiff([{ strips: FILLER, tags: tagsFor(start) }]), data);
  file.write(mark, at, "latin1");
  return file;
}

async function preview(tags) {
  const jpeg = await sharpOf(noise(8, 8, 3))
    .jpeg()
    .toBuffer();
  const exif = tiff([{ strips: FILLER, tags }]);
  return withSegments(jpeg, [0xe1, "Exif\0\0", exif], [0xe1, "http://ns.adobe.com/xap/1.0/\0", RATING]);
}

/** Sixteen bytes give the even or the odd sites of 32, as their largest and smallest in 11 bits and steps from there. */
function sonyBlocks(counts) {
  const data = Buffer.alloc(counts.length);
  for (let at = 0; at < counts.length; at += 16) {
    const level = counts[at - (at % 32) + (at % 32) / 16] >> 1;
    data.writeUInt32LE(level | (level << 11) | (1 << 26), at);
  }
  return data;
}

/** Sixteen bytes give 14 sites, as two in 12 bits and steps from there. Each 16 KiB are stored rotated. */
function panasonicBlocks(counts) {
  const data = Buffer.alloc((counts.length / 14) * 16);
  for (let at = 0; at < counts.length; at += 14)
    data.writeUIntLE((counts[at] << 12) | counts[at + 1], (at / 14) * 16 + 13, 3);
  return Buffer.from(data.map((_, at) => data[(at & ~0x3fff) + ((at + 0x2008) & 0x3fff)]));
}

/** ITU-T T.81's lossless process, in two components of 14 bits, where a difference of n bits has the 4-bit code n. */
function losslessJpeg(counts) {
  const bitsOf = (value, length) => (length ? value.toString(2).padStart(length, "0") : "");
  const codes = Array.from(counts, (count, at) => {
    const difference = count - (at % WIDTH >= 2 ? counts[at - 2] : (counts[at - WIDTH] ?? 1 << 13));
    const length = 32 - Math.clz32(Math.abs(difference));
    return bitsOf(length, 4) + bitsOf(difference < 0 ? difference + 2 ** length - 1 : difference, length);
  });
  const bytes = `${codes.join("")}1111111`.match(/.{8}/g).map((byte) => Number.parseInt(byte, 2));
  const table = (id) => [id, 0, 0, 0, 15, ...Array(12).fill(0), ...Array(15).keys()];
  return Buffer.from([
    ...[0xff, 0xd8, 0xff, 0xc4, 0, 66, ...table(0), ...table(1)],
    ...[0xff, 0xc3, 0, 14, 14, 0, HEIGHT, 0, WIDTH / 2, 2, 1, 0x11, 0, 2, 0x11, 0],
    ...[0xff, 0xda, 0, 10, 2, 1, 0, 2, 0x10, 1, 0, 0],
    ...bytes.flatMap((byte) => (byte === 0xff ? [byte, 0] : byte)),
    ...[0xff, 0xd9],
  ]);
}

async function raf() {
  const size = [X_TRANS_SIDE, X_TRANS_SIDE];
  const field = (tag, bytes) => [packed([tag, bytes.length], 16), bytes];
  const fields = Buffer.concat([
    packed([4], 32),
    ...field(0x100, packed(size, 16)),
    ...field(0x121, packed(size, 16)),
    ...field(0x131, Buffer.from([...X_TRANS.join("")].map(Number).reverse())),
    ...field(0x2ff0, packed([300, 600, 300, 480], 16)),
  ]);
  const data = Buffer.from(sites(1024, 16383, X_TRANS, size).buffer);
  const long = (value) => ({ longs: [value] });
  const sizes = {
    61441: long(X_TRANS_SIDE),
    61442: long(X_TRANS_SIDE),
    61443: long(14),
    61450: { longs: Array(36).fill(1024) },
  };
  const tagsFor = (at) => ({ ...sizes, 61447: long(at), 61448: long(data.length) });
  const parts = [await preview(described("FUJIFILM", "X-T1")), fields, marked(0, "II", tagsFor, data)];
  let end = 160;
  const places = parts.flatMap(({ length }) => {
    end += length;
    return [end - length, length];
  });
  const head = Buffer.from("FUJIFILMCCD-RAW 0201FF129502X-T1".padEnd(84, "\0"));
  return Buffer.concat([Buffer.concat([head, packed(places, 32)], 160), ...parts]);
}

export const MAKERS = {
  NEF: {
    model: "NIKON D700",
    build: (tags = {}) =>
      behindPreview(
        { ...described("NIKON CORPORATION", "NIKON D700"), ...tags },
        sensor(14, 1),
        Buffer.from(sites(0, 16383).buffer),
      ),
  },
  ARW: {
    model: "ILCE-6000",
    build: () =>
      behindPreview(
        described("SONY", "ILCE-6000"),
        { ...sensor(12, 32767), 28688: [8000, 10400, 12900, 14100], 29456: [512, 512, 512, 512] },
        sonyBlocks(sites(512, 16383)),
      ),
  },
  CR2: {
    model: "Canon EOS 6D",
    build() {
      const data = losslessJpeg(sites(0, 0x3c82));
      const own = { ...described("Canon", "Canon EOS 6D"), 259: 6, 700: Buffer.from(RATING) };
      return marked(8, "CR\x02\0", (at) => ({ ...own, ...stripAt(at, data) }), data);
    },
  },
  ORF: {
    model: "E-M5",
    build() {
      const data = packed([...sites(0, 4095)], 12).swap32();
      const own = { ...described("OLYMPUS CORPORATION", "E-M5"), ...sensor(12, 1), 700: Buffer.from(RATING) };
      return marked(0, "IIRO", (at) => ({ ...own, 262: 1, ...stripAt(at, data) }), data);
    },
  },
  RW2: {
    model: "DMC-GH4",
    async build() {
      const { 315: _, ...own } = described("Panasonic", "DMC-GH4");
      const frame = {
        1: Buffer.from("0310"),
        2: WIDTH,
        3: HEIGHT,
        4: 0,
        5: 0,
        6: HEIGHT,
        7: WIDTH,
        9: 1,
        10: 12,
      };
      const levels = { 11: 34316, 28: 128, 29: 128, 30: 128, 36: 512, 37: 256, 38: 410, 45: 4 };
      const tags = { ...frame, ...levels, ...own, 46: await preview(described("Panasonic", "DMC-GH4")) };
      const places = (at) => ({ 273: { longs: [2 ** 32 - 1] }, 279: 0, 280: { longs: [at] } });
      return marked(0, "IIU\0", (at) => ({ ...tags, ...places(at) }), panasonicBlocks(sites(143, 4095)));
    },
  },
  "RAF, with X-Trans": { model: "X-T1", build: raf },
};
