// Finds the blur of each area from that area alone, and how far it holds there.

import { islandsOf } from "../analysis/islands.js";
import { Lattice, nodesOf } from "../analysis/lattice.js";
import { evidenceFor, pitchFor } from "../analysis/likelihood.js";
import type { Subject } from "../analysis/subject.js";
import { type FindOptions, findBlur } from "../estimate/find-blur.js";
import type { Finding } from "../estimate/findings.js";
import { type Scouting, scoutingOf } from "../estimate/scouting.js";
import type { Region } from "../image.js";
import type { Blur, BlurFamily, Psf } from "../psf/psf.js";
import { isRound, spreadOf } from "../psf/taps.js";
import { boundsOf, grown, intersect, relativeTo } from "../region.js";
import { sum } from "../statistics.js";
import { labelBlur } from "./blurred-parts.js";
import { holesIn, narrowed } from "./narrowed.js";
import { aboutArea, nothingBlurred } from "./notices.js";
import { blurredShares, type FieldMember, membersOf, partBlur } from "./part-field.js";
import { type Area, holds } from "./selection.js";

/** The scout reads nothing at the very edge of what it is shown, so it is shown this much more. */
const CONTEXT = 24;
/** A field has at most this many nodes. */
const MOST_NODES = 250_000;
/** A share rises over this many nodes from the edge of its area. */
const FEATHER = 3;
/** The search takes in few cells round the scout's core, lest a busy background outweigh it. If it is not `sure`, it takes more. */
const SEARCH = { near: 1.5, far: 2.5, sure: 0.9 };
/** The search draws a subject's own softness into a path. Most things move straight, which needs only this share of its support. */
const STRAIGHT_SUPPORT = 0.3;
/** Fewer blurred cells than this are a soft spot of a sharp scene. */
const LEAST_CELLS = 9;
/** Under this spread, what a PSF blurred cannot be told from what is sharp. */
const LEAST_TOLD_SPREAD = 1.2;
/** A node is blurred if the evidence for the PSF and this much of the scout's label are over 0. */
const LABEL_WEIGHT = 0.3;
/** Sharp detail outvotes a subject's edge, so its share is `whole` for so many nodes further, and then fades to `none`. */
const RIM = { whole: 0.6, none: 2.6 };
/** An island of blurred nodes needs this `total` of evidence, and this `share` of the best one's, or it is chance. */
const LEAST_ISLAND = { total: 20, share: 0.03 };

/** An area with its surroundings, which fill `box`, and what the scout says of them. */
interface AreaView {
  area: Area;
  box: Region;
  subject: Subject;
  scout: Scouting;
}

function viewOf(whole: Subject, area: Area): AreaView | null {
  const box = intersect(grown(area.box, CONTEXT), boundsOf(whole.image));
  const subject = narrowed(whole, { box });
  const scout = scoutingOf(subject);
  return scout && { area, box, subject, scout };
}

/** The area's pixels, of which all but the blurred ones are holes. Undefined if none is left. */
function blurredPixelsOf({ area, box, subject, scout }: AreaView, family?: BlurFamily, reach = SEARCH.near) {
  const { lattice, distances } = labelBlur(box, scout, family);
  const core = nodesOf(distances.map((far) => Number(far === 0)));
  if (core.length < LEAST_CELLS) return undefined;
  const { mask, searched = area.box } = area;
  const own = intersect(lattice.boxAround(core, reach), relativeTo(box, searched));
  const isUnpainted = (x: number, y: number) => mask?.data[(box.top + y) * mask.width + box.left + x] === 0;
  const holes = holesIn(lattice, own, distances, (far, x, y) => far > reach || isUnpainted(x, y));
  return holes.includes(0) ? narrowed(subject, { box: own, holes }) : undefined;
}

export function blurredPixelsIn(whole: Subject, area: Area): Subject | undefined {
  const view = viewOf(whole, area);
  return view ? blurredPixelsOf(view) : undefined;
}

function searched(pixels: Subject | undefined, { family, linear }: FindOptions): Finding {
  const options = { family: family === "defocus" ? "disk" : family, linear, isUniform: true };
  return pixels ? findBlur(pixels.image, options, pixels) : nothingBlurred();
}

/** The evidence for a blur over the scout's core. */
function supportFor({ box, subject, scout }: AreaView, { blur }: Finding): number {
  if (!blur) return -Infinity;
  const [{ lattice, distances }, evidenceAt] = [labelBlur(box, scout), evidenceFor(subject, blur.psf)];
  return sum(lattice.sampled((x, y, node) => (distances[node] === 0 ? evidenceAt(x, y) : 0)));
}

