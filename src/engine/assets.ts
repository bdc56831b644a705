/** Gives the bytes of a file that ships with the engine, such as "picture.wasm". A browser fetches them beforehand. */
export type AssetReader = (name: string) => Uint8Array<ArrayBuffer>;

let reader: AssetReader | undefined;

/** Each thread that runs the engine calls this first. Nothing is read until it is needed. */
export function provideAssets(read: AssetReader): void {
  reader = read;
}

/** Not cached: the caller keeps what it makes of the bytes. */
export function readAsset(name: string): Uint8Array<ArrayBuffer> {
  if (!reader) throw new Error(`cannot load ${name}: provideAssets has not been called on this thread`);
  return reader(name);
}
