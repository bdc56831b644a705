import { setImmediate } from "node:timers/promises";
import { Moved } from "./serve.js";

/** About a millisecond of copying. */
const BYTES_PER_TURN = 4 * 2 ** 20;

/** The parts in one new buffer. The event loop has turns meanwhile, which a structured clone would deny it. */
export async function joinedBytes(parts: ArrayBufferView[]): Promise<Uint8Array<ArrayBuffer>> {
  const joined = new Uint8Array(parts.reduce((sum, { byteLength }) => sum + byteLength, 0));
  let [filled, sinceTurn] = [0, 0];
  for (const { buffer, byteOffset, byteLength } of parts) {
    for (let at = 0; at < byteLength; at += BYTES_PER_TURN) {
      const slice = new Uint8Array(buffer, byteOffset + at, Math.min(BYTES_PER_TURN, byteLength - at));
      joined.set(slice, filled);
      filled += slice.length;
      sinceTurn += slice.length;
      if (sinceTurn >= BYTES_PER_TURN) sinceTurn = await setImmediate(0);
    }
  }
  return joined;
}

/** Plain data, made ready to go to another thread: each typed array is a copy, to be handed over. */
export async function movable<Data>(data: Data): Promise<Moved<Data>> {
  const transfer: ArrayBuffer[] = [];
  const copies = new Map<object, unknown>();

  async function copyOf(value: unknown): Promise<unknown> {
    if (!isObject(value)) return value;
    if (!copies.has(value))
      copies.set(value, await (ArrayBuffer.isView(value) ? copyOfView(value) : copyOfTree(value)));
    return copies.get(value);
  }

  async function copyOfView(view: ArrayBufferView): Promise<unknown> {
    const { buffer } = await joinedBytes([view]);
    transfer.push(buffer);
    // By name, since a Buffer's constructor is not to be called, and a sandbox's arrays have constructors of their own.
    return new (Reflect.get(globalThis, Reflect.get(view, Symbol.toStringTag)))(buffer);
  }

  async function copyOfTree(tree: object): Promise<unknown> {
    if (Symbol.iterator in tree && !(Array.isArray(tree) && tree.some(isObject))) return tree;
    const copy: object = Array.isArray(tree) ? [] : {};
    for (const [key, value] of Object.entries(tree)) Reflect.set(copy, key, await copyOf(value));
    return copy;
  }

  return new Moved((await copyOf(data)) as Data, transfer);
}

function isObject(value: unknown): value is object {
  return typeof value === "object" && value !== null;
}
