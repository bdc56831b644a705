/** Replaces bytes that were already given, since a digest is known only at the end. */
export interface Amendment {
  at: number;
  bytes: Uint8Array;
}

/** A file as it is being made. */
export type Parts = Iterable<Uint8Array | Amendment> | AsyncIterable<Uint8Array | Amendment>;

export async function joinParts(parts: Parts): Promise<Buffer> {
  const pieces: Uint8Array[] = [];
  const amendments: Amendment[] = [];
  for await (const part of parts) {
    if ("bytes" in part) amendments.push(part);
    else pieces.push(part);
  }
  const whole = Buffer.concat(pieces);
  for (const { at, bytes } of amendments) whole.set(bytes, at);
  return whole;
}
