export { removeAbandonedFiles, writeAtomically } from "./atomic.js";
export { defaultFormat, formatOfPath, outputFormat } from "./formats.js";
export { originOf } from "./origin.js";
export type { Picture } from "./picture.js";
export { countPixels, readPicture } from "./read.js";
export { encodePicture, writePicture } from "./write.js";
