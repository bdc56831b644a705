// Which parts of a picture are blurred: the scout's sure readings, spread over the places where it cannot tell.
// After Grady, "Random walks for image segmentation", PAMI 2006.
import type { Cell, Look } from "../estimate/look.js";
import type { Region, Size } from "../image.js";
import { CELL } from "../network/scout.js";
import { quantile, sum } from "../statistics.js";
import { Lattice } from "./lattice.js";

/** A cell is sharp under the first spread, in the samples that it was read at, and blurred over the second. */
const SPREAD = { sharp: 0.6, blurred: 1 };
/** The scout is this sure of a blur that it sees, and much less so of a scene's own soft parts. */
const SURE_WEIGHT = 5;
/** What is softer than the PSF by the first factor must be of its kind, and past the second it is soft of itself. */
const SOFTER = { doubtful: 1.4, foreign: 2.5 };
/** Under a disc, what is sharper than this share of its spread is only a little soft. A path leaves some edges so. */
const SHARPER = 0.55;
/** Once the PSF is known, an island with under this share of the best one's evidence is the scene's own softness. */
const LEAST_ISLAND = 0.15;
/** The chance of the kind counts to this power, since a little evidence goes a long way where nothing is sharp. */
const KIND_POWER = 4;
/** How firmly neighbours are tied, in sure readings. */
const STIFFNESS = 0.25;
/** With no evidence a node leans this much towards sharp, which decides beyond about five cells from any. */
const LEANING = 0.01;
/** Where a blur is expected, the soft cells from this share up count as sure, if they have this weight. */
const SUREST = { share: 0.9, leastWeight: 3 };
/** A subject's plain parts lie between its detailed ones. Gaps of up to twice this many cells are closed, with this label. */
const CLOSING = { reach: 8, label: 0.5 };
/** Unless they are this surely sharp. */
const MOST_SHARPNESS = 0.3;
const SWEEPS = 30;
const OVER_RELAXATION = 1.6;
/** A part needs as much evidence as this many sure cells, and this share of the frame's cells. */
const LEAST_EVIDENCE = { cells: 12, share: 0.006 };
/** The scout's sharp readings reach this many cells into a blurred subject. */
const BLEED = 3;
/** A node with a label over this is well inside the rim. */
export const BELIEVED_LABEL = 0.3;

export interface Sought {
  /** Only what moved, or only what is out of focus. */
  kind?: "moved" | "defocused";
  /** Someone has pointed at it, so its likeliest blur is taken for sure. */
  isExpected?: boolean;
  /** That of its PSF, once it is known. */
  spread?: number;
}

/** From 1 at a node that is surely blurred to −1 at one that is surely sharp. */
export interface BlurLabels {
  lattice: Lattice;
  labels: Float32Array;
  /** How sure the scout is of a blur at each node, from 0 to 1. */
  evidence: Float32Array;
  /** Likewise of a blur of another kind, such as a soft background. */
  rivals: Float32Array;
}

const shakeChanceOf = ({ shake }: Cell): number => 1 / (1 + Math.exp(-shake));

/** The chance that a blurred cell shows what is sought. */
function likenessOf(cell: Cell, kind: Sought["kind"], spread?: number): number {
  if (spread && cell.spread > SOFTER.foreign * spread) return 0;
  if (spread && kind === "defocused" && cell.spread < SHARPER * spread) return 0;
  if (!kind || (spread && cell.spread < SOFTER.doubtful * spread)) return 1;
  return kind === "moved" ? shakeChanceOf(cell) : 1 - shakeChanceOf(cell);
}

