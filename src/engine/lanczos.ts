import { sum } from "./statistics.js";

export const LOBES = 3;

/** The weights of the samples from 1 − LOBES to LOBES, for the value at `fraction` between 0 and 1. */
export function lanczosTaps(fraction: number): number[] {
  const sinc = (x: number) => (x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x));
  const places = Array.from({ length: 2 * LOBES }, (_, tap) => tap - LOBES + 1 - fraction);
  const taps = places.map((x) => sinc(x) * sinc(x / LOBES));
  return taps.map((tap) => tap / sum(taps));
}
