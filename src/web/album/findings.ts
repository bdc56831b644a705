import type { Preparation } from "../../engine/pipeline/tasks.js";
import { parseModel } from "../../engine/psf/spec.js";
import { areSame, type Choices, DEFAULT_CHOICES, modelOf } from "./choices.js";

export type Finding = Pick<Preparation, "blur" | "confidence" | "notices" | "regions">;

/** Strength and quality have no part in finding the blur. */
export const findSameBlur = (a: Choices, b: Choices): boolean => a.psf === b.psf && areSame(a.marks, b.marks);

/** What has been found in one picture, so that no search is run twice. */
export class Findings {
  #known: { choices: Choices; preparation: Preparation }[] = [];
  #given: { psf: string; finding: Finding } | undefined;

  preparationFor(choices: Choices): Preparation | undefined {
    return this.#known.find((known) => findSameBlur(known.choices, choices))?.preparation;
  }

  /** A blur that is set by hand is known at once. */
  findingFor(choices: Choices): Finding | undefined {
    const [{ psf }, preparation] = [choices, this.preparationFor(choices)];
    if (preparation || !modelOf(psf)) return preparation;
    if (this.#given?.psf !== psf) this.#given = { psf, finding: { blur: parseModel(psf), notices: [] } };
    return this.#given.finding;
  }

  /** A new quality brings a new plan, which takes the place of the old. */
  add(choices: Choices, preparation: Preparation): void {
    this.#known = this.#known.filter((known) => !findSameBlur(known.choices, choices));
    this.#known.push({ choices, preparation });
  }

  /** The marks of what is not data take a byte a pixel. Without its options, a plan is made again, and they with it. */
  lighten(): void {
    for (const known of this.#known) {
      const { gaps, options: _, ...light } = known.preparation;
      if (gaps?.some(Boolean)) known.preparation = light;
    }
  }

  /** Unless a kind of blur or a part is chosen. */
  leaveAlone(why: string): void {
    this.add(DEFAULT_CHOICES, { blur: null, plan: null, notices: [why] });
  }

  /** A drag passes through hundreds of blurs, and a brush through many masks. Searches of the whole picture stay. */
  forgetAllBut(...kept: Choices[]): void {
    this.#known = this.#known.filter(
      ({ choices }) =>
        (!modelOf(choices.psf) && choices.marks.length === 0) ||
        kept.some((other) => findSameBlur(choices, other)),
    );
  }
}
