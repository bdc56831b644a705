import type { FirstPage } from "./first-page.js";

// How `restore view` hands a decoded picture to the page: a line of JSON, then the bytes of the arrays in it.

/** The page asks for `route` if its address has the query `flag`. The answer is empty if the command was given no file. */
export const HANDOVER = { flag: "view", route: "picture" };

export interface NamedPicture {
  /** As the user would type it in a command. */
  path: string;
  picture: FirstPage;
}

const ARRAYS = { Uint8Array, Uint16Array, Float32Array };
const NEWLINE = 10;

interface Placeholder {
  arrayType: keyof typeof ARRAYS;
  start: number;
  end: number;
}

export function packPicture(named: NamedPicture): Uint8Array[] {
  const parts: Uint8Array[] = [];
  let end = 0;
  const placeholderFor = (value: unknown) => {
    const arrayType = Object.entries(ARRAYS).find(([, Type]) => value instanceof Type)?.[0];
    if (!arrayType) return value;
    const { buffer, byteOffset, byteLength } = value as ArrayBufferView;
    parts.push(new Uint8Array(buffer, byteOffset, byteLength));
    end += byteLength;
    return { arrayType, start: end - byteLength, end };
  };
  // Arrays are replaced from their holder, or a Buffer would first spell itself out through toJSON.
  const json = JSON.stringify(named, (_, holder) => {
    if (Array.isArray(holder)) return holder.map(placeholderFor);
    if (typeof holder !== "object" || holder === null) return holder;
    return Object.fromEntries(Object.entries(holder).map(([key, value]) => [key, placeholderFor(value)]));
  });
  return [new TextEncoder().encode(`${json}\n`), ...parts];
}

export function unpackPicture(packed: ArrayBuffer): NamedPicture {
  const body = new Uint8Array(packed).indexOf(NEWLINE) + 1;
  return JSON.parse(new TextDecoder().decode(packed.slice(0, body)), (_, value) => {
    if (!value?.arrayType) return value;
    const { arrayType, start, end }: Placeholder = value;
    return new ARRAYS[arrayType](packed.slice(body + start, body + end));
  });
}
