// Where each page of a TIFF lies along depth, channel and time, and how large its voxels are.
import { unsupported } from "../faults.js";
import { childElements, parseXml, type XmlElement } from "../metadata/xml.js";
import type { Density, Metadata, PagePlace } from "../picture.js";
import { isImageJ } from "./imagej.js";
import { isOme, ownershipTest } from "./ome.js";
import { planeLister } from "./ome-planes.js";
import { isShape, leadingAxes } from "./shape.js";

/** Of the planes as they are stored, before any is split into a page for each of its samples. */
type PlaceOf = (plane: number, directory: number | undefined) => PagePlace | undefined;

/** Micrometres are written in many ways. Descriptions are Latin-1, so UTF-8's µ and μ are two characters here. */
const NANOMETRES: [unit: RegExp, size: number][] = [
  [/^(u|\u00b5|\u03bc|\u00c2\u00b5|\u00ce\u00bc|\\u00b5|\\u03bc)m$|^micro(ns?|met(er|re)s?)$/i, 1e3],
  [/^(nm|nanomet(er|re)s?)$/i, 1],
  [/^mm$/i, 1e6],
  [/^cm$/i, 1e7],
  [/^m$/, 1e9],
];

function inNanometres(length: number, unit: string | undefined): number | undefined {
  const size = length * (NANOMETRES.find(([pattern]) => pattern.test(unit?.trim() ?? ""))?.[1] ?? 0);
  return size > 0 && size < Infinity ? size : undefined;
}

/** Undefined if the file says nothing of its axes. */
export function tiffPlaces(pages: Metadata[]): PagePlace[] | undefined {
  const [{ tiff, density }] = pages;
  const firsts = pages.filter((page) => !page.tiff?.part || page.tiff.part.channels[0] === 0);
  const [ome, imageJ, shape] = [isOme, isImageJ, isShape].map((test) => tiff?.descriptions.find(test));
  const placeOf =
    (ome && omePlaces(ome, firsts)) ||
    (imageJ && imageJPlaces(imageJ, firsts.length, density)) ||
    (shape && tiff && shapePlaces(leadingAxes(shape, tiff.stored), firsts.length));
  if (!placeOf && firsts.length === pages.length) return undefined;
  let [plane, part] = [-1, 0];
  return pages.map((page) => {
    if (page === firsts[plane + 1]) [plane, part] = [plane + 1, 0];
    const place = placeOf ? placeOf(plane, firsts[plane].tiff?.directory) : { z: plane };
    const { channel = 0, ...others } = place ?? { series: -1, z: plane };
    return { ...others, channel: channel * (page.tiff?.part?.count ?? 1) + part++ };
  });
}

function omePlaces(description: string, planes: Metadata[]): PlaceOf | undefined {
  const root = parseXml(description)?.documentElement;
  if (!root) return undefined;
  const isOwn = ownershipTest(root, planes[0].tiff?.fileName);
  const directories = 1 + Math.max(...planes.map(({ tiff }) => tiff?.directory ?? 0));
  const places = new Map<number | undefined, PagePlace>();
  const listPlanes = planeLister(directories);
  for (const [series, pixels] of childElements(root, "Image")
    .flatMap((image) => childElements(image, "Pixels"))
    .entries()) {
    const voxel = { xy: physicalSize(pixels, "X"), z: physicalSize(pixels, "Z") };
    const listed = listPlanes(pixels);
    for (const { place, directory, file } of listed)
      if (isOwn(file)) places.set(directory, { series, channel: place.C, time: place.T, z: place.Z, voxel });
  }
  return places.size > 0 ? (_, directory) => places.get(directory) : undefined;
}

function physicalSize(pixels: XmlElement, axis: string): number | undefined {
  const name = `PhysicalSize${axis}`;
  // Micro-Manager states a negative step for a stack that was taken downwards.
  return inNanometres(
    Math.abs(Number(pixels.getAttribute(name))),
    pixels.getAttribute(`${name}Unit`) || "um",
  );
}

function imageJPlaces(description: string, planes: number, density: Density | undefined): PlaceOf {
  const field = (name: string) => new RegExp(`\\n${name}=(.*)`).exec(description)?.[1];
  const [channels, slices, frames] = ["channels", "slices", "frames"].map((name) => Number(field(name)) || 1);
  const voxel = {
    xy: density && inNanometres(1 / density.x, field("unit")),
    z: inNanometres(Math.abs(Number(field("spacing"))), field("zunit") ?? field("unit")),
  };
  // ImageJ itself opens a file whose counts do not add up as a plain stack.
  if (channels * slices * frames !== planes) return (z) => ({ z, voxel });
  return (plane) => ({
    channel: plane % channels,
    z: Math.floor(plane / channels) % slices,
    time: Math.floor(plane / (channels * slices)),
    voxel,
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
