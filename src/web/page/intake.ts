import { isPicturePath, isUnsupportedPicturePath } from "../../io/formats.js";
import type { Source } from "../album/entry.js";
import { fileNameOf } from "../album/names.js";
import { fetchOwn } from "../own-files.js";
import { byId } from "../viewer/dom.js";
import { showFailure } from "./alert.js";

/** Hidden files, which include macOS's "._" twins, and earlier results. */
const PASSED_OVER = /^\.|\.restored\.[^.]*$/;

const inNaturalOrder = new Intl.Collator(undefined, { numeric: true }).compare;

function sourceOf(name: string, content: () => Promise<Blob>, folder = ""): Source {
  return {
    path: folder + name,
    folder,
    read: async (files, signal) => files.read(name, await content(), signal),
  };
}

const sourceOfFile = (file: File) => sourceOf(file.name, async () => file);

/** Calls `open` with the pictures that are chosen, dropped, pasted or picked among the samples. */
export function onPictures(open: (sources: Source[]) => void): void {
  const take = (files: FileList | null | undefined) => {
    if (files?.length) open(Array.from(files, sourceOfFile));
  };
  const chooser = byId<HTMLInputElement>("chooser");
  for (const id of ["open", "choose"]) byId(id).onclick = () => chooser.click();
  chooser.onchange = () => {
    take(chooser.files);
    // Or choosing the same file again would be no change.
    chooser.value = "";
  };
  document.addEventListener("paste", ({ clipboardData }) => take(clipboardData?.files));
  onDrop((items) =>
    Promise.all(Array.from(items, sourcesOfItem)).then(
      (sources) => open(sources.flat()),
      (error) => showFailure("What was dropped cannot be opened", error),
    ),
  );
  for (const image of byId("samples").querySelectorAll("img")) {
    image.draggable = false;
    const sample = sourceOf(fileNameOf(image.src), () => fetchOwn(image.src));
    (image.parentElement as HTMLElement).onclick = () => open([sample]);
  }
}

function onDrop(take: (items: DataTransferItemList) => void): void {
  // Each element that a drag crosses is entered before the last one is left.
  let depth = 0;
  const onDrag = (type: "dragenter" | "dragover" | "dragleave" | "drop", nextDepth: () => number) =>
    document.addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      depth = nextDepth();
      byId("veil").hidden = depth === 0;
      if (type === "drop") take(event.dataTransfer.items);
    });
  onDrag("dragenter", () => depth + 1);
  onDrag("dragover", () => depth);
  onDrag("dragleave", () => Math.max(0, depth - 1));
  onDrag("drop", () => 0);
}

/** An item can be read only during its event, so that is done before anything is awaited. */
async function sourcesOfItem(item: DataTransferItem): Promise<Source[]> {
  const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
  if (!entry?.isDirectory) return file ? [sourceOfFile(file)] : [];
  const sources = await picturesBelow(entry as FileSystemDirectoryEntry, `${entry.name}/`);
  if (sources.length === 0)
    showFailure(`${entry.name} cannot be opened`, "the folder holds no picture to restore");
  return sources;
}

async function picturesBelow(directory: FileSystemDirectoryEntry, folder: string): Promise<Source[]> {
  const reader = directory.createReader();
  const readSome = () =>
    new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
  const entries: FileSystemEntry[] = [];
  for (let some = await readSome(); some.length > 0; some = await readSome()) entries.push(...some);
  const wanted = entries
    .filter(({ name }) => !PASSED_OVER.test(name))
    .sort((a, b) => inNaturalOrder(a.name, b.name));
  const found = wanted.map((entry) => {
    const { name } = entry;
    if (entry.isDirectory) return picturesBelow(entry as FileSystemDirectoryEntry, `${folder}${name}/`);
    const content = () =>
      new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
    return isPicturePath(name) || isUnsupportedPicturePath(name) ? [sourceOf(name, content, folder)] : [];
  });
  return (await Promise.all(found)).flat();
}
