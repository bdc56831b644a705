import { downloadZip } from "client-zip";
import type { Host } from "../../engine/pipeline/host.js";
import type { Files } from "../files/files.js";
import { Entry, type EntryListener, type Source } from "./entry.js";
import type { Display } from "./live-restoration.js";
import { distinctPaths } from "./names.js";

/** What the album needs of the page. */
export interface AlbumListener extends EntryListener {
  /** Makes a loaded picture ready for the screen. Calling the result puts it there. */
  prepare(entry: Entry): Promise<() => Display>;
  download(name: string, file: Blob): void;
}

export const ZIP_NAME = "restored.zip";

/**
 * The pictures that are open, and whose turn it is. At most three are loaded: the one on show, one that is about to take
 * its place, and one that is restored out of sight.
 */
export class Album {
  entries: Entry[] = [];
  shown: Entry | undefined;
  opening: Entry | undefined;
  zipping: "no" | "waiting" | "packing" = "no";
  readonly #files: Files;
  readonly #host: Promise<Host>;
  readonly #listener: AlbumListener;
  #isUpdateDue = false;

  constructor(files: Files, host: Promise<Host>, listener: AlbumListener) {
    this.#host = host;
    this.#files = files;
    this.#listener = listener;
  }

  /** Shows the first that can be read. Of several, one that cannot stays in the album, to say so. */
  async add(sources: Source[]): Promise<void> {
    const listener = { onChange: () => this.#update(), onFailure: this.#listener.onFailure };
    const added = sources.map((source) => new Entry(source, this.#files, this.#host, listener));
    this.entries = [...this.entries, ...added];
    for (const entry of added) {
      await this.show(entry);
      if (entry.failure && added.length === 1) this.remove(entry);
      if (!entry.failure || this.opening) return;
    }
  }

  /** The picture on show stays until this one has been read. */
  async show(entry: Entry): Promise<void> {
    this.opening = entry;
    this.#update();
    try {
      await entry.load();
      const putOnShow = entry.picture && this.opening === entry && (await this.#listener.prepare(entry));
      if (putOnShow && this.opening === entry) {
        this.shown?.live.showOn(undefined);
        this.shown = entry;
        entry.live.showOn(putOnShow());
      }
    } catch (error) {
      this.#listener.onFailure({ what: `${entry.name} cannot be shown`, error });
    }
    if (this.opening === entry) this.opening = undefined;
    this.#update();
  }

  remove(entry: Entry): void {
    this.entries = this.entries.filter((other) => other !== entry);
    entry.live.showOn(undefined);
    entry.discard();
    if (this.shown === entry) this.shown = undefined;
    if (this.opening === entry) this.opening = undefined;
    this.#update();
  }

  /** Saves as soon as the picture is restored, with the choices that hold then, whatever is on show by then. */
  save(entry: Entry): void {
    if (entry.saving === "no") entry.saving = "waiting";
    if (entry.live.phase === "stopped") entry.live.resume();
    this.#update();
  }

  saveAll(): void {
    if (this.zipping === "no") this.zipping = "waiting";
    for (const { live } of this.entries) if (live.phase === "stopped") live.resume();
    this.#update();
  }

  /** Stops the work on the picture on show, and any saving that waits for it. */
  cancel(): void {
    if (this.zipping === "waiting") this.zipping = "no";
    if (this.shown?.saving === "waiting") this.shown.saving = "no";
    if (this.shown?.needsWork) this.shown.live.cancel();
    this.#update();
  }

  /** Changes come in bursts, and from within one another. */
  #update(): void {
    if (this.#isUpdateDue) return;
    this.#isUpdateDue = true;
    queueMicrotask(() => {
      this.#isUpdateDue = false;
      this.#startSaving();
      this.#giveTurns();
      this.#listener.onChange();
    });
  }

  #giveTurns(): void {
    const { shown, opening } = this;
    const others = this.entries.filter((entry) => entry !== shown && entry !== opening);
    const pending = others.filter((entry) => entry.needsWork);
    const awaited = pending.find(({ saving }) => saving === "waiting");
    const next = awaited ?? pending.find(({ picture }) => picture) ?? pending[0];
    for (const entry of others) if (entry !== next) entry.putAway();
    if (shown?.live.phase === "waiting") shown.live.resume();
    if (!next) return;
    if (!awaited && (opening || shown?.needsWork)) next.live.pause();
    else if (!next.picture) void next.load();
    else if (next.live.phase === "waiting") next.live.resume();
  }

  #startSaving(): void {
    for (const entry of this.entries)
      if (entry.saving === "waiting" && entry.live.phase === "done") void this.#download(entry);
    if (this.zipping === "waiting" && !this.entries.some((entry) => entry.needsWork))
      void this.#downloadAll();
  }

  async #download(entry: Entry): Promise<void> {
    entry.saving = "encoding";
    const [name, markSaved] = [entry.savedName, entry.savingMark()];
    const file = await entry.file();
    entry.saving = "no";
    this.#update();
    if (!file) return;
    this.#listener.download(name, file.blob);
    markSaved();
  }

  async #downloadAll(): Promise<void> {
    this.zipping = "packing";
    const all = this.entries;
    const done = all.filter(({ live }) => live.phase === "done");
    const names = distinctPaths(done.map(({ source, savedName }) => (source.folder ?? "") + savedName));
    const marks = done.map((entry) => entry.savingMark());
    try {
      const files = await Promise.all(done.map((entry) => entry.file()));
      const members = files.flatMap((file, at) => (file ? { name: names[at], input: file.blob } : []));
      if (members.length > 0) this.#listener.download(ZIP_NAME, await downloadZip(members).blob());
      for (const [at, mark] of marks.entries()) if (files[at]) mark();
      const missing = all.filter((entry) => !files[done.indexOf(entry)]).map(({ name }) => name);
      if (missing.length > 0)
        this.#listener.onFailure({ what: `${ZIP_NAME} lacks`, error: missing.join(", ") });
    } catch (error) {
      this.#listener.onFailure({ what: `${ZIP_NAME} cannot be saved`, error });
    }
    this.zipping = "no";
    this.#update();
  }
}
