import { RestoreError } from "../../engine/errors.js";
import type { Blur } from "../../engine/psf/psf.js";
import { modelOf } from "./choices.js";

export type Verdict = [title: string, explanation: string];

export const SEARCHING: Verdict = ["Finding the blur…", "It is measured from the picture itself."];
export const NOT_MEASURED: Verdict = ["Not measured", "The blur has not been found yet."];
export const LEFT_ALONE: Verdict = ["Left as it is", "To restore it anyway, choose a kind of blur below."];

/** A Gaussian's width at half its height, in sigmas. */
const GAUSSIAN_WIDTH = 2.355;

function pixels(length: number): string {
  const rounded = Number(length.toFixed(length < 10 ? 1 : 0));
  return `${rounded} ${rounded === 1 ? "pixel" : "pixels"}`;
}

export function describeBlur({ description, psf }: Blur): Verdict {
  const { family, numbers: [size, degrees] = [] } = modelOf(description) ?? {};
  if (family === "disk")
    return ["Out of focus", `Each point of light became a disc ${pixels(2 * size)} across.`];
  if (family === "motion")
    return [
      "Motion blur",
      `Each point of light became a streak of ${pixels(size)}, at ${Math.round(degrees)}°.`,
    ];
  if (family === "gaussian")
    return ["Soft", `Each point of light became a glow about ${pixels(GAUSSIAN_WIDTH * size)} wide.`];
  if (description.startsWith("defocus"))
    return ["Out of focus", "Each point of light became a disc, larger in some parts than in others."];
  const extent = pixels(Math.max(psf.width, psf.height));
  return description.startsWith("shake")
    ? ["Camera shake", `Each point of light traced this path, within ${extent}.`]
    : ["Blurred", `Each point of light became this shape, within ${extent}.`];
}

/** The engine's notices as sentences, without their advice on flags. */
export function plainNotices(notices: string[]): string[] {
  const plain = notices.map((notice) =>
    notice
      .split("; ")
      .filter((clause) => !/(^|\s)--[a-z]/.test(clause))
      .join("; "),
  );
  return [...new Set(plain)].filter(Boolean).map((text) => `${text[0].toUpperCase()}${text.slice(1)}.`);
}

/** `what` failed, such as "a.png cannot be opened". */
export function describeFailure(what: string, error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  const isOutOfMemory = !(error instanceof RestoreError) && /memory|allocat|array.*length/i.test(message);
  const cause = isOutOfMemory
    ? "it is too large for this browser's memory; use the restore command"
    : message;
  return `${what}: ${cause.replace(/\.$/, "")}.`;
}
