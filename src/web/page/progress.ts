import type { LiveRestoration } from "../album/live-restoration.js";

/** Until the search tells how far it has come, the bar only shows that it is at work. */
export function showProgress(bar: HTMLProgressElement, { phase, fraction }: LiveRestoration): void {
  if (phase === "finding" && fraction === 0) bar.removeAttribute("value");
  else bar.value = fraction;
}
