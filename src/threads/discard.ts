import { MessageChannel } from "node:worker_threads";

/** Buffers that are transferred to a closed port are freed at once. */
const { port1: nowhere } = new MessageChannel();
nowhere.close();

function buffersIn(value: unknown): ArrayBuffer[] {
  if (ArrayBuffer.isView(value)) return value.buffer instanceof ArrayBuffer ? [value.buffer] : [];
  return value && typeof value === "object" ? Object.values(value).flatMap(buffersIn) : [];
}

/** Frees the typed arrays in plain data, but for those that `kept` shares. The collector would let 64 MB of them pile up first. */
export function discard(data: unknown, kept: unknown): void {
  const spared = new Set(buffersIn(kept));
  nowhere.postMessage(null, [...new Set(buffersIn(data).filter((buffer) => !spared.has(buffer)))]);
}
