import { hasAlpha, type RawImage } from "../../engine/image.js";
import { mixed } from "../../engine/parts/amount.js";
import type { Host } from "../../engine/pipeline/host.js";
import type { FileRecord } from "../../io/record.js";
import type { Files, SavedFile } from "../files/files.js";
import type { FirstPage } from "../first-page.js";
import { type GivenOptions, givenOptions } from "./choices.js";
import { LiveRestoration } from "./live-restoration.js";
import { drawMask } from "./marks.js";
import { fileNameOf, maskName, type SavedFormat, savedName } from "./names.js";

/** Where a picture comes from. It is read again whenever its pixels are needed. */
export interface Source {
  /** As the user would type it in a command. */
  path: string;
  /** Where it lies in a folder that was dropped, with a slash at the end. */
  folder?: string;
  read(files: Files, signal: AbortSignal): Promise<FirstPage>;
}

/** `what` went wrong, such as "a.png cannot be opened". */
export interface Failure {
  what: string;
  error: unknown;
}

export interface EntryListener {
  onChange(): void;
  onFailure(failure: Failure): void;
}

/** Filled in by the build. */
declare const VERSION: string;

/** One picture of the album. Put away, it holds only its choices, its blur, a thumbnail and the file to save. */
export class Entry {
  readonly source: Source;
  readonly live: LiveRestoration;
  /** While it is loaded. */
  picture: FirstPage | undefined;
  thumbnail: ImageBitmap | undefined;
  /** Why it cannot be read. */
  failure: Failure | undefined;
  saving: "no" | "waiting" | "encoding" = "no";
  readonly #files: Files;
  readonly #listener: EntryListener;
  #format: SavedFormat | undefined;
  #amount = 1;
  #loading: { done: Promise<void>; controller: AbortController } | undefined;
  #encoded: { version: string; file: Promise<SavedFile | undefined>; notices?: string[] } | undefined;
  #savedVersion: string | undefined;

  constructor(source: Source, files: Files, host: Promise<Host>, listener: EntryListener) {
    this.source = source;
    this.#files = files;
    this.#listener = listener;
    this.live = new LiveRestoration(host, {
      onChange: () => listener.onChange(),
      onError: (error) => {
        this.saving = "no";
        listener.onFailure({ what: `${this.name} cannot be restored`, error });
      },
    });
  }

  get name(): string {
    return fileNameOf(this.source.path);
  }

  get format(): SavedFormat {
    return this.#format ?? "png";
  }

  set format(format: SavedFormat) {
    this.#format = format;
    this.live.makeExact();
    this.#listener.onChange();
  }

  /** How far from the input to its result. It takes no new solve. */
  get amount(): number {
    return this.#amount;
  }

  set amount(amount: number) {
    this.#amount = amount;
    this.live.makeExact();
    this.#listener.onChange();
  }

