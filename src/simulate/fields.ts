// Blurs that vary across the frame, for test pictures.
import type { Size } from "../engine/image.js";
import { discField } from "../engine/psf/disc-field.js";
import { fieldBlur } from "../engine/psf/field.js";
import { type Pose, psfOfPoses, rollField, rollOf } from "../engine/psf/poses.js";
import type { Blur, Psf } from "../engine/psf/psf.js";
import { forEachTap } from "../engine/psf/taps.js";
import { trimZeros } from "../engine/psf/trim.js";

/** Enough for a straight slope to pass smoothly over the ladder of discs. */
const SLANT_NODES = 33;

/** Defocus whose radius runs evenly from `near` to `far`, towards a direction in degrees anticlockwise. */
export function slantedBlur({ width, height }: Size, near: number, far: number, degrees: number): Blur {
  const angle = (degrees * Math.PI) / 180;
  const [across, down] = [width * Math.cos(angle), -height * Math.sin(angle)];
  const radii = Float32Array.from({ length: SLANT_NODES ** 2 }, (_, node) => {
    const [u, v] = [node % SLANT_NODES, Math.floor(node / SLANT_NODES)].map(
      (index) => index / (SLANT_NODES - 1) - 0.5,
    );
    return Math.max(
      0,
      near + (far - near) * (0.5 + (u * across + v * down) / (Math.abs(across) + Math.abs(down))),
    );
  });
  return discField(SLANT_NODES, SLANT_NODES, radii);
}

/** The camera turns through `degrees`, anticlockwise, as it moves from the PSF's left end to its right, or its top to its foot. */
export function rolledBlur(size: Size, psf: Psf, degrees: number): Blur {
  const turn = (-Math.hypot(size.width, size.height) * Math.PI * degrees) / 360;
  const length = Math.max(psf.width, psf.height);
  // Each tap is shared among poses that are under a pixel apart.
  const steps = Math.ceil(Math.abs(turn) / length) || 1;
  const poses: Pose[] = [];
  forEachTap(psf, (tap, x, y) => {
    for (let step = 0; step < steps; step++) {
      const along = (psf.width >= psf.height ? x : y) + (step + 0.5) / steps - 0.5;
      poses.push({ x, y, turn: (turn * along) / length, weight: tap / steps });
    }
  });
  return fieldBlur(
    "shake with a roll",
    rollField(size, rollOf(poses), (lever) => trimZeros(psfOfPoses(poses, lever))),
  );
}
