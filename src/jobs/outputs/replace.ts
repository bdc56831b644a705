import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { basename, parse } from "node:path";
import { pipeline } from "node:stream/promises";
import { RestoreError } from "../../checks/errors.js";
import { type FileRecord, type Picture, readPicture, readRecord } from "../../io/index.js";
import { captureTimeOf } from "../../io/metadata/exif.js";
import { statOf } from "../paths.js";
import { isTrace } from "./trace.js";

type Content = FileRecord["content"];

/** What is about to be written. It takes the place only of its like: a 9×9 PSF never that of a restored picture. */
export type OutputKind = "picture" | "psf" | "trace" | "difference";

const CONTENTS: Record<OutputKind, Content[]> = {
  picture: ["restored", "unchanged", "blurred"],
  psf: ["psf"],
  trace: [],
  difference: ["difference"],
};

interface Replacement {
  kind: OutputKind;
  /** The files that it is made from. `refuseClashes` keeps these themselves safe. */
  inputs: string[];
  overwrite?: boolean;
}

/** The one rule: what is replaced is an empty file, a copy of an input, or an earlier output that nobody has edited. */
export async function refuseToReplace(path: string, { kind, inputs, overwrite }: Replacement): Promise<void> {
  const existing = statOf(path);
  if (overwrite || !existing?.isFile() || existing.size === 0n) return;
  const found = await readRecord(path);
  if (found?.isUnedited && CONTENTS[kind].includes(found.record.content)) return;
  if (kind === "trace" && (await isTrace(path))) return;
  for (const input of inputs) {
    if (statOf(input)?.size === existing.size && (await areEqual(input, path))) return;
  }
  const cause = !found
    ? "it exists, and does not say that restore made it"
    : found.isUnedited
      ? `it is an earlier output, but no ${kind === "psf" ? "PSF" : kind}`
      : "it has been edited since restore made it";
  throw refusal(path, cause);
}

/** Cameras use their file names again, so an earlier output that is named after the input may be another card's. */
export async function refuseToReplaceOtherShot(
  { input, output }: { input: string; output: string },
  picture: Picture,
  { overwrite }: Pick<Replacement, "overwrite">,
): Promise<void> {
  const timeOf = ({ metadata }: Picture) => captureTimeOf(metadata[0]?.exif);
  const time = timeOf(picture);
  if (overwrite || !time || !statOf(output) || !basename(output).startsWith(`${parse(input).name}.`)) return;
  const earlier = await readPicture(output).then(timeOf, () => undefined);
  if (earlier && earlier !== time) throw refusal(output, "it holds a picture that was taken at another time");
}

function refusal(path: string, cause: string): RestoreError {
  return new RestoreError("INVALID_OPTION", `${path}: ${cause}; choose another name, or add --overwrite`);
}

/** A file that cannot be read equals none. */
async function areEqual(first: string, second: string): Promise<boolean> {
  const digestOf = async (path: string) => {
    const hash = createHash("sha256");
    await pipeline(createReadStream(path), hash);
    return hash.digest("hex");
  };
  return Promise.all([first, second].map(digestOf)).then(
    ([a, b]) => a === b,
    () => false,
  );
}
