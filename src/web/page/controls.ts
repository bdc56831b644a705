import type { Quality } from "../../engine/pipeline/options.js";
import type { Blur } from "../../engine/psf/psf.js";
import { addSegments, byId, checkSegment } from "../viewer/dom.js";
import { BlurPad } from "./blur-pad.js";
import { type Choices, DEFAULT_CHOICES, type Model, modelOf } from "./choices.js";
import { Dial, fitToScale, type Scale } from "./dial.js";
import { SHAPES } from "./shapes.js";

const KINDS = { auto: "Auto", disk: "Focus", motion: "Motion", shake: "Shake", gaussian: "Soft" };
const QUALITIES: Record<Quality, string> = { fast: "Fast", balanced: "Balanced", best: "Best" };
/** What a point of light becomes where there is no blur. */
const POINT = { width: 1, height: 1, data: Float64Array.of(1) };
const STRENGTH: Scale = {
  label: "Strength",
  unit: "",
  least: 1 / 8,
  most: 8,
  usual: DEFAULT_CHOICES.strength,
  decimals: 2,
  steps: 36,
};

/** The panel's inputs. They show what they are told to, and pass on what the user asks for. */
export class Controls {
  readonly #onChange: (change: Partial<Choices>) => void;
  readonly #kinds: HTMLInputElement[];
  readonly #qualities: HTMLInputElement[];
  readonly #strength: Dial;
  readonly #pad: BlurPad;
  #shapeDials: Dial[] = [];
  /** What the shape's dials show. */
  #model: Model = { family: "", numbers: [] };

  constructor(onChange: (change: Partial<Choices>) => void) {
    this.#onChange = onChange;
    this.#kinds = addSegments(byId("kinds"), "kind", Object.entries(KINDS), (psf) => onChange({ psf }));
    this.#qualities = addSegments(byId("qualities"), "quality", Object.entries(QUALITIES), (quality) =>
      onChange({ quality: quality as Quality }),
    );
    this.#strength = new Dial(STRENGTH, (strength) => onChange({ strength }));
    byId("strength").append(this.#strength.row);
    this.#pad = new BlurPad(byId("psf"), (to) =>
      this.#setShape(SHAPES[this.#model.family]?.numbersAt(to) ?? []),
    );
    byId("measure").onclick = () => {
      onChange({ psf: this.#model.family });
      this.#kinds.find(({ checked }) => checked)?.focus();
    };
  }

  show({ psf, strength, quality }: Choices, blur: Blur | null | undefined): void {
    const given = modelOf(psf);
    checkSegment(this.#kinds, given?.family ?? psf);
    checkSegment(this.#qualities, quality);
    this.#strength.show(strength);
    byId("measure").hidden = !given;

    const { family, numbers } = modelOf(blur?.description ?? psf) ?? { family: psf, numbers: [] };
    const shape = SHAPES[family];
    const scales = shape?.scales ?? [];
    if (family !== this.#model.family) {
      this.#shapeDials = scales.map(
        (scale, index) => new Dial(scale, (value) => this.#setShape(this.#model.numbers.with(index, value))),
      );
      byId("shape").replaceChildren(...this.#shapeDials.map(({ row }) => row));
    }
    this.#model = { family, numbers: scales.map(({ usual }, index) => numbers[index] ?? usual) };
    for (const [index, dial] of this.#shapeDials.entries()) dial.show(this.#model.numbers[index]);
    this.#pad.show(
      blur === null ? POINT : blur?.psf,
      blur ? shape?.handleAt(this.#model.numbers) : undefined,
    );
  }

  #setShape(numbers: number[]): void {
    const { family } = this.#model;
    const fitted = SHAPES[family]?.scales.map((scale, index) => fitToScale(numbers[index], scale));
    this.#onChange({ psf: `${family}:${fitted}` });
  }
}
