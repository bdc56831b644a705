import { colourChannels } from "../engine/image.js";
import type { Origin, Stack } from "../engine/pipeline/origin.js";
import { transferCurveOf } from "./metadata/transfer-curve.js";
import type { PagePlace, Picture } from "./picture.js";
import { tiffPlaces } from "./tiff/axes.js";

const NAMED_AXES = ["series", "channel", "time"] as const;

/** What the engine should know of the file that pages came from. */
export function originOf(picture: Picture): Origin {
  const { format, metadata } = picture;
  return {
    isMeasurement: format === "fits",
    isRaw: format === "raw",
    curve: metadata[0] && transferCurveOf(metadata[0]),
    mosaic: metadata[0]?.fits?.isMosaic || undefined,
    stacks: () => stacksIn(picture),
  };
}

/** Sorts the pages into a stack for each series, channel and time. Where the file has no axes, they are one stack. */
export function stacksIn({ format, pages, metadata }: Picture): Stack[] {
  const stated = format === "tiff" ? tiffPlaces(metadata) : undefined;
  const places = metadata.map(({ fits }, z): PagePlace => stated?.[z] ?? fits?.place ?? { z });
  const varying = NAMED_AXES.filter((axis) => places.some((place) => place[axis] !== places[0][axis]));
  const stacks = new Map<string, Stack>();
  for (const [page, place] of [...places.entries()].sort(([, a], [, b]) => a.z - b.z)) {
    const name = varying.map((axis) => `${axis} ${(place[axis] ?? 0) + 1}`).join(", ");
    const channel = (place.channel ?? 0) * colourChannels(pages[page]);
    const stack = stacks.get(name) ?? {
      pages: [],
      channel,
      name,
      voxel: place.voxel ?? {},
      optics: place.optics,
    };
    stacks.set(name, stack);
    stack.pages.push(page);
  }
  return [...stacks.values()];
}