function searchedIn(view: AreaView, options: FindOptions): Finding {
  const pixels = blurredPixelsOf(view, options.family);
  const near = searched(pixels, options);
  const { blur, confidence = 0 } = near;
  if (confidence < SEARCH.sure) {
    const far = searched(blurredPixelsOf(view, options.family, SEARCH.far), options);
    return (far.confidence ?? 0) > confidence ? far : near;
  }
  if (options.family || !blur?.description.startsWith("shake")) return near;
  const straight = searched(pixels, { ...options, family: "motion" });
  const least = Math.max(0, STRAIGHT_SUPPORT * supportFor(view, near));
  return straight.notices.length === 0 && supportFor(view, straight) > least ? straight : near;
}

/** The share of each node that `psf` has blurred, up to the `most`. A blurred edge before a plain wall counts whole. */
function sharesOf({ box, subject, scout }: AreaView, psf: Psf, lattice: Lattice, most: Float32Array) {
  const { lattice: cells, labels } = labelBlur(box, scout, isRound(psf) ? "defocus" : "motion");
  const evidenceAt = evidenceFor(subject, psf);
  const verdicts = lattice.sampled((across, down, node) => {
    const [x, y] = [across - box.left, down - box.top];
    return most[node] && evidenceAt(x, y) + LABEL_WEIGHT * cells.read(labels, x, y);
  });
  const islands = islandsOf(verdicts, lattice.columns);
  const totals = islands.map((nodes) => sum(nodes.map((node) => verdicts[node])));
  const least = Math.max(LEAST_ISLAND.total, LEAST_ISLAND.share * Math.max(...totals));
  const blurred = new Set(islands.filter((_, i) => totals[i] > least).flat());
  return lattice
    .distancesTo((node) => blurred.has(node))
    .map((far, node) => Math.max(0, Math.min(most[node], (RIM.none - far) / (RIM.none - RIM.whole))));
}

/** 0 at the nodes that touch a pixel outside the area. It rises slowly, so no line shows where the area cuts through the blur. */
function featherOf(area: Area, lattice: Lattice): Float32Array {
  const depths = lattice.distancesTo((node) => !holds(area, lattice.boxAround([node])));
  return depths.map((depth) => Math.min(1, depth / FEATHER));
}

/** Whether a field, such as a saved one, blurs nothing outside the areas. */
function liesWithin(blur: Blur, { image }: Subject, areas: Area[]): boolean {
  const shares = blurredShares(blur);
  if (!shares) return false;
  const lattice = new Lattice(image, shares);
  return nodesOf(shares.values).every((node) => areas.some((area) => holds(area, lattice.boxAround([node]))));
}

/** One field for all the areas, which is sharp outside them. A `given` blur is only placed. */
export function findInAreas(subject: Subject, areas: Area[], options: FindOptions, given?: Blur): Finding {
  if (given && liesWithin(given, subject, areas)) return { blur: given, notices: [] };
  const { image } = subject;
  // These ask for sharpening even of what looks sharp.
  const isThroughout = given
    ? given.field || spreadOf(given.psf) < LEAST_TOLD_SPREAD
    : options.family === "gaussian";
  const views = areas.map((area) => (isThroughout ? null : viewOf(subject, area)));
  const found = views.map((view, i): Finding => {
    if (given) return { blur: given, notices: [] };
    if (isThroughout) return searched(narrowed(subject, { box: areas[i].box }), options);
    return view ? searchedIn(view, options) : nothingBlurred();
  });
  const pitch = Math.min(...found.map(({ blur }) => (blur ? pitchFor(blur.psf) : Infinity)));
  const finest = Math.sqrt((image.width * image.height) / MOST_NODES);
  const lattice = Lattice.withPitch(image, Math.max(pitch, finest));
  const members: FieldMember[] = [];
  const findings = found.map((finding, i): Finding => {
    const [{ blur }, view] = [finding, views[i]];
    if (!blur) return finding;
    const most = featherOf(areas[i], lattice);
    const shares = isThroughout ? most : view && sharesOf(view, blur.psf, lattice, most);
    if (!shares?.some(Boolean)) return nothingBlurred(most.some(Boolean) ? undefined : lattice);
    members.push(...membersOf(blur, lattice, shares));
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
