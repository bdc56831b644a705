import type { Noise, PhotonNoise } from "../../analysis/noise-model.js";
import type { Layer } from "../../problem/prior/layer.js";
import { Plane } from "../../wasm/memory.js";
import type { Workspace } from "../picture/workspace.js";

/** The orthonormal luma of a grey pixel is √3 times its value. */
const LUMA_CONTRAST = Math.sqrt(3);
/** Colour edges are several times weaker than those of luma, so chroma is smoothed harder. */
const CHROMA_CONTRAST = 0.5;

/** The layers of the stack `x`, which still holds the observed picture. */
export function describeLayers(
  x: Plane,
  colours: number,
  { sigmas, photons }: Noise,
  { blur }: Workspace,
): Layer[] {
  const [first] = x.layers(colours);
  const contrast = colours === 1 ? 1 : LUMA_CONTRAST;
  const precisions = new Plane(first.width, first.height);
  if (photons) {
    // Blurring once more averages the noise out of the brightness that sets the variance.
    blur.apply(first, precisions);
    toPrecisions(precisions.samples, contrast, photons);
  } else {
    precisions.samples.fill(1);
  }
  const shared = {
    precisions,
    highestPrecision: photons ? (photons.level + photons.shift) / photons.shift : 1,
  };
  return sigmas.map((sigma, i) =>
    i === 0 ? { ...shared, sigma, contrast } : { ...shared, sigma, contrast: CHROMA_CONTRAST, luma: first },
  );
}

function toPrecisions(brightness: Float32Array, contrast: number, { level, shift }: PhotonNoise): void {
  for (let i = 0; i < brightness.length; i++) {
    brightness[i] = (level + shift) / (Math.max(0, brightness[i] / contrast) + shift);
  }
}
