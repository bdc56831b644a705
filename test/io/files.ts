import { readFileSync } from "node:fs";
import { deflateSync } from "node:zlib";
import sharp from "sharp";
import { cropImage } from "../../src/engine/image.js";
import { encodePicture, readPicture } from "../../src/io/index.js";
import { uniform } from "../support/planes.js";

// Files are built here byte by byte from their specifications, with none of the code under test.

export function noise(width, height, channels, Type = Uint8Array, seed = 1) {
  const random = uniform(seed);
  const levels = 2 ** (8 * Type.BYTES_PER_ELEMENT);
  return {
    data: Type.from({ length: width * height * channels }, () => random() * levels),
    width,
    height,
    channels,
  };
}

export function sharpOf({ data, ...raw }) {
  const spaces = data instanceof Uint16Array ? ["grey16", "rgb16"] : ["b-w", "srgb"];
  return sharp(data, { raw }).toColourspace(spaces[raw.channels < 3 ? 0 : 1]);
}

export async function firstPage(file) {
  return (await readPicture(file)).pages[0];
}

/** Reads a file and encodes its pages again. */
export async function rewritten(file, format, change = (page) => page) {
  const picture = await readPicture(file);
  return encodePicture(format, picture.pages.map(change), picture);
}

/** Big-endian bit fields, padded to a whole byte. */
export function packed(values, bits) {
  const text = values.map((value) => value.toString(2).padStart(bits, "0")).join("");
  return Buffer.from(text.match(/.{1,8}/g).map((byte) => Number.parseInt(byte.padEnd(8, "0"), 2)));
}

export function pngChunk(type, body) {
  const named = Buffer.concat([Buffer.from(type), Buffer.from(body, "latin1")]);
  let crc = ~0;
  for (const byte of named) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return Buffer.concat([packed([named.length - 4], 32), named, packed([~crc >>> 0], 32)]);
}

export function png({ width, bits = 8, colourType = 0, rows, height = rows.length, chunks = [] }) {
  const lines = rows.flatMap((row) => [Buffer.of(0), packed(row, bits)]);
  return Buffer.concat([
    Buffer.from("\x89PNG\r\n\x1a\n", "latin1"),
    pngChunk("IHDR", Buffer.concat([packed([width, height], 32), Buffer.of(bits, colourType, 0, 0, 0)])),
    ...chunks,
    pngChunk("IDAT", deflateSync(Buffer.concat(lines))),
    pngChunk("IEND", ""),
  ]);
}

/**
 * Each page is `{ strips, tags }`. A tag's value is text, bytes, a number or an array of numbers;
 * fractions are `{ over: [numerator, denominator] }`, and small numbers that must have 32 bits `{ longs }`.
 */
export function tiff(pages, { bigEndian = false } = {}) {
  const word = (value, bits) => (bigEndian ? packed([value], bits) : packed([value], bits).reverse());
  const parts = [Buffer.from(bigEndian ? "MM" : "II"), word(42, 16), Buffer.alloc(4)];
  let link = parts[2];
  let end = 8;
  const append = (bytes) => {
    parts.push(bytes, Buffer.alloc(bytes.length % 2));
    end += bytes.length + (bytes.length % 2);
    return end - bytes.length - (bytes.length % 2);
  };
  const typed = (value) => {
    if (typeof value === "string") return [2, Buffer.byteLength(value) + 1, Buffer.from(`${value}\0`)];
    if (value instanceof Uint8Array) return [7, value.length, value];
    if (value instanceof Float64Array) return [12, value.length, Buffer.from(value.buffer)];
    if (value.type) return [value.type, value.count, value.bytes];
    if (value.longs) return [4, value.longs.length, Buffer.concat(value.longs.map((term) => word(term, 32)))];
    if (value.over) return [5, 1, Buffer.concat(value.over.map((term) => word(term, 32)))];
    const numbers = [value].flat();
    const bits = Math.max(...numbers) > 0xffff ? 32 : 16;
    return [bits === 32 ? 4 : 3, numbers.length, Buffer.concat(numbers.map((number) => word(number, bits)))];
  };
  for (const { strips, tags } of pages) {
    const all = { 273: strips.map(append), 279: strips.map((strip) => strip.length), ...tags };
    const entries = Object.entries(all).map(([tag, value]) => {
      const [type, count, bytes] = typed(value);
      const field = bytes.length > 4 ? word(append(bytes), 32) : Buffer.concat([bytes], 4);
      return Buffer.concat([word(Number(tag), 16), word(type, 16), word(count, 32), field]);
    });
    link.set(word(append(Buffer.concat([word(entries.length, 16), ...entries])), 32));
    link = Buffer.alloc(4);
    append(link);
  }
  return Buffer.concat(parts);
}

/** An uncompressed little-endian grey page with the samples of a typed array. */
export function tiffPage(samples, width, tags = {}) {
  const kind = samples.constructor.name;
  const format = /Float/.test(kind) ? 3 : /Uint/.test(kind) ? 1 : 2;
  const height = samples.length / width / (tags[277] ?? 1);
  return {
    strips: [Buffer.from(samples.buffer)],
    tags: { 256: width, 257: height, 258: 8 * samples.BYTES_PER_ELEMENT, 262: 1, 339: format, ...tags },
  };
}

export const fixture = (name) => readFileSync(new URL(`fixtures/${name}`, import.meta.url));

/** Little-endian numbers of so many bits each. */
export function words(bits, ...values) {
  return Buffer.concat(
    values.map((value) => packed([value < 0 ? value + 2 ** bits : value], bits).reverse()),
  );
}

/** A JPEG with these `[marker, ...body]` segments, or plain bytes, put in after its start. */
export function withSegments(jpeg, ...segments) {
  const encoded = segments.map((segment) => {
    if (segment instanceof Uint8Array) return segment;
    const body = Buffer.concat(segment.slice(1).map((part) => Buffer.from(part, "latin1")));
    return Buffer.concat([Buffer.of(0xff, segment[0]), packed([body.length + 2], 16), body]);
  });
  return Buffer.concat([jpeg.subarray(0, 2), ...encoded, jpeg.subarray(2)]);
}

/** Reads a file, cuts `crop` out of each page and encodes that. */
export async function cropped(file, format, crop) {
  const picture = await readPicture(file);
  return encodePicture(
    format,
    picture.pages.map((page) => cropImage(page, crop)),
    picture,
    { crop },
  );
}

export const without = (words) => `it is written without its ${words}`;
