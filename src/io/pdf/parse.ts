import { RestoreError } from "../../checks/errors.js";
import { LIMITS } from "../../engine/limits.js";
import type { Budget } from "../budget.js";
import { latin1Of } from "../bytes.js";
import { damaged, tooManyPages, unsupported } from "../faults.js";
import { placesOf, type StoredBytes } from "../stored.js";
import { Cursor } from "./cursor.js";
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
/** The file's end mark is sought so far back, past what a mailer or a scanner may have added. */
const TAIL_BYTES = 1 << 20;
/** So much on either side of the word "stream" tells whether it is the keyword. */
const AROUND_BYTES = 32;

/** pdf-lib's parser, with streams left in the file, and those that it would unpack by itself put on the budget. */
class Parser extends PDFParser {
  readonly #file: StoredBytes;
  readonly #cursor: Cursor;
  readonly #budget: Budget;
  /** The library replaces whatever is thrown with an error of its own. */
  refusal?: RestoreError;

  constructor(file: StoredBytes, budget: Budget) {
    super(new Uint8Array(), Infinity, true);
    this.#file = file;
    this.#cursor = new Cursor(file);
    Object.assign(this, { bytes: this.#cursor });
    this.#budget = budget;
    // No file may have an object 0. The library would drop it too, but with a line on the console.
    const assign = this.context.assign.bind(this.context);
    this.context.assign = (reference, object) => reference.objectNumber > 0 && assign(reference, object);
  }

  protected override parseDictOrStream(reference?: PDFRef) {
    const object = super.parseDictOrStream(reference);
    if (!(object instanceof PDFRawStream)) return object;
    const { dict } = object;
    const { start, end } = this.#cursor.sliced;
    Object.defineProperty(object, "contents", { get: () => contentsOf(dict, this.#file.read(start, end)) });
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

  /** For a length that is wrong, or an object of its own. The library's search goes byte by byte, and trips on "upstream". */
  protected override findEndOfStreamFallback(): number {
    const file = this.#file;
    // An attached PDF may have streams of its own.
    let depth = 1;
    for (const at of placesOf("stream", file, this.#cursor.offset())) {
      const before = latin1Of(file.read(Math.max(0, at - AROUND_BYTES), at));
      if (/>>\s*$/.test(before) && /^stream *[\r\n]/.test(latin1Of(file.read(at, at + AROUND_BYTES))))
        depth++;
      else if (before.endsWith("end") && --depth === 0) {
        this.#cursor.moveTo(at + "stream".length);
        return at - "end".length;
      }
    }
    throw new Error("a stream has no end");
  }
}

/** Where its end was sought, a stream's bytes run on to the end of their line. */
function contentsOf(dict: PDFDict, bytes: Buffer): Uint8Array {
  const stated = numberOf(entryOf(dict, "Length")) ?? -1;
  const rest = (length: number) => bytes.toString("latin1", length, length + AROUND_BYTES);
  if (stated >= 0 && stated <= bytes.length && /^\s{0,4}$/.test(rest(stated)))
    return bytes.subarray(0, stated);
  const lineEnd = /\r?\n$|\r$/.exec(rest(Math.max(0, bytes.length - 2)))?.[0] ?? "";
  return bytes.subarray(0, bytes.length - lineEnd.length);
}

const encrypted = () => unsupported("an encrypted PDF", "remove its password first");

/** A stream's `contents` are read from `file` each time that they are asked for. */
export async function parsePdf(file: StoredBytes, budget: Budget): Promise<PDFContext> {
  // As when a login page or a photograph was saved under a document's name.
  if (placesOf("%PDF-", file).next().done)
    throw new RestoreError(
      "UNREADABLE_INPUT",
      file.length ? "it is named as a PDF, but is none" : "the file is empty",
    );
  const tail = file.read(Math.max(0, file.length - TAIL_BYTES), file.length);
  if (tail.lastIndexOf("%%EOF") <= tail.lastIndexOf(" obj")) throw damaged("it has no end");
  const parser = new Parser(file, budget);
  const context = await parser.parseDocument().catch((error: unknown) => {
    throw !placesOf("/Encrypt", file).next().done
      ? encrypted()
      : (parser.refusal ?? damaged("one of its objects cannot be read", error));
  });
  if (context.trailerInfo.Encrypt) throw encrypted();
  for (const [, object] of context.enumerateIndirectObjects()) {
    const signatures = [object, entryOf(object, "V"), ...valuesOf(entryOf(object, "Perms"))];
    if (signatures.some((one) => entryOf(one, "ByteRange")))
      throw new RestoreError(
        "UNSUPPORTED_INPUT",
        "it is a signed PDF, and restoring it would break its signature",
      );
  }
  return context;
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
