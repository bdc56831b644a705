import { element } from "../viewer/dom.js";
import { clamp } from "../viewer/gestures.js";

export interface Scale {
  label: string;
  unit: string;
  least: number;
  most: number;
  /** Where a double-click puts it, and where it starts. */
  usual: number;
  decimals: number;
  /** The slider's number of steps. They are equal ratios, unless the scale starts at 0. */
  steps: number;
}

export function fitToScale(value: number, { least, most, decimals }: Scale): number {
  return Number(clamp(value, least, most).toFixed(decimals));
}

/** A slider and a box to type in, for one number. */
export class Dial {
  readonly row: HTMLElement;
  readonly #scale: Scale;
  readonly #slider: HTMLInputElement;
  readonly #box: HTMLInputElement;
  #value = 0;

  constructor(scale: Scale, onChange: (value: number) => void) {
    const { label, unit, least, most, usual, steps } = scale;
    const id = `${label.toLowerCase()}-slider`;
    this.#scale = scale;
    this.#slider = element("input", { id, type: "range", max: String(steps) });
    this.#box = element("input", { type: "number", step: "any", ariaLabel: `${label}, as a number` });
    const caption = element("label", { htmlFor: id }, label);
    this.row = element("div", { className: "dial" }, caption, this.#slider, this.#box, unit);

    const change = (value: number) => onChange(fitToScale(value, scale));
    this.#slider.oninput = () => {
      const share = this.#slider.valueAsNumber / steps;
      change(least === 0 ? share * most : least * (most / least) ** share);
    };
    this.#slider.ondblclick = () => change(usual);
    this.#box.onchange = () => {
      const typed = this.#box.valueAsNumber;
      this.#box.value = String(this.#value);
      if (Number.isFinite(typed)) change(typed);
    };
  }

  show(value: number): void {
    if (value === this.#value && this.#box.value !== "") return;
    const { least, most, steps, unit } = this.#scale;
    this.#value = value;
    this.#box.value = String(value);
    this.#slider.valueAsNumber =
      steps * (least === 0 ? value / most : Math.log(value / least) / Math.log(most / least));
    this.#slider.ariaValueText = `${value} ${unit}`.trim();
  }
}
