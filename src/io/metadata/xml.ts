import { createRequire } from "node:module";
import type * as xmldom from "@xmldom/xmldom";
import { type Budget, ITEM_BYTES } from "../budget.js";
import { latin1Of } from "../bytes.js";
import { overLimit } from "../faults.js";
import { BLOBS, holdsBlob } from "./blobs.js";
import type { LeftOut } from "./framing.js";

export type XmlDocument = xmldom.Document;
export type XmlElement = xmldom.Element;
export type XmlNode = xmldom.Node;

// The parser's time grows with the square of each of these. Real files stay under a tenth. docs/files.md states them.
const MOST_DEPTH = 200;
const MOST_ATTRIBUTES = 4000;
const MOST_NAMESPACES = 500;
/** A comment or the like, or else a tag: its slash, and all up to its end. None can hold a "<" of its own. */
const MARKUP = /<!--.*?(?:-->|$)|<!\[CDATA\[.*?(?:\]\]>|$)|<\?.*?(?:\?>|$)|<(\/?)([^<]*)/gs;

/** Taking a node out costs xmldom a pass over its siblings, so it is only marked, and passed over from then on. */
const removed = new WeakSet<XmlNode>();

/** At first use, since most files have no XML. */
function loadXmldom(): typeof xmldom {
  return createRequire(import.meta.url)("@xmldom/xmldom");
}

/** Pays for parsing, in one pass that builds nothing. `what` fits "its ...". */
export function checkXml(bytes: Uint8Array, budget: Budget, what: string): void {
  budget.spend(bytes.length, what);
  const inScope = [0];
  for (const [, slash, rest = "!>"] of latin1Of(bytes).matchAll(MARKUP)) {
    if (slash) {
      if (inScope.length > 1) inScope.pop();
      continue;
    }
    const [tag] = rest.replace(/"[^"]*"|'[^']*'/g, "").split(">", 1);
    const attributes = tag.split("=", MOST_ATTRIBUTES + 2).length - 1;
    const namespaces = inScope[inScope.length - 1] + tag.split("xmlns", MOST_NAMESPACES + 2).length - 1;
    if (!/^!|\/$/.test(tag)) inScope.push(namespaces);
    if (inScope.length > MOST_DEPTH + 1)
      throw overLimit(`the nesting of its ${what}`, `${MOST_DEPTH} levels`);
    if (attributes > MOST_ATTRIBUTES)
      throw overLimit(`an element of its ${what}`, `${MOST_ATTRIBUTES} attributes`);
    if (namespaces > MOST_NAMESPACES)
      throw overLimit(`an element of its ${what}`, `${MOST_NAMESPACES} namespaces`);
    budget.spend(ITEM_BYTES * (1 + attributes) + attributes ** 2 + namespaces, what);
  }
}

/** Nothing if the text is not XML. `xmlns` gives the namespaces of prefixes that the text may leave undeclared. */
export function parseXml(text: string, xmlns: Record<string, string> = {}): XmlDocument | undefined {
  const { DOMParser, onErrorStopParsing } = loadXmldom();
  // Writers pad with zeros, and put a byte-order mark or a space before the declaration.
  const markup = text.slice(text.indexOf("<"), text.lastIndexOf(">") + 1);
  try {
    const parser = new DOMParser({
      onError: onErrorStopParsing,
      normalizeLineEndings: (same) => same,
      locator: false,
      xmlns,
    });
    return parser.parseFromString(markup, "text/xml");
  } catch {
    return undefined;
  }
}

export function xmlText(node: XmlNode): string {
  const nodeFilter = (one: XmlNode) => (removed.has(one) ? null : one);
  return new (loadXmldom().XMLSerializer)().serializeToString(node, { nodeFilter });
}

function* descendantsOf(parent: XmlNode): Generator<XmlNode> {
  for (let node = parent.firstChild; node; node = node.nextSibling) {
    if (removed.has(node)) continue;
    yield node;
    if (node.firstChild) yield* descendantsOf(node);
  }
}

const isNamed = (node: XmlNode, localName: string): node is XmlElement =>
  node.nodeType === node.ELEMENT_NODE && (localName === "*" || node.localName === localName);

/** The elements of this name at any depth, in any namespace. The list does not change with the tree. */
export function elementsNamed(parent: XmlDocument | XmlElement, localName: string): XmlElement[] {
  const found: XmlElement[] = [];
  for (const node of descendantsOf(parent)) if (isNamed(node, localName)) found.push(node);
  return found;
}

export function childElements(parent: XmlElement, localName = "*"): XmlElement[] {
  return [...parent.childNodes].filter(
    (node): node is XmlElement => isNamed(node, localName) && !removed.has(node),
  );
}

/** Takes an element or an attribute out of its document. */
export function removeNode(node: XmlNode): void {
  if (node.nodeType !== node.ATTRIBUTE_NODE) removed.add(node);
  else (node as xmldom.Attr).ownerElement?.removeAttributeNode(node as xmldom.Attr);
}

/** Takes out every attribute, element and comment whose text is bytes in disguise. */
export function removeBlobs(root: XmlNode, leftOut: LeftOut): void {
  for (const node of descendantsOf(root)) {
    for (const one of isNamed(node, "*") ? [...node.attributes] : [node]) {
      if (!holdsBlob(one.nodeValue ?? "")) continue;
      leftOut.add(BLOBS);
      removeNode(one.nodeType === one.TEXT_NODE && one.parentNode ? one.parentNode : one);
    }
  }
}