export function labelBlur(
  size: Size,
  { cells, scale }: Look,
  { kind, isExpected, spread: known }: Sought,
): BlurLabels {
  const lattice = Lattice.withPitch(size, CELL * scale);
  const [evidence, rivals, sharpness, counts] = [0, 1, 2, 3].map(() => new Float32Array(lattice.length));
  const soft = cells.filter(({ spread }) => spread > SPREAD.blurred * scale).map(({ weight }) => weight);
  const sureOfBlur = isExpected
    ? Math.min(SURE_WEIGHT, Math.max(SUREST.leastWeight, quantile(soft, SUREST.share) || 0))
    : SURE_WEIGHT;
  for (const cell of cells) {
    const node = lattice.nodeAt(cell.x, cell.y);
    const spread = cell.spread / scale;
    const sureness = Math.min(1, cell.weight / (spread > SPREAD.blurred ? sureOfBlur : SURE_WEIGHT)) ** 3;
    counts[node]++;
    if (spread < SPREAD.sharp) sharpness[node] += sureness;
    else if (spread > SPREAD.blurred) {
      const likeness = likenessOf(cell, kind, known);
      evidence[node] += sureness * likeness ** KIND_POWER;
      rivals[node] += sureness * (1 - likeness);
    }
  }
  for (const sums of [evidence, rivals, sharpness])
    for (let node = 0; node < sums.length; node++) sums[node] /= counts[node] || 1;
  const labels = spreadOver(lattice, evidence, sharpness);
  if (known) dropIslands({ lattice, labels, evidence, rivals });
  closeGaps(labels, lattice, sharpness);
  return { lattice, labels, evidence, rivals };
}

const totalAt = (values: Float32Array, nodes: number[]): number => sum(nodes.map((node) => values[node]));

function dropIslands({ lattice, labels, evidence, rivals }: BlurLabels): void {
  const islands = lattice.groupsOf(labels.map((label) => label - BELIEVED_LABEL));
  const totals = islands.map((nodes) => totalAt(evidence, nodes));
  const least = LEAST_ISLAND * Math.max(...totals);
  for (const node of islands.filter((_, i) => totals[i] < least).flat()) {
    rivals[node] += evidence[node];
    labels[node] = evidence[node] = 0;
  }
}

/** Successive over-relaxation. */
function spreadOver(
  { columns, rows }: Lattice,
  evidence: Float32Array,
  sharpness: Float32Array,
): Float32Array {
  const labels = new Float32Array(columns * rows);
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    for (let row = 0, at = 0; row < rows; row++) {
      for (let column = 0; column < columns; column++, at++) {
        const across = labels[column > 0 ? at - 1 : at] + labels[column < columns - 1 ? at + 1 : at];
        const down = labels[row > 0 ? at - columns : at] + labels[row < rows - 1 ? at + columns : at];
        const pull = evidence[at] - sharpness[at] - LEANING + STIFFNESS * (across + down);
        labels[at] +=
          OVER_RELAXATION * (pull / (evidence[at] + sharpness[at] + LEANING + 4 * STIFFNESS) - labels[at]);
      }
    }
  }
  return labels;
}

function closeGaps(labels: Float32Array, lattice: Lattice, sharpness: Float32Array): void {
  const { columns, rows } = lattice;
  const outwards = lattice.distancesTo((node) => labels[node] > CLOSING.label);
  const isEdge = (node: number) => (node + 1) % columns < 2 || node < columns || node >= (rows - 1) * columns;
  const inwards = lattice.distancesTo((node) => outwards[node] > CLOSING.reach || isEdge(node));
  for (let node = 0; node < labels.length; node++) {
    if (inwards[node] > CLOSING.reach && sharpness[node] < MOST_SHARPNESS)
      labels[node] = Math.max(labels[node], CLOSING.label);
  }
}

/** The boxes round the blurred parts and their rims, the plainest first. */
export function blurredParts(size: Size, look: Look, kind?: Sought["kind"]): Region[] {
  const { lattice, labels, evidence } = labelBlur(size, look, { kind });
  const least = Math.max(LEAST_EVIDENCE.cells, LEAST_EVIDENCE.share * lattice.length);
  return lattice
    .groupsOf(labels)
    .filter((nodes) => totalAt(evidence, nodes) >= least)
    .sort((a, b) => totalAt(evidence, b) - totalAt(evidence, a))
    .map((nodes) => lattice.boxAround(nodes, BLEED + 1));
}
