// Fluorescence stacks with a known truth.
import type { RawImage } from "../engine/image.js";
import { volumeOperator } from "../engine/problem/operator/volume.js";
import { domainOf } from "../engine/routes/photons.js";
import { cutOut, emptyVolume, planeOf, type Triple, type Volume } from "../engine/volume/volume.js";
import { Plane, scoped } from "../engine/wasm/memory.js";
import { seededNormal, seededUniform } from "./random.js";

export interface Sensor {
  /** Samples to a photon. */
  gain: number;
  offset: number;
  /** In photons. */
  readNoise: number;
}

/** One filament to so many pixels of a plane, and one vesicle to so many voxels. */
const RARITY = { filament: 1500, vesicle: 12_000 };
const FILAMENT = { steps: 300, step: 0.5, turn: 0.04 };

/** Filaments that lie nearly flat, and vesicles of about `photons` each. */
export function drawCell(size: Triple, photons: number, seed = 1): Volume {
  const cell = emptyVolume(size);
  const uniform = seededUniform(seed);
  const anywhere = () => size.map((side) => side * uniform());
  for (let count = 0; count < (size[0] * size[1]) / RARITY.filament; count++) {
    let [x, y, z] = anywhere();
    const [bend, rise] = [FILAMENT.turn * (uniform() - 0.5), 0.1 * (uniform() - 0.5)];
    for (let step = 0, heading = 2 * Math.PI * uniform(); step < FILAMENT.steps; step++, heading += bend) {
      addSpot(cell, [x, y, z], photons / 20);
      [x, y, z] = [x + FILAMENT.step * Math.cos(heading), y + FILAMENT.step * Math.sin(heading), z + rise];
    }
  }
  for (let count = 0; count < cell.data.length / RARITY.vesicle; count++)
    addSpot(cell, anywhere(), photons * (0.5 + uniform()));
  return cell;
}

/** A Gaussian with a sigma of 0.8 voxels. */
function addSpot({ width, height, depth, data }: Volume, [x, y, z]: number[], photons: number): void {
  const near = (place: number, side: number) =>
    [-2, -1, 0, 1, 2]
      .map((step) => Math.round(place) + step)
      .filter((at) => at >= 0 && at < side)
      .map((at) => [at, Math.exp(-0.5 * ((at - place) / 0.8) ** 2) / (0.8 * Math.sqrt(2 * Math.PI))]);
  const [columns, rows] = [near(x, width), near(y, height)];
  for (const [plane, a] of near(z, depth))
    for (const [row, b] of rows)
      for (const [column, c] of columns) data[(plane * height + row) * width + column] += photons * a * b * c;
}

/** The specimen blurred, with darkness all round it. */
export function blurVolume(specimen: Volume, psf: Volume): Volume {
  const { width, height, depth } = specimen;
  const margins = { psf, lateralMargin: Math.max(psf.width, psf.height) >> 1, axialMargin: 0 };
  const domain = domainOf([width, height, depth], margins);
  return scoped(() => {
    const light = new Plane(domain.width, domain.height * depth);
    light.samples.set(cutOut(specimen, { from: [0, 0, 0], to: [domain.width, domain.height, depth] }).data);
    volumeOperator(psf, domain).apply(light, light);
    return cutOut({ ...domain, data: light.samples }, { from: [0, 0, 0], to: [width, height, depth] });
  });
}

/** Above this many photons a normal distribution stands in for Poisson's. */
const MANY_PHOTONS = 30;

/** The 16-bit pages that a camera records of so many photons. */
export function record(light: Volume, { gain, offset, readNoise }: Sensor, seed = 1): RawImage[] {
  const [uniform, normal] = [seededUniform(seed), seededNormal(seed + 1)];
  const count = (mean: number) => {
    if (mean > MANY_PHOTONS) return mean + Math.sqrt(mean) * normal();
    let arrived = 0;
    for (let chance = uniform(); chance > Math.exp(-mean); chance *= uniform()) arrived++;
    return arrived;
  };
  const sample = (mean: number) =>
    Math.min(65535, Math.max(0, offset + gain * (count(mean) + readNoise * normal()))) + 0.5;
  const { width, height, depth } = light;
  return Array.from({ length: depth }, (_, z) => ({
    data: new Uint16Array(planeOf(light, z).map(sample)),
    width,
    height,
    channels: 1,
  }));
}
