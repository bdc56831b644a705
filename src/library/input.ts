import { ReadStream } from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { inspect, types } from "node:util";
import { RestoreError } from "../checks/errors.js";
import type { Source } from "../compare/source.js";
import type { RawImage, Samples } from "../engine/image.js";
import { LIMITS } from "../engine/limits.js";
import type { Picture } from "../io/picture.js";
import { causeOf } from "../io/system-error.js";
import { maxPixelsOf } from "../jobs/options.js";
import { readStream } from "../jobs/streams.js";
import type { ImageInput, InputOptions, RawInput, RestoreResult, SharpOutput } from "./types.js";

const SHARP_DEPTHS = { uchar: Uint8Array, ushort: Uint16Array, float: Float32Array };

const brief = (value: unknown) =>
  inspect(value, { depth: -1, maxStringLength: 40, maxArrayLength: 0 }).split("\n")[0];
const refuse = (message: string) => new RestoreError("UNSUPPORTED_INPUT", message);

const filesOfResults = new WeakMap<object, Pick<Picture, "metadata" | "access">>();

/** So that a result which is given back as an input still has its colour profile, and stays as private. */
export function rememberFile(result: RestoreResult, { metadata, access }: Picture): void {
  filesOfResults.set(result, { metadata, access });
}

/** Reads a stream to its end, but decodes nothing. */
export async function sourceOf(
  input: ImageInput | RestoreResult,
  options: InputOptions & { signal?: AbortSignal } = {},
): Promise<Source> {
  if (typeof input === "string" || input instanceof URL) return toPath(input);
  const source = (await bytesOf(input, options.signal)) ?? samplesOf(input as object);
  if (!("pages" in source)) return source;
  const pixels = source.pages.reduce((sum, { width, height }) => sum + width * height, 0);
  checkPixels(pixels, pixelLimitOf(options));
  return source;
}

export const pixelLimitOf = (options: InputOptions): number =>
  Math.min(LIMITS.pixels, maxPixelsOf(options) ?? Infinity);

/** The file that an input is read from, if it tells: a path, or a stream of `createReadStream`. */
export function fileOf(input: ImageInput): string | undefined {
  const path = input instanceof ReadStream ? input.path : input;
  return typeof path === "string" || path instanceof URL ? resolve(toPath(path)) : undefined;
}

/** Each kind is known by its shape, since a test's sandbox has classes of its own. */
async function bytesOf(input: unknown, signal?: AbortSignal): Promise<Uint8Array | undefined> {
  if (types.isUint8Array(input)) return input;
  if (types.isAnyArrayBuffer(input)) return new Uint8Array(input);
  const { arrayBuffer, stream, info, data } = Object(input);
  if (Symbol.asyncIterator in Object(input))
    return readStream(input as AsyncIterable<unknown>, "the stream", signal);
  if (typeof arrayBuffer === "function" && typeof stream === "function")
    return readStream((input as Blob).stream(), "the Blob", signal);
  return info?.format !== undefined && info.format !== "raw" && types.isUint8Array(data) ? data : undefined;
}

function samplesOf(input: object): Exclude<Source, string | Uint8Array> {
  const { pages, data, info } = Object(input);
  if (Array.isArray(pages) && pages.length > 0 && pages.every((page) => Object(page).image))
    return { pages: pages.map(({ image }) => checkedImage(image)), ...filesOfResults.get(input) };
  if (Array.isArray(input) && input.length > 0 && input.every((page) => "data" in Object(page)))
    return { pages: input.map(checkedImage) };
  if (!("data" in Object(input))) {
    const hint = types.isPromise(input) ? "; await it first" : "";
    throw refuse(
      `the picture must be a path, a Buffer or raw samples, a stream or a Blob, not ${brief(input)}${hint}`,
    );
  }
  if (!("info" in input)) return { pages: [checkedImage(input as RawInput)] };
  if (!types.isUint8Array(data) || info?.format !== "raw")
    throw refuse("{ data, info } must be as sharp gives them");
  return { pages: sharpPages({ data, info }) };
}

