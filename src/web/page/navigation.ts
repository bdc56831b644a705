import { byId } from "../viewer/dom.js";

const AT_WORK = "workspace";

/** The workspace is a step in the browser's history, so Back leads to the samples, and leaves the pictures open. */
export class Navigation {
  readonly #onChange: () => void;

  constructor(onChange: () => void, holdsWork: () => boolean) {
    this.#onChange = onChange;
    // A reload keeps the history's state, and no picture.
    history.replaceState(null, "");
    addEventListener("popstate", onChange);
    addEventListener("beforeunload", (event) => {
      if (holdsWork()) event.preventDefault();
    });
    byId("home").onclick = () => this.goHome();
  }

  get isAtWork(): boolean {
    return history.state === AT_WORK;
  }

  goToWork(): void {
    if (!this.isAtWork) history.pushState(AT_WORK, "");
    this.#onChange();
  }

  goHome(): void {
    if (this.isAtWork) history.back();
  }
}
