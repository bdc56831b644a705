// A stack's voxel as linear coordinates: CDELT, in a CUNIT that is a length.
import type { Voxel } from "../../engine/volume/volume.js";
import { inNanometres, MICROMETRE, voxelOf } from "../metadata/lengths.js";
import { axesOf, type Cards, keyOf, numberOf, textOf, withValues } from "./header.js";
import { depthAxis } from "./image.js";

const stepAlong = (cards: Cards, axis: number) =>
  inNanometres(numberOf(cards, `CDELT${axis}`), textOf(cards, `CUNIT${axis}`));

export function voxelIn(cards: Cards): Partial<Voxel> {
  const across = stepAlong(cards, 1);
  // Beside angles on the sky, a length is a wavelength.
  return across ? voxelOf(across, stepAlong(cards, 2), stepAlong(cards, depthAxis(cards))) : {};
}

/** Coordinates of another kind stay as they are. */
export function withVoxel(cards: Cards, { xy, y = xy, z }: Voxel): Cards {
  if (!stepAlong(cards, 1) && cards.some((card) => /^(CTYPE1|CD1_1)$/.test(keyOf(card)))) return cards;
  const steps = [
    [1, xy],
    [2, y],
    [depthAxis(cards), z],
  ].filter(([axis]) => axis <= axesOf(cards).length);
  const values = steps.flatMap(([axis, step]) => [
    [`CDELT${axis}`, step / MICROMETRE],
    [`CUNIT${axis}`, "um"],
  ]);
  return withValues(cards, Object.fromEntries(values));
}
