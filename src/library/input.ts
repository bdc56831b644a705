import { fileURLToPath } from "node:url";
import { inspect, types } from "node:util";
import { RestoreError } from "../engine/errors.js";
import type { RawImage, Samples } from "../engine/image.js";
import { LIMITS } from "../engine/limits.js";
import { type Picture, readPicture } from "../io/index.js";
import { causeOf } from "../io/system-error.js";
import type { ImageInput, RawInput, SharpOutput } from "./types.js";

export interface LoadedInput {
  pages: RawImage[];
  /** Absent for raw samples. */
  picture?: Picture;
  path?: string;
}

const SHARP_DEPTHS = { uchar: Uint8Array, ushort: Uint16Array, float: Float32Array };

const brief = (value: unknown) =>
  inspect(value, { depth: -1, maxStringLength: 40, maxArrayLength: 0 }).split("\n")[0];
const refuse = (message: string) => new RestoreError("UNSUPPORTED_INPUT", message);

export async function loadInput(input: ImageInput): Promise<LoadedInput> {
  if (typeof input === "string" || input instanceof URL) {
    const path = toPath(input);
    return { ...(await decode(path)), path };
  }
  if (types.isUint8Array(input)) return decode(input);
  if (Array.isArray(input) && input.length > 0 && input.every((page) => "data" in Object(page)))
    return { pages: input.map(checkedImage) };
  if (typeof input !== "object" || input === null || !("data" in input)) {
    const hint = types.isPromise(input) ? "; await it first" : "";
    throw refuse(`the picture must be a path, a Buffer or raw samples, not ${brief(input)}${hint}`);
  }
  if (!("info" in input)) return { pages: [checkedImage(input)] };
  if (!types.isUint8Array(input.data) || !input.info)
    throw refuse("{ data, info } must be as sharp gives them");
  return input.info.format === "raw" ? { pages: sharpPages(input) } : decode(input.data);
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

async function decode(file: string | Uint8Array): Promise<LoadedInput> {
  const picture = await readPicture(file);
  return { pages: picture.pages, picture };
}

/** sharp gives every depth as a Buffer of bytes, and stacks pages from top to bottom. */
function sharpPages({ data, info }: SharpOutput): RawImage[] {
  const { depth = "uchar", pageHeight = info.height } = info as { depth?: string; pageHeight?: number };
  const Depth = SHARP_DEPTHS[depth as keyof typeof SHARP_DEPTHS];
  if (!Depth)
    throw refuse(
      `raw samples of depth ${brief(depth)} are not supported; ask sharp for uchar, ushort or float`,
    );
  // The copy aligns the samples.
  const samples = new Depth(
    new Uint8Array(data).buffer,
    0,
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
  for (const [name, side] of Object.entries({ width, height })) {
    if (!Number.isInteger(side) || side < 1)
      throw refuse(`${name} must be a whole number above 0, not ${brief(side)}`);
  }
  if (channels !== 1 && channels !== 2 && channels !== 3 && channels !== 4) {
    throw refuse(`channels must be 1, 2, 3 or 4, not ${brief(channels)}`);
  }
  if (width * height > LIMITS.pixels) {
    throw new RestoreError(
      "LIMIT_EXCEEDED",
      `${width}×${height} is over the limit of ${LIMITS.pixels} pixels`,
    );
  }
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
