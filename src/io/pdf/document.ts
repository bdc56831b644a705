import { RestoreError } from "../../checks/errors.js";
import type { RawImage } from "../../engine/image.js";
import type { Access } from "../access.js";
import { Budget } from "../budget.js";
import type { Codecs } from "../codecs.js";
import { QUALITIES } from "../encode.js";
import type { Parts } from "../parts.js";
import type { Picture } from "../picture.js";
import { type FileRecord, PDF_RECORD_KEY, recordOf, recordText, sealed } from "../record.js";
import { piecesBetween, type StoredBytes } from "../stored.js";
import { type PDFContext, PDFRawStream, PDFString } from "./library.js";
import { listPictures, type PlacedPicture, parsePdf } from "./parse.js";
import { decodeImage, encodeImage, isJpeg, sizeOf } from "./pictures.js";
import { entryOf } from "./streams.js";
import { PdfWriter } from "./write.js";

/** Bullets, rules and icons are no scans. */
const LEAST_SIDE = 32;
const MOST_PAGES_NAMED = 5;

export interface PdfPicture {
  /** One page, as it is stored: the PDF may show it turned. */
  picture: Picture;
  /** The first page that shows it, counted from 1. */
  page: number;
  /** Its place among the document's `count`. */
  index: number;
}

export interface Rewriting {
  /** Gives new samples of the same size and depth, or nothing to keep the picture's bytes. */
  restore: (placed: PdfPicture) => Promise<RawImage | undefined>;
  /** Asked after the last picture, if any was restored. */
  record?: () => FileRecord;
  /** For those that are JPEGs. */
  quality?: number;
}

export interface Pdf {
  count: number;
  record?: FileRecord;
  access?: Access;
  /** Decodes each in turn, of those that can be. */
  pictures(): AsyncGenerator<PdfPicture>;
  /** The document with its pictures restored, one at a time. If none is, the file as it was. To be taken once. */
  rewritten(rewriting: Rewriting): Parts;
  /** Of the pictures that have been passed over so far. */
  notices(): string[];
}

/** Its errors give the cause alone. `maxPixels` holds for each picture. */
export async function openDocument(file: StoredBytes, codecs: Codecs, maxPixels?: number): Promise<Pdf> {
  const context = await parsePdf(file, new Budget(file.length));
  const placed = listPictures(context).filter(
    ({ stream }) => Math.min(...Object.values(sizeOf(stream.dict))) >= LEAST_SIDE,
  );
  for (const { stream } of placed) new Budget(0, maxPixels).admit([sizeOf(stream.dict)]);
  const passedOver = new Map<string, Set<number>>();

  async function decode({ stream: stored, page }: PlacedPicture): Promise<Picture | undefined> {
    const stream = PDFRawStream.of(stored.dict, stored.contents);
    const budget = new Budget(stream.contents.length, maxPixels);
    const image = await decodeImage(stream, { codecs, budget }).catch((error: unknown) => {
      if (error instanceof RestoreError && error.code === "UNSUPPORTED_INPUT") return "in an unusual coding";
      return error instanceof RestoreError && error.code === "LIMIT_EXCEEDED"
        ? "that unpacks past the limits"
        : "that is damaged";
    });
    const record = isJpeg(stream) ? recordOf(stream.contents) : undefined;
    if (typeof image !== "string")
      return { format: isJpeg(stream) ? "jpeg" : "png", pages: [image], metadata: [{}], record, notices: [] };
    passedOver.set(image, (passedOver.get(image) ?? new Set<number>()).add(page));
    return undefined;
  }

  async function* pictures(): AsyncGenerator<PdfPicture> {
    for (const [index, one] of placed.entries()) {
      const picture = await decode(one);
      if (picture) yield { picture, page: one.page, index };
    }
  }

  async function* parts({
    restore,
    record,
    quality = QUALITIES.jpeg,
  }: Rewriting): AsyncGenerator<Uint8Array> {
    const writer = new PdfWriter(context);
    for await (const one of pictures()) {
      const { reference, stream } = placed[one.index];
      const restored = await restore(one);
      if (restored) yield* writer.object(reference, await encodeImage(stream, restored, codecs, quality));
    }
    if (writer.hasBegun) yield* writer.rest(record && recordText(record()));
    else yield* piecesBetween(file);
  }

  return {
    count: placed.length,
    record: recordOfDocument(context),
    pictures,
    rewritten: (rewriting) => sealed(parts(rewriting)),
    notices: () =>
      placed.length === 0
        ? ["it holds no scanned or photographed picture"]
        : [...passedOver].map(
            ([why, pages]) => `a picture ${why} stays as it is, on ${pagesInWords([...pages])}`,
          ),
  };
}

function recordOfDocument(context: PDFContext): FileRecord | undefined {
  const text = entryOf(context.lookup(context.trailerInfo.Info), PDF_RECORD_KEY);
  return text instanceof PDFString ? recordOf(Buffer.from(text.asString(), "latin1")) : undefined;
}

function pagesInWords(pages: number[]): string {
  const more = pages.length - MOST_PAGES_NAMED;
  return `page${pages.length > 1 ? "s" : ""} ${pages.slice(0, MOST_PAGES_NAMED).join(", ")}${more > 0 ? ` and ${more} more` : ""}`;
}
