import { bufferOf } from "../bytes.js";
import type { Metadata } from "../picture.js";
import { swapsAxes } from "../samples/orient.js";
import { EXTRAS, type Framing, type LeftOut } from "./framing.js";
import {
  childElements,
  elementsNamed,
  parseXml,
  removeBlobs,
  removeNode,
  type XmlDocument,
  type XmlElement,
  type XmlNode,
  xmlText,
} from "./xml.js";

export const XMP_NAMESPACES = {
  rdf: "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
  tiff: "http://ns.adobe.com/tiff/1.0/",
  exif: "http://ns.adobe.com/exif/1.0/",
  xmpNote: "http://ns.adobe.com/xmp/note/",
};

const RECORD_NAMESPACE = "urn:potential-restore:xmp:1/";
const XMLNS = "http://www.w3.org/2000/xmlns/";
const ROOT_END = /<\/\w+:RDF\s*>/;
export const EMPTY_PACKET = `<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="${XMP_NAMESPACES.rdf}"></rdf:RDF></x:xmpmeta>`;

/** Each pattern is matched with a property's namespace, a space and its name. Without words, nothing is reported. */
type Stale = [property: RegExp, words?: string];

/** These point to a JPEG's attachments. */
const TRUE_WITH_TRAILER: Stale[] = [
  [/ (MotionPhoto|MicroVideo)\w*$/, EXTRAS.video],
  [/hdr-gain-map|HDRGainMap/, EXTRAS.gainMap],
  [/ns\.google\.com\/photos\/dd\//, EXTRAS.depthMap],
  [/ns\.google\.com\/photos\/1\.0\/container\//],
];
/** These point to data that is gone, or show or describe the picture as it was. */
const NEVER_TRUE: Stale[] = [
  [/ HasExtendedXMP$/, "extended XMP, which is incomplete"],
  [/xap\/1\.0\/ (Thumbnails|PageInfo)$/],
  [new RegExp(`^${RECORD_NAMESPACE} Record$`)],
];
/** These give places in the stored picture. */
const TRUE_IN_PLACE: Stale[] = [
  [/regions\/ Regions$| RegionInfo$| ImageRegion$/, EXTRAS.regions],
  [/ns\.google\.com\/photos\/1\.0\/(depthmap|image|focus)\//, EXTRAS.depthMap],
  [/ns\.google\.com\/photos\/1\.0\/panorama\//, "panorama's projection"],
  [/exif\/1\.0\/ Subject(Area|Location)$/],
];
const TRUE_OF_CMYK: Stale = [
  /photoshop\/1\.0\/ (ColorMode|ICCProfile)$| (PhotometricInterpretation|SamplesPerPixel)$/,
];
/** A packet with none of these words needs no change, and so is not parsed. */
const MAY_GO_STALE =
  /ns\.adobe\.com\/(tiff|exif|hdr)|tiff:|exif:|ns\.google\.com|Region|MotionPhoto|MicroVideo|GainMap|Thumbnails|PageInfo|HasExtended|ColorMode|ICCProfile|restore-record/;

export function parseXmp(packet: Uint8Array): XmlDocument | undefined {
  return parseXml(bufferOf(packet).toString("utf8"), XMP_NAMESPACES);
}

/** The packet made true of the written picture. It is the same bytes if it already was. */
export function refreshedXmp(
  packet: Uint8Array,
  framing: Framing,
  { storage, attachments }: Metadata,
  leftOut: LeftOut,
): Uint8Array | undefined {
  if (!framing.isCropped && !MAY_GO_STALE.test(bufferOf(packet).toString("latin1"))) return packet;
  const document = parseXmp(packet);
  if (!document) {
    leftOut.add("XMP, which is damaged");
    return undefined;
  }
  const before = xmlText(document);
  // A property is written either as an element or as an attribute.
  const properties: XmlNode[] = elementsNamed(document, "*").flatMap((element) => [
    element,
    ...element.attributes,
  ]);
  const stale = [
    ...NEVER_TRUE,
    ...(framing.isInPlace ? [] : TRUE_IN_PLACE),
    ...(attachments?.trailer.length ? [] : TRUE_WITH_TRAILER),
    ...(storage?.cmyk ? [TRUE_OF_CMYK] : []),
  ];
  for (const property of properties) {
    const match = stale.find(([pattern]) => pattern.test(`${property.namespaceURI} ${property.localName}`));
    if (!match) continue;
    // MotionPhoto="0" says that there is no video.
    if (match[1] && property.textContent !== "0") leftOut.add(match[1]);
    removeNode(property);
  }
  restate(properties, framing);
  if (framing.isCropped) removeBlobs(document, leftOut);
  const after = xmlText(document);
  return after === before && !framing.isCropped ? packet : Buffer.from(after);
}

/** XMP's copies of EXIF's size, orientation and density. */
function restate(properties: XmlNode[], { width, height, orientation }: Framing): void {
  const named = (...names: string[]) =>
    properties.filter(
      ({ namespaceURI, localName }) =>
        (namespaceURI === XMP_NAMESPACES.tiff || namespaceURI === XMP_NAMESPACES.exif) &&
        names.includes(localName ?? ""),
    );
  const set = (nodes: XmlNode[], value: unknown) => {
    for (const node of nodes) node.textContent = String(value);
  };
  set(named("ImageWidth", "PixelXDimension"), width);
  set(named("ImageLength", "ImageHeight", "PixelYDimension"), height);
  // Where XMP alone states it, most viewers ignore it. Then it stays, and each viewer shows the output as the input.
  if (orientation !== undefined) set(named("Orientation"), 1);
  if (!swapsAxes(orientation)) return;
  for (const plane of ["", "FocalPlane"]) {
    const [across, down] = [named(`${plane}XResolution`), named(`${plane}YResolution`)];
    if (across.length === 0 || down.length === 0) continue;
    const former = across[0].textContent;
    set(across, down[0].textContent);
    set(down, former);
  }
}

/** The packet with the record as one more property, for the formats that have no other place for text. */
export function withRecordProperty(packet: Uint8Array | undefined, record: string): Uint8Array {
  const stated = packet && bufferOf(packet).toString("latin1");
  const text = stated && ROOT_END.test(stated) ? stated : EMPTY_PACKET;
  // All the descriptions of a packet must be about the same thing.
  const about = /\srdf:about=("[^"]*"|'[^']*')/.exec(text)?.[1] ?? '""';
  const description = `<rdf:Description xmlns:rdf="${XMP_NAMESPACES.rdf}" rdf:about=${about} xmlns:restore="${RECORD_NAMESPACE}"><restore:Record>${record}</restore:Record></rdf:Description>`;
  return Buffer.from(
    text.replace(ROOT_END, (end) => description + end),
    "latin1",
  );
}

export function rootOf(document: XmlDocument): XmlElement | undefined {
  return elementsNamed(document, "RDF")[0];
}

/** The outermost properties, which are attributes or children of the root's descriptions. */
export function propertiesOf(root: XmlElement) {
  return childElements(root)
    .flatMap((description) => [...description.attributes, ...childElements(description)])
    .filter(
      ({ namespaceURI }) => namespaceURI && namespaceURI !== XMLNS && namespaceURI !== XMP_NAMESPACES.rdf,
    );
}

export function addDescription(root: XmlElement): XmlElement {
  const description = (root.ownerDocument as XmlDocument).createElementNS(
    XMP_NAMESPACES.rdf,
    "rdf:Description",
  );
  // All the descriptions of a packet must be about the same thing.
  const subject = childElements(root)[0]?.getAttributeNS(XMP_NAMESPACES.rdf, "about");
  description.setAttributeNS(XMP_NAMESPACES.rdf, "rdf:about", subject ?? "");
  root.appendChild(description);
  return description;
}

/** Adds a property of another packet to a description. An attribute becomes an element, which means the same. */
export function copyProperty(
  property: ReturnType<typeof propertiesOf>[number],
  description: XmlElement,
): void {
  const document = description.ownerDocument as XmlDocument;
  const { prefix, namespaceURI } = property;
  // Editors declare it on the description, and readers that only search the text expect a bare <xmp:Rating>.
  if (prefix && namespaceURI && !description.hasAttribute(`xmlns:${prefix}`))
    description.setAttributeNS("http://www.w3.org/2000/xmlns/", `xmlns:${prefix}`, namespaceURI);
  if (!("value" in property)) description.appendChild(document.importNode(property, true));
  else
    description.appendChild(document.createElementNS(property.namespaceURI, property.name)).textContent =
      property.value;
}
