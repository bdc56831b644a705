// How well a disc of each radius explains a window's rings: power = level · frequency^−slope · |disc|² + noise / frequency.
import { besselJ1 } from "../../psf/models.js";
import { RINGS, SIDE } from "./rings.js";

/** The rings that are fitted, and the first of the outer ones, which give the noise. */
const RING = { first: 2, count: 17, noise: 17 };
/** Textures fall about as fast as the first, and lone edges as the second. */
const SLOPES = [2.2, 2.8];
/** A lens's disc is uneven, so its zeros are filled to this share of the lobes beside them. */
const FILLING = 0.6;
/** The sigma of the sensor's own softness, in samples. */
const SOFTNESS = 0.3;
/** The window smears each ring over its neighbours: offsets, and their shares. */
const SMEAR = [
  [-0.8, 0.25],
  [0, 0.5],
  [0.8, 0.25],
];
/** The logarithms of the level over the noise that are tabulated. */
const LEVELS = { least: -10, step: 0.5, count: 56 };
/** A sum of squared logarithms that is no misfit, and the worth of a doubling of the misfit. */
const COST = { chance: 1, gain: 2 };
/** Keeps the logarithm of a flat window finite. */
const LEAST_POWER = 1e-9;

function passedBy(radius: number, ring: number): number {
  const phaseAt = (k: number): number => Math.max(1e-3, (2 * Math.PI * radius * k) / SIDE);
  const disc = SMEAR.reduce((sum, [offset, share]) => {
    const phase = phaseAt(ring + offset);
    return sum + share * ((2 * besselJ1(phase)) / phase) ** 2;
  }, 0);
  // The lobes' tops fall as 8 / (π phase³).
  const lobes = 1 / (1 + (Math.PI * phaseAt(ring) ** 3) / 8);
  return (disc + FILLING * lobes) * Math.exp(-(((2 * Math.PI * SOFTNESS * ring) / SIDE) ** 2));
}

/** The logarithm of each ring's power over the noise's level, for each level of the scene. */
function tableOf(radius: number, slope: number): Float32Array {
  const noiseRing = (RING.noise + RINGS - 1) / 2;
  const table = new Float32Array(LEVELS.count * RING.count);
  for (let i = 0, ring = RING.first; i < RING.count; i++, ring++) {
    const scene = passedBy(radius, ring) * (ring / SIDE) ** -slope;
    for (let level = 0; level < LEVELS.count; level++) {
      table[level * RING.count + i] = Math.log(
        Math.exp(LEVELS.least + level * LEVELS.step) * scene + noiseRing / ring,
      );
    }
  }
  return table;
}

function misfitAt(logs: Float32Array, table: Float32Array, level: number): number {
  let sum = 0;
  for (let i = 0, at = level * RING.count; i < RING.count; i++, at++) sum += (logs[i] - table[at]) ** 2;
  return sum;
}

/** The least misfit and its level, downhill from `start`. A parabola gives the misfit between the tabulated levels. */
function bestLevel(logs: Float32Array, table: Float32Array, start: number): [number, number] {
  let level = start;
  let [below, here, above] = [
    misfitAt(logs, table, level - 1),
    misfitAt(logs, table, level),
    misfitAt(logs, table, level + 1),
  ];
  for (; above < here && level < LEVELS.count - 2; above = misfitAt(logs, table, ++level + 1)) {
    below = here;
    here = above;
  }
  for (; below < here && level > 1; below = misfitAt(logs, table, --level - 1)) {
    above = here;
    here = below;
  }
  const dip = here < Math.min(below, above) ? (above - below) ** 2 / (8 * (above + below - 2 * here)) : 0;
  return [Math.max(0, here - dip), level];
}

/** Gives a window's cost for each of the `radii`, which rise, in samples. It is flat where the window shows only noise. */
export function discFitter(radii: number[]): (powers: Float64Array) => Float32Array {
  const families = SLOPES.map((slope) => radii.map((radius) => tableOf(radius, slope)));
  return (powers) => {
    const outer = powers.subarray(RING.noise);
    const noise = outer.reduce((a, b) => a + b) / outer.length + LEAST_POWER;
    const logs = Float32Array.from(powers.subarray(RING.first, RING.first + RING.count), (power) =>
      Math.log((power + LEAST_POWER) / noise),
    );
    const misfits = new Float32Array(radii.length).fill(Infinity);
    for (const tables of families) {
      for (let i = 0, level = LEVELS.count >> 1; i < tables.length; i++) {
        const best = bestLevel(logs, tables[i], level);
        misfits[i] = Math.min(misfits[i], best[0]);
        level = best[1];
      }
    }
    return misfits.map((misfit) => COST.gain * Math.log(misfit + COST.chance));
  };
}
