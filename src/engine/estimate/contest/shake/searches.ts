// The ways to look for a PSF. With many edges in the sketch it stays a point; with few it swallows parts of the scene.
import type { Tone } from "./pyramid.js";
import type { Style } from "./sketch.js";

interface Search {
  style: Style;
  /** Without one, that which the spectra favour. */
  tone?: Tone;
  reach: "near" | "wide";
}

/** The price of an edge pixel over the contrast of the edges: the usual one, and one that admits only the strongest. */
const EDGE_COST = 0.3;
const BOLD_EDGE_COST = 0.9;
/** The small tiles of a roll need more of their edges. */
const ROLL_EDGE_COST = 0.25;
/** The price over the contrast of the whole level. */
const OVERALL_COST = 1.5;

const CAREFUL: Style = {
  edgeCost: ({ edges }) => EDGE_COST * edges,
  wary: true,
  leastRounds: 5,
  mostRounds: 12,
  couplingGrowth: 2,
  trustsStart: false,
  significance: 0.7,
  leastIsland: 0.02,
};
/** Escapes from a point where the blur's own trace is crisp: round lights and pen strokes. */
const BOLD: Style = { ...CAREFUL, edgeCost: ({ edges }) => BOLD_EDGE_COST * edges };
/** Finds long faint paths in dense texture. */
const EAGER: Style = {
  ...CAREFUL,
  edgeCost: ({ overall }) => OVERALL_COST * overall,
  wary: false,
  mostRounds: 20,
};

/** No one search finds every PSF, and each of these finds some that the others miss. */
export const SEARCHES: Search[] = [
  { style: CAREFUL, tone: "stored", reach: "wide" },
  { style: EAGER, reach: "wide" },
  { style: CAREFUL, tone: "light", reach: "near" },
  { style: BOLD, reach: "near" },
  { style: CAREFUL, tone: "stored", reach: "near" },
];

/** For the fine levels, which only add detail to a shape that is known. */
export const FOLLOWING: Style = {
  ...CAREFUL,
  leastRounds: 4,
  mostRounds: 4,
  couplingGrowth: 3,
  trustsStart: true,
};

/** A length, as the larger of some pixels and some of the blur's spreads. */
export interface Extent {
  pixels: number;
  spreads: number;
}

/** A search that takes the picture for ink on paper. It starts at the scale `start`: at coarser ones, lines pass for a PSF. */
export interface PrintSearch {
  style: Style;
  start: Extent;
  reach: Extent;
}

/** The strokes of print are narrower than the blur: their edges alone would leave the PSF a point. */
const INKED: Style = { ...CAREFUL, leastRounds: 7, sparsity: { weight: 4, cost: 0.4 } };
export const LARGE_PRINT: PrintSearch = {
  style: INKED,
  start: { pixels: 4, spreads: 1.2 },
  reach: { pixels: 20, spreads: 4.5 },
};

/** Small letters run together, and pass for a haze along their line. So these keep only a firm path, in one piece or few. */
const FIRM = { significance: 2.2, leastIsland: 0.25 };
export const FOLLOWING_LINES: Style = { ...FOLLOWING, ...FIRM, leastIsland: 0.15, trustsStart: false };
const SHORT_REACH = { pixels: 14, spreads: 3.5 };
export const SMALL_PRINT: PrintSearch[] = [
  { style: { ...INKED, ...FIRM }, start: { pixels: 2.8, spreads: 0.45 }, reach: SHORT_REACH },
  {
    style: { ...INKED, ...FIRM, leastRounds: 11, sparsity: { weight: 4, cost: 0.55 } },
    start: { pixels: 4, spreads: 0.65 },
    reach: SHORT_REACH,
  },
];

const ROLLING_DETAIL: Style = {
  ...CAREFUL,
  edgeCost: ({ edges }) => ROLL_EDGE_COST * edges,
  leastRounds: 4,
};
/** For a roll. Each round moves the poses by one step, so the first level needs more. */
export const ROLLING = { search: { ...ROLLING_DETAIL, leastRounds: 7 }, detail: ROLLING_DETAIL };
