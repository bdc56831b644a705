export type SavedFormat = "png" | "jpeg";

export const EXTENSIONS = { png: ["png"], jpeg: ["jpg", "jpeg", "jpe", "jfif"] };

export function fileNameOf(path: string): string {
  return path.slice(path.search(/[^/\\]*$/));
}

/** The extension of `path` as it is spelt there, if it is one of this format's. */
export function ownExtension(path: string, format: SavedFormat): string | undefined {
  const extension = /.\.([^.]*)$/.exec(fileNameOf(path))?.[1];
  return EXTENSIONS[format].includes(extension?.toLowerCase() ?? "") ? extension : undefined;
}

const stemOf = (path: string) => fileNameOf(path).replace(/(?<=.)\.[^.]*$/, "");

export const maskName = (path: string): string => `${stemOf(path)}.mask.png`;

/** The name that the command would give its output. */
export function savedName(path: string, format: SavedFormat): string {
  return `${stemOf(path)}.restored.${ownExtension(path, format) ?? EXTENSIONS[format][0]}`;
}

/** Numbers the paths that would replace an earlier one when unpacked, on a disk that ignores letter case. */
export function distinctPaths(paths: string[]): string[] {
  const taken = new Set<string>();
  const keyOf = (path: string) => path.normalize().toLowerCase();
  return paths.map((path) => {
    let free = path;
    for (let number = 2; taken.has(keyOf(free)); number++)
      free = path.replace(/\.restored\.\w+$/, ` (${number})$&`);
    taken.add(keyOf(free));
    return free;
  });
}
