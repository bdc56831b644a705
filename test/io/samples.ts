import { packed, tiff, words } from "./files.js";

// Camera raw and PDF, built from their specifications with none of the code under test.

/** The readings of white, and from XYZ to the readings, of a sensor whose colours are less pure than sRGB's. */
export const NEUTRAL = [0.5, 1, 0.625];
export const SRGB_TO_SENSOR = [
  [0.8, 0.15, 0.05],
  [0.1, 0.8, 0.1],
  [0.05, 0.25, 0.7],
].map((row, colour) => row.map((share) => share * NEUTRAL[colour]));
const XYZ_TO_SRGB = [
  [3.2406, -1.5372, -0.4986],
  [-0.9689, 1.8758, 0.0415],
  [0.0557, -0.204, 1.057],
];
export const dot = (a, b) => a.reduce((sum, value, at) => sum + value * b[at], 0);

/** A Bayer DNG of 14 bits over a black of 512. `lightAt` gives linear sRGB, where 1 fills the green sites. */
export function dng(width, height, lightAt, tags = {}) {
  const counts = Uint16Array.from({ length: width * height }, (_, at) => {
    const [x, y] = [at % width, Math.floor(at / width)];
    const reading = dot(SRGB_TO_SENSOR[(x % 2) + (y % 2)], lightAt(x, y));
    return 512.5 + Math.min(1, reading) * (16383 - 512);
  });
  const matrix = SRGB_TO_SENSOR.flatMap((row) =>
    [0, 1, 2].map((column) =>
      dot(
        row,
        XYZ_TO_SRGB.map((line) => line[column]),
      ),
    ),
  );
  const fractions = (type, values) => ({
    type,
    count: values.length,
    bytes: words(32, ...values.flatMap((value) => [Math.round(value * 1e4), 1e4])),
  });
  const own = {
    ...{ 254: 0, 256: width, 257: height, 258: 16, 259: 1, 262: 32803, 271: "Maker", 272: "Model", 277: 1 },
    ...{
      33421: [2, 2],
      33422: Buffer.of(0, 1, 1, 2),
      50706: Buffer.of(1, 4, 0, 0),
      50714: 512,
      50717: 16383,
    },
    ...{ 50721: fractions(10, matrix), 50728: fractions(5, NEUTRAL), 50778: 21 },
  };
  return tiff([{ strips: [Buffer.from(counts.buffer)], tags: { ...own, ...tags } }]);
}

export const stream = (entries, bytes) => [
  `<< ${entries} ${entries.includes("/Length") ? "" : `/Length ${bytes.length}`} >>\nstream\n`,
  bytes,
  "\nendstream",
];

export const image = ({ width, height, channels }, entries, bytes) =>
  stream(
    `/Subtype /Image /Width ${width} /Height ${height} /BitsPerComponent 8 /ColorSpace /Device${channels > 1 ? "RGB" : "Gray"} ${entries}`,
    bytes,
  );

/** A page for each picture, which are objects 10, 11... `more` are further objects, by number. */
export function pdf(pictures, { more = {}, catalogue = "", trailer = "" } = {}) {
  const objects = {
    1: `<< /Type /Catalog /Pages 2 0 R ${catalogue} >>`,
    2: `<< /Type /Pages /Count ${pictures.length} /Kids [${pictures.map((_, at) => `${1000 + at} 0 R`).join(" ")}] >>`,
    3: "<< /Title (Invoice \\(copy\\)) >>",
    4: stream("", Buffer.from("100 0 0 100 0 0 cm /Scan Do BT (Words) Tj ET")),
    ...Object.fromEntries(
      pictures.flatMap((picture, at) => [
        [10 + at, picture],
        [
          1000 + at,
          `<< /Type /Page /Parent 2 0 R /MediaBox [0 0 100.5 100] /Rotate 90 /Contents 4 0 R /Resources << /XObject << /Scan ${10 + at} 0 R >> >> >>`,
        ],
      ]),
    ),
    ...more,
  };
  const parts = [Buffer.from("%PDF-1.5\n")];
  const length = () => parts.reduce((sum, part) => sum + part.length, 0);
  let table = "xref\n0 1\n0000000000 65535 f \n";
  for (const [number, body] of Object.entries(objects)) {
    table += `${number} 1\n${String(length()).padStart(10, "0")} 00000 n \n`;
    parts.push(...[`${number} 0 obj\n`, body, "\nendobj\n"].flat().map((part) => Buffer.from(part)));
  }
  const end = `trailer\n<< /Size 2000 /Root 1 0 R /Info 3 0 R ${trailer} >>\nstartxref\n${length()}\n%%EOF\n`;
  return Buffer.concat([...parts, Buffer.from(table + end)]);
}

export function box(type, ...parts) {
  const body = Buffer.concat([type, ...parts].map((part) => Buffer.from(part, "latin1")));
  return Buffer.concat([packed([body.length + 4], 32), body]);
}
