import { stretchedLevels } from "../../compare/display.js";
import { cropImage, type RawImage, type Region } from "../../engine/image.js";
import { overLimit } from "../../io/faults.js";
import type { Picture } from "../../io/picture.js";
import { mostFileBytes, mostPixels } from "../device.js";
import type { FirstPage } from "../first-page.js";
import { fetchOwn } from "../own-files.js";
import { shrunk } from "../preview/shrink.js";
import type { WorkerPool } from "../workers/pool.js";
import type { FileTasks, SavedFile, WriteRequest } from "./tasks.js";

export type { SavedFile };

/** Makes part of a picture, or of its result, ready for the screen. */
export type Painter = (image: RawImage, place?: Region) => Promise<ImageBitmap>;

/** The shorter side of a thumbnail, for a dense screen. */
const THUMBNAIL_SIDE = 96;

/** The page's side of the worker that reads, writes and paints. */
export class Files {
  readonly #worker: Promise<WorkerPool<FileTasks>>;
  readonly #decoders = new Map<string, Blob>();

  constructor(worker: Promise<WorkerPool<FileTasks>>) {
    this.#worker = worker;
  }

  async read(name: string, file: Blob, signal: AbortSignal): Promise<FirstPage> {
    const worker = await this.#worker;
    const asset = await worker.run("decoderFor", { name, file }, signal);
    if (file.size > mostFileBytes())
      throw overLimit(`its size of ${Math.ceil(file.size / 1e6)} MB`, `${mostFileBytes() / 1e6} MB`);
    const decoder = asset ? await this.#fetchDecoder(asset) : undefined;
    return worker.run("read", { name, file, decoder, maxPixels: mostPixels() }, signal);
  }

  async write(request: WriteRequest): Promise<SavedFile> {
    return (await this.#worker).run("write", request);
  }

  painterFor({ pages, metadata: [{ icc, colourCodes, pngChunks }] }: Picture): Painter {
    const levels = stretchedLevels(pages[0]);
    const colours = { icc, colourCodes, pngChunks };
    return async (image, place) =>
      (await this.#worker).run("paint", { pixels: place ? cropImage(image, place) : image, levels, colours });
  }

  /** Of the square in the middle. */
  thumbnail(picture: Picture): Promise<ImageBitmap> {
    const [image] = picture.pages;
    const side = Math.min(image.width, image.height);
    const square = {
      left: (image.width - side) >> 1,
      top: (image.height - side) >> 1,
      width: side,
      height: side,
    };
    return this.painterFor(picture)(shrunk(image, square, Math.max(1, Math.floor(side / THUMBNAIL_SIDE))));
  }

  async #fetchDecoder(asset: string): Promise<Blob> {
    const decoder = this.#decoders.get(asset) ?? (await fetchOwn(`assets/${asset}`));
    this.#decoders.set(asset, decoder);
    return decoder;
  }
}
