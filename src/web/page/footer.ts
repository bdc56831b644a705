import type { Album } from "../album/album.js";
import type { Entry } from "../album/entry.js";
import { byId, setTexts } from "../viewer/dom.js";
import { showFailure } from "./alert.js";
import { showProgress } from "./progress.js";
import { statusOf } from "./wording.js";

/** The progress, and the ways out: Cancel, Share, Save and Save all. */
export class Footer {
  readonly #album: Album;
  readonly #canShare =
    navigator.canShare?.({ files: [new File([], "a.png", { type: "image/png" })] }) ?? false;
  /** What became of the last press of a button. It stands in for the status while `holds`. */
  #remark: { text: string; holds: () => boolean } | undefined;

  constructor(album: Album) {
    this.#album = album;
    const onPress = (id: string, act: (shown: Entry) => void) => {
      byId(id).onclick = () => {
        this.#remark = undefined;
        if (album.shown) act(album.shown);
      };
    };
    onPress("save", (shown) => album.save(shown));
    onPress("save-all", () => album.saveAll());
    onPress("share", (shown) => this.#share(shown));
    onPress("cancel", (shown) => {
      const { live } = shown;
      if (live.phase === "stopped") return live.resume();
      const wasWorking = live.isWorking;
      album.cancel();
      if (wasWorking && live.phase === "done") this.#remarkOn(shown, "Cancelled: back to the last result");
    });
  }

  show(entry: Entry): void {
    const { live } = entry;
    const { entries, zipping } = this.#album;
    setTexts({
      status: this.#remark?.holds() ? this.#remark.text : statusOf(entry, this.#album),
      percent: live.isWorking && live.fraction > 0 ? `${Math.floor(100 * live.fraction)}%` : "",
      cancel: live.phase === "stopped" ? "Resume" : "Cancel",
    });
    const mayCancel = live.phase !== "done" || zipping === "waiting";
    byId("cancel").hidden = !mayCancel;
    byId("share").hidden = mayCancel || !this.#canShare;
    byId("save-all").hidden = entries.length < 2;
    showProgress(byId("progress"), live);
  }

  async #share(entry: Entry): Promise<void> {
    const [name, markSaved] = [entry.savedName, entry.savingMark()];
    this.#remarkOn(entry, "Getting it ready…");
    const file = await entry.file();
    try {
      if (file) await navigator.share({ files: [new File([file.blob], name, { type: file.blob.type })] });
      if (file) markSaved();
      this.#remarkOn(entry, file && "Shared");
    } catch (error) {
      const { name: kind } = error as Error;
      // A browser lets a page share only soon after a tap, and encoding a large picture takes longer.
      this.#remarkOn(entry, kind === "NotAllowedError" ? "Ready: press Share again" : undefined);
      if (kind !== "NotAllowedError" && kind !== "AbortError") showFailure(`${name} cannot be shared`, error);
    }
  }

  #remarkOn(entry: Entry, text: string | undefined): void {
    const { choices } = entry.live;
    const holds = () => this.#album.shown === entry && entry.live.choices === choices;
    this.#remark = text === undefined ? undefined : { text, holds };
    if (this.#album.shown) this.show(this.#album.shown);
  }
}
