// What src/io imports from Node, as far as reading and encoding bytes use it. The build sends every `node:` import here.
import { md5 } from "@noble/hashes/legacy.js";
import { sha256 } from "@noble/hashes/sha2.js";
import * as xmldom from "@xmldom/xmldom";

export { dequal as isDeepStrictEqual } from "dequal";
export { extname } from "pathe";
export * from "./zlib.js";

const PACKAGES: Record<string, unknown> = { "@xmldom/xmldom": xmldom };

export const createRequire = () => (name: string) => PACKAGES[name] ?? missing(name);

export function createHash(algorithm: string) {
  const state = ({ md5, sha256 }[algorithm] ?? missing(algorithm)).create();
  const hash = {
    update(bytes: Uint8Array) {
      state.update(bytes);
      return hash;
    },
    digest: (as: "hex") => Buffer.from(state.digest()).toString(as),
  };
  return hash;
}

function missing(name: string): never {
  throw new Error(`${name} is not part of the page`);
}
