import { PDF_RECORD_KEY } from "../record.js";
import {
  type PDFContext,
  PDFDict,
  PDFName,
  PDFNumber,
  type PDFObject,
  PDFRawStream,
  PDFRef,
  PDFString,
} from "./library.js";
import { entryOf, nameOf } from "./streams.js";

/** Writes a document an object at a time, in any order, where pdf-lib's own writer would hold all of it. */
export class PdfWriter {
  readonly #context: PDFContext;
  readonly #places = new Map<PDFRef, number>();
  #length = 0;

  constructor(context: PDFContext) {
    this.#context = context;
  }

  get hasBegun(): boolean {
    return this.#length > 0;
  }

  *object(reference: PDFRef, object: PDFObject): Generator<Uint8Array> {
    if (!this.hasBegun) yield this.#counted(bytesOf(this.#context.header), "\n");
    this.#places.set(reference, this.#length);
    const heading = `${reference.objectNumber} ${reference.generationNumber} obj\n`;
    if (!(object instanceof PDFRawStream)) return yield this.#counted(heading, bytesOf(object), "\nendobj\n");
    const { contents } = object;
    const dict = object.dict.clone();
    dict.set(PDFName.Length, PDFNumber.of(contents.length));
    yield this.#counted(heading, bytesOf(dict), "\nstream\n", contents, "\nendstream\nendobj\n");
  }

  /** All the objects that have not been written, the record, and the table of them. */
  *rest(record: string | undefined): Generator<Uint8Array> {
    const context = this.#context;
    const { Root, ID, Info } = context.trailerInfo;
    const stated = context.lookup(Info);
    const info = stated instanceof PDFDict ? stated : context.obj({});
    info.delete(PDFName.of(PDF_RECORD_KEY));
    if (record) info.set(PDFName.of(PDF_RECORD_KEY), PDFString.of(record));
    const infoReference = Info instanceof PDFRef && stated === info ? Info : context.register(info);
    // An object's number may have been used again, and then its latest generation counts.
    const objects = context
      .enumerateIndirectObjects()
      .sort(([a], [b]) => a.objectNumber - b.objectNumber || a.generationNumber - b.generationNumber);
    const latest = [...new Map(objects.map((entry) => [entry[0].objectNumber, entry])).values()];
    const kept = latest.filter(([, object]) => !describesLayout(object));
    for (const [reference, object] of kept)
      if (!this.#places.has(reference)) yield* this.object(reference, object);

    const rows = kept.map(([reference]) => {
      const [place, generation] = [String(this.#places.get(reference)), String(reference.generationNumber)];
      return `${reference.objectNumber} 1\n${place.padStart(10, "0")} ${generation.padStart(5, "0")} n \n`;
    });
    const Size = (kept.at(-1)?.[0].objectNumber ?? 0) + 1;
    const trailer = context.obj({ Size, Root, Info: infoReference, ...(ID && { ID }) });
    yield this.#counted(
      `xref\n0 1\n0000000000 65535 f \n${rows.join("")}trailer\n`,
      bytesOf(trailer),
      `\nstartxref\n${this.#length}\n%%EOF\n`,
    );
  }

  #counted(...pieces: (string | Uint8Array)[]): Buffer {
    const bytes = Buffer.concat(
      pieces.map((piece) => (typeof piece === "string" ? Buffer.from(piece) : piece)),
    );
    this.#length += bytes.length;
    return bytes;
  }
}

/** These said where the objects lay in the old file. */
function describesLayout(object: PDFObject): boolean {
  const dict = object instanceof PDFRawStream ? object.dict : object;
  return (
    ["XRef", "ObjStm"].includes(nameOf(entryOf(dict, "Type")) ?? "") ||
    entryOf(dict, "Linearized") !== undefined
  );
}

function bytesOf(object: Pick<PDFObject, "sizeInBytes" | "copyBytesInto">): Uint8Array {
  const bytes = new Uint8Array(object.sizeInBytes());
  object.copyBytesInto(bytes, 0);
  return bytes;
}
