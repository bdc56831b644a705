import type { RawImage, Region } from "../../engine/image.js";
import { depthOf } from "../../engine/pipeline/depth.js";
import type { Outcome } from "../../engine/pipeline/options.js";
import type { FittedPage } from "../fit/pages.js";
import type { LeftOut } from "../metadata/framing.js";
import { withRecordCards } from "../record.js";
import { storedLevel } from "../samples/no-data.js";
import { levelsOf } from "../samples/storage.js";
import { withChecksums } from "./checksum.js";
import { croppedUnits } from "./crop.js";
import {
  type Cards,
  cardOf,
  historyCards,
  leadingCards,
  restated,
  textOf,
  without,
  withValues,
} from "./header.js";
import { type Coding, codingOf, holdsPicture, UNSIGNED_16 } from "./image.js";
import { encodeNumbers, storageOf } from "./numbers.js";
import { runsUpward, type Unit, unitBytes } from "./units.js";
import { withVoxel } from "./voxel.js";

/** What was done to each page. */
export type Treatment = Pick<Outcome, "status" | "blur" | "iterations">;

interface Context {
  crop?: Region;
  outcomes?: Treatment[];
  notices: Set<string>;
  leftOut: LeftOut;
}

/** The names that pipelines give to planes of errors, variances and weights. */
const UNCERTAINTY = /(^|[^a-z])(err|sig|i?var|invvar|unc|wht|wgt|weight|rms|noise|stat$)/i;
const CODINGS = {
  8: { bitpix: 8, zero: 0, scale: 1 },
  16: UNSIGNED_16,
  float: { bitpix: -32, zero: 0, scale: 1 },
};

/** Pages from a FITS file go back into their units, between the others. Any others get a bare header. */
export async function* encodeFits(pages: FittedPage[], context: Context): AsyncGenerator<Uint8Array> {
  const units = pages[0].metadata.fits ? refilledUnits(pages, context) : newUnits(pages, context);
  const cards = withRecordCards(units[0].cards, pages[0].metadata.record);
  if (cards !== units[0].cards) units[0] = withChecksums({ ...units[0], cards });
  for (const unit of units) yield* unitBytes(unit).filter((bytes) => bytes.length > 0);
}

function refilledUnits(pages: FittedPage[], { crop, outcomes, notices, leftOut }: Context): Unit[] {
  const { fits, depth, voxel } = pages[0].metadata;
  const stored = fits?.units ?? [];
  const pagesOf = stored.map((): number[] => []);
  for (const [page, { metadata }] of pages.entries()) pagesOf[metadata.fits?.unit ?? 0].push(page);
  const pictures = stored.filter((_, index) => pagesOf[index].length > 0);
  const isCropped = crop && pages.some(({ framing }) => framing.isCropped);
  const isRestored = outcomes?.some(({ status }) => status === "restored");

  return (isCropped ? croppedUnits(stored, pictures, crop, leftOut) : stored).flatMap((unit, index) => {
    if (!unit) return [];
    const own = pagesOf[index];
    if (own.length === 0) {
      const name = textOf(unit.cards, "EXTNAME") ?? "";
      if (isRestored && UNCERTAINTY.test(name) && holdsPicture(unit))
        notices.add(`its ${name} unit is kept, but describes the input's noise and not the result's`);
      return unit === stored[index] ? unit : withChecksums(unit);
    }
    const cards = voxel ? withVoxel(unit.cards, voxel) : unit.cards;
    const treatments = own.flatMap((page) => outcomes?.[page] ?? []);
    if (!depth && outcomes && treatments.every(({ status }) => status === "unchanged"))
      return cards === stored[index].cards ? unit : withChecksums({ ...unit, cards });
    const coded = depth ? recoded(cards, CODINGS[depth]) : cards;
    const images = own.map((page) => pages[page].image);
    return withChecksums(filledUnit([...coded, ...history(treatments)], images));
  });
}

/** Pages that are alike make one cube. */
function newUnits(pages: FittedPage[], { outcomes = [] }: Context): Unit[] {
  const images = pages.map(({ image }) => image);
  const { voxel } = pages[0].metadata;
  const kinds = new Set(
    images.map((image) => [image.width, image.height, image.channels, depthOf(image)].join()),
  );
  return (kinds.size === 1 ? [images] : images.map((image) => [image])).map((planes, index) => {
    const [{ width, height, channels }] = planes;
    const coding = CODINGS[depthOf(planes[0])];
    const axes = [width, height, ...[channels, planes.length].filter((length) => length > 1)];
    const cards = [
      ...recoded(leadingCards(index === 0, coding.bitpix, axes), coding),
      // Without these, three grey pages would be read as colours, and later units as masks.
      ...(channels === 1 && planes.length === 3 ? [cardOf("CTYPE3", "PAGE")] : []),
      ...(kinds.size > 1 ? [cardOf("EXTNAME", `PAGE${index + 1}`)] : []),
      ...history(outcomes),
    ];
    return filledUnit(voxel ? withVoxel(cards, voxel) : cards, planes);
  });
}

function recoded(cards: Cards, { bitpix, zero }: Coding): Cards {
  const plain = restated(without(cards, /^BLANK$/), { BITPIX: bitpix, BZERO: zero, BSCALE: 1 });
  return zero === 0 ? plain : withValues(plain, { BZERO: zero });
}

function history(treatments: Treatment[]): Cards {
  const restored = treatments.filter(({ status }) => status === "restored");
  if (restored.length === 0) return [];
  const blurs = new Set(restored.map(({ blur }) => blur?.description));
  const iterations = Math.max(...restored.map((one) => one.iterations));
  const psf = `${restored[0].blur?.description}${blurs.size > 1 ? " and others" : ""}`;
  return historyCards(`Deconvolved by restore: PSF ${psf}, ${iterations} iterations`);
}

function filledUnit(cards: Cards, images: RawImage[]): Unit {
  const { bitpix, zero, scale, blank, isUnsigned64 } = codingOf(cards);
  const { lowest, highest } = levelsOf(storageOf(bitpix, isUnsigned64));
  const [{ width, height, channels }] = images;
  const rowBytes = (width * Math.abs(bitpix)) / 8;
  const data = new Uint8Array(images.length * channels * height * rowBytes);
  const isUpward = runsUpward(cards);
  const numbers = new Float64Array(width);
  let [least, most] = [Infinity, -Infinity];
  for (let row = 0; row < data.length / rowBytes; row++) {
    const samples = images[Math.floor(row / (channels * height))].data;
    const y = isUpward ? height - 1 - (row % height) : row % height;
    for (
      let x = 0, from = y * width * channels + (Math.floor(row / height) % channels);
      x < width;
      x++, from += channels
    ) {
      const exact = (samples[from] - zero) / scale;
      numbers[x] = bitpix < 0 ? exact : storedLevel(exact, lowest, highest, blank);
      if (!Number.isFinite(exact)) continue;
      least = Math.min(least, zero + scale * numbers[x]);
      most = Math.max(most, zero + scale * numbers[x]);
    }
    data.set(encodeNumbers(numbers, bitpix, isUnsigned64), row * rowBytes);
  }
  return { cards: least <= most ? restated(cards, { DATAMIN: least, DATAMAX: most }) : cards, data };
}
