import type { RawImage } from "../../engine/image.js";
import { LIMITS } from "../../engine/limits.js";
import type { Budget } from "../budget.js";
import { doubles, hasText } from "../bytes.js";
import { damaged, tooManyPages, unsupported } from "../faults.js";
import type { Storage, StoredPage } from "../picture.js";
import type { Reading } from "../reading.js";
import { RoundingMeter } from "../samples/rounding.js";
import { levelsOf } from "../samples/storage.js";
import { verifyChecksums, withChecksums } from "./checksum.js";
import { unpacked } from "./gzip.js";
import { axesOf, keyOf, textOf, without } from "./header.js";
import {
  codingOf,
  depthAxis,
  holdsPicture,
  type ImageShape,
  samplesFor,
  shapeOf,
  storedShape,
} from "./image.js";
import { decodeNumbers, storageOf } from "./numbers.js";
import { isTiled, untiled } from "./tiled.js";
import { runsUpward, splitUnits, type Unit } from "./units.js";
import { voxelIn } from "./voxel.js";

const MOSAIC = "it is a colour camera's raw mosaic, which deblurring mixes up: debayer it first";

export function readFits(bytes: Uint8Array, { budget, exact }: Reading): StoredPage[] {
  const file = hasText(bytes, "SIMPLE") ? bytes : unpacked(bytes, budget);
  const stored = splitUnits(file, budget);
  const flaws = verifyChecksums(file, stored);
  const chosen = pictureUnits(stored, exact);
  checkSize(chosen.map(storedShape), budget);
  const { units, indices } = withoutCompression(stored, chosen, budget);
  const isCompressed = file !== bytes || chosen.some(isTiled);
  const others = stored.filter((unit) => holdsPicture(unit) && !chosen.includes(unit)).length;

  return indices.flatMap((unit, series) => {
    const { cards } = units[unit];
    const shape = shapeOf(cards);
    const meter = new RoundingMeter();
    const images = Array.from({ length: shape.pages }, (_, page) =>
      decodePage(units[unit], shape, page, exact ? undefined : meter),
    );
    meter.check("a FITS image");
    const isMosaic = shape.channels === 1 && Boolean(textOf(cards, "BAYERPAT"));
    const { bitpix, zero, scale, isUnsigned64 } = codingOf(cards);
    const notices = [
      ...flaws,
      ...(Math.abs(bitpix) >= 32 ? meter.notices(Math.abs(bitpix)) : []),
      others > 0 &&
        `${others} more of its units hold${others > 1 ? "" : "s"} an image, which is not restored`,
      isMosaic && MOSAIC,
    ].filter((notice) => notice !== false);
    const depth = axesOf(cards)[depthAxis(cards) - 1] ?? 1;
    const levels = levelsOf(storageOf(bitpix, isUnsigned64), zero, scale);
    const voxel = voxelIn(cards);
    return images.map((image, page) => {
      const place = { series, z: page % depth, channel: Math.floor(page / depth), voxel };
      const fits = { units, unit, place, runsUpward: runsUpward(cards), levels, isMosaic };
      return {
        image,
        notices,
        isUnpacked: isCompressed,
        metadata: { storage: storageFor(units[unit], image), fits },
      };
    });
  });
}

/** The first image, and those named like it, as a mosaic camera's are. Others may be its weights, errors or masks. */
function pictureUnits(units: Unit[], wantsAll?: boolean): Unit[] {
  const images = units.filter(holdsPicture);
  if (images.length === 0) throw unsupported("a FITS file that holds no image of two or more axes");
  if (wantsAll) return images;
  const nameOf = ({ cards }: Unit) => textOf(cards, "EXTNAME")?.replace(/\d+|^COMPRESSED_IMAGE$/g, "");
  return images.filter((unit) => unit === images[0] || (nameOf(unit) && nameOf(unit) === nameOf(images[0])));
}

function checkSize(shapes: ImageShape[], budget: Budget): void {
  if (
    !shapes.every(({ width, height, pages }) =>
      [width, height, pages].every((n) => Number.isInteger(n) && n > 0),
    )
  )
    throw damaged("a header does not give its image's size");
  if (shapes.reduce((sum, { pages }) => sum + pages, 0) > LIMITS.pages) throw tooManyPages();
  budget.admit(shapes.flatMap((shape) => Array(shape.pages).fill(shape)));
}

/** An image that was primary before it was compressed becomes so again, with what the empty primary header said. */
function withoutCompression(
  stored: Unit[],
  chosen: Unit[],
  budget: Budget,
): { units: Unit[]; indices: number[] } {
  const [first, second] = stored;
  const wasPrimary =
    chosen[0] === second &&
    isTiled(second) &&
    first.data.length === 0 &&
    textOf(second.cards, "ZSIMPLE") === "T";
  const units = stored.map((unit) =>
    chosen.includes(unit) && isTiled(unit) ? untiled(unit, wasPrimary && unit === second, budget) : unit,
  );
  const indices = chosen.map((unit) => stored.indexOf(unit));
  if (!wasPrimary) return { units, indices };
  const { cards, data } = units[1];
  const keys = new Set(cards.map(keyOf));
  const more = without(first.cards, /^(CHECKSUM|DATASUM|BZERO|BSCALE)$/).filter(
    (card) => !keys.has(keyOf(card)),
  );
  return {
    units: [withChecksums({ cards: [...cards, ...more], data }), ...units.slice(2)],
    indices: indices.map((at) => at - 1),
  };
}

/** With no meter of its rounding, it is read exactly. */
function decodePage(
  { cards, data }: Unit,
  { width, height, channels }: ImageShape,
  page: number,
  meter: RoundingMeter | undefined,
): RawImage {
  const coding = codingOf(cards);
  const { bitpix, zero, scale, blank, isUnsigned64 } = coding;
  const Samples = samplesFor(coding);
  const isExactInFloats = bitpix === -32 && zero === 0 && scale === 1;
  const length = width * height * channels;
  const samples =
    Samples === Float32Array && !meter && !isExactInFloats ? doubles(length) : new Samples(length);
  const rowBytes = (width * Math.abs(bitpix)) / 8;
  const isUpward = runsUpward(cards);
  const values = new Float64Array(width);
  for (let row = 0; row < channels * height; row++) {
    const from = (page * channels * height + row) * rowBytes;
    const numbers = decodeNumbers(data.subarray(from, from + rowBytes), bitpix, isUnsigned64);
    const y = isUpward ? height - 1 - (row % height) : row % height;
    for (let x = 0, to = y * width * channels + Math.floor(row / height); x < width; x++, to += channels) {
      values[x] = numbers[x] === blank ? Number.NaN : zero + scale * numbers[x];
      samples[to] = values[x];
    }
    if (samples instanceof Float32Array) meter?.add(values);
  }
  return { data: samples, width, height, channels };
}

/** The sample type that another format would need for the same values. */
function storageFor({ cards }: Unit, { data }: RawImage): Storage {
  if (data.BYTES_PER_ELEMENT <= 2) return { kind: "unsigned", bits: 8 * data.BYTES_PER_ELEMENT };
  const { bitpix, zero, scale, blank, isUnsigned64 } = codingOf(cards);
  return zero === 0 && scale === 1 && blank === undefined ? storageOf(bitpix, isUnsigned64) : storageOf(-32);
}
