import { byId } from "../viewer/dom.js";
import { describeFailure } from "./wording.js";

export function showFailure(what: string, error: unknown): void {
  byId("alert").hidden = false;
  byId("problem").textContent = describeFailure(what, error);
}

export function dismissFailure(): void {
  byId("alert").hidden = true;
}
