// What src/io imports from Node, as far as reading and encoding bytes use it. The build sends every `node:` import here.
import { md5 } from "@noble/hashes/legacy.js";
import * as xmldom from "@xmldom/xmldom";

export { dequal as isDeepStrictEqual } from "dequal";
export { basename, dirname, extname, join } from "pathe";
export * from "./zlib.js";

type Callback = (error: unknown, result?: unknown) => void;

const PACKAGES: Record<string, unknown> = { "@xmldom/xmldom": xmldom };

export const createRequire = () => (name: string) => PACKAGES[name] ?? missing(name);

export const availableParallelism = () => 1;

export const hostname = () => location.hostname;

export function promisify(call: (...inputs: unknown[]) => void) {
  return (...inputs: unknown[]) =>
    new Promise((resolve, reject) => {
      call(...inputs, ((error, result) => (error ? reject(error) : resolve(result))) satisfies Callback);
    });
}

export function createHash(algorithm: string) {
  if (algorithm !== "md5") missing(algorithm);
  const update = (bytes: Uint8Array) => ({ digest: (as: "hex") => Buffer.from(md5(bytes)).toString(as) });
  return { update };
}

function missing(name: string): never {
  throw new Error(`${name} is not part of the page`);
}
