import type { RawImage, Region } from "../../engine/image.js";
import { checkOptions } from "../../engine/pipeline/check-options.js";
import type { Host } from "../../engine/pipeline/host.js";
import type { Progress } from "../../engine/pipeline/options.js";
import { restoreImage } from "../../engine/pipeline/restore-image.js";
import type { Draft, Steering } from "../../engine/pipeline/solve-tiles.js";
import type { Blur } from "../../engine/psf/psf.js";
import { boundsOf } from "../../engine/region.js";
import type { FirstPage } from "../first-page.js";
import { areSame, type Choices, DEFAULT_CHOICES } from "./choices.js";
import { type Finding, Findings, findSameBlur } from "./findings.js";
import { drawMask, selectionOf, touches } from "./marks.js";

/** "waiting" is for its turn, and "stopped" is for the user. */
export type Phase = "waiting" | "finding" | "restoring" | "done" | "stopped";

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

interface Listener {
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
  /** How much of the work is done. */
  fraction = 0;
  /** The last one, which may be of earlier choices. */
  result: Result | undefined;
  readonly findings = new Findings();
  readonly #host: Promise<Host>;
  readonly #listener: Listener;
  #picture: FirstPage | undefined;
  #draft: { state: Draft; finished: Region[] } | undefined;
  #display: Display | undefined;
  #running = new AbortController();

  constructor(host: Promise<Host>, listener: Listener) {
    this.#host = host;
    this.#listener = listener;
  }

  /** Undefined until the blur is known. */
  get finding(): Finding | undefined {
    return this.findings.findingFor(this.choices);
  }

  get isLeftAlone(): boolean {
    return this.findings.preparationFor(this.choices)?.plan === null;
  }

  /** The blurred parts of a picture that would be left alone, but for those that are marked. */
  get suggestions(): Region[] {
    const { psf, marks } = this.choices;
    const whole = this.findings.preparationFor(DEFAULT_CHOICES);
    const isOffered = whole?.plan === null && (psf === DEFAULT_CHOICES.psf || marks.length > 0);
    return (
      (isOffered && whole.regions?.filter((region) => !marks.some((mark) => touches(mark, region)))) || []
    );
  }

  get isWorking(): boolean {
    return this.phase === "finding" || this.phase === "restoring";
  }

  /** `saved` is the result as its file holds it. Without that, a restoration that was done is done again. */
  lend(picture: FirstPage, saved?: RawImage): void {
    this.#picture = picture;
    if (this.phase !== "done") return;
    const image = this.isLeftAlone ? picture.pages[0] : saved;
    if (image) this.result = { choices: this.choices, image, isFromFile: image === saved };
    else this.#enter("waiting");
  }

  /** Lets go of all pixels. What was found is kept. */
  release(): void {
    this.pause();
    this.#picture = this.#draft = this.result = undefined;
    this.findings.lighten();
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
    this.findings.forgetAllBut(choices, this.result?.choices ?? choices);
    this.choices = choices;
    // A search that is under way serves the new choices too.
    if (this.phase === "finding" && findSameBlur(choices, former)) this.#listener.onChange();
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
      found: this.findings.preparationFor(choices),
      draft: this.#draft?.state,
      onDraft: (draft) => this.#adopt(draft, choices),
      pickTile: (waiting) => this.#display?.pickTile(waiting) ?? 0,
      onTile: (place) => {
        this.#draft?.finished.push(place);
        showing.push(this.#showTile(place));
      },
    };
    const onProgress = ({ fraction }: Progress) => {
      if (fraction <= this.fraction || signal.aborted) return;
      this.fraction = fraction;
      this.#listener.onChange();
    };
    try {
      if (delay > 0) await new Promise((resolve) => setTimeout(resolve, delay));
      signal.throwIfAborted();
      const { marks, ...options } = choices;
      const selection = selectionOf(marks, () => drawMask(marks, image));
      const { settings } = await checkOptions(
        { ...options, ...selection, onProgress, signal },
        await this.#host,
      );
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
    this.findings.add(madeFor, state.preparation);
    if (this.choices !== madeFor) {
      this.#startOver(0);
      return;
    }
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
    const [{ blur, regions = [] } = {}, { strength, marks }] = [this.finding, this.choices];
    // A preview would spoil what is sharp, and a part's exact result comes soon.
    const isWanted = this.phase === "restoring" && blur && marks.length + regions.length === 0;
    this.#display?.preview(isWanted ? { blur, strength } : undefined);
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
