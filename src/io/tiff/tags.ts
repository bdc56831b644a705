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
  exif: 34665,
  icc: 34675,
  gps: 34853,
  exifWidth: 40962,
  exifHeight: 40963,
  interoperability: 40965,
  dngVersion: 50706,
} as const;

/** What EXIF's first directory shares with a TIFF page: description, make, model, software, date, artist, copyright... */
export const DESCRIPTIVE_TAGS: ReadonlySet<number> = new Set([
  ...[269, TAG.description, 271, 272, 305, 306, 315, 316, 33432, TAG.exif, TAG.gps],
  // ...and Windows' rating, title, comment, author, keywords and subject.
  ...[18246, 18249, 40091, 40092, 40093, 40094, 40095],
]);

/** Page name and number, white point, primaries, IPTC, Photoshop's resources, and ImageJ's labels and tables. */
export const TIFF_ONLY_TAGS: ReadonlySet<number> = new Set([285, 297, 318, 319, 33723, 34377, 50838, 50839]);

/** GeoTIFF's map coordinates. */
export const GEOGRAPHIC_TAGS: ReadonlySet<number> = new Set([33550, 33922, 34264, 34735, 34736, 34737]);

export const PHOTOMETRIC = {
  whiteIsZero: 0,
  blackIsZero: 1,
  rgb: 2,
  palette: 3,
  cmyk: 5,
  yCbCr: 6,
  colourFilterArray: 32803,
  linearRaw: 34892,
} as const;

export const COMPRESSION = { none: 1, lzw: 5, deflate: 8, packBits: 32773, oldDeflate: 32946 } as const;
export const PREDICTOR = { none: 1, horizontal: 2, floatingPoint: 3 } as const;
export const EXTRA_SAMPLE = { unspecified: 0, premultipliedAlpha: 1, alpha: 2 } as const;

/** In the order of their codes, which start at 1. */
export const SAMPLE_FORMATS = ["unsigned", "signed", "float"] as const;
export const RESOLUTION_UNITS = ["none", "inch", "centimetre"] as const;
