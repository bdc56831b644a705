import { hasAlpha, type RawImage } from "../../engine/image.js";
import type { Draft } from "../../engine/pipeline/solve-tiles.js";
import type { Picture } from "../../io/picture.js";
import type { FileTasks } from "../files/tasks.js";
import type { NamedPicture } from "../handover.js";
import { element } from "../viewer/dom.js";
import type { WorkerPool } from "../workers/pool.js";
import { showFailure } from "./alert.js";
import type { Choices } from "./choices.js";
import { fileNameOf, type SavedFormat, savedName } from "./command-line.js";
import { type Display, LiveRestoration } from "./live-restoration.js";

export type FileWorker = WorkerPool<FileTasks>;

/** Some browsers read a download only once the user has said where it goes. */
const DOWNLOAD_MILLISECONDS = 600_000;

/** The picture that is being worked on, and the saving of it. */
export class OpenPicture {
  readonly path: string;
  readonly image: RawImage;
  readonly live: LiveRestoration;
  format: SavedFormat;
  saving: "no" | "waiting" | "encoding" | "saved" = "no";
  readonly #picture: Picture;
  readonly #files: FileWorker;
  readonly #onChange: () => void;
  #savingNotices: string[] = [];

  constructor({ path, picture }: NamedPicture, display: Display, files: FileWorker, onChange: () => void) {
    this.path = path;
    [this.image] = picture.pages;
    const isLossy = picture.format !== "png" && picture.metadata[0].storage?.lossy;
    this.format = isLossy && !hasAlpha(this.image) ? "jpeg" : "png";
    this.#picture = picture;
    this.#files = files;
    this.#onChange = onChange;
    this.live = new LiveRestoration(this.image, display, {
      onChange: () => this.#followWork(),
      onError: (error) => showFailure(`${fileNameOf(path)} cannot be restored`, error),
    });
  }

  get notices(): string[] {
    return [...this.live.notices, ...this.#picture.notices, ...this.#savingNotices];
  }

  change(change: Partial<Choices>): void {
    this.#forgetSaving();
    this.live.change(change);
  }

  setFormat(format: SavedFormat): void {
    this.#forgetSaving();
    this.format = format;
    this.#onChange();
  }

  /** Saves as soon as the whole picture is restored, with the choices that hold then. */
  save(): void {
    if (this.saving === "encoding") return;
    this.saving = "waiting";
    if (this.live.phase === "stopped") this.live.resume();
    else this.#followWork();
  }

  #forgetSaving(): void {
    if (this.saving === "saved") this.saving = "no";
    this.#savingNotices = [];
  }

  #followWork(): void {
    if (this.saving === "waiting" && this.live.phase === "stopped") this.saving = "no";
    if (this.saving === "waiting" && this.live.phase === "done") void this.#download();
    this.#onChange();
  }

  async #download(): Promise<void> {
    this.saving = "encoding";
    const { format, live } = this;
    const { choices } = live;
    const { image, preparation } = live.draft as Draft;
    const name = savedName(this.path, format);
    try {
      const { file, notices } = await this.#files.run("write", {
        format,
        picture: { ...this.#picture, pages: [image] },
        unchanged: !preparation.plan,
      });
      const href = URL.createObjectURL(file);
      element("a", { href, download: name }).click();
      setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_MILLISECONDS);
      this.#savingNotices = notices;
      this.saving = live.choices === choices && this.format === format ? "saved" : "no";
    } catch (error) {
      this.saving = "no";
      showFailure(`${name} cannot be saved`, error);
    }
    this.#onChange();
  }
}
