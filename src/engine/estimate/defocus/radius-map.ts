// The scout tells a smooth thing from a blurred one poorly, and its sizes are a fifth off. So the dips in each place's
// spectrum choose the radius, and the scout's map only leans on that choice.

import type { Subject } from "../../analysis/subject.js";
import { LEAST_SPREAD } from "../../network/scout.js";
import { valueAt } from "../../psf/field.js";
import { quantile } from "../../statistics.js";
import { type BlurMap, brightnessAt } from "../blur-map.js";
import { SHARP_SPREAD } from "../scouting.js";
import { discFitter } from "./disc-fit.js";
import { ringPowers, SIDE } from "./rings.js";
import { smoothLabels } from "./semi-global.js";

/** A disc's radius, over its root-mean-square radius. */
export const RADIUS_IN_SPREADS = Math.SQRT2;
/** The picture is reduced until this share of the radii are under the `usual`, in samples. A window resolves up to `most`. */
const RADII = { share: 0.75, usual: 3.5, most: 13 };
/** Nodes lie this many samples apart, or as many more as keeps their number to the `most`. */
const NODES = { pitch: 12, most: 3000 };
/** The labels are even steps in the logarithm of the spread. */
const STEP = 0.06;
/** How much the scout's map counts, and the error in that logarithm beyond which it hardly counts more. */
const SCOUT = { weight: 0.4, error: 0.2 };
/** The price of a change of 1 in that logarithm, and of a jump, which halves at a step of this size in brightness. */
const TIES = { slope: 6, jump: 4, brightness: 0.35 };

const spreadAt = (label: number): number => LEAST_SPREAD * Math.expm1(STEP * label);
const labelOf = (spread: number): number => Math.log1p(spread / LEAST_SPREAD) / STEP;

/** The scout's map of a defocused picture, made more exact. What it calls sharp stays so. */
export function refinedMap({ light, luminance }: Subject, rough: BlurMap): BlurMap {
  const { width, height } = light;
  const wanted = Math.round((RADIUS_IN_SPREADS * quantile(rough.spreads, RADII.share)) / RADII.usual);
  const scale = Math.min(Math.max(1, wanted), Math.floor(Math.min(width, height) / (SIDE + 2)));
  if (scale === 0) return rough;
  const pitch = Math.max(NODES.pitch * scale, Math.sqrt((width * height) / NODES.most));
  const [columns, rows] = [width, height].map((length) => 1 + Math.ceil(length / pitch));
  const seen = Array.from({ length: columns * rows }, (_, node) =>
    valueAt(rough.spreads, rough, (node % columns) / (columns - 1), Math.floor(node / columns) / (rows - 1)),
  );
  const costsOf = discFitter(
    Array.from(
      { length: labelOf((RADII.most * scale) / RADIUS_IN_SPREADS) },
      (_, label) => (RADIUS_IN_SPREADS * spreadAt(label)) / scale,
    ),
  );
  const costs = ringPowers(light, scale, columns, rows).map((powers, node) => {
    const likely = labelOf(seen[node]);
    return costsOf(powers).map(
      (cost, label) => cost + SCOUT.weight * Math.log1p(((STEP * (label - likely)) / SCOUT.error) ** 2),
    );
  });
  const brightness = brightnessAt(luminance, columns, rows);
  const labels = smoothLabels(costs, columns, {
    slope: TIES.slope * STEP,
    jump: (node, next) => TIES.jump / (1 + ((brightness[node] - brightness[next]) / TIES.brightness) ** 2),
  });
  const spreads = labels.map((label, node) => (seen[node] < SHARP_SPREAD ? seen[node] : spreadAt(label)));
  return { columns, rows, spreads };
}
