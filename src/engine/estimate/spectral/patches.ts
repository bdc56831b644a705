import { startAround } from "../../analysis/places.js";
import { type Block, hasWhiteGround } from "../../analysis/survey.js";
import type { Region, Size } from "../../image.js";
import { evenOffsets } from "../../statistics.js";

/** A square of the picture, and how much its spectrum counts. */
export interface Patch {
  region: Region;
  weight: number;
  /** Its clipped pixels are lights, whose shape is not the blur's. */
  hasLights: boolean;
}

/** The largest that fits is used. 96 resolves a blur 32 samples across and still leaves many patches to average. */
const PATCH_SIZES = [96, 64, 48, 32];
/** A picture should have the area of this many patches, or its two halves would be the same pixels. */
const LEAST_ROOM = 2.5;
/** More patches at full size no longer change the fit. Reduced ones cost more to read, so fewer are taken. */
const MOST_PATCHES = 64;
/** At most this share of the possible patches is kept: the rest hold more noise, or more background. */
const KEPT_SHARE = 0.6;
/** Clipping fills a blur's zeros, so a patch wholly of clipped blocks counts this many times less. */
const CLIPPING_PENALTY = 30;

/** The side, in the picture's pixels, of a patch at this reduction: one sample more than its differences. */
function patchSide({ width, height }: Size, reduction: number): number | undefined {
  const fitting = PATCH_SIZES.map((size) => (size + 1) * reduction).filter(
    (side) => side <= Math.min(width, height),
  );
  return fitting.find((side) => width * height >= LEAST_ROOM * side * side) ?? fitting.at(-1);
}

const mean = (blocks: Block[], value: (block: Block) => number) =>
  blocks.reduce((sum, block) => sum + value(block), 0) / blocks.length;

/** Patches overlap by half, unless the survey's blocks lie further apart than that: then one is centred on each. */
function startsAlong(length: number, side: number, blockCentres: number[]): number[] {
  const centres = [...new Set(blockCentres)];
  const count = 1 + Math.ceil((2 * (length - side)) / side);
  return count <= centres.length
    ? evenOffsets(count, length - side)
    : centres.map((centre) => startAround(centre, side, length));
}

/** The patches with the most unclipped detail, in order along the picture's longer side. */
export function informativePatches(frame: Size, survey: Block[], reduction: number): Patch[] {
  const { width, height } = frame;
  const side = patchSide(frame, reduction);
  if (!side) return [];
  const clippingIsHarmless = hasWhiteGround(survey);
  const isClipped = (block: Block) => block.clippedShare > 0 && !clippingIsHarmless;
  const lefts = startsAlong(
    width,
    side,
    survey.map(({ x }) => x),
  );
  const tops = startsAlong(
    height,
    side,
    survey.map(({ y }) => y),
  );
  const places = [];
  for (const top of tops) {
    const band = survey.filter(({ y }) => Math.abs(y - top - side / 2) <= side / 2);
    for (const left of lefts) {
      const inside = band.filter(({ x }) => Math.abs(x - left - side / 2) <= side / 2);
      const energy = mean(inside, (block) => block.meanSquare);
      if (!(energy > 0)) continue;
      const trust = 1 / (1 + CLIPPING_PENALTY * mean(inside, (block) => Number(isClipped(block))));
      const detail = mean(inside, (block) => block.meanSquare / (isClipped(block) ? CLIPPING_PENALTY : 1));
      places.push({ region: { left, top, width: side, height: side }, energy, trust, merit: detail * trust });
    }
  }
  const count = Math.min(MOST_PATCHES / reduction, Math.ceil(KEPT_SHARE * places.length));
  const kept = places.sort((a, b) => b.merit - a.merit).slice(0, count);
  // Evening out the patches keeps one strong edge from passing for the whole picture.
  const typical = kept[kept.length >> 1]?.energy;
  const along = width >= height ? "left" : "top";
  return kept
    .sort((a, b) => a.region[along] - b.region[along])
    .map(({ region, energy, trust }) => ({
      region,
      weight: Math.sqrt(trust) / (energy + typical),
      hasLights: trust < 1,
    }));
}
