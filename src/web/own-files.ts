import type { WorkerKit } from "./workers/messages.js";

interface KitFiles {
  script: string;
  assets: string[];
}

/** Filled in by the build. */
declare const KIT_FILES: Record<"engine" | "files", KitFiles>;

export async function fetchOwn(url: string): Promise<Blob> {
  const response = await fetch(url).catch(() => undefined);
  if (response?.ok) return response.blob();
  throw new Error(
    location.protocol === "file:"
      ? "it needs a web server, such as restore view"
      : `${url} did not load; check the connection, and try again`,
  );
}

/** Once these have loaded, the page needs its server only for a rare decoder. */
export async function fetchKit(kind: keyof typeof KIT_FILES): Promise<WorkerKit> {
  const files = KIT_FILES[kind];
  const fetchAsset = async (name: string) => [
    name,
    new Uint8Array(await (await fetchOwn(`assets/${name}`)).arrayBuffer()),
  ];
  const [script, assets] = await Promise.all([
    fetchOwn(files.script),
    Promise.all(files.assets.map(fetchAsset)),
  ]);
  return { script, assets: Object.fromEntries(assets) };
}
