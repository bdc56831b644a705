// The blur's size at each place: the scout's readings, spread into flat parts but not across the edges of things.
// Weighted least squares, after Farbman, Fattal, Lischinski and Szeliski, "Edge-preserving decompositions", 2008.

import type { Luminance } from "../analysis/luminance.js";
import type { Subject } from "../analysis/subject.js";
import { CELL, LEAST_SPREAD } from "../network/scout.js";
import { cellsInRange, type Scouting } from "./scouting.js";

/** Nodes that lie evenly from corner to corner, as a field's do. */
export interface BlurMap {
  columns: number;
  rows: number;
  /** In the picture's pixels. */
  spreads: Float32Array;
}

/** Nodes lie this many of the scout's cells apart. */
const PITCH = 2;
/** How firmly neighbours are tied, in the evidence of a typical node. */
const STIFFNESS = 5;
/** The tie halves at a step of this size in brightness, and at one of this size in the logarithm of the spread. */
const STEP = { brightness: 0.2, size: 0.12 };
/** A reading that is softer than its surroundings may be a smooth part of the scene, and counts this much. */
const SOFT_TRUST = 0.22;
const ROUNDS = 3;
const SWEEPS = 40;
const OVER_RELAXATION = 1.7;

/** The mean brightness round each node. */
export function brightnessAt(luminance: Luminance, columns: number, rows: number): Float32Array {
  const pitch = Math.min(luminance.width / (columns - 1), luminance.height / (rows - 1));
  const { width, height, data } = luminance.read({ ...luminance, left: 0, top: 0 }, Math.floor(pitch));
  const nearest = (node: number, nodes: number, length: number): number =>
    Math.round((node * (length - 1)) / (nodes - 1));
  return Float32Array.from(
    { length: columns * rows },
    (_, at) =>
      data[nearest(Math.floor(at / columns), rows, height) * width + nearest(at % columns, columns, width)],
  );
}

export function mapOf(subject: Subject, scout: Scouting): BlurMap {
  const { luminance } = subject;
  const { cells, scale } = cellsInRange(subject, scout);
  const { width, height } = luminance;
  const pitch = Math.min(PITCH * CELL * scale, width, height);
  const [columns, rows] = [width, height].map((length) => 1 + Math.round(length / pitch));
  const [evidence, pull, sizes] = [0, 1, 2].map(() => new Float64Array(columns * rows));
  const readings = cells.map(({ x, y, spread, weight, contrast }) => ({
    at:
      Math.round(Math.min(1, y / height) * (rows - 1)) * columns +
      Math.round(Math.min(1, x / width) * (columns - 1)),
    size: Math.log(spread + LEAST_SPREAD),
    weight: weight * contrast,
  }));
  const total = readings.reduce((sum, { weight }) => sum + weight, 0);
  sizes.fill(readings.reduce((sum, { weight, size }) => sum + weight * size, 0) / total);
  const brightness = brightnessAt(luminance, columns, rows);
  const tieOf = (at: number, next: number): number => {
    const step =
      ((brightness[at] - brightness[next]) / STEP.brightness) ** 2 +
      ((sizes[at] - sizes[next]) / STEP.size) ** 2;
    return (STIFFNESS * total) / evidence.length / (1 + step);
  };
  for (let round = 0; round < ROUNDS; round++) {
    evidence.fill(0);
    pull.fill(0);
    for (const { at, size, weight } of readings) {
      const own = size > sizes[at] ? SOFT_TRUST * weight : weight;
      evidence[at] += own;
      pull[at] += own * size;
    }
    const rightward = sizes.map((_, at) => ((at + 1) % columns ? tieOf(at, at + 1) : 0));
    const downward = sizes.map((_, at) => (at + columns < sizes.length ? tieOf(at, at + columns) : 0));
    for (let sweep = 0; sweep < SWEEPS; sweep++) {
      for (let at = 0, last = sizes.length - 1; at <= last; at++) {
        const [left, above] = [Math.max(0, at - 1), Math.max(0, at - columns)];
        const [toLeft, toAbove] = [at > 0 ? rightward[left] : 0, at >= columns ? downward[above] : 0];
        const before = toLeft * sizes[left] + toAbove * sizes[above];
        const after =
          rightward[at] * sizes[Math.min(last, at + 1)] + downward[at] * sizes[Math.min(last, at + columns)];
        const ties = toLeft + toAbove + rightward[at] + downward[at];
        sizes[at] += OVER_RELAXATION * ((pull[at] + before + after) / (evidence[at] + ties) - sizes[at]);
      }
    }
  }
  return {
    columns,
    rows,
    spreads: Float32Array.from(sizes, (size) => Math.max(0, Math.exp(size) - LEAST_SPREAD)),
  };
}
