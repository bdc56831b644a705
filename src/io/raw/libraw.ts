import type { RawImage } from "../../engine/image.js";
import type { Budget } from "../budget.js";
import { damaged, overLimit, unsupported } from "../faults.js";
import { identity, type Matrix } from "./colour.js";

/** The part of libraw-wasm's module that is used. What fails in it throws an address, not an Error. */
export interface Libraw {
  LibRaw: new () => {
    open(file: Uint8Array, settings: object): void;
    metadata(isFull: true): Facts;
    imageData(): { width: number; height: number; colors: number; data: Uint16Array };
  };
}

interface Facts {
  width: number;
  height: number;
  raw_width: number;
  raw_height: number;
  colors: number;
  flip: number;
  camera_make: string;
  camera_model: string;
  color_data: { pre_mul: number[]; rgb_cam: number[][] };
}

/** A sensor's readings, demosaiced, upright and linear, with each channel's multiplied by its `gains`. */
export interface Demosaiced {
  image: RawImage;
  /** The camera's white balance. The largest is 1, so that nothing is clipped. */
  gains: number[];
  /** Those that balance daylight. */
  daylightGains: number[];
  /** From balanced readings to linear sRGB. */
  toSrgb: Matrix;
  /** EXIF's code for the turn that was made. */
  orientation: number;
  make: string;
  model: string;
}

/** LibRaw needs some 18 bytes a pixel, of WebAssembly's 2 GiB. docs/files.md states it. */
const MOST_PIXELS = 110e6;
const ORIENTATION_OF_FLIP = [1, 2, 4, 3, 5, 8, 6, 7];
/** The camera's own colours, with no curve. A `gamm` of fewer than six numbers is ignored. */
const SETTINGS = {
  useCameraWb: true,
  outputColor: 0,
  highlight: 1,
  noAutoBright: true,
  outputBps: 16,
  gamm: [1, 1, 0, 0, 0, 0],
};

export async function demosaic(
  start: (onComplaint: (line: string) => void) => Promise<Libraw>,
  file: Uint8Array,
  budget: Budget,
): Promise<Demosaiced> {
  let complaint: string | undefined;
  const raw = new (
    await start((line) => (complaint ??= line.replace(/^unknown file: /, "").toLowerCase()))
  ).LibRaw();
  const facts = attempt(() => {
    raw.open(file, SETTINGS);
    return raw.metadata(true);
  });
  if (!facts) throw damaged("or else its camera is one that LibRaw does not know");
  budget.admit([facts]);
  if (facts.raw_width * facts.raw_height > MOST_PIXELS)
    throw overLimit(
      `its sensor of ${facts.raw_width}×${facts.raw_height}`,
      `${MOST_PIXELS / 1e6} megapixels for camera raw`,
    );
  const { colors: channels } = facts;
  if (channels !== 1 && channels !== 3)
    throw unsupported(`a sensor of ${channels} colours`, "develop it to a 16-bit TIFF first");

  const decoded = attempt(() => raw.imageData());
  // It complains of missing data, and goes on without.
  if (complaint) throw damaged(complaint);
  if (!decoded || decoded.colors !== channels)
    throw unsupported("its raw compression, unless it is damaged,", "develop it to a 16-bit TIFF first");
  const { width, height, data } = decoded;
  const { pre_mul: gains, rgb_cam: toSrgb } = raw.metadata(true).color_data;
  const isColour = channels === 3;
  return {
    image: { data, width, height, channels },
    gains: gains.slice(0, channels),
    daylightGains: facts.color_data.pre_mul.slice(0, channels),
    toSrgb: isColour ? toSrgb.map((row) => row.slice(0, 3)) : identity(1),
    orientation: ORIENTATION_OF_FLIP[facts.flip] ?? 1,
    make: facts.camera_make,
    model: facts.camera_model,
  };
}

function attempt<T>(call: () => T): T | undefined {
  try {
    return call();
  } catch {
    return undefined;
  }
}
