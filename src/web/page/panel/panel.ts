import type { Album } from "../../album/album.js";
import type { Entry } from "../../album/entry.js";
import type { SavedFormat } from "../../album/names.js";
import { addSegments, byId, checkSegment, element, setTexts } from "../../viewer/dom.js";
import { showFailure } from "../alert.js";
import { download } from "../download.js";
import { plainNotices, verdictOn } from "../wording.js";
import { commandLine } from "./command-line.js";
import { Controls } from "./controls.js";

const FORMATS: Record<SavedFormat, string> = { jpeg: "JPEG", png: "PNG" };
const COPIED_MILLISECONDS = 1500;

/** What was found in the picture on show, and its settings. */
export class Panel {
  readonly #controls: Controls;
  readonly #formats: HTMLInputElement[];

  constructor(album: Album) {
    const onShown =
      <Value>(act: (shown: Entry, value: Value) => void) =>
      (value: Value) =>
        album.shown && act(album.shown, value);
    this.#controls = new Controls(
      onShown((shown, change) => shown.live.change(change)),
      onShown((shown, amount) => Object.assign(shown, { amount })),
    );
    const onFormat = onShown((shown, format: string) => Object.assign(shown, { format }));
    this.#formats = addSegments(byId("formats"), "format", Object.entries(FORMATS), onFormat);
    byId("save-mask").onclick = onShown(saveMask);
    byId("copy").onclick = copyCommand;
  }

  show(entry: Entry): void {
    const { source, format, amount, options, live } = entry;
    const [verdict, explanation] = verdictOn(live);
    const command = commandLine(source.path, options, format, navigator.userAgent.includes("Windows"));
    setTexts({ verdict, explanation, command });
    const notices = plainNotices(entry.notices);
    if (byId("notices").textContent !== notices.join(""))
      byId("notices").replaceChildren(...notices.map((notice) => element("li", {}, notice)));
    byId("panel").classList.toggle("left-alone", live.isLeftAlone);
    byId("save-mask").hidden = !options.mask;
    checkSegment(this.#formats, format);
    this.#controls.show(live.choices, amount, live.finding?.blur);
  }
}

async function saveMask(entry: Entry): Promise<void> {
  const name = entry.options.mask as string;
  try {
    download(name, (await entry.maskFile()).blob);
  } catch (error) {
    showFailure(`${name} cannot be saved`, error);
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
