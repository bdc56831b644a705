import { allocateLike, type Samples } from "../engine/image.js";

/** The same memory as a Buffer. */
export function bufferOf(view: ArrayBufferView): Buffer {
  return Buffer.from(view.buffer, view.byteOffset, view.byteLength);
}

export function dataViewOf(view: ArrayBufferView): DataView {
  return new DataView(view.buffer, view.byteOffset, view.byteLength);
}

/** A copy that does not keep the rest of the file in memory. */
export function detached(bytes: Uint8Array): Uint8Array {
  return new Uint8Array(bytes);
}

export function hasText(bytes: Uint8Array, text: string, at = 0): boolean {
  return bufferOf(bytes).toString("latin1", at, at + text.length) === text;
}

export function latin1Of(bytes: Uint8Array): string {
  return bufferOf(bytes).toString("latin1");
}

/** `bytes` in pieces of `length`, of which the last may be shorter. */
export function piecesOf(bytes: Uint8Array, length: number): Uint8Array[] {
  return Array.from({ length: Math.ceil(bytes.length / length) }, (_, piece) =>
    bytes.subarray(piece * length, (piece + 1) * length),
  );
}

/** `whole` less `parts`, which are views of it, in order. */
export function withoutParts(whole: Uint8Array, parts: Uint8Array[]): Uint8Array {
  if (parts.length === 0) return whole;
  const kept: Uint8Array[] = [];
  let at = 0;
  for (const { byteOffset, length } of parts) {
    kept.push(whole.subarray(at, byteOffset - whole.byteOffset));
    at = Math.max(at, byteOffset - whole.byteOffset + length);
  }
  return Buffer.concat([...kept, whole.subarray(at)]);
}

/** Zeroed samples of the same type, be it one that only exact reading gives. */
export function samplesLike(like: Samples, length: number): Samples {
  return like.BYTES_PER_ELEMENT === 8 ? doubles(length) : allocateLike(like, length);
}

/** For `exact` reading. */
export function doubles(length: number): Samples {
  return new Float64Array(length) as unknown as Samples;
}

/** Reverses the bytes of each sample, in place. */
export function swapByteOrder(bytes: Buffer, bytesPerSample: number): Buffer {
  if (bytesPerSample === 2) return bytes.swap16();
  if (bytesPerSample === 4) return bytes.swap32();
  return bytesPerSample === 8 ? bytes.swap64() : bytes;
}

/** Stretches samples that run up to `white` to fill their array's type, so that white stays white. */
export function widen(samples: Samples, white: number): void {
  const scale = (2 ** (8 * samples.BYTES_PER_ELEMENT) - 1) / white;
  if (scale !== 1) for (let at = 0; at < samples.length; at++) samples[at] = samples[at] * scale + 0.5;
}
