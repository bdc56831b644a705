import { decodePicture } from "../../io/decode.js";
import { cameraRaw } from "../../io/faults.js";
import { isCameraRawPath } from "../../io/formats.js";
import { formatOfBytes } from "../../io/signature.js";
import { type FirstPage, firstPageOf } from "../first-page.js";
import { RARE_DECODERS } from "./codecs/assets.js";
import { pageCodecs } from "./codecs/codecs.js";

interface NamedFile {
  name: string;
  file: Blob;
}

/** Enough to tell a format by, so that a large file of another kind is refused unread. */
const HEAD_BYTES = 4096;

const bytesOf = async (blob: Blob) => new Uint8Array(await blob.arrayBuffer());

/** The asset that `read` must be given for this file, if any. */
export async function decoderFor({ name, file }: NamedFile): Promise<string | undefined> {
  if (isCameraRawPath(name)) throw cameraRaw();
  return RARE_DECODERS[formatOfBytes(await bytesOf(file.slice(0, HEAD_BYTES)))];
}

export async function read(request: NamedFile & { decoder?: Blob; maxPixels: number }): Promise<FirstPage> {
  const { name, file, decoder, maxPixels } = request;
  const codecs = pageCodecs(decoder && (await bytesOf(decoder)));
  return firstPageOf(await decodePicture(await bytesOf(file), codecs, { fileName: name, maxPixels }));
}
