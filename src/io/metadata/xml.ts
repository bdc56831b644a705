import { createRequire } from "node:module";
import type * as xmldom from "@xmldom/xmldom";

export type XmlDocument = xmldom.Document;
export type XmlElement = xmldom.Element;
export type XmlNode = xmldom.Node;

/** At first use, since most files have no XML. */
function loadXmldom(): typeof xmldom {
  return createRequire(import.meta.url)("@xmldom/xmldom");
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
      xmlns,
    });
    return parser.parseFromString(markup, "text/xml");
  } catch {
    return undefined;
  }
}

export function xmlText(node: XmlNode): string {
  return new (loadXmldom().XMLSerializer)().serializeToString(node);
}

/** The elements of this name at any depth, in any namespace. The list does not change with the tree. */
export function elementsNamed(parent: XmlDocument | XmlElement, localName: string): XmlElement[] {
  return [...parent.getElementsByTagNameNS("*", localName)];
}

export function childElements(parent: XmlElement, localName?: string): XmlElement[] {
  return [...parent.childNodes].filter(
    (node): node is XmlElement =>
      node.nodeType === node.ELEMENT_NODE && (!localName || node.localName === localName),
  );
}

/** Takes an element or an attribute out of its document. */
export function removeNode(node: XmlNode): void {
  if (node.nodeType !== node.ATTRIBUTE_NODE) node.parentNode?.removeChild(node);
  else (node as xmldom.Attr).ownerElement?.removeAttributeNode(node as xmldom.Attr);
}
