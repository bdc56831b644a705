import type { RawImage } from "../engine/image.js";
import { seededUniform } from "./random.js";

interface SceneOptions {
  channels?: 1 | 3;
  depth?: 8 | 16;
  seed?: number;
}

/** Radii follow r⁻³ between these, which gives the 1/f² spectrum of a photograph. */
const SMALLEST_LEAF = 2.5;
const LARGEST_LEAF = 120;
/** The leaves' total area, in pictures: e⁻⁴, or 2%, of the ground stays bare. */
const LAYERS = 4;
/** Muted, as in a photograph, where colour varies far less than lightness. No channel reaches white. */
const PALETTE = [
  [0.9, 0.78, 0.54],
  [0.86, 0.64, 0.5],
  [0.7, 0.78, 0.54],
  [0.9, 0.86, 0.72],
  [0.76, 0.66, 0.54],
  [0.68, 0.76, 0.76],
];

/** A sharp "dead leaves" picture: shaded, veined discs that hide one another, with a photograph's statistics. */
export function drawScene(width: number, height: number, options: SceneOptions = {}): RawImage {
  const { channels = 3, depth = 8, seed = 1 } = options;
  const white = 2 ** depth - 1;
  const length = width * height * channels;
  const data = (depth === 8 ? new Uint8Array(length) : new Uint16Array(length)).fill(0.3 * white);
  const random = seededUniform(seed);
  const fieldWidth = width + 2 * LARGEST_LEAF;
  const fieldHeight = height + 2 * LARGEST_LEAF;

  for (let area = 0; area < LAYERS * fieldWidth * fieldHeight; ) {
    const radius = (SMALLEST_LEAF ** -2 - random() * (SMALLEST_LEAF ** -2 - LARGEST_LEAF ** -2)) ** -0.5;
    const centreX = random() * fieldWidth - LARGEST_LEAF;
    const centreY = random() * fieldHeight - LARGEST_LEAF;
    const hue = PALETTE[Math.floor(random() * PALETTE.length)];
    const colour = channels === 3 ? hue : [(hue[0] + hue[1] + hue[2]) / 3];
    const lightness = 0.3 + 0.65 * random();
    const angle = 2 * Math.PI * random();
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    const veinsPerPixel = 1 / (4 + 10 * random());
    const veinDepth = 0.12 * random() ** 2;
    area += Math.PI * radius * radius;

    const bottom = Math.min(height - 1, centreY + radius + 0.5);
    const right = Math.min(width - 1, centreX + radius + 0.5);
    for (let y = Math.max(0, Math.ceil(centreY - radius - 0.5)); y <= bottom; y++) {
      for (let x = Math.max(0, Math.ceil(centreX - radius - 0.5)); x <= right; x++) {
        const dx = x - centreX;
        const dy = y - centreY;
        const cover = Math.min(1, radius + 0.5 - Math.sqrt(dx * dx + dy * dy));
        if (cover <= 0) continue;
        const along = dx * cos + dy * sin;
        const phase = (along + Math.abs(dy * cos - dx * sin)) * veinsPerPixel;
        const vein = Math.abs(2 * (phase - Math.floor(phase)) - 1);
        const shade = white * (lightness * (1 + (0.12 * along) / radius) - veinDepth * vein);
        for (let channel = 0, at = (y * width + x) * channels; channel < channels; channel++, at++) {
          data[at] += cover * (shade * colour[channel] - data[at]) + 0.5;
        }
      }
    }
  }
  return { data, width, height, channels };
}
