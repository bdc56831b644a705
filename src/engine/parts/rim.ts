// How far a part's blur holds. On the rim the subject's blurred edge veils a sharp background, and the share follows
// whichever of the two has more detail: a blurred edge before a plain wall is restored whole, and a sharp one stays.
import type { Point } from "../analysis/borders.js";
import type { Subject } from "../analysis/subject.js";
import type { Region } from "../image.js";
import type { Psf } from "../psf/psf.js";
import { BELIEVED_LABEL, type BlurLabels } from "./blurred-parts.js";
import { type Lattice, nodesOf } from "./lattice.js";
import { sharpDetailOf } from "./sharp-detail.js";

/** A share is 0 at the first value, and 1 at the second. */
type Ramp = [none: number, all: number];

/** Fitted for PSNR on simulated subjects before busy and quiet backgrounds. */
const RAMPS: Record<string, Ramp> = {
  label: [0.2, 0.5],
  /** In cells from the scout's blurred ones. */
  distance: [8, 5],
  rival: [0.25, 0.05],
  excess: [12, 3],
  fineness: [3, 1],
};
/** Where the scout is sure of the blur, bright edges and clipped lights may have this many times the excess. */
const ALLOWANCE = 5;
/** What a blur leaves is measured at the nodes with this evidence, if there are so many. */
const SURE = { evidence: 0.3, nodes: 100 };
/** A part is joined by nodes with this share, and fades within so many of them. */
const JOINING = { share: 0.7, reach: 1.5 };

/** Evenly in the logarithm. */
function ramp(value: number, [none, all]: Ramp): number {
  return Math.min(1, Math.max(0, Math.log(Math.max(0, value) / none) / Math.log(all / none)));
}

/** A `box` of the picture, and what the scout says of it. */
export interface Scouted {
  box: Region;
  subject: Subject;
  labels: BlurLabels;
}

/** The share of each node of the picture's `lattice` that `psf` has blurred, among those `within`. */
export function sharesOfBlur(
  scouted: Scouted,
  psf: Psf,
  lattice: Lattice,
  within: Float32Array,
): Float32Array {
  const { box, subject } = scouted;
  const { labels, evidence, rivals, lattice: cells } = scouted.labels;
  const placeOf = (node: number): Point => {
    const [x, y] = lattice.placeOf(node);
    return [x - box.left, y - box.top];
  };
  const cellOf = (node: number) => cells.nodeAt(...placeOf(node));
  const isCore = (node: number) => labels[cellOf(node)] > BELIEVED_LABEL;
  const nodes = nodesOf(within);
  const core = nodes.filter(isCore);
  const shares = new Float32Array(lattice.length);
  if (core.length === 0) return shares;
  const sure = core.filter((node) => evidence[cellOf(node)] > SURE.evidence);
  const detailAt = sharpDetailOf(
    subject.luminance,
    psf,
    (sure.length < SURE.nodes ? core : sure).map(placeOf),
  );
  const nearness = cells
    .distancesTo((cell) => labels[cell] > BELIEVED_LABEL)
    .map((far, cell) => Math.min(ramp(far, RAMPS.distance), ramp(rivals[cell], RAMPS.rival)));
  for (const node of nodes) {
    const place = placeOf(node);
    const near = cells.read(nearness, ...place);
    if (near === 0) continue;
    const label = cells.read(labels, ...place);
    const allowance = ALLOWANCE ** Math.max(0, Math.min(label, 2 * cells.read(evidence, ...place)));
    const { excess, fineness } = detailAt(place);
    // Beyond the core, plain things are left too: they have only their grain to lose.
    const belongs = Math.max(ramp(label, RAMPS.label), near * ramp(fineness, RAMPS.fineness));
    shares[node] = Math.min(belongs, ramp(excess / allowance, RAMPS.excess));
  }
  // What lies beyond a sharp rim is background, however soft.
  const joined = new Set(
    lattice
      .groupsOf(shares.map((share) => share - JOINING.share))
      .filter((group) => group.some(isCore))
      .flat(),
  );
  const distances = lattice.distancesTo((node) => joined.has(node));
  return shares.map((share, node) => (distances[node] <= JOINING.reach ? share : 0));
}
