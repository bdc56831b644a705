// Where each page of a TIFF lies along depth, channel and time, and how large its voxels are.

import { unsupported } from "../faults.js";
import { childElements, parseXml } from "../metadata/xml.js";
import type { Metadata, PagePlace } from "../picture.js";
import { swapsAxes } from "../samples/orient.js";
import { imageJField, imageJVoxel, isImageJ } from "./imagej.js";
import { isOme, ownershipTest } from "./ome.js";
import { omeVoxel, opticsReader } from "./ome-optics.js";
import { planeLister } from "./ome-planes.js";
import { isShape, leadingAxes } from "./shape.js";

/** Of the planes as they are stored, before any is split into a page for each of its samples. */
type PlaceOf = (plane: number, directory: number | undefined) => PagePlace | undefined;

/** Undefined if the file says nothing of its axes. */
export function tiffPlaces(pages: Metadata[]): PagePlace[] | undefined {
  const [{ tiff, density }] = pages;
  const firsts = pages.filter((page) => !page.tiff?.part || page.tiff.part.channels[0] === 0);
  const [ome, imageJ, shape] = [isOme, isImageJ, isShape].map((test) => tiff?.descriptions.find(test));
  const placeOf =
    (ome && omePlaces(ome, firsts)) ||
    (shape && tiff && shapePlaces(leadingAxes(shape, tiff.stored), firsts.length)) ||
    (imageJ && imageJPlaces(imageJ, firsts.length));
  const voxel = imageJ ? imageJVoxel(imageJ, density) : undefined;
  if (!placeOf && firsts.length === pages.length) return undefined;
  let [plane, part] = [-1, 0];
  return pages.map((page) => {
    if (page === firsts[plane + 1]) [plane, part] = [plane + 1, 0];
    const place = placeOf ? placeOf(plane, firsts[plane].tiff?.directory) : { z: plane };
    const { channel = 0, ...others } = place ?? { series: -1, z: plane };
    return { voxel, ...others, channel: channel * (page.tiff?.part?.count ?? 1) + part++ };
  });
}

function omePlaces(description: string, planes: Metadata[]): PlaceOf | undefined {
  const root = parseXml(description)?.documentElement;
  if (!root) return undefined;
  const isOwn = ownershipTest(root, planes[0].tiff?.fileName);
  const directories = 1 + Math.max(...planes.map(({ tiff }) => tiff?.directory ?? 0));
  const places = new Map<number | undefined, PagePlace>();
  const [listPlanes, readOptics] = [planeLister(directories), opticsReader(root)];
  for (const [series, image] of childElements(root, "Image").entries()) {
    const [pixels] = childElements(image, "Pixels");
    if (!pixels) continue;
    const voxel = omeVoxel(pixels, swapsAxes(planes[0].frame?.orientation));
    const opticsOf = readOptics(image);
    for (const { place, directory, file } of listPlanes(pixels)) {
      const { C: channel, T: time, Z: z } = place;
      if (isOwn(file)) places.set(directory, { series, channel, time, z, voxel, optics: opticsOf(channel) });
    }
  }
  return places.size > 0 ? (_, directory) => places.get(directory) : undefined;
}

function imageJPlaces(description: string, planes: number): PlaceOf {
  const [channels, slices, frames] = ["channels", "slices", "frames"].map(
    (name) => Number(imageJField(description, name)) || 1,
  );
  // ImageJ itself opens a file whose counts do not add up as a plain stack.
  if (channels * slices * frames !== planes) return (z) => ({ z });
  return (plane) => ({
    channel: plane % channels,
    z: Math.floor(plane / channels) % slices,
    time: Math.floor(plane / (channels * slices)),
  });
}

const AXIS_OF_LETTER: Record<string, "z" | "channel" | "time"> = {
  Z: "z",
  C: "channel",
  S: "channel",
  T: "time",
};

function shapePlaces(axes: { letter?: string; length: number }[], planes: number): PlaceOf | undefined {
  const long = axes.filter(({ length }) => length > 1);
  if (long.reduce((all, { length }) => all * length, 1) !== planes) return undefined;
  const unnamed = long.filter(({ letter = "" }) => !AXIS_OF_LETTER[letter]);
  const hasDepth = long.some(({ letter }) => letter === "Z");
  if (!hasDepth && unnamed.length > 1)
    throw unsupported(
      "an array that does not say which of its axes is the depth",
      "save it with axes, such as TZYX",
    );
  return (plane) => {
    const place = { series: 0, channel: 0, time: 0, z: 0 };
    let stride = planes;
    for (const { letter = "", length } of long) {
      stride /= length;
      const axis = AXIS_OF_LETTER[letter] ?? (hasDepth ? "series" : "z");
      place[axis] = place[axis] * length + (Math.floor(plane / stride) % length);
    }
    return place;
  };
}
