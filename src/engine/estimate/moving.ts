// A subject that moved in a sharp scene: its blur is found from its own pixels, and undone only there.

import { SMALLEST_SIDE } from "../analysis/survey.js";
import { allocateLike, colourChannels, fullScale, type RawImage } from "../image.js";
import { fieldBlur, ladderField } from "../psf/field.js";
import type { Blur } from "../psf/psf.js";
import { POINT, spreadOf } from "../psf/taps.js";
import type { BlurMap } from "./blur-map.js";
import { SHARP_SPREAD } from "./look.js";

/** A place has moved if its spread is this many times that of a sharp one. */
const MOVED = 2;
/** Between these shares of the PSF's spread, a place goes from still to moving. */
const RAMP = { still: 0.3, moving: 0.6 };

/** The box round what has moved, with all else transparent. Null if too little has. */
export function movingPartOf(image: RawImage, { columns, rows, spreads }: BlurMap): RawImage | null {
  const moved = [...spreads.keys()].filter((node) => spreads[node] > MOVED * SHARP_SPREAD);
  const [across, down] = [image.width / (columns - 1), image.height / (rows - 1)];
  const span = (places: number[], length: number): [number, number] => {
    const first = Math.floor(places.reduce((a, b) => Math.min(a, b), length));
    return [first, Math.floor(places.reduce((a, b) => Math.max(a, b), 0)) - first];
  };
  const [left, width] = span(
    moved.map((node) => (node % columns) * across),
    image.width,
  );
  const [top, height] = span(
    moved.map((node) => Math.floor(node / columns) * down),
    image.height,
  );
  if (Math.min(width, height) < SMALLEST_SIDE) return null;
  const colours = colourChannels(image);
  const data = allocateLike(image.data, width * height * (colours + 1));
  for (let y = top, to = 0; y < top + height; y++) {
    for (let x = left; x < left + width; x++) {
      for (let c = 0; c < colours; c++) data[to++] = image.data[(y * image.width + x) * image.channels + c];
      const spread = spreads[Math.round(y / down) * columns + Math.round(x / across)];
      data[to++] = spread > MOVED * SHARP_SPREAD ? fullScale(data) : 0;
    }
  }
  return { data, width, height, channels: colours === 1 ? 2 : 4 };
}

/** The blur where the map shows it, and none elsewhere. */
export function whereItMoved({ description, psf }: Blur, { columns, rows, spreads }: BlurMap): Blur {
  const full = Math.max(spreadOf(psf), (MOVED * SHARP_SPREAD) / RAMP.moving);
  const rungs = spreads.map((spread) =>
    Math.min(1, Math.max(0, (spread / full - RAMP.still) / (RAMP.moving - RAMP.still))),
  );
  return fieldBlur(`${description} where it moved`, ladderField(columns, rows, [POINT, psf], rungs));
}
