import type { RawImage, Region } from "../../engine/image.js";
import { checkOptions } from "../../engine/pipeline/check-options.js";
import { restoreImage } from "../../engine/pipeline/restore-image.js";
import type { Draft, Steering } from "../../engine/pipeline/solve-tiles.js";
import type { Preparation } from "../../engine/pipeline/tasks.js";
import type { Blur } from "../../engine/psf/psf.js";
import { parseModel } from "../../engine/psf/spec.js";
import { boundsOf } from "../../engine/region.js";
import type { FirstPage } from "../first-page.js";
import { areSame, type Choices, DEFAULT_CHOICES, modelOf } from "./choices.js";

/** "waiting" is for its turn, and "stopped" is for the user. */
export type Phase = "waiting" | "finding" | "restoring" | "done" | "stopped";

export type Finding = Pick<Preparation, "blur" | "confidence" | "notices">;

export interface PreviewSettings {
  blur: Blur;
  strength: number;
}

/** Where the tiles go. */
export interface Display {
  pickTile(waiting: Region[]): number;
  /** Resolves once that place of `image` is on show. */
  showTile(image: RawImage, place: Region): Promise<void>;
  /** The tiles on show belong to earlier choices. They stay until new ones cover them. */
  expireTiles(): void;
  dropExpiredTiles(): void;
  /** Until further notice, fills in what no tile covers with a quick result. */
  preview(settings: PreviewSettings | undefined): void;
}

export interface Listener {
  onChange(): void;
  onError(error: unknown): void;
}

/** A restoration that ran to its end. */
interface Result {
  choices: Choices;
  image: RawImage;
  /** It was decoded from the file that was made of it, so it is fit to be shown, and not to be saved again. */
  isFromFile: boolean;
}

/** A slider sends a change at every step of a drag. Work starts once it has rested this long. */
const REST_MILLISECONDS = 60;

/** One picture's restoration, kept up with the user's choices. It outlives the pixels, which are lent to it. */
export class LiveRestoration {
  choices = DEFAULT_CHOICES;
  phase: Phase = "waiting";
  /** How much of the present phase is done. */
  fraction = 0;
  /** The last one, which may be of earlier choices. */
  result: Result | undefined;
  readonly #listener: Listener;
  /** By the `psf` choice that led to each. */
  readonly #prepared = new Map<string, Preparation>();
  #given: (Finding & { psf: string }) | undefined;
  #picture: FirstPage | undefined;
  #draft: { state: Draft; finished: Region[] } | undefined;
  #display: Display | undefined;
  #running = new AbortController();

  constructor(listener: Listener) {
    this.#listener = listener;
  }

