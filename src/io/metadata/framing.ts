import type { RawImage, Region } from "../../engine/image.js";
import type { Metadata } from "../picture.js";
import { movesPixels } from "../samples/orient.js";

/** How a written page lies in the stored one. Metadata that speaks of sizes or places depends on this. */
export interface Framing {
  width: number;
  height: number;
  /** The orientation that was applied on reading, if the file stated one. */
  orientation?: number;
  isTurned: boolean;
  isCropped: boolean;
  /** The page's corner in the whole upright picture, unless it was cut out at an unknown place. */
  origin?: Pick<Region, "left" | "top">;
  /** Whether each pixel is where it was stored. */
  isInPlace: boolean;
}

export function framingOf(page: RawImage, { frame }: Metadata, crop: Framing["origin"]): Framing {
  const { width, height } = page;
  const isCropped = frame !== undefined && (frame.width !== width || frame.height !== height);
  const isTurned = movesPixels(frame?.orientation);
  return {
    width,
    height,
    orientation: frame?.orientation,
    isTurned,
    isCropped,
    origin: isCropped ? crop : { left: 0, top: 0 },
    isInPlace: !isTurned && !isCropped,
  };
}

/** Collects what an output goes without, each in words that fit "written without its ...". */
export type LeftOut = Set<string>;

/** Things that more than one part of a file can speak of, named once so that they are reported once. */
export const EXTRAS = {
  video: "motion photo's video",
  gainMap: "HDR gain map",
  depthMap: "depth map",
  credentials: "content credentials",
  regions: "marked regions",
} as const;
