import { overLimit } from "../faults.js";
import { childElements, removeNode, type XmlDocument, type XmlElement } from "../metadata/xml.js";

// How OME-XML assigns a TIFF's directories to places along depth, channel and time.

/** Of a whole set of files. docs/files.md states it. */
const MOST_PLANES = 1_000_000;
const AXES = ["Z", "C", "T"] as const;
type Axis = (typeof AXES)[number];

export interface Plane {
  place: Record<Axis, number>;
  directory: number;
  /** The UUID element that names the plane's file. Without one it is this file. */
  file?: XmlElement;
}

const numberOf = (element: XmlElement | undefined, name: string) =>
  element?.hasAttribute(name) ? Number(element.getAttribute(name)) : undefined;

/** The three colours of an RGB plane count towards SizeC, but are one step along the axis. */
const samplesOf = (pixels: XmlElement) =>
  numberOf(childElements(pixels, "Channel")[0], "SamplesPerPixel") || 1;

function sizeAlong(pixels: XmlElement, axis: Axis): number {
  return Math.ceil((numberOf(pixels, `Size${axis}`) || 1) / (axis === "C" ? samplesOf(pixels) : 1));
}

/** Makes the function that lists the planes of each image in turn, in a file of so many `directories`. */
export function planeLister(directories: number): (pixels: XmlElement) => Plane[] {
  let count = 0;
  return (pixels) => {
    const planes = listPlanes(pixels, directories, count);
    count += planes.length;
    return planes;
  };
}

/** If the image lists none, they follow from `firstDirectory`. */
function listPlanes(pixels: XmlElement, directories: number, firstDirectory: number): Plane[] {
  const order = pixels.getAttribute("DimensionOrder") ?? "";
  const steps = { Z: 1, C: 1, T: 1 };
  let total = 1;
  const sizes = Object.fromEntries(AXES.map((axis) => [axis, sizeAlong(pixels, axis)]));
  for (const axis of AXES.toSorted((a, b) => order.indexOf(a) - order.indexOf(b))) {
    steps[axis] = total;
    total *= sizes[axis];
  }
  const placeOf = (index: number) =>
    Object.fromEntries(AXES.map((axis) => [axis, Math.floor(index / steps[axis]) % sizes[axis]]));
  const runs = childElements(pixels, "TiffData");
  let listed = firstDirectory;
  return (runs.length > 0 ? runs : [undefined]).flatMap((run) => {
    const first = AXES.reduce((index, axis) => index + (numberOf(run, `First${axis}`) ?? 0) * steps[axis], 0);
    const directory = run ? numberOf(run, "IFD") : firstDirectory;
    const file = run && childElements(run, "UUID")[0];
    const stated = numberOf(run, "PlaneCount") ?? numberOf(run, "NumPlanes");
    const count = stated ?? (run && directory !== undefined ? 1 : total);
    const length = Math.max(0, Math.min(count, total - first, directories)) || 0;
    listed += length;
    if (listed > MOST_PLANES) throw overLimit("the number of planes in its OME-XML", `${MOST_PLANES} planes`);
    return Array.from({ length }, (_, offset) => ({
      place: placeOf(first + offset) as Plane["place"],
      directory: (directory ?? 0) + offset,
      file,
    }));
  });
}

/** Lists `planes` in place of the image's own list. If they are only some, the axes close up round them. */
export function renumberPlanes(pixels: XmlElement, planes: Plane[], areOnlySome: boolean): void {
  const renumbered = { Z: (at: number) => at, C: (at: number) => at, T: (at: number) => at };
  for (const axis of areOnlySome ? AXES : []) {
    const used = [...new Set(planes.map(({ place }) => place[axis]))].sort((a, b) => a - b);
    const indices = new Map(used.map((at, index) => [at, index]));
    renumbered[axis] = (at) => indices.get(at) ?? -1;
    pixels.setAttribute(`Size${axis}`, String(used.length * (axis === "C" ? samplesOf(pixels) : 1)));
  }
  for (const [at, channel] of childElements(pixels, "Channel").entries())
    if (renumbered.C(at) < 0) removeNode(channel);
  for (const record of areOnlySome ? childElements(pixels, "Plane") : []) {
    const place = AXES.map((axis) => renumbered[axis](numberOf(record, `The${axis}`) ?? 0));
    if (place.includes(-1)) removeNode(record);
    else for (const [index, axis] of AXES.entries()) record.setAttribute(`The${axis}`, String(place[index]));
  }

  const runs = childElements(pixels, "TiffData");
  if (runs.length === 0) return;
  const [{ namespaceURI, tagName }] = runs;
  // Each change to an element's children costs xmldom a pass over them all, so the element is built afresh.
  const fresh = pixels.cloneNode(false) as XmlElement;
  for (const child of childElements(pixels)) {
    if (child.localName !== "TiffData") fresh.appendChild(child.cloneNode(true));
    if (child !== runs[0]) continue;
    for (const { place, directory } of planes) {
      const run = (pixels.ownerDocument as XmlDocument).createElementNS(namespaceURI, tagName);
      for (const axis of AXES) run.setAttribute(`First${axis}`, String(renumbered[axis](place[axis])));
      run.setAttribute("IFD", String(directory));
      run.setAttribute("PlaneCount", "1");
      fresh.appendChild(run);
    }
  }
  pixels.parentNode?.replaceChild(fresh, pixels);
}
