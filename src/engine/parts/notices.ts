import type { Lattice } from "../analysis/lattice.js";
import type { Finding } from "../estimate/findings.js";
import type { Region } from "../image.js";
import { type Area, regionText } from "./selection.js";

const regionFlag = (region: Region): string => `--region ${regionText(region)}`;

export const aboutArea = ({ box, mask }: Area, notice: string): string =>
  `${mask ? "the mask's part at" : "the part at"} ${regionText(box)}: ${notice}`;

/** With a `lattice`, the area was too narrow to hold a node of it. */
export function nothingBlurred(lattice?: Lattice): Finding {
  const notice = lattice
    ? `too narrow to restore; make it at least ${Math.ceil(3 * lattice.across) + 2} pixels each way`
    : "nothing in it looks blurred; to sharpen it anyway, add --psf gaussian";
  return { blur: null, notices: [notice] };
}

/** It names no kind of blur, since the scout often takes what is merely soft for moved. */
export function blurredInPart([first, ...others]: Region[]): string {
  const more = others.length > 0 ? `; for the rest, add ${others.map(regionFlag).join(" ")}` : "";
  return `part of it looks blurred, which may be meant; ${regionFlag(first)} restores that part${more}`;
}
