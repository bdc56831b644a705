// After a crop, metadata must not give away the rest of the picture. Words and a few numbers cannot.
import { bufferOf } from "../bytes.js";

export const BLOBS = "embedded data, which might show what was cropped away";
/** Anything shorter is too little for a picture that shows much. */
export const LEAST_BLOB_BYTES = 512;

/** Whether text holds bytes in disguise: Base64, Base85 or hexadecimal run on with no space but their line ends. */
export function holdsBlob(text: string): boolean {
  let run = 0;
  for (let at = 0, isIndent = false; at < text.length && run < LEAST_BLOB_BYTES; at++) {
    const code = text.charCodeAt(at);
    isIndent = code === 10 || code === 13 || (isIndent && code <= 32);
    if (!isIndent) run = code > 32 && code < 127 ? run + 1 : 0;
  }
  return run === LEAST_BLOB_BYTES;
}

/** The same of bytes that should be text. Zeros pass, as padding or as halves of UTF-16. */
export function mayHoldPicture(bytes: Uint8Array): boolean {
  if (bytes.length < LEAST_BLOB_BYTES) return false;
  const text = bufferOf(bytes).toString("latin1").replaceAll("\0", "");
  // biome-ignore lint/suspicious/noControlCharactersInRegex: they are what tells bytes from text
  return text.length >= LEAST_BLOB_BYTES && (/[\x01-\x08\x0e-\x1a]/.test(text) || holdsBlob(text));
}
