import { decimalOf } from "../../../engine/typed-text.js";
import { element } from "../../viewer/dom.js";
import { clamp, onGesture, type Point, pointOf } from "../../viewer/gestures.js";

export interface Scale {
  label: string;
  unit: string;
  least: number;
  most: number;
  /** Where a double-click puts it. */
  usual: number;
  decimals: number;
  /** The slider's number of steps. They are equal ratios, unless the scale starts at 0. */
  steps: number;
}

/** The thumb's width in CSS pixels. Its middle stops half of this short of each end. */
const THUMB = 20;

export function fitToScale(value: number, { least, most, decimals }: Scale): number {
  return Number(clamp(value, least, most).toFixed(decimals));
}

/** With a decimal point or comma, and with or without its unit. No scale reaches the thousands. NaN for anything else. */
export function typedNumber(text: string, unit: string): number {
  const bare = text.normalize("NFKC").toLowerCase().replace(unit, "");
  return decimalOf(bare.replace(/[,\u066b]/, "."));
}

/** A slider and a box to type in, for one number. */
export class Dial {
  readonly row: HTMLElement;
  readonly #scale: Scale;
  readonly #slider: HTMLInputElement;
  readonly #box: HTMLInputElement;
  #value: number | undefined;

  constructor(scale: Scale, onChange: (value: number) => void) {
    const { label, unit, least, most, usual, steps } = scale;
    const id = `${label.toLowerCase()}-slider`;
    this.#scale = scale;
    this.#slider = element("input", { id, type: "range", max: String(steps) });
    this.#box = element("input", {
      type: "text",
      inputMode: "decimal",
      autocomplete: "off",
      placeholder: "–",
      ariaLabel: `${label}, as a number`,
    });
    const track = element("div", { className: "track" }, this.#slider);
    const caption = element("label", { htmlFor: id }, label);
    this.row = element("div", { className: "dial unset" }, caption, track, this.#box, unit);

    const change = (value: number) => onChange(fitToScale(value, scale));
    const changeToStep = (step: number) =>
      change(least === 0 ? (step / steps) * most : least * (most / least) ** (step / steps));
    const changeTo = ({ x }: Point) => {
      const { left, width } = track.getBoundingClientRect();
      changeToStep(Math.round((steps * (x - left - THUMB / 2)) / (width - THUMB)));
    };
    this.#slider.oninput = () => changeToStep(this.#slider.valueAsNumber);
    // A browser's own slider jumps to a finger that only meant to scroll, so the track takes the pointer in its place.
    onGesture(track, { sharesWithScrolling: () => true, step: ({ at }) => changeTo(at) });
    track.onclick = (event) => {
      // A click on the label is passed on to the slider.
      if (event.target !== track) return;
      changeTo(pointOf(event));
      this.#slider.focus();
    };
    track.ondblclick = () => change(usual);
    this.#box.onchange = () => {
      const typed = typedNumber(this.#box.value, unit);
      this.#box.value = String(this.#value ?? "");
      if (Number.isFinite(typed)) change(typed);
    };
  }

  /** Undefined where no such number applies. */
  show(value: number | undefined): void {
    if (value === this.#value) return;
    const { least, most, steps, unit, usual } = this.#scale;
    const placed = value ?? usual;
    this.#value = value;
    this.#box.value = String(value ?? "");
    this.row.classList.toggle("unset", value === undefined);
    this.#slider.valueAsNumber =
      steps * (least === 0 ? placed / most : Math.log(placed / least) / Math.log(most / least));
    this.#slider.ariaValueText = value === undefined ? "not set" : `${value} ${unit}`.trim();
  }
}
