/** Noise whose variance is proportional to the value plus `shift`, which stands for the read noise. */
export interface PhotonNoise {
  shift: number;
  /** The value at which the noise has its stated sigma. */
  level: number;
}

export interface Noise {
  /** In the solver's units and at the size that is solved: one for grey, or luma's and the two chromas'. */
  sigmas: number[];
  photons?: PhotonNoise;
}
