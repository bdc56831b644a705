import type { Album } from "../album/album.js";
import type { Entry } from "../album/entry.js";
import type { SavedFormat } from "../album/names.js";
import { addSegments, byId, checkSegment, element, setTexts } from "../viewer/dom.js";
import { commandLine } from "./command-line.js";
import { Controls } from "./controls.js";
import { plainNotices, verdictOn } from "./wording.js";

const FORMATS: Record<SavedFormat, string> = { jpeg: "JPEG", png: "PNG" };
const COPIED_MILLISECONDS = 1500;

/** What was found in the picture on show, and its settings. */
export class Panel {
  readonly #controls: Controls;
  readonly #formats: HTMLInputElement[];

  constructor(album: Album) {
    this.#controls = new Controls((change) => album.shown?.live.change(change));
    this.#formats = addSegments(byId("formats"), "format", Object.entries(FORMATS), (format) => {
      if (album.shown) album.shown.format = format as SavedFormat;
    });
    byId("copy").onclick = copyCommand;
  }

  show(entry: Entry): void {
    const { source, format, live } = entry;
    const [verdict, explanation] = verdictOn(live);
    const command = commandLine(source.path, live.choices, format, navigator.userAgent.includes("Windows"));
    setTexts({ verdict, explanation, command });
    const notices = plainNotices(entry.notices);
    if (byId("notices").textContent !== notices.join(""))
      byId("notices").replaceChildren(...notices.map((notice) => element("li", {}, notice)));
    byId("panel").classList.toggle("left-alone", live.isLeftAlone);
    checkSegment(this.#formats, format);
    this.#controls.show(live.choices, live.finding?.blur);
  }
}

async function copyCommand(): Promise<void> {
  try {
    await navigator.clipboard.writeText(byId("command").textContent ?? "");
    setTexts({ copy: "Copied" });
  } catch {
    // A page that is served over plain HTTP has no clipboard.
    getSelection()?.selectAllChildren(byId("command"));
    setTexts({ copy: "Selected" });
  }
  setTimeout(() => setTexts({ copy: "Copy" }), COPIED_MILLISECONDS);
}
