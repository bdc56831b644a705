import type { LiveRestoration } from "../album/live-restoration.js";

/** The search cannot tell how far it has come, so meanwhile the bar only shows that it is at work. */
export function showProgress(bar: HTMLProgressElement, { phase, fraction }: LiveRestoration): void {
  if (phase === "finding") bar.removeAttribute("value");
  else bar.value = fraction;
}
