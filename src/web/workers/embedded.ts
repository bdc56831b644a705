import type { WorkerKit } from "./messages.js";

/** Filled in by the build. With no file to find at run time, the library needs nothing of a bundler. */
declare const EMBEDDED_JSON: string;

export function embeddedKit(): WorkerKit {
  const { script, base64Assets } = JSON.parse(EMBEDDED_JSON);
  const assets = Object.entries<string>(base64Assets).map(([name, text]) => {
    const characters = atob(text);
    return [name, new Uint8Array(characters.length).map((_, at) => characters.charCodeAt(at))];
  });
  return { script: new Blob([script]), assets: Object.fromEntries(assets) };
}
