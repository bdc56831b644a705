import type { RawImage, Region } from "../../engine/image.js";
import { depthOf } from "../../engine/pipeline/depth.js";
import type { Outcome } from "../../engine/pipeline/options.js";
import type { FittedPage } from "../fit/pages.js";
import { withRecordCards } from "../record.js";
import { storedLevel } from "../samples/no-data.js";
import { withChecksums } from "./checksum.js";
import { croppedUnit } from "./crop.js";
import { type Cards, cardOf, historyCards, keyOf, leadingCards, restated, without } from "./header.js";
import { type Coding, codingOf, shapeOf, UNSIGNED_16 } from "./image.js";
import { encodeNumbers } from "./numbers.js";
import { isImage, runsUpward, type Unit, unitBytes } from "./units.js";

/** What was done to each page. */
export type Treatment = Pick<Outcome, "status" | "blur" | "iterations">;

interface Context {
  crop?: Region;
  outcomes?: Treatment[];
  notices: Set<string>;
}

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

function refilledUnits(pages: FittedPage[], { crop, outcomes }: Context): Unit[] {
  const { fits, frame, depth } = pages[0].metadata;
  return (fits?.units ?? []).map((stored, index) => {
    const own = [...pages.keys()].filter((page) => pages[page].metadata.fits?.unit === index);
    const { width, height } = shapeOf(stored.cards);
    // An image of the picture's size is its weights, errors or mask, and must stay in register.
    const followsCrop =
      own.length > 0 || (isImage(stored) && width === frame?.width && height === frame.height);
    const unit = crop && followsCrop ? croppedUnit(stored, crop) : stored;
    const treatments = own.flatMap((page) => outcomes?.[page] ?? []);
    const isUntouched =
      own.length === 0 || (!depth && outcomes && treatments.every(({ status }) => status === "unchanged"));
    if (isUntouched) return unit === stored ? unit : withChecksums(unit);
    const images = own.map((page) => pages[page].image);
    const cards = depth ? recoded(unit.cards, CODINGS[depth]) : unit.cards;
    return withChecksums(filledUnit([...cards, ...history(treatments)], images));
  });
}

/** Pages that are alike make one cube. */
function newUnits(pages: FittedPage[], { outcomes = [] }: Context): Unit[] {
  const images = pages.map(({ image }) => image);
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
    return filledUnit(cards, planes);
  });
}

function recoded(cards: Cards, { bitpix, zero }: Coding): Cards {
  const plain = restated(without(cards, /^BLANK$/), { BITPIX: bitpix, BZERO: zero, BSCALE: 1 });
  return zero === 0 || plain.map(keyOf).includes("BZERO") ? plain : [...plain, cardOf("BZERO", zero)];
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
  const { bitpix, zero, scale, blank } = codingOf(cards);
  const [lowest, highest] = bitpix === 8 ? [0, 255] : [-(2 ** (bitpix - 1)), 2 ** (bitpix - 1) - 1];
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
    data.set(encodeNumbers(numbers, bitpix), row * rowBytes);
  }
  return { cards: least <= most ? restated(cards, { DATAMIN: least, DATAMAX: most }) : cards, data };
}
