// The boxes of the container that AVIF and HEIC share (ISO/IEC 14496-12). Reading past one's end throws RangeError.

export interface Box {
  type: string;
  body: Buffer;
}

const HEADER_BYTES = 8;

/** The last may be cut off. */
export function listBoxes(bytes: Buffer): Box[] {
  const boxes: Box[] = [];
  for (let at = 0; at + HEADER_BYTES <= bytes.length; ) {
    const stated = bytes.readUInt32BE(at);
    // 1 announces a 64-bit length, and 0 a box that runs to the end.
    const isLong = stated === 1 && at + 2 * HEADER_BYTES <= bytes.length;
    const length = isLong ? Number(bytes.readBigUInt64BE(at + HEADER_BYTES)) : stated || bytes.length;
    const body = bytes.subarray(at + (isLong ? 2 : 1) * HEADER_BYTES, at + length);
    boxes.push({ type: bytes.toString("latin1", at + 4, at + 8), body });
    at += Math.max(HEADER_BYTES, length);
  }
  return boxes;
}

export function bodyOf(boxes: Box[], type: string): Buffer | undefined {
  return boxes.find((box) => box.type === type)?.body;
}

export function encodeBox({ type, body }: Box): Buffer {
  const box = Buffer.concat([Buffer.from(`\0\0\0\0${type}`, "latin1"), body]);
  box.writeUInt32BE(box.length);
  return box;
}

/** Reads the fields of a box that starts with a version and flags. */
export class Fields {
  readonly version: number;
  readonly flags: number;
  readonly #body: Buffer;
  at = 0;

  constructor(body: Buffer = Buffer.alloc(0)) {
    this.#body = body;
    this.version = this.number(1);
    this.flags = this.number(3);
  }

  number(bytes: number): number {
    let value = 0;
    for (const end = this.at + bytes; this.at < end; ) value = 256 * value + this.#body.readUInt8(this.at++);
    return value;
  }

  /** An item's number, or a count of items: 16 bits before this version, and 32 from it on. */
  item(wideFrom: number): number {
    return this.number(this.version < wideFrom ? 2 : 4);
  }

  rest(): Buffer {
    return this.#body.subarray(this.at);
  }
}
