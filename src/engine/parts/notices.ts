import type { Finding } from "../estimate/findings.js";
import type { Region } from "../image.js";
import type { Part } from "./blurred-parts.js";
import type { Lattice } from "./lattice.js";
import { type Area, regionText } from "./selection.js";

export const regionFlag = (region: Region): string => `--region ${regionText(region)}`;

export const aboutArea = ({ box, mask }: Area, notice: string): string =>
  `${mask ? "the mask's part at" : "the part at"} ${regionText(box)}: ${notice}`;

/** With a `lattice`, the area was too narrow to hold a node of it. */
export function nothingBlurred(lattice?: Lattice): Finding {
  const notice = lattice
    ? `too narrow to restore; make it at least ${Math.ceil(3 * lattice.across) + 2} pixels each way`
    : "nothing in it looks blurred; to sharpen it anyway, add --psf gaussian";
  return { blur: null, notices: [notice] };
}

export function blurredInPart([first, ...others]: Part[]): string {
  const more =
    others.length > 0 ? `; for the rest, add ${others.map(({ box }) => regionFlag(box)).join(" ")}` : "";
  const what = first.shake > 0.5 ? "has moved" : "is out of focus";
  return `part of it ${what}, which may be meant; ${regionFlag(first.box)} restores that part${more}`;
}
