import type { Budget } from "../budget.js";
import { checkXml, removeNode, type XmlDocument, xmlText } from "./xml.js";
import { addDescription, copyProperty, EMPTY_PACKET, parseXmp, propertiesOf, rootOf } from "./xmp.js";

/**
 * What people say of a picture, as against how a program should develop it: ratings, labels, keywords, captions,
 * rights, places and faces. Matched with a property's namespace, a space and its name.
 */
const DESCRIBING = [
  /^http:\/\/purl\.org\/dc\/elements\/1\.1\/ (?!format$)/,
  /\/xap\/1\.0\/ (Rating|Label|CreateDate|Nickname|Identifier)$|\/xap\/1\.0\/rights\//,
  /\/photoshop\/1\.0\/ (?!Sidecar|Embedded|Color|ICC|History|Document|Legacy)/,
  /\/exif\/1\.0\/ (GPS|DateTimeOriginal|UserComment)/,
  /ns\.adobe\.com\/lightroom\/|iptc\.org\/std\/|ns\.useplus\.org\/|ns\.microsoft\.com\/photo\/|ns\.camerabits\.com\/photomechanic\/1\.0\/ (?!Crop|Rotation)/,
  /metadataworkinggroup\.com\/schemas\//,
  /\/DynamicMedia\/ (pick|good)$|darktable\.sf\.net\/ colorlabels$|digikam\.org\/ns\/1\.0\/ (TagsList|\w+Label|Captions\w+)$/,
];

/** `packet` with what `other` says of the picture, which overrules it. Nothing if either is not XMP. */
export function withDescriptions(
  packet: Uint8Array | undefined,
  other: Uint8Array,
  budget: Budget,
): Uint8Array | undefined {
  checkXml(other, budget, "sidecar");
  const [document, source] = [packet ?? Buffer.from(EMPTY_PACKET), other].map(parseXmp);
  const [root, sourceRoot] = [document, source].map((one) => one && rootOf(one));
  if (!root || !sourceRoot) return undefined;
  const nameOf = (property: { namespaceURI: string | null; localName: string | null }) =>
    `${property.namespaceURI} ${property.localName}`;
  const taken = propertiesOf(sourceRoot).filter((property) =>
    DESCRIBING.some((kind) => kind.test(nameOf(property))),
  );
  if (taken.length === 0 && packet) return packet;
  const names = new Set(taken.map(nameOf));
  for (const property of propertiesOf(root)) if (names.has(nameOf(property))) removeNode(property);
  const description = addDescription(root);
  for (const property of taken) copyProperty(property, description);
  return Buffer.from(xmlText(document as XmlDocument));
}
