import type { Quality } from "../../../engine/pipeline/options.js";
import type { Blur } from "../../../engine/psf/psf.js";
import { type Choices, DEFAULT_CHOICES, type Model, modelOf } from "../../album/choices.js";
import { addSegments, byId, checkSegment } from "../../viewer/dom.js";
import { BlurPad } from "./blur-pad.js";
import { Dial, fitToScale, type Scale } from "./dial.js";
import { SHAPES } from "./shapes.js";

const KINDS = { auto: "Auto", defocus: "Focus", motion: "Motion", shake: "Shake", gaussian: "Soft" };
/** Focus is measured as a disc that may change with depth, and is set by hand as one disc. */
const FOCUS = { kind: "defocus", family: "disk" };
const QUALITIES: Record<Quality, string> = { fast: "Fast", balanced: "Balanced", best: "Best" };
const STRENGTH: Scale = {
  label: "Strength",
  unit: "",
  least: 1 / 8,
  most: 8,
  usual: DEFAULT_CHOICES.strength,
  decimals: 2,
  steps: 36,
};

const AMOUNT: Scale = {
  label: "Amount",
  unit: "%",
  least: 0,
  most: 100,
  usual: 100,
  decimals: 0,
  steps: 100,
};

const kindOf = (family: string) => (family === FOCUS.family ? FOCUS.kind : family);
const familyOf = (kind: string) => (kind === FOCUS.kind ? FOCUS.family : kind);

/** The panel's inputs. They show what they are told to, and pass on what the user asks for. */
export class Controls {
  readonly #onChange: (change: Partial<Choices>) => void;
  readonly #kinds: HTMLInputElement[];
  readonly #qualities: HTMLInputElement[];
  readonly #amount: Dial;
  readonly #strength: Dial;
  readonly #pad: BlurPad;
  #shapeDials: Dial[] = [];
  /** What the shape's dials start from. */
  #model: Model = { family: "", numbers: [] };

  constructor(onChange: (change: Partial<Choices>) => void, onAmount: (amount: number) => void) {
    this.#onChange = onChange;
    this.#kinds = addSegments(byId("kinds"), "kind", Object.entries(KINDS), (psf) => onChange({ psf }));
    this.#qualities = addSegments(byId("qualities"), "quality", Object.entries(QUALITIES), (quality) =>
      onChange({ quality: quality as Quality }),
    );
    this.#amount = new Dial(AMOUNT, (percent) => onAmount(percent / AMOUNT.most));
    byId("amount").append(this.#amount.row);
    this.#strength = new Dial(STRENGTH, (strength) => onChange({ strength }));
    byId("strength").append(this.#strength.row);
    this.#pad = new BlurPad(byId("psf"), (to) =>
      this.#setShape(SHAPES[this.#model.family]?.numbersAt(to) ?? []),
    );
    byId("measure").onclick = () => {
      onChange({ psf: kindOf(this.#model.family) });
      this.#kinds.find(({ checked }) => checked)?.focus();
    };
  }

  show({ psf, strength, quality }: Choices, amount: number, blur: Blur | null | undefined): void {
    const given = modelOf(psf);
    checkSegment(this.#kinds, kindOf(given?.family ?? psf));
    checkSegment(this.#qualities, quality);
    this.#amount.show(Math.round(amount * AMOUNT.most));
    this.#strength.show(strength);
    byId("measure").hidden = !given;

    const model = given ?? (blur && !blur.field ? modelOf(blur.description) : undefined);
    const family = given?.family ?? (psf === "auto" ? (model?.family ?? psf) : familyOf(psf));
    const shape = SHAPES[family];
    const scales = shape?.scales ?? [];
    if (family !== this.#model.family) {
      this.#shapeDials = scales.map(
        (scale, index) => new Dial(scale, (value) => this.#setShape(this.#model.numbers.with(index, value))),
      );
      byId("shape").replaceChildren(...this.#shapeDials.map(({ row }) => row));
    }
    // The dials show numbers only where those are the very blur that is undone.
    const applied =
      model?.family === family && model.numbers.length === scales.length ? model.numbers : undefined;
    const nearest = applied ?? (blur && shape?.numbersLike(blur.psf));
    this.#model = { family, numbers: nearest ?? scales.map(({ usual }) => usual) };
    for (const [index, dial] of this.#shapeDials.entries()) dial.show(applied?.[index]);
    const handle = applied && shape?.handleAt(applied);
    this.#pad.show(blur?.psf, handle);
    byId("drag-hint").hidden = !handle;
  }

  #setShape(numbers: number[]): void {
    const { family } = this.#model;
    const fitted = SHAPES[family]?.scales.map((scale, index) => fitToScale(numbers[index], scale));
    this.#onChange({ psf: `${family}:${fitted}` });
  }
}
