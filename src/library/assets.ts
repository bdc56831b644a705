import { readFileSync } from "node:fs";

export function readAssetFile(name: string): Uint8Array<ArrayBuffer> {
  // The path leads to dist from src, from dist and from the bundles alike.
  return readFileSync(new URL(`../../dist/assets/${name}`, import.meta.url));
}
