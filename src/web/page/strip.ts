import type { Album } from "../album/album.js";
import type { Entry } from "../album/entry.js";
import { byId, element, setText } from "../viewer/dom.js";
import { showProgress } from "./progress.js";
import { summaryOf } from "./wording.js";

/** The canvas's side: twice its size on the page, for dense screens. */
const THUMBNAIL_SIDE = 80;
const NEAREST = { block: "nearest", inline: "nearest" } as const;

/** One picture's button: a thumbnail, its name, what was found, and its progress. */
class Chip {
  readonly button: HTMLButtonElement;
  readonly #entry: Entry;
  readonly #canvas = element("canvas", { width: THUMBNAIL_SIDE, height: THUMBNAIL_SIDE });
  readonly #summary = element("small");
  readonly #progress = element("progress", { ariaHidden: "true" });
  #isDrawn = false;

  constructor(entry: Entry, onclick: () => void) {
    this.#entry = entry;
    const parts = [this.#canvas, element("bdi", {}, entry.name), this.#summary, this.#progress];
    this.button = element("button", { type: "button", title: entry.source.path, onclick }, ...parts);
  }

  update(isCurrent: boolean): void {
    const { thumbnail, failure, live } = this.#entry;
    if (thumbnail && !this.#isDrawn) {
      this.#canvas.getContext("2d")?.drawImage(thumbnail, 0, 0, THUMBNAIL_SIDE, THUMBNAIL_SIDE);
      this.#isDrawn = true;
    }
    setText(this.#summary, summaryOf(this.#entry));
    showProgress(this.#progress, live);
    this.button.classList.toggle("failed", failure !== undefined);
    if (this.button.ariaCurrent === String(isCurrent)) return;
    this.button.ariaCurrent = String(isCurrent);
    if (isCurrent) this.button.scrollIntoView(NEAREST);
  }
}

/** The album's pictures, side by side. */
export class Strip {
  readonly #chips = new Map<Entry, Chip>();
  readonly #onChoose: (entry: Entry) => void;

  constructor(onChoose: (entry: Entry) => void) {
    this.#onChoose = onChoose;
    // A phone that is turned upright has room for fewer.
    const strip = byId("strip");
    new ResizeObserver(() => strip.querySelector("[aria-current=true]")?.scrollIntoView(NEAREST)).observe(
      strip,
    );
  }

  show({ entries, shown }: Album): void {
    const present = new Set(entries);
    for (const [entry, { button }] of this.#chips) {
      if (present.has(entry)) continue;
      button.remove();
      this.#chips.delete(entry);
    }
    for (const entry of entries) {
      const chip = this.#chips.get(entry) ?? new Chip(entry, () => this.#onChoose(entry));
      if (!this.#chips.has(entry)) byId("strip").append(chip.button);
      this.#chips.set(entry, chip);
      chip.update(entry === shown);
    }
  }
}
