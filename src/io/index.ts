export { isTemporaryName, removeAbandonedFiles, writeAtomically } from "./atomic.js";
export {
  formatOfPath,
  isPicturePath,
  isUnsupportedPicturePath,
  outputFormat,
  PICTURE_EXTENSIONS,
  type PictureFormat,
} from "./formats.js";
export type { Picture } from "./picture.js";
export { countPixels, readPicture } from "./read.js";
export { encodePicture, type WriteOptions, writePicture } from "./write.js";
