import { EXTRAS, type LeftOut } from "../metadata/framing.js";
import {
  childElements,
  elementsNamed,
  parseXml,
  removeBlobs,
  removeNode,
  type XmlElement,
  xmlText,
} from "../metadata/xml.js";
import { swapsAxes } from "../samples/orient.js";
import { setOmeVoxel } from "./ome-optics.js";
import { type Plane, planeLister, renumberPlanes } from "./ome-planes.js";
import type { Sheet } from "./sheets.js";

export const OME_XML = "OME-XML";
const PYRAMID_NAMESPACE = "openmicroscopy.org/PyramidResolution";
/** No Latin-1 text holds this character. */
const REFERENCE_MARK = "\uE000";

export function isOme(description: string): boolean {
  return /<(\w+:)?OME[\s>]/.test(description);
}

/** Whether a reader would look for planes in a file that the description names. */
export function namesFiles(description: string): boolean {
  return isOme(description) && /\s(FileName|MetadataFile)\s*=/.test(description);
}

/**
 * OME-XML for a file that stands alone: it names no file, and lists the planes that `sheets` hold.
 * Nothing if it cannot be made true. Both texts are Latin-1, a character for each byte.
 */
export function refreshedOme(description: string, sheets: Sheet[], leftOut: LeftOut): string | undefined {
  // Parsed byte for byte, and with its character references hidden, so that text in any encoding comes back as it was.
  const document = parseXml(description.replaceAll("&#", REFERENCE_MARK));
  const root = document?.documentElement;
  if (!document || !root || !describeSheets(root, sheets, leftOut)) {
    leftOut.add(`${OME_XML}, which does not describe these planes`);
    return undefined;
  }
  return xmlText(document).replaceAll(REFERENCE_MARK, "&#");
}

function describeSheets(root: XmlElement, sheets: Sheet[], leftOut: LeftOut): boolean {
  const sheetOf = new Map(sheets.map(({ metadata }, index) => [metadata.tiff?.directory, index]));
  const directories = 1 + Math.max(...sheets.map(({ metadata }) => metadata.tiff?.directory ?? 0));
  const isOwn = ownershipTest(root, sheets[0].metadata.tiff?.fileName);
  const stale: XmlElement[] = [];
  const listPlanes = planeLister(directories);
  for (const image of childElements(root, "Image")) {
    const [pixels] = childElements(image, "Pixels");
    if (!pixels) continue;
    const listed = listPlanes(pixels);
    const own = listed.flatMap((plane): Plane[] => {
      const directory = sheetOf.get(plane.directory);
      return isOwn(plane.file) && directory !== undefined ? [{ ...plane, directory }] : [];
    });
    if (listed.some(({ file }) => !isOwn(file))) leftOut.add("links to the other files of its OME set");
    if (own.length === 0) {
      stale.push(image);
      continue;
    }
    const planes = own.map(({ directory }) => sheets[directory]);
    if (!restatePixels(pixels, planes)) return false;
    renumberPlanes(pixels, own, own.length < listed.length);
  }
  if (sheets[0].framing.isCropped) removeBlobs(root, leftOut);
  root.removeAttribute("UUID");
  for (const hash of elementsNamed(root, "HashSHA1")) removeNode(hash);
  const isPyramid = (annotation: XmlElement) => annotation.getAttribute("Namespace") === PYRAMID_NAMESPACE;
  const regions = sheets.every(({ framing }) => framing.isInPlace) ? [] : childElements(root, "ROI");
  if (regions.length > 0) leftOut.add(EXTRAS.regions);
  removeWithReferences(root, [
    ...stale,
    ...regions,
    ...elementsNamed(root, "MapAnnotation").filter(isPyramid),
  ]);
  return childElements(root, "Image").length > 0;
}

/** Tells whether a plane's UUID element, if it has one, means this file. Files get renamed, so names count last. */
export function ownershipTest(
  root: XmlElement,
  fileName: string | undefined,
): (file: XmlElement | undefined) => boolean {
  const files = elementsNamed(root, "UUID");
  const idOf = (file: XmlElement) => file.textContent?.trim();
  const nameOf = (file: XmlElement) => file.getAttribute("FileName");
  const ownId = root.getAttribute("UUID");
  const ownName = Buffer.from(fileName ?? "").toString("latin1");
  const tests = [(file: XmlElement) => idOf(file) === ownId, (file: XmlElement) => nameOf(file) === ownName];
  const isAlone = new Set(files.map((file) => `${idOf(file)} ${nameOf(file)}`)).size === 1;
  const isAnother = ownId !== null && elementsNamed(root, "TiffData").length > files.length;
  const test = tests.find((one) => files.some(one)) ?? (() => isAlone && !isAnother);
  return (file) => !file || test(file);
}

function removeWithReferences(root: XmlElement, elements: XmlElement[]): void {
  const ids = new Set(elements.map((element) => element.getAttribute("ID") ?? ""));
  const refersToOne = (other: XmlElement) =>
    other.localName?.endsWith("Ref") && ids.has(other.getAttribute("ID") ?? "");
  for (const element of [...elements, ...elementsNamed(root, "*").filter(refersToOne)]) removeNode(element);
}

/** False if the planes no longer have the channels that the description gives them. */
function restatePixels(pixels: XmlElement, planes: Sheet[]): boolean {
  const [{ raster, storage, framing, metadata }] = planes;
  if (raster.channels !== metadata.tiff?.stored.channels) return false;
  const restate = (name: string, value: unknown) =>
    pixels.hasAttribute(name) && pixels.setAttribute(name, String(value));
  restate("SizeX", raster.width);
  restate("SizeY", raster.height);
  if (raster.channels > 1) restate("Interleaved", !storage.planar);
  if (storage.bits !== metadata.storage?.bits || storage.kind !== metadata.storage.kind) {
    restate("Type", storage.kind === "float" ? "float" : `uint${storage.bits}`);
    pixels.removeAttribute("SignificantBits");
  }
  // Sharpening raises peaks, which may pass the camera's own depth.
  const significant = Number(pixels.getAttribute("SignificantBits") ?? storage.bits);
  const isPassed = (sheet: Sheet) => sheet.raster.data.some((value) => value >= 2 ** significant);
  if (significant < storage.bits && planes.some(isPassed)) restate("SignificantBits", storage.bits);
  if (metadata.voxel) setOmeVoxel(pixels, metadata.voxel);
  if (metadata.voxel || !swapsAxes(framing.orientation)) return true;
  for (const suffix of ["", "Unit"]) {
    const [across, down] = [`PhysicalSizeX${suffix}`, `PhysicalSizeY${suffix}`];
    const [formerAcross, formerDown] = [pixels.getAttribute(across), pixels.getAttribute(down)];
    restate(across, formerDown ?? formerAcross);
    restate(down, formerAcross ?? formerDown);
  }
  return true;
}
