import { byId } from "../viewer/dom.js";
import { fileNameOf } from "./command-line.js";
import { fetchOwn } from "./own-files.js";

/** Calls `open` for each picture that is chosen, dropped, pasted or picked among the samples. */
export function onPicture(open: (name: string, content: Promise<Blob>) => void): void {
  const take = (files: FileList | null | undefined) => {
    const file = files?.[0];
    if (file) open(file.name, Promise.resolve(file));
  };
  const chooser = byId<HTMLInputElement>("chooser");
  for (const id of ["open", "choose"]) byId(id).onclick = () => chooser.click();
  chooser.onchange = () => {
    take(chooser.files);
    // Or choosing the same file again would be no change.
    chooser.value = "";
  };
  document.addEventListener("paste", ({ clipboardData }) => take(clipboardData?.files));

  const veil = byId("veil");
  // Each element that a drag crosses is entered before the last one is left.
  let depth = 0;
  const onDrag = (type: "dragenter" | "dragover" | "dragleave" | "drop", nextDepth: () => number) =>
    document.addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      depth = nextDepth();
      veil.hidden = depth === 0;
      if (type === "drop") take(event.dataTransfer.files);
    });
  onDrag("dragenter", () => depth + 1);
  onDrag("dragover", () => depth);
  onDrag("dragleave", () => Math.max(0, depth - 1));
  onDrag("drop", () => 0);

  for (const image of byId("samples").querySelectorAll("img")) {
    image.draggable = false;
    (image.parentElement as HTMLElement).onclick = () => open(fileNameOf(image.src), fetchOwn(image.src));
  }
}
