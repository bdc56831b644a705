import { RestoreError } from "../../checks/errors.js";
import { LIMITS } from "../../engine/limits.js";
import type { Budget } from "../budget.js";
import { damaged, tooManyPages, unsupported } from "../faults.js";
import {
  type PDFContext,
  PDFDict,
  PDFName,
  type PDFObject,
  PDFParser,
  PDFRawStream,
  PDFRef,
} from "./library.js";
import { entryOf, filtersOf, isGeneral, listOf, nameOf, numberOf, unpack } from "./streams.js";

export interface PlacedPicture {
  reference: PDFRef;
  stream: PDFRawStream;
  /** The first that shows it, counted from 1. */
  page: number;
}

/** What a byte of packed objects counts for, once it is parsed. */
const PARSED_BYTES = 16;
const TRAILER_KEYS = ["Root", "Info", "ID", "Encrypt"] as const;

/** pdf-lib's parser, with the streams that it would unpack by itself put on the file's budget. */
class Parser extends PDFParser {
  readonly #budget: Budget;
  /** The library replaces whatever is thrown with an error of its own. */
  refusal?: RestoreError;

  constructor(file: Uint8Array, budget: Budget) {
    super(file, Infinity, true);
    this.#budget = budget;
    // No file may have an object 0. The library would drop it too, but with a line on the console.
    const assign = this.context.assign.bind(this.context);
    this.context.assign = (reference, object) => reference.objectNumber > 0 && assign(reference, object);
  }

  protected override parseDictOrStream(reference?: PDFRef) {
    const object = super.parseDictOrStream(reference);
    if (!(object instanceof PDFRawStream)) return object;
    const { dict } = object;
    const type = nameOf(entryOf(dict, "Type"));
    if (type === "XRef") {
      // The objects are found by reading on, so of their table only the trailer is needed.
      for (const key of TRAILER_KEYS)
        this.context.trailerInfo[key] = dict.get(PDFName.of(key)) ?? this.context.trailerInfo[key];
      return dict;
    }
    if (type !== "ObjStm") return object;
    try {
      const filters = filtersOf(object);
      if (!filters.every(isGeneral)) throw unsupported("a PDF whose objects are packed with a predictor");
      const objects = unpack(object, filters, this.#budget);
      this.#budget.spend(PARSED_BYTES * objects.length, "objects");
      dict.delete(PDFName.of("Filter"));
      return PDFRawStream.of(dict, objects);
    } catch (error) {
      if (error instanceof RestoreError) this.refusal = error;
      throw error;
    }
  }
}

const encrypted = () => unsupported("an encrypted PDF", "remove its password first");

/** Its streams are views of `file`. */
export async function parsePdf(file: Buffer, budget: Budget): Promise<PDFContext> {
  if (file.lastIndexOf("%%EOF") <= file.lastIndexOf(" obj")) throw damaged("it has no end");
  const parser = new Parser(file, budget);
  const context = await parser.parseDocument().catch((error: unknown) => {
    throw file.includes("/Encrypt")
      ? encrypted()
      : (parser.refusal ?? damaged("one of its objects cannot be read", error));
  });
  if (context.trailerInfo.Encrypt) throw encrypted();
  for (const [reference, object] of context.enumerateIndirectObjects()) {
    const signatures = [object, entryOf(object, "V"), ...valuesOf(entryOf(object, "Perms"))];
    if (signatures.some((one) => entryOf(one, "ByteRange")))
      throw new RestoreError(
        "UNSUPPORTED_INPUT",
        "it is a signed PDF, and restoring it would break its signature",
      );
    if (object instanceof PDFRawStream) context.assign(reference, withStatedLength(object, file));
  }
  return context;
}

/** Where a length is an object of its own, the parser looks for the stream's end, and may take its last byte for a line's. */
function withStatedLength(stream: PDFRawStream, file: Buffer): PDFRawStream {
  const { dict, contents } = stream;
  if (contents.buffer !== file.buffer || numberOf(entryOf(dict, "Length")) !== contents.length + 1)
    return stream;
  const start = contents.byteOffset - file.byteOffset;
  return PDFRawStream.of(dict, file.subarray(start, start + contents.length + 1));
}

function valuesOf(dictionary: PDFObject | undefined): (PDFObject | undefined)[] {
  return dictionary instanceof PDFDict ? dictionary.keys().map((key) => dictionary.lookup(key)) : [];
}

/** Each page's resources, in order. */
function pageResources(context: PDFContext): (PDFObject | undefined)[] {
  const pages: (PDFObject | undefined)[] = [];
  const seen = new Set<PDFObject | undefined>();
  const pending = [[entryOf(context.lookup(context.trailerInfo.Root), "Pages"), undefined]];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [node, inherited] = next;
    if (!(node instanceof PDFDict)) throw damaged("its list of pages is incomplete");
    const [resources, kids] = [entryOf(node, "Resources") ?? inherited, entryOf(node, "Kids")];
    if (!kids) pages.push(resources);
    else if (seen.has(kids)) throw damaged("its pages form a loop");
    if (pages.length > LIMITS.pages) throw tooManyPages();
    seen.add(kids);
    for (const kid of listOf(kids).reverse()) pending.push([kid, resources]);
  }
  return pages;
}

/** The pictures that the pages draw, by themselves or through their forms, each once. */
export function listPictures(context: PDFContext): PlacedPicture[] {
  const pictures: PlacedPicture[] = [];
  const seen = new Set<PDFObject>();
  for (const [index, resources] of pageResources(context).entries()) {
    const lists = [entryOf(resources, "XObject")];
    for (const list of lists) {
      if (!(list instanceof PDFDict) || seen.has(list)) continue;
      seen.add(list);
      for (const reference of list.values()) {
        const stream = context.lookup(reference);
        if (!(reference instanceof PDFRef && stream instanceof PDFRawStream) || seen.has(stream)) continue;
        seen.add(stream);
        if (nameOf(entryOf(stream.dict, "Subtype")) === "Image")
          pictures.push({ reference, stream, page: index + 1 });
        else lists.push(entryOf(entryOf(stream.dict, "Resources"), "XObject"));
      }
    }
  }
  return pictures;
}
