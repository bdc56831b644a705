// Finds the blur of each area from that area alone, and how far it holds there.

import type { Subject } from "../analysis/subject.js";
import { type FindOptions, findBlur } from "../estimate/find-blur.js";
import type { Finding } from "../estimate/findings.js";
import { lookAt } from "../estimate/look.js";
import { FOREIGN } from "../gaps/gaps.js";
import type { Blur, Psf } from "../psf/psf.js";
import { centroidOf, enlarged, extentOf, spreadOf } from "../psf/taps.js";
import { boundsOf, grown, intersect, relativeTo } from "../region.js";
import { sum } from "../statistics.js";
import { BELIEVED_LABEL, type BlurLabels, labelBlur, type Sought } from "./blurred-parts.js";
import { isRound } from "./is-round.js";
import { Lattice, nodesOf } from "./lattice.js";
import { narrowed } from "./narrowed.js";
import { aboutArea, nothingBlurred } from "./notices.js";
import { blurredShares, type FieldMember, membersOf, partBlur } from "./part-field.js";
import { type Scouted, sharesOfBlur } from "./rim.js";
import { type Area, holds } from "./selection.js";
import { readingScaleOf } from "./sharp-detail.js";

/** The scout reads nothing at the very edge of what it is shown, so it is shown this much more. */
const CONTEXT = 24;
/** A field's nodes lie this many samples apart, at the size that the rim is read at, unless they would be more than so many. */
const NODES = { pitch: 4, most: 250_000 };
/** A share rises over this many nodes from the edge of its area. */
const FEATHER = 3;
/** The scout's blurred cells end about three short of a sharp background, so the search takes in this many more. */
const SEARCHED_REACH = 2.5;
/** This takes in the blurred cells alone. */
const CORE_REACH = 0.5;
/** Fewer blurred cells than this are a soft spot of a sharp scene. */
const LEAST_CELLS = 9;
/** If less than this share of the scout's evidence suits the PSF, the scout has mistaken the kind. */
const LEAST_AGREEMENT = 0.2;
/** Under this spread, what a PSF blurred cannot be told from what is sharp. */
const LEAST_TOLD_SPREAD = 1.2;
/** A PSF whose centroid is further off than this would shift the part against its background. */
const OFF_CENTRE = 0.05;

/** An area with its surroundings. */
interface AreaView extends Scouted {
  area: Area;
  /** The labels again, once the PSF is known. */
  labelsFor(psf: Psf): BlurLabels;
}

function viewOf(whole: Subject, area: Area, sought: Sought): AreaView | undefined {
  const box = intersect(grown(area.box, CONTEXT), boundsOf(whole.image));
  const subject = narrowed(whole, { box });
  const look = lookAt(subject.grey(false));
  if (!look) return undefined;
  const labels = labelBlur(box, look, sought);
  const labelsFor = (psf: Psf) => {
    const own = labelBlur(box, look, {
      ...sought,
      spread: spreadOf(psf),
      kind: isRound(psf) ? "defocused" : "moved",
    });
    return sum(own.evidence) > LEAST_AGREEMENT * sum(labels.evidence) ? own : labels;
  };
  return { area, box, subject, labels, labelsFor };
}

/** The area's pixels, of which all but the blurred ones are holes. Undefined if none is left. */
function blurredPixelsOf(
  { area, box, subject, labels: { lattice, labels } }: AreaView,
  reach = SEARCHED_REACH,
): Subject | undefined {
  const distances = lattice.distancesTo((node) => labels[node] > BELIEVED_LABEL);
  const core = nodesOf(distances.map((far) => Number(far === 0)));
  const own =
    core.length >= LEAST_CELLS && intersect(lattice.boxAround(core, reach), relativeTo(box, area.box));
  if (!own || own.width * own.height === 0) return undefined;
  const { mask } = area;
  const [marks, row] = [new Uint8Array(own.width * own.height), new Float32Array(own.width)];
  for (let y = 0; y < own.height; y++) {
    lattice.readRow(distances, own.top + y, own.left, row);
    const first = mask ? (box.top + own.top + y) * mask.width + box.left + own.left : 0;
    for (let x = 0; x < own.width; x++)
      if (row[x] > reach || mask?.data[first + x] === 0) marks[y * own.width + x] = FOREIGN;
  }
  if (!marks.includes(0)) return undefined;
  return narrowed(subject, { box: own, holes: marks });
}

export function blurredPixelsIn(whole: Subject, area: Area): Subject | undefined {
  const view = viewOf(whole, area, { isExpected: true });
  return view && blurredPixelsOf(view);
}

