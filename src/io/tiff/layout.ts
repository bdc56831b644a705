import { cameraRaw, damaged, unsupported } from "../faults.js";
import type { Storage } from "../picture.js";
import type { Directory } from "./directory.js";
import { COMPRESSION, EXTRA_SAMPLE, PHOTOMETRIC, PREDICTOR, SAMPLE_FORMATS, TAG } from "./tags.js";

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
  premultiplied: boolean;
}

const COLOUR_SAMPLES = new Map<number, number>([
  [PHOTOMETRIC.whiteIsZero, 1],
  [PHOTOMETRIC.blackIsZero, 1],
  [PHOTOMETRIC.rgb, 3],
  [PHOTOMETRIC.palette, 1],
  [PHOTOMETRIC.cmyk, 4],
  [PHOTOMETRIC.yCbCr, 3],
]);
const LAB_PHOTOMETRICS = [8, 9, 10];
const WIDE_DEPTHS = { unsigned: [32, 64], signed: [8, 16, 32, 64], float: [16, 32, 64] };
/** Tags from here on are private: a page's pixels do not depend on them. */
const FIRST_PRIVATE_TAG = 32768;

/** Whether the samples are tones from black to white, and not numbers in units of their own. */
export function hasFullScale({ kind, bits }: Storage): boolean {
  return kind === "unsigned" && bits <= 16;
}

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
  const layout = {
    width,
    height,
    samplesPerPixel,
    ...sampleTypeOf(page),
    photometric,
    compression: page.number(TAG.compression) ?? COMPRESSION.none,
    predictor: page.number(TAG.predictor) ?? PREDICTOR.none,
    planar: page.number(TAG.planarConfiguration) === 2,
    premultiplied: page.number(TAG.extraSamples) === EXTRA_SAMPLE.premultipliedAlpha,
  };
  checkChannels(layout, page);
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

function checkChannels(layout: Layout, page: Directory): void {
  const { photometric, samplesPerPixel, kind, bits } = layout;
  if (photometric === PHOTOMETRIC.colourFilterArray || photometric === PHOTOMETRIC.linearRaw)
    throw cameraRaw();
  const colours = COLOUR_SAMPLES.get(photometric);
  if (!colours) {
    const model = LAB_PHOTOMETRICS.includes(photometric) ? "Lab colour" : `colour model ${photometric}`;
    throw unsupported(`a TIFF in ${model}`, "convert it to RGB first");
  }
  const extras = samplesPerPixel - colours;
  if (extras < 0) throw damaged("a page has too few channels for its colour model");
  // Old writers leave RGBA's alpha undeclared. Any other unnamed channel may be a measurement.
  const extra =
    page.number(TAG.extraSamples) ?? (colours === 3 ? EXTRA_SAMPLE.alpha : EXTRA_SAMPLE.unspecified);
  if (extras > 1 || (extras === 1 && extra === EXTRA_SAMPLE.unspecified)) {
    throw unsupported(
      `a TIFF with ${samplesPerPixel} channels that are not all colour or alpha`,
      "save each channel as a page",
    );
  }
  if (extras === 1 && photometric === PHOTOMETRIC.palette) throw unsupported("a palette TIFF with alpha");
  const plain = photometric === PHOTOMETRIC.blackIsZero || photometric === PHOTOMETRIC.rgb;
  if (!hasFullScale(layout) && (!plain || (extras === 1 && kind !== "float"))) {
    throw unsupported(`a TIFF of ${bits}-bit ${kind} samples that is not plain grey or RGB`);
  }
}
