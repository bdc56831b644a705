import { RestoreError } from "../../errors.js";
import { planeOf, type Volume, type Voxel } from "../../volume/volume.js";
import type { MeasuredBlur } from "../measured.js";
import { type Blur, normalisedPsf, type PsfMatrix } from "../psf.js";
import { beadPsf } from "./bead.js";

export function volumeBlur(description: string, volume: Volume, voxel?: Partial<Voxel>): Blur {
  const focal = Float64Array.from(planeOf(volume, volume.depth >> 1));
  return {
    description,
    psf: normalisedPsf(volume.width, volume.height, focal),
    volume: { ...volume, voxel },
  };
}

/** Checks a stack from outside, of any scale, and makes a PSF of it. The stack is left as it is. */
export function measuredVolume(
  { width, height, depth = 1, data }: PsfMatrix,
  name: string,
  voxel?: Partial<Voxel>,
): MeasuredBlur {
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