  get options(): GivenOptions {
    return givenOptions(this.live.choices, this.#amount, maskName(this.source.path));
  }

  get savedName(): string {
    return savedName(this.source.path, this.format);
  }

  get notices(): string[] {
    const ofSaving = this.#encoded?.version === this.#version ? this.#encoded.notices : [];
    return [this.live.finding?.notices, this.picture?.notices, ofSaving].flatMap((some) => some ?? []);
  }

  get needsWork(): boolean {
    return !this.failure && (this.live.phase === "waiting" || this.live.isWorking);
  }

  get isSaved(): boolean {
    return this.#savedVersion === this.#version;
  }

  /** Whether leaving the page would lose anything. */
  get holdsWork(): boolean {
    return !this.failure && !this.isSaved && !this.isUnchanged;
  }

  get isUnchanged(): boolean {
    return this.live.isLeftAlone || this.#amount === 0;
  }

  /** All that decides the saved file. */
  get #version(): string {
    return JSON.stringify([this.live.choices, this.format, this.#amount]);
  }

  /** Never rejects: it sets `picture`, or `failure`, or neither if it is put away meanwhile. */
  load(): Promise<void> {
    if (!this.#loading) {
      const controller = new AbortController();
      this.#loading = { controller, done: this.#read(controller.signal) };
    }
    return this.#loading.done;
  }

  putAway(): void {
    if (this.picture && this.live.phase === "done") void this.file();
    this.discard();
  }

  discard(): void {
    this.#loading?.controller.abort();
    this.#loading = this.picture = undefined;
    this.live.release();
  }

  /** The restoration must be done. Undefined after a failure, which the listener is told of. */
  file(): Promise<SavedFile | undefined> {
    const version = this.#version;
    if (this.#encoded?.version !== version) this.#encoded = { version, file: this.#encode(version) };
    return this.#encoded.file;
  }

  /** The file that `options.mask` names. The picture must be loaded. */
  maskFile(): Promise<SavedFile> {
    const mask = drawMask(this.live.choices.marks, (this.picture as FirstPage).pages[0]);
    const picture = { format: "png" as const, pages: [mask], metadata: [{}], notices: [] };
    return this.#files.write({ format: "png", picture });
  }

  /** Returns the function to call once the present choices' file has reached the user. */
  savingMark(): () => void {
    const version = this.#version;
    return () => {
      this.#savedVersion = version;
      this.#listener.onChange();
    };
  }

  async #read(signal: AbortSignal): Promise<void> {
    try {
      const picture = await this.source.read(this.#files, signal);
      const [image] = picture.pages;
      this.thumbnail ??= await this.#files.thumbnail(picture);
      const saved = await this.#readSaved(signal);
      signal.throwIfAborted();
      const isLossy = picture.format !== "png" && picture.metadata[0].storage?.lossy;
      this.#format ??= isLossy && !hasAlpha(image) ? "jpeg" : "png";
      this.picture = picture;
      this.failure = undefined;
      // A second pass would sharpen it twice.
      if (picture.record?.content === "restored")
        this.live.findings.leaveAlone("it has been restored already");
      this.live.lend(picture, saved);
    } catch (error) {
      if (signal.aborted) return;
      this.#loading = undefined;
      this.failure = { what: `${this.name} cannot be opened`, error };
      this.#listener.onFailure(this.failure);
    }
    this.#listener.onChange();
  }

  /** A file with less than the whole amount cannot give the result back. */
  async #readSaved(signal: AbortSignal): Promise<RawImage | undefined> {
    if (this.live.phase !== "done" || this.live.isLeftAlone || this.#amount < 1) return undefined;
    const file = await this.file();
    return file && (await this.#files.read(this.savedName, file.blob, signal)).pages[0];
  }

  /** What the saved file says of its making, as the command's would. */
  #recordAfter(earlier: FileRecord | undefined): FileRecord {
    const { isUnchanged } = this;
    if (isUnchanged && earlier?.content === "restored") return earlier;
    return {
      version: VERSION,
      content: isUnchanged ? "unchanged" : "restored",
      psf: isUnchanged ? undefined : this.live.finding?.blur?.description,
      options: this.options,
    };
  }

  async #encode(version: string): Promise<SavedFile | undefined> {
    const { format, live, savedName } = this;
    try {
      const picture = this.picture as FirstPage;
      const image = mixed(picture.pages[0], live.result?.image as RawImage, this.#amount);
      const file = await this.#files.write({
        format,
        picture: { ...picture, pages: [image] },
        unchanged: this.isUnchanged,
        record: this.#recordAfter(picture.record),
      });
      if (this.#encoded?.version === version) this.#encoded.notices = file.notices;
      return file;
    } catch (error) {
      this.#encoded = undefined;
      // With its pixels gone, it has to be restored again.
      if (!live.result) live.cancel();
      this.#listener.onFailure({ what: `${savedName} cannot be saved`, error });
      return undefined;
    }
  }
}
