/** Past these a file is refused before it is decoded. docs/files.md and docs/psf.md state them. */
export const LIMITS = {
  /** Over all pages. At four samples a pixel, every index still fits 31 bits. */
  pixels: 500_000_000,
  pages: 10_000,
  /** A PSF's width and height, once its empty margin is trimmed. */
  psfSize: 1025,
  /** A PSF's file, margin included: it may be padded to the size of a large picture. */
  psfPixels: 64_000_000,
  psfTextBytes: 500_000_000,
} as const;
