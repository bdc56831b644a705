// Which parts of a picture are blurred: the scout's sure readings, spread over the places where it cannot tell.
import { islandsOf } from "../analysis/islands.js";
import { Lattice } from "../analysis/lattice.js";
import type { Scouting } from "../estimate/scouting.js";
import type { Size } from "../image.js";
import { CELL } from "../network/scout.js";
import type { BlurFamily } from "../psf/psf.js";
import { quantile, sum } from "../statistics.js";

/** In the samples that it was read at, a cell is sharp under the first spread, and more and more blurred between the others. */
const SPREAD = { sharp: 0.6, soft: 1, blurred: 1.8 };
/** The scout is this sure of a blur that it sees, and much less so of a scene's own soft parts. */
const SURE_WEIGHT = 5;
/** Where a blur is asked for, the soft cells from this share up count as sure, if they have this weight. */
const SUREST = { share: 0.9, leastWeight: 3 };
/** Readings reach a `sigma` of cells. Where there are none, a node leans towards sharp. */
const REACH = { sigma: 1.5, leaning: 0.02 };
/** A node with a label over this is well inside the rim. */
const CORE_LABEL = 0.3;
/** The scout's sharp readings reach three cells into a blurred subject, so its core is grown by more than that. */
const BLEED = 4;
/** A part needs as much evidence as so many sure cells, and a share of the frame's cells: more if nobody has asked. */
const LEAST = { cells: 12, asked: 0.006, unasked: 0.011 };
/** Unless it moved, a part with this share of its outline on the frame's edge is a background. One side is a quarter. */
const BACKGROUND_EDGE = 0.33;

/** The sign of the scout's `shake` that each family asks for: 1 for what moved, and −1 for what is out of focus. */
const KINDS: Partial<Record<BlurFamily, number>> = { motion: 1, shake: 1, defocus: -1 };

export const hasKind = (family?: BlurFamily): boolean => family !== undefined && family in KINDS;

/** The `labels` run from 1 where it is surely blurred, as the `family` would, to −1. The `distances` are in cells from a core. */
export function labelBlur(size: Size, { cells, scale }: Scouting, family?: BlurFamily, isAsked = true) {
  const lattice = Lattice.withPitch(size, CELL * scale);
  const [evidence, against] = [0, 1].map(() => new Float32Array(lattice.length));
  const soft = cells.filter(({ spread }) => spread > SPREAD.soft * scale).map(({ weight }) => weight);
  const surest = isAsked ? Math.max(SUREST.leastWeight, quantile(soft, SUREST.share) || 0) : Infinity;
  const kind = family && KINDS[family];
  for (const { x, y, spread, weight, shake } of cells) {
    const node = lattice.nodeAt(x, y);
    if (spread < SPREAD.sharp * scale) against[node] = Math.min(1, weight / SURE_WEIGHT) ** 3;
    if (spread < SPREAD.soft * scale) continue;
    const blur = Math.min(1, (spread / scale - SPREAD.soft) / (SPREAD.blurred - SPREAD.soft));
    const sureness = blur * Math.min(1, weight / Math.min(SURE_WEIGHT, surest)) ** 3;
    // A little evidence goes a long way where nothing is sharp, so only a likely kind counts.
    const chance = kind ? 1 / (1 + Math.exp(-kind * shake)) : 1;
    evidence[node] = sureness * chance ** 4;
    against[node] = sureness * (1 - chance) ** 2;
  }
  const [pros, cons] = [evidence, against].map((own) => lattice.smoothed(own, REACH.sigma));
  const labels = pros.map((pro, node) => (2 * pro) / (pro + cons[node] + REACH.leaning) - 1);
  return { lattice, labels, evidence, distances: lattice.distancesTo((node) => labels[node] > CORE_LABEL) };
}

/** The blurred parts, the plainest first, each with the box round it and its rim. */
export function blurredParts(size: Size, scout: Scouting, family?: BlurFamily, isAsked = false) {
  const { lattice, evidence, distances } = labelBlur(size, scout, family, isAsked);
  const { columns, length } = lattice;
  const isEdge = (node: number) => (node + 1) % columns < 2 || node < columns || node >= length - columns;
  const grown = distances.map((far) => Number(far <= BLEED));
  const parts = islandsOf(grown, columns).map((nodes) => {
    const box = lattice.boxAround(nodes);
    const edge = (nodes.filter(isEdge).length * lattice.across) / (2 * (box.width + box.height));
    const isBackground = edge > BACKGROUND_EDGE && !(family && KINDS[family] === 1);
    return { box, isBackground, total: sum(nodes.map((node) => evidence[node])) };
  });
  const least = Math.max(LEAST.cells, length * (isAsked ? LEAST.asked : LEAST.unasked));
  return parts.filter(({ total }) => total >= least).sort((a, b) => b.total - a.total);
}
