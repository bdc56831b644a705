export { type Access, accessOf, narrowest } from "./access.js";
export { removeAbandonedFiles, writeAtomically } from "./atomic.js";
export { checkWritableAs } from "./fit.js";
export { defaultFormat, formatOfPath, outputFormat } from "./formats.js";
export { originOf } from "./origin.js";
export type { Picture } from "./picture.js";
export { countPixels, readPicture, readRecord } from "./read.js";
export { type FileRecord, type FoundRecord, recordedText } from "./record.js";
export { encodePicture, writePicture } from "./write.js";
