import { describe, expect, it } from "vitest";
import { tabulate } from "../../../src/engine/psf/taps.js";
import { addWrapped, Fft, fftSize } from "../../../src/engine/wasm/fft.js";
import { convolveDirectly, dot, planeOf, uniform, worstDifference } from "../../support/planes.js";

const SIZES = [
  [8, 8],
  [16, 24],
  [40, 32],
  [72, 120],
  [200, 8],
];

const wideGaussian = (sigma) =>
  tabulate(7, 7, (x, y) => Math.exp(-(x * x + y * y) / (2 * sigma ** 2)) / (2 * Math.PI * sigma ** 2));

describe.each(SIZES)("the FFT at %i×%i", (width, height) => {
  const random = uniform(width + height);
  const fft = new Fft(width, height);
  const plane = planeOf(width, height, random);
  const taps = { width: 4, height: 5, data: Array.from({ length: 20 }, () => random() / 10) };

  it("matches the DFT's definition, and inverts", () => {
    const spectrum = fft.allocateSpectrum();
    fft.forward(plane, spectrum);
    for (let trial = 0; trial < 30; trial++) {
      const kx = Math.floor(random() * width);
      const ky = trial < 2 ? (trial * height) / 2 : Math.floor((random() * height) / 2);
      const angle = (i) =>
        -2 * Math.PI * ((kx * (i % width)) / width + (ky * Math.floor(i / width)) / height);
      const sum = (wave) => plane.samples.reduce((total, value, i) => total + value * wave(angle(i)), 0);
      expect(spectrum.samples[fft.indexOf(kx, ky)]).toBeCloseTo(sum(Math.cos), 2);
      expect(spectrum.samples[fft.indexOf(kx, ky) + 4]).toBeCloseTo(sum(Math.sin), 2);
    }
    const back = fft.allocatePlane();
    fft.inverse(spectrum, back);
    expect(worstDifference(back.samples, plane.samples)).toBeLessThan(1e-5);
  });

  it("convolves about the taps' centre, with correlation as the adjoint", () => {
    const [response, blurred, pulled] = [fft.response(taps), fft.allocatePlane(), fft.allocatePlane()];
    const other = planeOf(width, height, () => random() - 0.5);
    fft.convolve(plane, response, blurred);
    fft.correlate(other, response, pulled);
    expect(
      worstDifference(blurred.samples, convolveDirectly(plane.samples, width, height, taps)),
    ).toBeLessThan(1e-5);
    expect(dot(blurred.samples, other.samples)).toBeCloseTo(dot(plane.samples, pulled.samples), 3);
  });

  it("softens as a Gaussian's taps do", () => {
    const softened = fft.allocatePlane();
    fft.convolve(plane, fft.gaussian(1.5), softened);
    const wide = wideGaussian(1.5);
    expect(
      worstDifference(softened.samples, convolveDirectly(plane.samples, width, height, wide)),
    ).toBeLessThan(1e-4);
  });

  it("shifts a plane by the separable response of a delay", () => {
    const delay = (lag) => (frequency) => [Math.cos, Math.sin].map((f) => f(-2 * Math.PI * lag * frequency));
    const [shifted, wrapped] = [fft.allocatePlane(), fft.allocatePlane()];
    fft.convolve(plane, fft.separable(delay(3), delay(-2)), shifted);
    addWrapped(plane, [-1, 7], wrapped, [2, 5], plane);
    const expected = planeOf(
      width,
      height,
      (x, y) => plane.samples[((y + 2) % height) * width + ((x + width - 3) % width)],
    );
    expect(worstDifference(shifted.samples, expected.samples)).toBeLessThan(1e-5);
    expect(wrapped.samples).toEqual(expected.samples);
  });

  it("solves (AᵀA + w) x = Aᵀy and (AAᵀ + w) z = y", () => {
    const response = fft.response(taps);
    const [x, z, pulled] = [fft.allocatePlane(), fft.allocatePlane(), fft.allocatePlane()];
    fft.invert(plane, response, 0.1, x);
    pulled.samples.set(
      convolveDirectly(x.samples, width, height, taps).map((value, i) => plane.samples[i] - value),
    );
    fft.correlate(pulled, response, pulled);
    expect(
      worstDifference(
        pulled.samples,
        x.samples.map((value) => 0.1 * value),
      ),
    ).toBeLessThan(1e-5);

    fft.whiten(plane, response, 0.1, z);
    fft.correlate(z, response, pulled);
    const back = convolveDirectly(pulled.samples, width, height, taps).map(
      (value, i) => value + 0.1 * z.samples[i],
    );
    expect(worstDifference(back, plane.samples)).toBeLessThan(1e-5);
  });
});

it("rounds a side up to one that it can transform", () => {
  expect([1, 9, 50, 97, 257].map(fftSize)).toEqual([8, 16, 64, 120, 288]);
  expect(() => new Fft(56, 8)).toThrow("56×8");
});
