import { colourChannels, cropImage, hasAlpha, type RawImage, type Region } from "../image.js";

/** Along x, y and z. */
export type Triple = [number, number, number];

/** From `from` up to, and not including, `to`. */
export interface Box {
  from: Triple;
  to: Triple;
}

/** Plane after plane, each row by row from the top. A flat picture has a depth of 1. */
export interface Volume {
  width: number;
  height: number;
  depth: number;
  data: Float32Array;
}

/** One colour of the pages that are a volume's planes. */
export interface Channel {
  planes: RawImage[];
  colour: number;
}

/** A voxel's size in nanometres. */
export interface Voxel {
  xy: number;
  /** Only where pixels are not square: their height. `xy` is then their width. */
  y?: number;
  z: number;
}

export function triple(along: (axis: number) => number): Triple {
  return [along(0), along(1), along(2)];
}

export function sizeOf({ planes }: Channel): Triple {
  return [planes[0].width, planes[0].height, planes.length];
}

export function sidesOf({ from, to }: Box): Triple {
  return triple((axis) => Math.max(0, to[axis] - from[axis]));
}

export function sharedBox(a: Box, b: Box): Box | undefined {
  const from = triple((axis) => Math.max(a.from[axis], b.from[axis]));
  const to = triple((axis) => Math.min(a.to[axis], b.to[axis]));
  return sidesOf({ from, to }).includes(0) ? undefined : { from, to };
}

/** `box`, counted from the corner of `outer`. */
export function within(outer: Box, { from, to }: Box): Box {
  return {
    from: triple((axis) => from[axis] - outer.from[axis]),
    to: triple((axis) => to[axis] - outer.from[axis]),
  };
}

export function emptyVolume([width, height, depth]: Triple): Volume {
  return { width, height, depth, data: new Float32Array(width * height * depth) };
}

export function planeOf({ width, height, data }: Volume, z: number): Float32Array {
  return data.subarray(z * width * height, (z + 1) * width * height);
}

/** A copy of `box`. What lies outside the volume is zero. */
export function cutOut(volume: Volume, box: Box): Volume {
  const out = emptyVolume(sidesOf(box));
  const inside = sharedBox(box, { from: [0, 0, 0], to: [volume.width, volume.height, volume.depth] });
  if (!inside) return out;
  const { from, to } = inside;
  for (let z = from[2]; z < to[2]; z++) {
    for (let y = from[1]; y < to[1]; y++) {
      const row = (z * volume.height + y) * volume.width;
      const target = ((z - box.from[2]) * out.height + y - box.from[1]) * out.width + from[0] - box.from[0];
      out.data.set(volume.data.subarray(row + from[0], row + to[0]), target);
    }
  }
  return out;
}

/** A copy of a box of the channel. Transparent pixels become NaN, like other missing ones. */
export function readBox(
  { planes, colour }: Channel,
  box: Box = { from: [0, 0, 0], to: sizeOf({ planes, colour }) },
): Volume {
  const out = emptyVolume(sidesOf(box));
  const samples = out.data;
  let to = 0;
  for (const plane of planes.slice(box.from[2], box.to[2])) {
    const { data, width, channels } = plane;
    const alpha = hasAlpha(plane) ? channels - 1 : 0;
    for (let y = box.from[1]; y < box.to[1]; y++, to += out.width) {
      const first = (y * width + box.from[0]) * channels;
      if (channels === 1) samples.set(data.subarray(first, first + out.width), to);
      for (let x = 0, at = first; channels > 1 && x < out.width; x++, at += channels)
        samples[to + x] = alpha && data[at + alpha] === 0 ? Number.NaN : data[at + colour];
    }
  }
  return out;
}

/** A box as seen from above. */
export function regionOf({ from, to }: Box): Region {
  return { left: from[0], top: from[1], width: to[0] - from[0], height: to[1] - from[1] };
}

export function boxOf({ left, top, width, height }: Region, depth = 1): Box {
  return { from: [left, top, 0], to: [left + width, top + height, depth] };
}

/** A copy of a box of planes. */
export function cropPlanes(planes: RawImage[], box: Box): RawImage[] {
  return planes.slice(box.from[2], box.to[2]).map((plane) => cropImage(plane, regionOf(box)));
}

export function channelsOf(planes: RawImage[]): Channel[] {
  return Array.from({ length: colourChannels(planes[0]) }, (_, colour) => ({ planes, colour }));
}
