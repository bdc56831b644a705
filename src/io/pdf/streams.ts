import type { Budget } from "../budget.js";
import { damaged } from "../faults.js";
import {
  decodePDFRawStream,
  PDFArray,
  PDFDict,
  PDFName,
  PDFNumber,
  type PDFObject,
  PDFRawStream,
} from "./library.js";

export interface Filter {
  name: string;
  parameters?: PDFDict;
}

/** The filters that pack any bytes, as against those that code a picture. */
const GENERAL_FILTERS = ["FlateDecode", "LZWDecode", "RunLengthDecode", "ASCII85Decode", "ASCIIHexDecode"];

export const entryOf = (dictionary: PDFObject | undefined, key: string): PDFObject | undefined =>
  dictionary instanceof PDFDict ? dictionary.lookup(PDFName.of(key)) : undefined;

export const nameOf = (object: PDFObject | undefined) =>
  object instanceof PDFName ? object.decodeText() : undefined;

export const numberOf = (object: PDFObject | undefined) =>
  object instanceof PDFNumber ? object.asNumber() : undefined;

/** An array's members, or the one object that stands in its place. */
export function listOf(object: PDFObject | undefined): (PDFObject | undefined)[] {
  if (object instanceof PDFArray) return Array.from({ length: object.size() }, (_, at) => object.lookup(at));
  return object ? [object] : [];
}

export function filtersOf({ dict }: PDFRawStream): Filter[] {
  const all = listOf(entryOf(dict, "DecodeParms"));
  return listOf(entryOf(dict, "Filter")).map((filter, at) => {
    const parameters = all[at];
    return { name: nameOf(filter) ?? "", parameters: parameters instanceof PDFDict ? parameters : undefined };
  });
}

export function isGeneral({ name, parameters }: Filter): boolean {
  return GENERAL_FILTERS.includes(name) && (numberOf(entryOf(parameters, "Predictor")) ?? 1) === 1;
}

/** The stream's bytes after these general filters. */
export function unpack({ dict, contents }: PDFRawStream, filters: Filter[], budget: Budget): Uint8Array {
  return filters.reduce((packed, { name, parameters }) => {
    if (name === "FlateDecode") {
      const inflated = budget.inflate(packed, "streams");
      if (!inflated) throw damaged("a stream cannot be decompressed");
      return inflated;
    }
    const single = PDFRawStream.of(
      dict.context.obj({ Filter: name, ...(parameters && { DecodeParms: parameters }) }),
      packed,
    );
    const bytes = decodePDFRawStream(single).getBytes(budget.left + 1) as Uint8Array;
    budget.spend(bytes.length, "streams");
    return bytes;
  }, contents);
}