  /** Undefined until the blur is known. */
  get finding(): Finding | undefined {
    const { psf } = this.choices;
    if (modelOf(psf) && this.#given?.psf !== psf) this.#given = { psf, blur: parseModel(psf), notices: [] };
    return this.#prepared.get(psf) ?? (modelOf(psf) && this.#given);
  }

  get isLeftAlone(): boolean {
    return this.#prepared.get(this.choices.psf)?.plan === null;
  }

  get isWorking(): boolean {
    return this.phase === "finding" || this.phase === "restoring";
  }

  /** `saved` is what the file of a finished restoration holds. */
  lend(picture: FirstPage, saved?: RawImage): void {
    this.#picture = picture;
    if (this.phase === "done")
      this.result = {
        choices: this.choices,
        image: saved ?? picture.pages[0],
        isFromFile: saved !== undefined,
      };
  }

  /** Unless a kind of blur is chosen. */
  leaveAlone(why: string): void {
    this.#prepared.set(DEFAULT_CHOICES.psf, { blur: null, plan: null, notices: [why] });
  }

  /** Lets go of all pixels. What was found is kept. */
  release(): void {
    this.pause();
    this.#picture = this.#draft = this.result = undefined;
    if (this.phase !== "done") this.fraction = 0;
  }

  showOn(display: Display | undefined): void {
    this.#display = display;
    if (this.phase === "done") return void this.#showResult();
    for (const place of this.#draft?.finished ?? []) void this.#showTile(place);
    this.#preview();
  }

  change(change: Partial<Choices>): void {
    const [former, choices] = [this.choices, { ...this.choices, ...change }];
    if (areSame(choices, former)) return;
    // A drag passes through hundreds of blurs.
    if (modelOf(former.psf) && ![choices, this.result?.choices].some((kept) => kept?.psf === former.psf))
      this.#prepared.delete(former.psf);
    this.choices = choices;
    // A search that is under way serves the new choices too.
    if (this.phase === "finding" && choices.psf === former.psf) this.#listener.onChange();
    else this.#startOver(REST_MILLISECONDS);
  }

  /** Starts, or carries on from where it was. */
  resume(): void {
    if (this.#picture) void this.#run(this.#picture, 0);
    else this.#enter("waiting");
  }

  pause(): void {
    this.#running.abort();
    if (this.isWorking) this.#enter("waiting");
  }

  /** Goes back to the last result and its choices. With none, it keeps the finished tiles. */
  cancel(): void {
    this.#running.abort();
    if (this.result) {
      this.choices = this.result.choices;
      this.#startOver(0);
    } else this.#enter("stopped");
  }

  /** Makes sure that the result will be one that can be saved. */
  makeExact(): void {
    if (!this.result?.isFromFile) return;
    this.result = undefined;
    if (this.phase === "done") this.#startOver(0);
  }

  #startOver(delay: number): void {
    this.#running.abort();
    this.#draft = undefined;
    this.fraction = 0;
    this.#display?.expireTiles();
    if (!this.result || !areSame(this.result.choices, this.choices))
      return void this.#run(this.#picture as FirstPage, delay);
    this.fraction = 1;
    this.#enter("done");
    void this.#showResult();
  }

  async #run({ pages: [image], origin, isSeries }: FirstPage, delay: number): Promise<void> {
    this.#running.abort();
    this.#running = new AbortController();
    const { signal } = this.#running;
    const { choices } = this;
    if (!this.#draft) this.fraction = 0;
    this.#enter(this.finding ? "restoring" : "finding");
    const showing: Promise<void>[] = [];
    const steering: Steering = {
      found: this.#prepared.get(choices.psf),
      draft: this.#draft?.state,
      onDraft: (draft) => this.#adopt(draft, choices),
      pickTile: (waiting) => this.#display?.pickTile(waiting) ?? 0,
      onTile: (place) => {
        this.#draft?.finished.push(place);
        showing.push(this.#showTile(place));
        this.fraction += (place.width * place.height) / (image.width * image.height);
        this.#listener.onChange();
      },
    };
    try {
      if (delay > 0) await new Promise((resolve) => setTimeout(resolve, delay));
      const { settings } = await checkOptions({ ...choices, signal });
      const restored = await restoreImage(image, { ...settings, isSeries, steering }, origin);
      await Promise.all(showing);
      signal.throwIfAborted();
      this.result = { choices, image: restored.image, isFromFile: false };
    } catch (error) {
      if (!signal.aborted) this.#fail(error);
      return;
    }
    this.#draft = undefined;
    this.fraction = 1;
    this.#enter("done");
    this.#display?.dropExpiredTiles();
  }

  #adopt(state: Draft, madeFor: Choices): void {
    if (!this.#prepared.has(madeFor.psf)) this.#prepared.set(madeFor.psf, state.preparation);
    if (this.choices !== madeFor) {
      this.#startOver(0);
      return;
    }
    if (!this.#draft) this.fraction = 0;
    this.#draft ??= { state, finished: [] };
    if (this.phase !== "restoring") this.#enter("restoring");
  }

  async #showTile(place: Region): Promise<void> {
    await this.#display?.showTile(this.#draft?.state.image as RawImage, place).catch((e) => this.#fail(e));
  }

  async #showResult(): Promise<void> {
    const [display, { image }] = [this.#display, this.result as Result];
    if (image !== this.#picture?.pages[0])
      await display?.showTile(image, boundsOf(image)).catch(this.#listener.onError);
    if (this.phase === "done" && display === this.#display) display?.dropExpiredTiles();
  }

  #preview(): void {
    const blur = this.phase === "restoring" ? this.finding?.blur : undefined;
    this.#display?.preview(blur ? { blur, strength: this.choices.strength } : undefined);
  }

  #fail(error: unknown): void {
    this.cancel();
    this.#listener.onError(error);
  }

  #enter(phase: Phase): void {
    this.phase = phase;
    this.#preview();
    this.#listener.onChange();
  }
}
