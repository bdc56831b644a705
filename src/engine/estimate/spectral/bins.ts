/** The frequencies that a fit uses, grouped by direction. Each group is padded to whole vectors with weight 0. */
export interface Bins {
  count: number;
  /** Where each sector's bins start, and then `count`. */
  starts: number[];
  /** Whole cycles a patch: `kx` to the right, of either sign, and `ky` > 0 down. */
  kx: Int16Array;
  ky: Int16Array;
  /** Sums to 1. */
  weight: Float32Array;
}

/** A scene's power differs greatly between directions, so each of these sectors has a level of its own. */
export const SECTORS = 24;
/** Cycles a sample. The corners of the spectrum hold mostly aliases and compression. */
const HIGHEST_FREQUENCY = 0.48;
/** Bins this near an axis are left out: JPEG's blocks, lines of text and horizons all put their power there. */
const AXIS_BINS = 1;

const binsBySize = new Map<number, Bins>();

export function binsOf(size: number): Bins {
  const bins = binsBySize.get(size) ?? layOut(size);
  binsBySize.set(size, bins);
  return bins;
}

function layOut(size: number): Bins {
  const sectors: number[][] = Array.from({ length: SECTORS }, () => []);
  const reach = Math.floor(HIGHEST_FREQUENCY * size);
  for (let ky = AXIS_BINS + 1; ky <= reach; ky++) {
    for (let kx = -reach; kx <= reach; kx++) {
      if (Math.abs(kx) <= AXIS_BINS || kx * kx + ky * ky > reach * reach) continue;
      sectors[Math.floor((Math.atan2(ky, kx) / Math.PI) * SECTORS + 1e-9)].push(kx, ky);
    }
  }
  const starts = [0];
  for (const pairs of sectors) starts.push(starts[starts.length - 1] + 4 * Math.ceil(pairs.length / 8));
  const count = starts[SECTORS];
  const kx = new Int16Array(count).fill(reach >> 1);
  const ky = kx.slice();
  const weight = new Float32Array(count);
  let total = 0;
  for (const [sector, pairs] of sectors.entries()) {
    for (let from = 0, bin = starts[sector]; from < pairs.length; from += 2, bin++) {
      kx[bin] = pairs[from];
      ky[bin] = pairs[from + 1];
      // Every ring counts alike; else the many outer bins, which are mostly noise, would decide.
      weight[bin] = 1 / Math.sqrt(kx[bin] ** 2 + ky[bin] ** 2);
      total += weight[bin];
    }
  }
  for (let bin = 0; bin < count; bin++) weight[bin] /= total;
  return { count, starts, kx, ky, weight };
}
