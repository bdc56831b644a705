/** Noise whose variance is proportional to the value plus `shift`, which stands for the read noise. */
export interface PhotonNoise {
  shift: number;
  /** The value at which the noise has its stated sigma. */
  level: number;
}

export interface Noise {
  /** In the solver's units and at the size that is solved: one for grey, or luma's and the two chromas'. */
  sigmas: number[];
  /**
   * Whether the picture shows that the model is inexact, as a camera's pictures do. With a given sigma it
   * is only looked for where something is clipped.
   */
  isRough: boolean;
  photons?: PhotonNoise;
}
