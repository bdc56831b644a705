import type { Blur, BlurFamily } from "../psf/psf.js";

export interface Finding {
  /** Null when the picture should be left alone. */
  blur: Blur | null;
  /** One line each. They read after the picture's name. */
  notices: string[];
  /** From 0 to 1: how likely the result is plainly better than the input. */
  confidence?: number;
}

export const found = (blur: Blur, ...notices: string[]): Finding => ({ blur, notices });

const leftAlone = (why: string, advice: string): Finding => ({ blur: null, notices: [`${why}; ${advice}`] });

const GIVE_A_BLUR = "give the blur if you know it, such as --psf gaussian:1.5";

export const tooSmall = () => leftAlone("too small to find a blur in", GIVE_A_BLUR);

export const noDetail = () => leftAlone("no detail to find a blur in", GIVE_A_BLUR);

export const looksSharp = () => leftAlone("looks sharp", "to sharpen it anyway, try --psf gaussian");

export const partlySharp = (mayHaveMoved: boolean) =>
  leftAlone(
    "part of it is sharp, so the soft rest is probably meant",
    `--psf defocus brings everything into focus${mayHaveMoved ? ", and --psf motion or --psf shake stills what has moved" : ""}`,
  );

/** `size` is about how many pixels across the blur is. */
export const noGain = (isShake: boolean, size: number) =>
  leftAlone(
    `looks ${isShake ? "shaken" : "out of focus"} by about ${size} pixels, but no blur that was tried improves it`,
    `--psf ${isShake ? "shake" : "defocus"} applies the best of them anyway`,
  );

export const onlyPattern = () =>
  leftAlone("no shake could be told from the pattern in it", "try --psf gaussian");

export const weakEvidence = (family: BlurFamily) =>
  `shows little sign of ${family} blur, so this is a guess; if it rings, try --psf auto`;
