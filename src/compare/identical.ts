import type { ExactImage } from "./exact-image.js";

/** Whether two pictures are the same bit for bit, which is far quicker to tell than how they differ. */
export function areIdentical(a: ExactImage, b: ExactImage): boolean {
  const bytes = ({ data }: ExactImage) => Buffer.from(data.buffer, data.byteOffset, data.byteLength);
  return (
    a.width === b.width && a.height === b.height && a.channels === b.channels && bytes(a).equals(bytes(b))
  );
}
