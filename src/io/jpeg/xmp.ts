import { createHash } from "node:crypto";
import type { Budget } from "../budget.js";
import { hasText, piecesOf } from "../bytes.js";
import { checkXml, childElements, removeNode, xmlText } from "../metadata/xml.js";
import {
  addDescription,
  copyProperty,
  EMPTY_PACKET,
  parseXmp,
  propertiesOf,
  rootOf,
  XMP_NAMESPACES,
} from "../metadata/xmp.js";
import { bigEndianWords } from "../png/chunks.js";
import { encodeSegment, MARKER, SEGMENT_BYTES } from "./segments.js";

// XMP that outgrows a segment is stored as two packets. The first names the second, its extension, by MD5 digest.

export const XMP_PREFIX = "http://ns.adobe.com/xap/1.0/\0";
export const EXTENSION_PREFIX = "http://ns.adobe.com/xmp/extension/\0";
const STANDARD_BYTES = SEGMENT_BYTES - XMP_PREFIX.length;
const DIGEST_LENGTH = 32;
/** Each piece of the extension starts with the digest, the whole length and its own offset. */
const PIECE_HEADER_BYTES = DIGEST_LENGTH + 8;
const POINTER = "HasExtendedXMP";

/** The two as one packet, which any format can hold. If the extension is incomplete, the first as it is. */
export function joinedXmp(standard: Uint8Array, pieces: Buffer[], budget: Budget): Uint8Array {
  if (pieces.length === 0) return standard;
  checkXml(standard, budget, "XMP");
  const document = parseXmp(standard);
  const root = document && rootOf(document);
  const pointer = root && propertiesOf(root).find(({ localName }) => localName === POINTER);
  if (!document || !root || !pointer) return standard;
  const digest = pointer.textContent?.trim() ?? "";
  const own = pieces
    .filter((piece) => piece.length >= PIECE_HEADER_BYTES && hasText(piece, digest))
    .sort((a, b) => a.readUInt32BE(DIGEST_LENGTH + 4) - b.readUInt32BE(DIGEST_LENGTH + 4));
  const whole = Buffer.concat(own.map((piece) => piece.subarray(PIECE_HEADER_BYTES)));
  checkXml(whole, budget, "XMP");
  const extension = whole.length === own[0]?.readUInt32BE(DIGEST_LENGTH) ? parseXmp(whole) : undefined;
  const more = extension && rootOf(extension);
  if (!more) return standard;
  removeNode(pointer);
  for (const description of childElements(more)) root.appendChild(document.importNode(description, true));
  return Buffer.from(xmlText(document));
}

/** Nothing if the packet is too large for one segment and cannot be divided. */
export function xmpSegments(packet: Uint8Array): Buffer[] | undefined {
  const standardSegment = (text: Uint8Array) => encodeSegment(MARKER.exifOrXmp, XMP_PREFIX, text);
  if (packet.length <= STANDARD_BYTES) return [standardSegment(packet)];
  const [document, extension] = [packet, Buffer.from(EMPTY_PACKET)].map(parseXmp);
  const [root, more] = [document, extension].map((one) => one && rootOf(one));
  if (!document || !extension || !root || !more) return undefined;

  const smallestFirst = propertiesOf(root)
    .map((property) => ({ property, bytes: Buffer.byteLength(xmlText(property)) }))
    .sort((a, b) => a.bytes - b.bytes);
  const note = addDescription(root);
  const point = (digest: string) => note.setAttributeNS(XMP_NAMESPACES.xmpNote, `xmpNote:${POINTER}`, digest);
  point("0".repeat(DIGEST_LENGTH));
  // Without the padding that editors leave round it.
  const standardText = () => Buffer.from(xmlText(document.documentElement ?? root));
  const moved = addDescription(more);
  while (smallestFirst.length > 0) {
    let excess = standardText().length - STANDARD_BYTES;
    if (excess <= 0) break;
    do {
      const { property, bytes } = smallestFirst.pop() as (typeof smallestFirst)[number];
      copyProperty(property, moved);
      removeNode(property);
      excess -= bytes;
    } while (excess > 0 && smallestFirst.length > 0);
  }

  const rest = Buffer.from(xmlText(extension));
  const digest = createHash("md5").update(rest).digest("hex").toUpperCase();
  point(digest);
  const standard = standardText();
  if (standard.length > STANDARD_BYTES) return undefined;
  const pieceBytes = SEGMENT_BYTES - EXTENSION_PREFIX.length - PIECE_HEADER_BYTES;
  const extensionSegments = piecesOf(rest, pieceBytes).map((piece, index) =>
    encodeSegment(
      MARKER.exifOrXmp,
      EXTENSION_PREFIX + digest,
      bigEndianWords(rest.length, index * pieceBytes),
      piece,
    ),
  );
  return [standardSegment(standard), ...extensionSegments];
}
