// The picture at any scale, cut down to its most telling parts so that cost does not grow with its size.

import type { Luminance, LuminancePlane } from "../../../analysis/luminance.js";
import type { Region } from "../../../image.js";
import { Fft, fftSize } from "../../../wasm/fft.js";
import { Plane, scoped } from "../../../wasm/memory.js";
import { blend, multiply } from "../../../wasm/pointwise.js";
import { shrinkPlane } from "../../../wasm/shake.js";
import { toInk } from "./ink.js";
import { InterestMap } from "./interest.js";
import { type Contrast, type Level, Tile } from "./tile.js";

/** The whole picture is kept at a reduction that leaves at most this many pixels. */
const OVERVIEW_PIXELS = 1_500_000;
/** A level with more pixels than were asked for is cut down to this many tiles. */
const TILES = 3;
/** Regions are chosen at this reduction, where noise has averaged out and blurred edges still show. */
const INTEREST_SCALE = 3;
/** A reduced pixel is unobserved once this share of it is. */
const MOST_UNOBSERVED = 0.1;

/** Keeps the square from flattening the shadows altogether. */
const BLACK_LIFT = 0.07;

/**
 * A camera blurs light, and then stores about its square root. That makes one side of a blurred edge look sharp, and
 * squaring undoes it. But squaring hides the shadows, and some pictures are linear already.
 */
type Brightness = "stored" | "light";
export type Tone = Brightness | "ink";

/** Brightness in each tone, and 1 where it is observed, in WASM memory. */
type Layers = Record<Brightness | "valid", Plane>;

function layersOf({ width, height, data, valid }: LuminancePlane): Layers {
  const plane = () => new Plane(width, height);
  const layers = { stored: plane(), light: plane(), valid: plane() };
  layers.stored.samples.set(data);
  layers.valid.samples.set(valid);
  layers.light.samples.fill(BLACK_LIFT);
  blend(1, layers.stored, 1, layers.light, layers.light);
  multiply(layers.light, layers.light, layers.light);
  return layers;
}

/** `region` of the layers shrunk by `step`, in the shrunk pixels. */
function shrunk(
  layers: Layers,
  tone: Brightness,
  { left, top, width, height }: Region,
  step: number,
): LuminancePlane {
  return scoped(() => {
    const out = new Plane(width, height);
    shrinkPlane(layers[tone], left * step, top * step, step, out);
    const data = out.samples.slice();
    shrinkPlane(layers.valid, left * step, top * step, step, out);
    const valid = new Uint8Array(data.length);
    const { samples } = out;
    for (let at = 0; at < valid.length; at++) valid[at] = samples[at] > 1 - MOST_UNOBSERVED ? 1 : 0;
    return { width, height, data, valid };
  });
}

function contrastOf(pieces: LuminancePlane[]): Contrast {
  let [count, squares, cubes] = [0, 0, 0];
  for (const { width, height, data, valid } of pieces) {
    for (let y = 0; y < height - 1; y++) {
      for (let at = y * width; at < (y + 1) * width - 1; at++) {
        if (!(valid[at] & valid[at + 1] & valid[at + width])) continue;
        const across = data[at + 1] - data[at];
        const down = data[at + width] - data[at];
        const energy = across * across + down * down;
        cubes += energy * Math.sqrt(energy);
        squares += energy;
        count++;
      }
    }
  }
  return squares > 0 ? { overall: squares / count, edges: (cubes / squares) ** 2 } : { overall: 0, edges: 0 };
}

/** Holds WASM memory: use it within one `scoped` call. */
export class Pyramid {
  readonly #luminance: Luminance;
  readonly #reduction: number;
  readonly #overview: Layers;
  #interest: InterestMap | undefined;

  constructor(luminance: Luminance) {
    const { width, height } = luminance;
    this.#luminance = luminance;
    this.#reduction = Math.ceil(Math.sqrt((width * height) / OVERVIEW_PIXELS));
    this.#overview = layersOf(luminance.read({ left: 0, top: 0, width, height }, this.#reduction));
  }

  /** The picture reduced by `scale` and cut down to about `pixels`, with room round each tile for a PSF of `extent` reduced pixels. */
  level(tone: Tone, scale: number, pixels: number, extent: number, maxReach: number): Level {
    return this.levelOf(this.#regions(scale, pixels, extent), tone, scale, extent, maxReach);
  }

  /** Likewise, from `regions` of one size. */
  levelOf(regions: Region[], tone: Tone, scale: number, extent: number, maxReach: number): Level {
    const pieces = regions.map((region) => this.#read(tone === "ink" ? "light" : tone, region, scale));
    if (tone === "ink") for (const piece of pieces) toInk(piece, scale);
    const fft = new Fft(fftSize(regions[0].width + extent), fftSize(regions[0].height + extent));
    return {
      fft,
      tiles: pieces.map((piece) => new Tile(fft, piece)),
      contrast: contrastOf(pieces),
      maxReach,
    };
  }

  sizeAt(scale: number): Region {
    const { width, height } = this.#overview.valid;
    const step = scale / this.#reduction;
    return { left: 0, top: 0, width: Math.floor(width / step), height: Math.floor(height / step) };
  }

  #regions(scale: number, pixels: number, extent: number): Region[] {
    const whole = this.sizeAt(scale);
    if (whole.width * whole.height <= pixels) return [whole];
    const fitting = (side: number, most: number) => Math.min(most, fftSize(0.95 * side + extent) - extent);
    const shortSide = Math.min(Math.sqrt(pixels / TILES), whole.width, whole.height);
    const longSide = pixels / TILES / shortSide;
    const wide = whole.width > whole.height;
    const width = fitting(wide ? longSide : shortSide, whole.width);
    const height = fitting(wide ? shortSide : longSide, whole.height);
    const interestScale = Math.max(INTEREST_SCALE, this.#reduction);
    this.#interest ??= new InterestMap(this.#read("stored", this.sizeAt(interestScale), interestScale));
    return this.#interest.bestRegions(TILES, width, height, whole);
  }

  #read(tone: Brightness, region: Region, scale: number): LuminancePlane {
    if (scale >= this.#reduction) return shrunk(this.#overview, tone, region, scale / this.#reduction);
    const [left, top, width, height] = [region.left, region.top, region.width, region.height].map((length) =>
      Math.floor(length * scale),
    );
    const reduction = Math.floor(scale);
    const piece = this.#luminance.read({ left, top, width, height }, reduction);
    return scoped(() => shrunk(layersOf(piece), tone, { ...region, left: 0, top: 0 }, scale / reduction));
  }
}
