/** Past these a file is refused before it is decoded. docs/files.md and docs/psf.md state them. */
export const LIMITS = {
  /** Over all pages. At four samples a pixel, every index still fits 31 bits. */
  pixels: 500_000_000,
  pages: 10_000,
  /** Node reads no larger file in one piece. */
  fileBytes: 2 ** 31 - 1,
  /** A PSF's width and height, once its empty margin is trimmed. */
  psfSize: 1025,
  /** The memory for one block of a stack. The kernels' offsets have 31 bits. */
  blockBytes: 2_000_000_000,
  /** Just under the longest string that Node can hold. */
  psfFileBytes: 500_000_000,
} as const;
