import type { Blur, BlurFamily } from "../psf/psf.js";

export interface Finding {
  /** Null when the picture should be left alone. */
  blur: Blur | null;
  /** One line each. They read after the picture's name. */
  notices: string[];
}

export const found = (blur: Blur, ...notices: string[]): Finding => ({ blur, notices });

const leftAlone = (why: string, advice: string): Finding => ({ blur: null, notices: [`${why}; ${advice}`] });

const GIVE_A_BLUR = "give the blur if you know it, such as --psf gaussian:1.5";

export const tooSmall = () => leftAlone("too small to find a blur in", GIVE_A_BLUR);

export const noDetail = () => leftAlone("no detail to find a blur in", GIVE_A_BLUR);

export const looksSharp = () => leftAlone("looks sharp", "to sharpen it anyway, try --psf gaussian");

export const partlySharp = (family: BlurFamily) =>
  leftAlone(
    "no one blur fits its sharpest parts, so restoring could harm them",
    `to restore it anyway, try --psf ${family}, and --crop X,Y,W,H for a blurred part`,
  );

export const noneOf = (family: BlurFamily) =>
  leftAlone(`no ${family} blur could be fitted`, "try --psf auto or --psf gaussian");

const TRY_MOVEMENT = "if the camera moved, try --psf shake or --psf motion";

export const uncertain = () => leftAlone("its blur is uncertain", TRY_MOVEMENT);

export const ONLY_SHARPENED = `its blur is uncertain, so it is only sharpened; ${TRY_MOVEMENT}`;

export const weakEvidence = (family: BlurFamily) =>
  `shows little sign of ${family} blur, so this is a guess; if it rings, try --psf auto`;
