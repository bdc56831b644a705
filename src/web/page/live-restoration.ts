import type { RawImage, Region } from "../../engine/image.js";
import { checkOptions } from "../../engine/pipeline/check-options.js";
import { restoreImage } from "../../engine/pipeline/restore-image.js";
import type { Draft, Steering } from "../../engine/pipeline/solve-tiles.js";
import type { Preparation } from "../../engine/pipeline/tasks.js";
import type { Blur } from "../../engine/psf/psf.js";
import { parseModel } from "../../engine/psf/spec.js";
import { type Choices, DEFAULT_CHOICES, modelOf } from "./choices.js";

export type Phase = "finding" | "restoring" | "done" | "stopped";

/** Where the tiles go. */
export interface Display {
  pickTile(waiting: Region[]): number;
  /** Resolves once that place of `image` is on show. */
  showTile(image: RawImage, place: Region): Promise<void>;
  /** The tiles on show belong to earlier choices. They stay until new ones cover them. */
  expireTiles(): void;
  dropExpiredTiles(): void;
}

export interface Listener {
  onChange(): void;
  onError(error: unknown): void;
}

/** A slider sends a change at every step of a drag. Work starts once it has rested this long. */
const REST_MILLISECONDS = 60;

/** One picture's restoration, kept up with the user's choices. */
export class LiveRestoration {
  choices = DEFAULT_CHOICES;
  phase: Phase = "finding";
  /** The share of the picture that is restored with these choices. */
  fraction = 0;
  /** Undefined while it is being looked for. */
  blur: Blur | null | undefined;
  draft: Draft | undefined;
  readonly #image: RawImage;
  readonly #display: Display;
  readonly #listener: Listener;
  /** The outcome of each search, by the `psf` choice that asked for it. */
  readonly #found = new Map<string, Preparation>();
  #running = new AbortController();

  constructor(image: RawImage, display: Display, listener: Listener) {
    this.#image = image;
    this.#display = display;
    this.#listener = listener;
  }

  get notices(): string[] {
    return (this.draft?.preparation ?? this.#found.get(this.choices.psf))?.notices ?? [];
  }

  change(change: Partial<Choices>): void {
    const [former, choices] = [this.choices, { ...this.choices, ...change }];
    if (JSON.stringify(choices) === JSON.stringify(former)) return;
    this.choices = choices;
    // A search that is under way serves the new choices too.
    if (this.phase === "finding" && choices.psf === former.psf) this.#listener.onChange();
    else this.#startOver(REST_MILLISECONDS);
  }

  /** Starts, or carries on from where it was stopped. */
  resume(): void {
    void this.#run(0);
  }

  stop(): void {
    this.#running.abort();
    this.#display.dropExpiredTiles();
    this.#enter("stopped");
  }

  #startOver(delay: number): void {
    const { psf } = this.choices;
    this.blur = modelOf(psf) ? parseModel(psf) : this.#found.get(psf)?.blur;
    this.draft = undefined;
    this.fraction = 0;
    this.#display.expireTiles();
    void this.#run(delay);
  }

  async #run(delay: number): Promise<void> {
    this.#running.abort();
    this.#running = new AbortController();
    const { signal } = this.#running;
    const { choices } = this;
    this.#enter(this.blur === undefined ? "finding" : "restoring");
    const showing: Promise<void>[] = [];
    const fail = (error: unknown) => {
      if (signal.aborted) return;
      this.stop();
      this.#listener.onError(error);
    };
    const steering: Steering = {
      found: this.#found.get(choices.psf),
      draft: this.draft,
      onDraft: (draft) => this.#adopt(draft, choices),
      pickTile: (waiting) => this.#display.pickTile(waiting),
      onTile: (place) => {
        showing.push(this.#display.showTile((this.draft as Draft).image, place).catch(fail));
        this.fraction += (place.width * place.height) / (this.#image.width * this.#image.height);
        this.#listener.onChange();
      },
    };
    try {
      if (delay > 0) await new Promise((resolve) => setTimeout(resolve, delay));
      const { settings } = await checkOptions({ ...choices, signal });
      await restoreImage(this.#image, { ...settings, steering });
      await Promise.all(showing);
    } catch (error) {
      fail(error);
    }
    if (signal.aborted) return;
    this.fraction = 1;
    this.#display.dropExpiredTiles();
    this.#enter("done");
  }

  #adopt(draft: Draft, madeFor: Choices): void {
    const { preparation } = draft;
    if (this.blur === undefined) this.#found.set(madeFor.psf, preparation);
    if (this.choices !== madeFor) {
      this.#startOver(0);
      return;
    }
    this.blur = preparation.blur;
    this.draft = draft;
    this.#enter("restoring");
  }

  #enter(phase: Phase): void {
    this.phase = phase;
    this.#listener.onChange();
  }
}
