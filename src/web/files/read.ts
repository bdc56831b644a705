import { RestoreError } from "../../engine/errors.js";
import { decodePicture } from "../../io/decode.js";
import { cameraRaw } from "../../io/faults.js";
import { isCameraRawPath, type SourceFormat } from "../../io/formats.js";
import type { Picture } from "../../io/picture.js";
import { withFewestChannels } from "../../io/samples/convert.js";
import { formatOfBytes } from "../../io/signature.js";
import { firstPageOf } from "../first-page.js";
import { decodeByBrowser } from "./browser-decoder.js";
import { PAGE_CODECS } from "./codecs.js";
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
  const picture = await decodePicture(await bytesOf(file), PAGE_CODECS, { fileName: name });
  checkFitsBrowser(picture.pages[0]);
  return firstPageOf(picture);
}

async function readByBrowser(file: Blob, format: SourceFormat): Promise<Picture> {
  const image = await decodeByBrowser(file).catch((error) => {
    throw error instanceof RestoreError ? error : needsCommand(`this ${format.toUpperCase()} file`);
  });
  const lossy = format === "webp" ? (await file.text()).includes("VP8 ") : format !== "gif";
  return {
    format,
    pages: [withFewestChannels(image, format === "gif")],
    metadata: [{ storage: { kind: "unsigned", bits: 8, lossy } }],
    notices: [CONVERTED],
  };
}
