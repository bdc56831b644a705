import { readFile } from "node:fs/promises";
import { isPicturePath, readPicture } from "../io/index.js";
import { measuredBlur } from "./measured.js";
import type { Blur } from "./psf.js";

export async function loadPsf(path: string): Promise<{ blur: Blur; notices: string[] }> {
  if (isPicturePath(path)) return measuredBlur((await readPicture(path)).pages[0], path);
  const lines = (await readFile(path, "utf8")).trim().split("\n");
  const rows = lines
    .filter((line) => !line.startsWith("#"))
    .map((line) =>
      line
        .trim()
        .split(/[\s,]+/)
        .map(Number),
    );
  return measuredBlur({ width: rows[0].length, height: rows.length, data: rows.flat() }, path);
}
