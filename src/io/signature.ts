import { RestoreError } from "../checks/errors.js";
import { bufferOf } from "./bytes.js";
import { animated, unsupported } from "./faults.js";
import type { SourceFormat } from "./formats.js";

export const SIGNATURE_BYTES = 256;

type Refusal = () => RestoreError;

const foreign =
  (name: string): Refusal =>
  () =>
    unsupported(name, "convert it to PNG or TIFF first");

const video: Refusal = () =>
  unsupported("a video", "docs/photographs.md shows how to pick its sharpest frame");

const pdf: Refusal = () => unsupported("a PDF, in place of a picture,");

const lfsPointer: Refusal = () =>
  new RestoreError(
    "UNREADABLE_INPUT",
    "it is a Git LFS pointer, not the picture: run `git lfs pull` (in CI, check out with LFS on)",
  );

/** Patterns over the file's first bytes in hexadecimal (binary marks) or as Latin-1 text. The first match counts. */
const SIGNATURES: [where: "hex" | "latin1", pattern: RegExp, meaning: SourceFormat | Refusal][] = [
  ["hex", /^89504e470d0a1a0a/, "png"],
  ["hex", /^ffd8ff/, "jpeg"],
  ["latin1", /^(II\*\0.{4}CR|IIR[OS]|MMOR|IIU\0|FUJIFILMCCD|\0MRM|II.{4}HEAPCCDR|.{4}ftypcrx )/s, "raw"],
  ["latin1", /^FOVb/, foreign("Sigma's camera raw")],
  ["latin1", /^(II[*+]\0|MM\0[*+])/, "tiff"],
  ["latin1", /^RIFF.{4}WEBP/s, "webp"],
  ["latin1", /^.{4}ftypavis/s, animated],
  ["latin1", /^.{4}ftyp(.{4}){0,8}avif/s, "avif"],
  ["latin1", /^.{4}ftyp(.{4}){0,8}hei[cxms]/s, "heic"],
  ["latin1", /^.{4}ftyp(hev[cx]|msf1)/s, animated],
  ["latin1", /^.{4}ftypmif[12]/s, "heic"],
  ["latin1", /^GIF8[79]a/, "gif"],
  ["latin1", /^BM.{13}\0{3}/s, "bmp"],
  // A DIB starts with its header's length, and has one plane.
  ["hex", /^(0c000000.{8}|(28|34|38|6c|7c)000000.{16})0100(0[1248]|1[08]|20)00/, "bmp"],
  ["latin1", /^(.{4}(ftyp|moov|mdat|wide)|RIFF.{4}AVI |FLV)/s, video],
  ["hex", /^(1a45dfa3|000001b[3a]|3026b275|060e2b34|(.{8})?47[04]0.{372}47[0145])/, video],
  ["latin1", /^version https:\/\/git-lfs/, lfsPointer],
  ["hex", /^(ff0a|0000000c4a584c20)/, foreign("JPEG XL")],
  ["hex", /^(ff4fff51|0000000c6a502020)/, foreign("JPEG 2000")],
  ["hex", /^762f3101/, foreign("OpenEXR")],
  ["latin1", /^8BPS/, foreign("Photoshop's format")],
  ["latin1", /^SIMPLE {2}=/, "fits"],
  // FITS is the one format that is read through gzip.
  ["hex", /^1f8b08/, "fits"],
  ["latin1", /^(P[1-6](\s*#|\s+\d)|P7\r?\n)/, "netpbm"],
  ["latin1", /^P[Ff]\s+\d/, foreign("Netpbm's float map (PFM)")],
  ["latin1", /^\s*(<\?xml.*)?<svg/s, foreign("SVG")],
  // Viewers pass over what a mailer or a web server put before it.
  ["latin1", /%PDF-\d/, pdf],
];

function meaningOf(bytes: Uint8Array): SourceFormat | Refusal | undefined {
  const head = bufferOf(bytes).subarray(0, SIGNATURE_BYTES);
  return SIGNATURES.find(([where, pattern]) => pattern.test(head.toString(where)))?.[2];
}

/** Whether the bytes start like a picture of any kind, read or refused. */
export function looksLikePicture(bytes: Uint8Array): boolean {
  return meaningOf(bytes) !== undefined;
}

export function isPdfFile(head: Uint8Array): boolean {
  return meaningOf(head) === pdf;
}

/** The format by the file's content, since extensions lie. Any other kind of file is refused by name. */
export function formatOfBytes(bytes: Uint8Array): SourceFormat {
  const meaning = meaningOf(bytes);
  if (typeof meaning === "string") return meaning;
  if (meaning) throw meaning();
  const cause =
    bytes.length === 0
      ? "the file is empty"
      : "not a PNG, JPEG, TIFF, WebP, AVIF, HEIC, BMP, GIF, FITS, Netpbm or camera raw picture";
  throw new RestoreError("UNREADABLE_INPUT", cause);
}
