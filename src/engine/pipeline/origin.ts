import type { TransferCurve } from "../analysis/transfer-curve.js";
import type { Voxel } from "../volume/volume.js";

/** The pages that show one channel at one time, in the order of their depth. */
export interface Stack {
  pages: number[];
  /** Counted from 0. The colours of an RGB page are this channel and the next two. */
  channel: number;
  /** Tells it from the file's other stacks, as in "channel 2, time 5". Empty if there are none. */
  name: string;
  voxel: Partial<Voxel>;
  /** What the file states of the lens, and of this channel's emission in nanometres. */
  optics?: { aperture?: number; wavelength?: number; index?: number };
}

/** What a file says of its pages, beyond their samples. */
export interface Origin {
  /** The samples are an instrument's readings, and no photograph. */
  isMeasurement?: boolean;
  /** The samples are a camera's own light under sRGB's curve, with no contrast added. */
  isRaw?: boolean;
  /** The curve that the samples are stored under, if it is not sRGB's. */
  curve?: TransferCurve;
  /** The one channel is a colour camera's mosaic. */
  mosaic?: true;
  /** Called only where the PSF needs it. Without it, the pages are one stack. */
  stacks?: () => Stack[];
}

export function stacksOf(pages: unknown[], { stacks }: Origin): Stack[] {
  return stacks?.() ?? [{ pages: [...pages.keys()], channel: 0, name: "", voxel: {} }];
}