export function checkPixels(pixels: number, limit: number): void {
  if (pixels <= limit) return;
  throw new RestoreError(
    "LIMIT_EXCEEDED",
    `the picture's ${pixels} pixels are over the limit of ${limit / 1e6} megapixels`,
  );
}

export function toPath(path: string | URL): string {
  if (typeof path === "string" && path !== "") return path;
  if (path instanceof URL && path.protocol === "file:") return pathOfUrl(path);
  const shown = path instanceof URL ? `a URL of ${path.protocol}` : brief(path);
  throw new RestoreError("INVALID_OPTION", `a file's path or file: URL is needed, not ${shown}`);
}

/** A URL may name a host, or hold escapes that no path can. */
function pathOfUrl(url: URL): string {
  try {
    return fileURLToPath(url);
  } catch (error) {
    const cause = url.host
      ? "it names another machine; mount its files, and give their path"
      : causeOf(error);
    throw new RestoreError("INVALID_OPTION", `${url.href}: ${cause}`, { cause: error });
  }
}

/** sharp gives every depth as a Buffer of bytes, and stacks pages from top to bottom. */
function sharpPages({ data, info }: SharpOutput): RawImage[] {
  const { depth = "uchar", pageHeight = info.height } = info as { depth?: string; pageHeight?: number };
  const Depth = SHARP_DEPTHS[depth as keyof typeof SHARP_DEPTHS];
  if (!Depth)
    throw refuse(
      `raw samples of depth ${brief(depth)} are not supported; ask sharp for uchar, ushort or float`,
    );
  // A copy aligns the samples.
  const { buffer, byteOffset } = data.byteOffset % Depth.BYTES_PER_ELEMENT ? new Uint8Array(data) : data;
  const samples = new Depth(
    buffer as ArrayBuffer,
    byteOffset,
    Math.floor(data.length / Depth.BYTES_PER_ELEMENT),
  );
  const whole = checkedImage({
    data: samples,
    width: info.width,
    height: info.height,
    channels: info.channels,
  });
  if (!(pageHeight > 0 && whole.height % pageHeight === 0)) return [whole];
  const pageLength = whole.width * pageHeight * whole.channels;
  return Array.from({ length: whole.height / pageHeight }, (_, page) => ({
    ...whole,
    height: pageHeight,
    data: samples.subarray(page * pageLength, (page + 1) * pageLength),
  }));
}

function checkedImage({ data, width, height, channels }: RawInput): RawImage {
  // A canvas's ImageData does not say.
  channels ??= types.isUint8ClampedArray(data) ? 4 : undefined;
  for (const [name, side] of Object.entries({ width, height })) {
    if (!Number.isInteger(side) || side < 1)
      throw refuse(`${name} must be a whole number above 0, not ${brief(side)}`);
  }
  if (channels !== 1 && channels !== 2 && channels !== 3 && channels !== 4) {
    throw refuse(`channels must be 1, 2, 3 or 4, not ${brief(channels)}`);
  }
  checkPixels(width * height, LIMITS.pixels);
  const samples = plainView(data);
  const needed = width * height * channels;
  if (samples.length !== needed) {
    const isDeeper = samples instanceof Uint8Array && [2, 4].includes(samples.length / needed);
    const hint = isDeeper ? "; give deeper samples as a Uint16Array or Float32Array" : "";
    throw refuse(
      `${width}×${height}×${channels} takes ${needed} samples, but data has ${samples.length}${hint}`,
    );
  }
  return { data: samples, width, height, channels };
}

/** The depth is told by `instanceof`, which an array from another context, such as a test's sandbox, would fail. */
function plainView(data: RawInput["data"]): Samples {
  if (types.isUint16Array(data)) return new Uint16Array(data.buffer, data.byteOffset, data.length);
  if (types.isFloat32Array(data)) return new Float32Array(data.buffer, data.byteOffset, data.length);
  if (types.isUint8Array(data) || types.isUint8ClampedArray(data)) {
    return new Uint8Array(data.buffer, data.byteOffset, data.length);
  }
  throw refuse(`data must be a Buffer, Uint8Array, Uint16Array or Float32Array, not ${brief(data)}`);
}
