import { cameraRaw, damaged, unsupported } from "../faults.js";
import type { Storage } from "../picture.js";
import { hasFullScale } from "../samples/storage.js";
import type { Directory } from "./directory.js";
import {
  COMPRESSION,
  EXTRA_SAMPLE,
  FIRST_PRIVATE_TAG,
  PHOTOMETRIC,
  PREDICTOR,
  SAMPLE_FORMATS,
  TAG,
} from "./tags.js";

/** How a page's samples are laid out. */
export interface Layout {
  width: number;
  height: number;
  samplesPerPixel: number;
  kind: Storage["kind"];
  bits: number;
  photometric: number;
  compression: number;
  predictor: number;
  planar: boolean;
  /** How many of the samples make up the colour. The others are alpha, or measurements of their own. */
  colours: number;
  /** Alpha's place among the samples. */
  alpha?: number;
  premultiplied: boolean;
}

const COLOUR_SAMPLES = new Map<number, number>([
  [PHOTOMETRIC.whiteIsZero, 1],
  [PHOTOMETRIC.blackIsZero, 1],
  [PHOTOMETRIC.rgb, 3],
  [PHOTOMETRIC.palette, 1],
  [PHOTOMETRIC.mask, 1],
  [PHOTOMETRIC.cmyk, 4],
  [PHOTOMETRIC.yCbCr, 3],
]);
const LAB_PHOTOMETRICS = [8, 9, 10];
const WIDE_DEPTHS = { unsigned: [32, 64], signed: [8, 16, 32, 64], float: [16, 32, 64] };

/** Reads a page's layout, and refuses one that could not be read exactly. */
export function layoutOf(page: Directory): Layout {
  const width = page.number(TAG.width);
  const height = page.number(TAG.height);
  if (!width || !height || page.lostTags.some((tag) => tag < FIRST_PRIVATE_TAG)) {
    throw damaged("a page's description is incomplete");
  }
  if ((page.number(TAG.imageDepth) ?? 1) > 1) throw unsupported("a TIFF volume", "save its slices as pages");
  const samplesPerPixel = page.number(TAG.samplesPerPixel) ?? 1;
  const photometric =
    page.number(TAG.photometric) ?? (samplesPerPixel < 3 ? PHOTOMETRIC.blackIsZero : PHOTOMETRIC.rgb);
  const sampleType = sampleTypeOf(page);
  const colours = coloursOf(photometric);
  const layout = {
    width,
    height,
    samplesPerPixel,
    ...sampleType,
    photometric,
    compression: page.number(TAG.compression) ?? COMPRESSION.none,
    predictor: page.number(TAG.predictor) ?? PREDICTOR.none,
    planar: page.number(TAG.planarConfiguration) === 2,
    colours,
    ...alphaOf(page, colours, samplesPerPixel, sampleType),
  };
  checkChannels(layout);
  return layout;
}

function sampleTypeOf(page: Directory): Pick<Layout, "kind" | "bits"> {
  const [bits = 1, ...otherBits] = new Set(page.numbers(TAG.bitsPerSample));
  const [format = 1, ...otherFormats] = new Set(page.numbers(TAG.sampleFormat));
  if (otherBits.length + otherFormats.length > 0) throw unsupported("a TIFF whose channels differ in depth");
  const kind = SAMPLE_FORMATS[format - 1];
  if (!kind) throw unsupported("a TIFF of complex or untyped samples");
  if (bits < 1 || !(hasFullScale({ kind, bits }) || WIDE_DEPTHS[kind].includes(bits))) {
    throw unsupported(`a TIFF of ${bits}-bit ${kind} samples`);
  }
  return { kind, bits };
}

function coloursOf(photometric: number): number {
  if (photometric === PHOTOMETRIC.colourFilterArray || photometric === PHOTOMETRIC.linearRaw)
    throw cameraRaw();
  const colours = COLOUR_SAMPLES.get(photometric);
  if (colours) return colours;
  const model = LAB_PHOTOMETRICS.includes(photometric) ? "Lab colour" : `colour model ${photometric}`;
  throw unsupported(`a TIFF in ${model}`, "convert it to RGB first");
}

function alphaOf(
  page: Directory,
  colours: number,
  samplesPerPixel: number,
  type: Storage,
): Pick<Layout, "alpha" | "premultiplied"> {
  const declared = page.numbers(TAG.extraSamples).slice(0, Math.max(0, samplesPerPixel - colours));
  // Old writers leave RGBA's alpha undeclared. Any other unnamed channel may be a measurement.
  const isRgba = colours === 3 && samplesPerPixel === 4 && (hasFullScale(type) || type.kind === "float");
  const extras = declared.length === 0 && isRgba ? [EXTRA_SAMPLE.alpha] : declared;
  const place = extras.findIndex((extra) => extra !== EXTRA_SAMPLE.unspecified);
  return {
    alpha: place < 0 ? undefined : colours + place,
    premultiplied: extras[place] === EXTRA_SAMPLE.premultipliedAlpha,
  };
}

function checkChannels(layout: Layout): void {
  const { photometric, samplesPerPixel, colours, alpha, kind, bits } = layout;
  if (samplesPerPixel < colours) throw damaged("a page has too few channels for its colour model");
  const model = {
    [PHOTOMETRIC.palette]: "palette",
    [PHOTOMETRIC.cmyk]: "CMYK",
    [PHOTOMETRIC.yCbCr]: "YCbCr",
  }[photometric];
  const extras = samplesPerPixel - colours;
  if (model && extras > (alpha === undefined || model === "palette" ? 0 : 1))
    throw unsupported(`a ${model} TIFF with ${samplesPerPixel} channels`, "convert it to RGB first");
  if (hasFullScale(layout)) return;
  if (model) throw unsupported(`a ${model} TIFF of ${bits}-bit ${kind} samples`);
  if (layout.premultiplied && kind !== "float")
    throw unsupported(`premultiplied alpha on ${bits}-bit ${kind} samples`);
}
