import type { Blur, BlurFamily } from "../psf/psf.js";
import { blurSizeOf } from "../psf/size.js";

export interface Finding {
  /** Null when the picture should be left alone. */
  blur: Blur | null;
  /** One line each. They read after the picture's name. */
  notices: string[];
  /** From 0 to 1: how likely the result is plainly better than the input. */
  confidence?: number;
  /** The picture shows too little to tell anything. */
  isBlank?: boolean;
}

const leftAlone = (why: string, advice: string): Finding => ({ blur: null, notices: [`${why}; ${advice}`] });

const blank = (why: string): Finding => ({
  ...leftAlone(why, "give the blur if you know it, such as --psf gaussian:1.5"),
  isBlank: true,
});

export const tooSmall = () => blank("too small to find a blur in");

export const noDetail = () => blank("no detail to find a blur in");

export const looksSharp = () => leftAlone("looks sharp", "to sharpen it anyway, try --psf gaussian");

export const isShake = ({ description }: Blur): boolean => /^(shake|motion)/.test(description);

/** The value of `--psf` under which the search finds this blur again. */
const familyOf = ({ description }: Blur): string => description.split(/[ :]/)[0];

export const partlySharp = (blur?: Blur) =>
  leftAlone(
    "part of it is sharp, so the soft rest is probably meant",
    blur && isShake(blur)
      ? `--psf ${familyOf(blur)} stills what has moved`
      : "--psf defocus brings everything into focus",
  );

/** A blur is about this many of its root-mean-square radii across. */
const WIDTH_IN_SIZES = 3;

export const noGain = (blur: Blur) =>
  leftAlone(
    `looks ${isShake(blur) ? "shaken" : "out of focus"} by about ${Math.round(WIDTH_IN_SIZES * blurSizeOf(blur))} pixels, but undoing that would probably make it worse`,
    `--psf ${familyOf(blur)} does so anyway`,
  );

export const doubtful = () =>
  "the result may be no better than the input, so compare them; if it rings, try --amount 0.5, or --region on the part that matters";

export const weakEvidence = (family: BlurFamily) =>
  `shows little sign of ${family} blur, so this is a guess; if it rings, try --psf auto`;

export const ownBlur = () => "its blur is not the one that the others share, so it is restored by its own";
