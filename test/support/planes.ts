import { Plane } from "../../src/engine/wasm/memory.js";

/** A seeded stream of numbers in [0, 1). */
export function uniform(seed) {
  let state = (seed * 2654435761 + 1) >>> 0;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return (Math.imul(state ^ (state >>> 15), 2246822507) >>> 0) / 2 ** 32;
  };
}

export function planeOf(width, height, sample) {
  const plane = new Plane(width, height);
  plane.samples.set(Array.from({ length: plane.length }, (_, i) => sample(i % width, Math.floor(i / width))));
  return plane;
}

export function dot(a, b) {
  return a.reduce((sum, value, i) => sum + value * b[i], 0);
}

export function worstDifference(a, b) {
  return a.reduce((worst, value, i) => Math.max(worst, Math.abs(value - b[i])), 0);
}

/** Circular convolution about the taps' centre, by the definition, in f64. */
export function convolveDirectly(samples, width, height, taps) {
  return Float64Array.from(samples, (_, i) => {
    let sum = 0;
    for (let row = 0; row < taps.height; row++) {
      for (let column = 0; column < taps.width; column++) {
        const x = ((i % width) - column + (taps.width >> 1) + width) % width;
        const y = (Math.floor(i / width) - row + (taps.height >> 1) + height) % height;
        sum += taps.data[row * taps.width + column] * samples[y * width + x];
      }
    }
    return sum;
  });
}

/** The largest gap between `gradient` and central differences of `value`, over a few seeded directions. */
export function gradientError(value, x, gradient, step) {
  const random = uniform(x.length);
  const at = Float32Array.from(x.samples);
  const errors = [0, 1, 2].map(() => {
    const direction = Float64Array.from(at, () => random() - 0.5);
    const [ahead, behind] = [step, -step].map((length) => {
      x.samples.set(at.map((sample, i) => sample + length * direction[i]));
      return value(x);
    });
    const size = Math.sqrt((dot(gradient, gradient) * dot(direction, direction)) / at.length);
    return Math.abs((ahead - behind) / (2 * step) - dot(gradient, direction)) / size;
  });
  x.samples.set(at);
  return Math.max(...errors);
}
