/** The tags that this code reads or writes, of TIFF 6.0, its extensions and EXIF. */
export const TAG = {
  subfileType: 254,
  width: 256,
  height: 257,
  bitsPerSample: 258,
  compression: 259,
  photometric: 262,
  fillOrder: 266,
  description: 270,
  make: 271,
  model: 272,
  stripOffsets: 273,
  orientation: 274,
  samplesPerPixel: 277,
  rowsPerStrip: 278,
  stripByteCounts: 279,
  xResolution: 282,
  yResolution: 283,
  planarConfiguration: 284,
  resolutionUnit: 296,
  predictor: 317,
  colourMap: 320,
  tileWidth: 322,
  tileHeight: 323,
  tileOffsets: 324,
  tileByteCounts: 325,
  subDirectories: 330,
  extraSamples: 338,
  sampleFormat: 339,
  thumbnailOffset: 513,
  thumbnailLength: 514,
  xmp: 700,
  imageDepth: 32997,
  pixelScale: 33550,
  metaMorphPlanes: 33629,
  iptc: 33723,
  tiePoints: 33922,
  transformation: 34264,
  photoshop: 34377,
  exif: 34665,
  icc: 34675,
  gps: 34853,
  captureTime: 36867,
  imageHistory: 37395,
  subjectArea: 37396,
  makerNote: 37500,
  colourSpace: 40961,
  exifWidth: 40962,
  exifHeight: 40963,
  interoperability: 40965,
  focalPlaneXResolution: 41486,
  focalPlaneYResolution: 41487,
  subjectLocation: 41492,
  gdalMetadata: 42112,
  noData: 42113,
  dngVersion: 50706,
  imageJLengths: 50838,
  imageJBlocks: 50839,
  cameraModel: 50844,
} as const;

/** What EXIF's first directory shares with a TIFF page: description, make, model, software, date, artist, copyright... */
export const DESCRIPTIVE_TAGS: ReadonlySet<number> = new Set([
  ...[269, TAG.description, TAG.make, TAG.model, 305, 306, 315, 316, 33432, TAG.exif, TAG.gps],
  // ...and Windows' rating, title, comment, author, keywords and subject.
  ...[18246, 18249, 40091, 40092, 40093, 40094, 40095],
]);

/** GeoTIFF's map coordinates: where the pixels lie, and the keys that name the projection. */
export const GEOGRAPHIC_TAGS: ReadonlySet<number> = new Set([
  ...[TAG.pixelScale, TAG.tiePoints, TAG.transformation, TAG.cameraModel],
  ...[34735, 34736, 34737],
]);

/** What only another TIFF can take over. The bare numbers are page name and number, white point and primaries. */
export const TIFF_ONLY_TAGS: ReadonlySet<number> = new Set([
  ...[285, 297, 318, 319, TAG.iptc, TAG.gdalMetadata, TAG.imageJLengths, TAG.imageJBlocks],
  ...GEOGRAPHIC_TAGS,
]);

/** Tags from here on are private: a page's pixels do not depend on them. */
export const FIRST_PRIVATE_TAG = 32768;

/**
 * Tags whose loss needs no notice. The bare numbers are SGI's forerunners of the layout tags, EXIF's print
 * settings, and Windows' padding and offset.
 */
const ACCOUNTED_TAGS: ReadonlySet<number> = new Set([
  ...Object.values(TAG).filter((tag) => tag !== TAG.metaMorphPlanes),
  ...DESCRIPTIVE_TAGS,
  ...TIFF_ONLY_TAGS,
  ...[32995, 32996, 32998, 50341, 59932, 59933],
]);
/** Position on the page, and the curves that give samples their meaning. */
const UNCARRIED_PUBLIC_TAGS = [286, 287, 291, 301];

export function isLeftOut(tag: number): boolean {
  return tag < FIRST_PRIVATE_TAG ? UNCARRIED_PUBLIC_TAGS.includes(tag) : !ACCOUNTED_TAGS.has(tag);
}

/** The bits of a directory's subfile type. */
export const SUBFILE = { reducedCopy: 1, mask: 4 } as const;

export const PHOTOMETRIC = {
  whiteIsZero: 0,
  blackIsZero: 1,
  rgb: 2,
  palette: 3,
  mask: 4,
  cmyk: 5,
  yCbCr: 6,
  colourFilterArray: 32803,
  linearRaw: 34892,
} as const;

export const COMPRESSION = {
  none: 1,
  lzw: 5,
  deflate: 8,
  packBits: 32773,
  oldDeflate: 32946,
  oldZstd: 34926,
  zstd: 50000,
} as const;
/** For messages. */
export const COMPRESSION_NAMES: Record<number, string> = {
  2: "fax",
  3: "fax",
  4: "fax",
  6: "old-style JPEG",
  7: "JPEG",
  33003: "JPEG 2000",
  33004: "JPEG 2000",
  33005: "JPEG 2000",
  34661: "JBIG",
  34712: "JPEG 2000",
  34887: "LERC",
  34925: "LZMA",
  34933: "PNG",
  34934: "JPEG XR",
  [COMPRESSION.oldZstd]: "ZSTD",
  [COMPRESSION.zstd]: "ZSTD",
  50001: "WebP",
  50002: "JPEG XL",
  52546: "JPEG XL",
};
export const PREDICTOR = { none: 1, horizontal: 2, floatingPoint: 3 } as const;
export const EXTRA_SAMPLE = { unspecified: 0, premultipliedAlpha: 1, alpha: 2 } as const;

/** In the order of their codes, which start at 1. */
export const SAMPLE_FORMATS = ["unsigned", "signed", "float"] as const;
export const RESOLUTION_UNITS = ["none", "inch", "centimetre"] as const;
