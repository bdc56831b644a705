// A PDF's image objects (ISO 32000-1, §8.9), to and from samples.
import { colourChannels, type RawImage, type Size } from "../../engine/image.js";
import { bufferOf } from "../bytes.js";
import type { Codecs } from "../codecs.js";
import { missingPixels } from "../faults.js";
import { readJpeg } from "../jpeg/read.js";
import { bigEndianWords, encodeChunk, listChunks, PNG_SIGNATURE } from "../png/chunks.js";
import { decodePixels, type Reading } from "../reading.js";
import { withMaskAsAlpha } from "../samples/alpha.js";
import { pickChannels } from "../samples/convert.js";
import { type PDFDict, PDFName, PDFRawStream } from "./library.js";
import { entryOf, filtersOf, isGeneral, listOf, nameOf, numberOf, unpack } from "./streams.js";

/** Predictors from this one on are PNG's filters, and this other lets each row choose. */
const PNG_PREDICTOR = { first: 10, any: 15 };
const PNG_COLOUR_TYPES = { 1: 0, 3: 2 };
const CODING_NAMES: Record<string, string> = {
  JPXDecode: "JPEG 2000",
  JBIG2Decode: "JBIG2",
  CCITTFaxDecode: "fax coding",
};

export function sizeOf(dict: PDFDict): Size {
  return { width: numberOf(entryOf(dict, "Width")) ?? 0, height: numberOf(entryOf(dict, "Height")) ?? 0 };
}

export const isJpeg = (stream: PDFRawStream) => filtersOf(stream).at(-1)?.name === "DCTDecode";

function channelsOf(dict: PDFDict): number | undefined {
  const [family, profile] = listOf(entryOf(dict, "ColorSpace"));
  if (profile instanceof PDFRawStream && nameOf(family) === "ICCBased")
    return numberOf(entryOf(profile.dict, "N"));
  return { DeviceGray: 1, CalGray: 1, DeviceRGB: 3, CalRGB: 3 }[nameOf(family) ?? ""];
}

/** The samples, with a soft mask as alpha. Or else why not, in words that fit "a picture ...". */
export async function decodeImage(stream: PDFRawStream, reading: Reading): Promise<RawImage | string> {
  const image = await decodeSamples(stream, reading);
  if (typeof image === "string") return image;
  if (entryOf(stream.dict, "Mask")) return "with a mask";
  const soft = entryOf(stream.dict, "SMask");
  if (!(soft instanceof PDFRawStream)) return image;
  const mask = await decodeSamples(soft, reading);
  const fits =
    typeof mask !== "string" &&
    mask.data.byteLength === image.width * image.height &&
    mask.width === image.width;
  return fits && !entryOf(soft.dict, "Matte") ? withMaskAsAlpha(image, mask) : "with a mask";
}

async function decodeSamples(stream: PDFRawStream, reading: Reading): Promise<RawImage | string> {
  const { dict } = stream;
  const filters = filtersOf(stream);
  const coding = filters.length > 0 && !filters.every(isGeneral) ? filters.pop() : undefined;
  const parameter = (key: string) => numberOf(entryOf(coding?.parameters, key));
  const [size, channels, bits] = [
    sizeOf(dict),
    channelsOf(dict),
    numberOf(entryOf(dict, "BitsPerComponent")) ?? 1,
  ];
  if (coding && coding.name in CODING_NAMES) return `in ${CODING_NAMES[coding.name]}`;
  if (bits !== 8 && bits !== 16) return `of ${bits}-bit samples`;
  const isRemapped = listOf(entryOf(dict, "Decode")).some((end, at) => numberOf(end) !== at % 2);
  if ((channels !== 1 && channels !== 3) || isRemapped) return "whose colours are not plain grey or RGB";
  const isPng =
    coding?.name === "FlateDecode" &&
    (parameter("Predictor") ?? 1) >= PNG_PREDICTOR.first &&
    (parameter("Columns") ?? 1) === size.width &&
    (parameter("Colors") ?? 1) === channels &&
    (parameter("BitsPerComponent") ?? 8) === bits;
  const isPlainJpeg = isJpeg(stream) && (channels === 1 || parameter("ColorTransform") !== 0);
  if (!filters.every(isGeneral) || (coding && !isPng && !isPlainJpeg)) return "in an unusual coding";

  reading.budget.admit([size], (channels * bits) / 8);
  const bytes = unpack(stream, filters, reading.budget);
  if (isPlainJpeg) {
    // A PDF ignores the JPEG's own word on the way up.
    const [{ image }] = await readJpeg(bytes, reading);
    const isAsStated =
      image.width === size.width && image.height === size.height && image.channels === channels;
    return isAsStated ? image : "that is not what its description says";
  }
  if (isPng) {
    const header = encodeChunk(
      "IHDR",
      bigEndianWords(size.width, size.height),
      Uint8Array.of(bits, PNG_COLOUR_TYPES[channels], 0, 0, 0),
    );
    const png = Buffer.concat([PNG_SIGNATURE, header, encodeChunk("IDAT", bytes), encodeChunk("IEND")]);
    return (await decodePixels(reading, "png", png, { bits, channels })).image;
  }
  const length = size.width * size.height * channels;
  if (bytes.length < (length * bits) / 8) throw missingPixels();
  const data = new (bits === 8 ? Uint8Array : Uint16Array)(length);
  bufferOf(data).set(bytes.subarray(0, data.byteLength));
  if (bits === 16) bufferOf(data).swap16();
  return { data, ...size, channels };
}

/** The object with new samples: as JPEG if it was one, and otherwise without loss. */
export async function encodeImage(
  stream: PDFRawStream,
  restored: RawImage,
  { encoders }: Codecs,
  quality: number,
): Promise<PDFRawStream> {
  const image = pickChannels(restored, [0, 1, 2].slice(0, colourChannels(restored)));
  const dict = stream.dict.clone();
  // The length of the old samples, and other versions of the old picture.
  for (const key of ["DecodeParms", "DL", "Alternates"]) dict.delete(PDFName.of(key));
  const set = (key: string, value: string | Record<string, number>) =>
    dict.set(PDFName.of(key), typeof value === "string" ? PDFName.of(value) : dict.context.obj(value));
  if (isJpeg(stream)) {
    set("Filter", "DCTDecode");
    return PDFRawStream.of(dict, await encoders.jpeg(image, quality));
  }
  const bits = 8 * image.data.BYTES_PER_ELEMENT;
  set("Filter", "FlateDecode");
  set("DecodeParms", {
    Predictor: PNG_PREDICTOR.any,
    Colors: image.channels,
    BitsPerComponent: bits,
    Columns: image.width,
  });
  const pixels = listChunks(await encoders.png(image)).filter(({ type }) => type === "IDAT");
  return PDFRawStream.of(dict, Buffer.concat(pixels.map(({ body }) => body)));
}
