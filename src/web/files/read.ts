import { RestoreError } from "../../engine/errors.js";
import { withFewestChannels } from "../../io/convert.js";
import { cameraRaw } from "../../io/faults.js";
import { isCameraRawPath, type SourceFormat } from "../../io/formats.js";
import type { Picture } from "../../io/picture.js";
import { decodePicture } from "../../io/read.js";
import { formatOfBytes } from "../../io/signature.js";
import { isLossyWebp } from "../../io/web-formats.js";
import { firstPageOf } from "../first-page.js";
import { decodeByBrowser } from "./browser-decoder.js";
import { checkFileFitsBrowser, checkFitsBrowser, needsCommand } from "./limits.js";

/** Enough to tell a format by, so that a large file of another kind is refused unread. */
const HEAD_BYTES = 4096;
/** src/io leaves these to libraries that are too large for a page. */
const LEFT_TO_BROWSER: SourceFormat[] = ["webp", "avif", "heic", "gif"];
const CONVERTED =
  "the browser converted it to 8-bit sRGB, without its metadata; restore view FILE keeps both";

const bytesOf = async (blob: Blob) => new Uint8Array(await blob.arrayBuffer());

export async function read({ name, file }: { name: string; file: Blob }): Promise<Picture> {
  if (isCameraRawPath(name)) throw cameraRaw();
  const format = formatOfBytes(await bytesOf(file.slice(0, HEAD_BYTES)));
  checkFileFitsBrowser(file);
  if (LEFT_TO_BROWSER.includes(format)) return readByBrowser(file, format);
  const picture = await decodePicture(await bytesOf(file), name).catch((error) => {
    // src/io takes whatever sharp throws for damage, but the stand-in's refusals say what is wrong themselves.
    throw error.cause instanceof RestoreError ? error.cause : error;
  });
  checkFitsBrowser(picture.pages[0]);
  return firstPageOf(picture);
}

async function readByBrowser(file: Blob, format: SourceFormat): Promise<Picture> {
  const image = await decodeByBrowser(file).catch((error) => {
    throw error instanceof RestoreError ? error : needsCommand(`this ${format.toUpperCase()} file`);
  });
  const lossy = format === "webp" ? isLossyWebp(await bytesOf(file)) : format !== "gif";
  return {
    format,
    pages: [withFewestChannels(image, format === "gif")],
    metadata: [{ storage: { kind: "unsigned", bits: 8, lossy } }],
    notices: [CONVERTED],
  };
}