function centred(psf: Psf): Psf {
  const { x, y } = centroidOf(psf);
  return Math.hypot(x, y) > OFF_CENTRE ? enlarged(psf, 1, extentOf(psf)) : psf;
}

function searched(pixels: Subject | undefined, options: FindOptions): Finding {
  if (!pixels) return nothingBlurred();
  const family = options.family === "defocus" ? "disk" : options.family;
  const finding = findBlur(pixels.image, { ...options, family, isUniform: true }, pixels);
  const { blur } = finding;
  return blur ? { ...finding, blur: { description: blur.description, psf: centred(blur.psf) } } : finding;
}

/** A busy background in the rim can outweigh the subject, which is then searched alone. */
function searchedIn(view: AreaView | undefined, options: FindOptions): Finding {
  const finding = searched(view && blurredPixelsOf(view), options);
  return finding.blur || !view ? finding : searched(blurredPixelsOf(view, CORE_REACH), options);
}

/** 1 at the nodes that touch no pixel outside the area. */
function nodesWithin(area: Area, lattice: Lattice): Float32Array {
  const within = new Float32Array(lattice.length);
  for (const node of lattice.nodesOver(area.box))
    within[node] = Number(holds(area, lattice.boxAround([node])));
  return within;
}

/** Where the area's edge cuts through the blur, no line should show. */
function feathered(shares: Float32Array, within: Float32Array, lattice: Lattice): Float32Array {
  const depths = lattice.distancesTo((node) => within[node] === 0);
  return shares.map((share, node) => Math.min(share, depths[node] / FEATHER));
}

/** Whether a field, such as a saved one, blurs nothing outside the areas. */
function liesWithin(blur: Blur, { image }: Subject, areas: Area[]): boolean {
  const shares = blurredShares(blur);
  if (!shares) return false;
  const lattice = new Lattice(image, shares);
  return nodesOf(shares.values).every((node) => areas.some((area) => holds(area, lattice.boxAround([node]))));
}

/** One field for all the areas, which is sharp outside them. A `given` blur is only placed. */
export function findInAreas(
  subject: Subject,
  areas: Area[],
  options: FindOptions & Sought & { given?: Blur },
): Finding {
  const { given, family, linear } = options;
  if (given && liesWithin(given, subject, areas)) return { blur: given, notices: [] };
  const { image } = subject;
  // These ask for sharpening even of what looks sharp.
  const isUntold = (blur?: Blur) =>
    family === "gaussian" || (blur && (blur.field || spreadOf(blur.psf) < LEAST_TOLD_SPREAD));
  const parts = areas.map((area): { area: Area; view?: AreaView; finding: Finding } => {
    const view = isUntold(given) ? undefined : viewOf(subject, area, options);
    if (given) return { area, view, finding: { blur: given, notices: [] } };
    const finding =
      family === "gaussian"
        ? searched(narrowed(subject, { box: area.box }), { family, linear })
        : searchedIn(view, { family, linear });
    return { area, view, finding };
  });
  const scale = Math.min(
    ...parts.map(({ finding: { blur } }) => (blur ? readingScaleOf(blur.psf) : Infinity)),
  );
  const pitch = Math.max(NODES.pitch * scale, Math.sqrt((image.width * image.height) / NODES.most));
  const lattice = Lattice.withPitch(image, pitch);
  const members: FieldMember[] = [];
  const findings = parts.map(({ area, view, finding }): Finding => {
    const { blur } = finding;
    if (!blur) return finding;
    const within = nodesWithin(area, lattice);
    const shares = view
      ? sharesOfBlur({ ...view, labels: view.labelsFor(blur.psf) }, blur.psf, lattice, within)
      : within.map((share) => (isUntold(blur) ? share : 0));
    if (!shares.some(Boolean)) return nothingBlurred(within.includes(1) ? undefined : lattice);
    members.push(...membersOf(blur, lattice, feathered(shares, within, lattice)));
    return finding;
  });
  const descriptions = new Set(findings.flatMap(({ blur }) => blur?.description ?? []));
  const confidences = findings.flatMap(({ blur, confidence }) => (blur ? (confidence ?? []) : []));
  const notices = findings.flatMap(({ notices }, i) => notices.map((notice) => aboutArea(areas[i], notice)));
  return {
    blur: partBlur(`${[...descriptions].join(" and ")} in part`, lattice, members),
    notices,
    ...(confidences.length > 0 && { confidence: Math.min(...confidences) }),
  };
}
