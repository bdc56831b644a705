import { RestoreError } from "../../../checks/errors.js";
import { planeOf, type Triple, type Volume, type Voxel } from "../../volume/volume.js";
import type { MeasuredBlur } from "../measured.js";
import { type Blur, normalisedPsf, type PsfMatrix } from "../psf.js";
import { beadPsf } from "./bead.js";
import { airyRadius, type Lens, type Microscope, MOST_REACH, opticalPsf } from "./optics.js";

/** Past this many Airy radii to a pixel, the PSF is a point: the sizes were given in the wrong unit. */
const COARSEST_PIXEL = 20;

function volumeBlur(description: string, volume: Volume, voxel?: Partial<Voxel>): Blur {
  const focal = Float64Array.from(planeOf(volume, volume.depth >> 1));
  const psf = normalisedPsf(volume.width, volume.height, focal);
  return { description, psf, volume: { ...volume, voxel } };
}

/** Makes a microscope's blur for a stack of a given size. Stacks that are alike share one. */
export function opticalBlurs() {
  const made = new Map<string, Blur>();
  return (microscope: Microscope, lens: Lens, stated: Partial<Voxel>, size: Triple): Blur => {
    const voxel = voxelFor(lens, stated, size);
    const description = `${microscope}:${lens.aperture},${lens.wavelength},${lens.index}`;
    const key = JSON.stringify([description, voxel, size[2]]);
    const blur =
      made.get(key) ?? volumeBlur(description, opticalPsf(microscope, lens, voxel, size[2]), voxel);
    made.set(key, blur);
    return blur;
  };
}

function voxelFor(lens: Lens, { xy, y, z }: Partial<Voxel>, [width, height]: Triple): Voxel {
  const fault = (cause: string, remedy = "give --voxel XY,Z in nanometres") =>
    new RestoreError("INVALID_OPTION", `${cause}: ${remedy}`);
  if (!xy || !z)
    throw fault(`the file does not say ${xy ? "how far apart its planes are" : "how large its voxels are"}`);
  const pixel = Math.min(xy, y ?? xy);
  const radius = airyRadius(lens) / pixel;
  if (radius < 1 / COARSEST_PIXEL)
    throw fault(
      `these optics blur far less than a pixel of ${Number(pixel.toPrecision(4))} nm`,
      "give --voxel XY,Z in nanometres, in the specimen",
    );
  if (radius > Math.min(MOST_REACH.lateral, Math.max(width, height) / 2))
    throw fault(
      `these optics spread a point over ${Math.round(2 * radius)} pixels, too many for a stack of ${width}×${height}`,
      "check the NA and the voxel's size, or bin the stack",
    );
  return y ? { xy, y, z } : { xy, z };
}

/** Checks a stack from outside, of any scale, and makes a PSF of it. The stack is left as it is. */
export function measuredVolume(stack: PsfMatrix, name: string, voxel?: Partial<Voxel>): MeasuredBlur {
  const { width, height, depth = 1, data } = stack;
  const isWhole = [width, height, depth].every((side) => Number.isInteger(side) && side > 0);
  if (!isWhole || data?.length !== width * height * depth) {
    throw new RestoreError(
      "INVALID_PSF",
      `PSF ${name}: it needs a whole width, height and depth, and data of width × height × depth numbers`,
    );
  }
  const { psf, notices } = beadPsf({ width, height, depth, data: new Float32Array(data) }, name);
  return { blur: volumeBlur(name, psf, voxel), notices };
}
