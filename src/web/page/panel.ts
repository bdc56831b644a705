import { addSegments, byId, checkSegment, element } from "../viewer/dom.js";
import { commandLine, fileNameOf, type SavedFormat, savedName } from "./command-line.js";
import { Controls } from "./controls.js";
import type { OpenPicture } from "./open-picture.js";
import { describeBlur, LEFT_ALONE, NOT_MEASURED, plainNotices, SEARCHING, type Verdict } from "./wording.js";

const FORMATS: Record<SavedFormat, string> = { jpeg: "JPEG", png: "PNG" };
const COPIED_MILLISECONDS = 1500;

/** Everything round the picture: what was found, the controls, the progress and saving. */
export class Panel {
  readonly #controls: Controls;
  readonly #formats: HTMLInputElement[];
  #shown: OpenPicture | undefined;

  constructor() {
    this.#controls = new Controls((change) => this.#shown?.change(change));
    this.#formats = addSegments(byId("formats"), "format", Object.entries(FORMATS), (format) =>
      this.#shown?.setFormat(format as SavedFormat),
    );
    byId("save").onclick = () => this.#shown?.save();
    byId("cancel").onclick = () => {
      const { live } = this.#shown as OpenPicture;
      if (live.phase === "stopped") live.resume();
      else live.stop();
    };
    byId("copy").onclick = copyCommand;
  }

  show(open: OpenPicture): void {
    this.#shown = open;
    const { path, image, format, live } = open;
    const [verdict, explanation] = verdictOn(open);
    document.title = `${fileNameOf(path)} – restore`;
    document.body.dataset.state = live.phase;
    setTexts({
      name: fileNameOf(path),
      size: `${image.width} × ${image.height}`,
      verdict,
      explanation,
      command: commandLine(path, live.choices, format, navigator.userAgent.includes("Windows")),
      status: statusOf(open),
      percent: live.phase === "restoring" ? `${Math.floor(100 * live.fraction)}%` : "",
      cancel: live.phase === "stopped" ? "Resume" : "Cancel",
    });
    const notices = plainNotices(open.notices);
    if (byId("notices").textContent !== notices.join(""))
      byId("notices").replaceChildren(...notices.map((notice) => element("li", {}, notice)));
    byId("cancel").hidden = live.phase === "done";
    byId<HTMLProgressElement>("progress").value = live.fraction;
    checkSegment(this.#formats, format);
    this.#controls.show(live.choices, live.blur);
  }
}

function verdictOn({ live: { blur, phase } }: OpenPicture): Verdict {
  if (blur === undefined) return phase === "stopped" ? NOT_MEASURED : SEARCHING;
  return blur ? describeBlur(blur) : LEFT_ALONE;
}

function statusOf({ live, saving, path, format }: OpenPicture): string {
  if (saving === "waiting") return "Restoring, then saving…";
  if (saving === "encoding") return "Saving…";
  if (saving === "saved") return `Saved as ${savedName(path, format)}`;
  const done = live.draft?.preparation.plan ? "Restored at full size" : "Nothing to undo";
  return { finding: "Finding the blur…", restoring: "Restoring…", stopped: "Cancelled", done }[live.phase];
}

/** Text that has not changed is left alone, or a screen reader would read it out again. */
function setTexts(texts: Record<string, string>): void {
  for (const [id, text] of Object.entries(texts))
    if (byId(id).textContent !== text) byId(id).textContent = text;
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
