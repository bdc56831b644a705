import { RestoreError, type RestoreErrorCode } from "../../checks/errors.js";
import type { Blur } from "../../engine/psf/psf.js";
import { type Album, ZIP_NAME } from "../album/album.js";
import { type Choices, DEFAULT_CHOICES, modelOf } from "../album/choices.js";
import type { Entry } from "../album/entry.js";
import type { LiveRestoration } from "../album/live-restoration.js";

type Verdict = [title: string, explanation: string];

const SEARCHING: Verdict = ["Finding the blur…", "It is measured from the picture itself."];
const NOT_MEASURED: Verdict = ["Not measured", "The blur has not been found yet."];
const PARTLY_BLURRED: Verdict = ["Blurred in part", "Press “Restore this”, or leave it."];

/** How the engine describes a blur that leaves the rest sharp. */
const IN_PART = " in part";

/** Below this confidence, the result is as likely as not to be no better. */
const LEAST_CONFIDENCE = 0.5;
/** A Gaussian's width at half its height, in sigmas. */
const GAUSSIAN_WIDTH = 2.355;

function pixels(length: number): string {
  const rounded = Number(length.toFixed(length < 10 ? 1 : 0));
  return `${rounded} ${rounded === 1 ? "pixel" : "pixels"}`;
}

/** What the blur is called, and what it made of a point of light. */
function describeBlur({ description, psf, field }: Blur): [name: string, shape: string] {
  if (description.endsWith(IN_PART)) {
    if (description.includes(" and ")) return ["Blurred in parts", "this shape, in the largest part"];
    const [name, shape] = describeBlur({ description: description.slice(0, -IN_PART.length), psf });
    return [`${name},${IN_PART}`, shape];
  }
  const { family, numbers: [size, degrees] = [] } = modelOf(description) ?? {};
  if (family === "disk") return ["Out of focus", `a disc ${pixels(2 * size)} across`];
  if (family === "motion") return ["Motion blur", `a streak of ${pixels(size)}, at ${Math.round(degrees)}°`];
  if (family === "gaussian") return ["Soft", `a glow about ${pixels(GAUSSIAN_WIDTH * size)} wide`];
  if (description.startsWith("defocus"))
    return ["Out of focus", "a disc, larger in some parts than in others"];
  const within = `within ${pixels(Math.max(psf.width, psf.height))}${field ? " at the centre" : ""}`;
  return description.startsWith("shake")
    ? ["Camera shake", `this path, ${within}`]
    : ["Blurred", `this shape, ${within}`];
}

function leftAlone({ psf, marks }: Choices): Verdict {
  return [
    marks.length > 0 ? "No blur found there" : "Left as it is",
    psf === DEFAULT_CHOICES.psf
      ? "To restore it anyway, choose a kind of blur."
      : "Try another kind, or set its size by hand.",
  ];
}

/** Only what was measured, with confidence, is stated as a fact. */
export function verdictOn({
  finding,
  phase,
  choices,
}: Pick<LiveRestoration, "finding" | "phase" | "choices">): Verdict {
  if (!finding) return phase === "stopped" ? NOT_MEASURED : SEARCHING;
  const { blur, confidence, notices, regions } = finding;
  if (!blur) return choices.marks.length === 0 && regions?.length ? PARTLY_BLURRED : leftAlone(choices);
  const [name, shape] = describeBlur(blur);
  if (modelOf(choices.psf)) return ["Set by hand", `It undoes ${shape}.`];
  const isGuess =
    (confidence ?? 1) < LEAST_CONFIDENCE || notices.some((notice) => notice.includes("a guess"));
  return isGuess
    ? ["Only a guess", `It tries undoing ${shape}. Check that After is better.`]
    : [name, `Each point of light became ${shape}.`];
}

export function describeMarks(count: number, isPainted: boolean): string {
  if (count === 0) return "The whole picture, unless you mark a part.";
  if (isPainted) return "Only what is painted is restored.";
  return count === 1 ? "Only the box is restored." : `Each of the ${count} boxes has its own blur.`;
}

/** A few words for the strip. */
export function summaryOf({ live, failure, isSaved }: Entry): string {
  if (failure) return "Cannot be opened";
  if (live.phase === "waiting") return "Waiting";
  if (live.phase === "stopped") return "Unfinished";
  return `${verdictOn(live)[0]}${isSaved ? ", saved" : ""}`;
}

export function statusOf(entry: Entry, { entries, zipping }: Album): string {
  const { live, saving, isSaved, isUnchanged, savedName } = entry;
  const left = entries.filter(({ needsWork }) => needsWork).length;
  if (zipping === "waiting") return `${left} to restore, then saving all…`;
  if (zipping === "packing") return `Saving ${ZIP_NAME}…`;
  if (saving === "waiting") return "Restoring, then saving…";
  if (saving === "encoding") return "Saving…";
  if (live.phase === "done" && isSaved) return `Saved as ${savedName}`;
  const done = `${isUnchanged ? "Not changed" : "Restored at full size"}${left > 0 ? `; ${left} more to go` : ""}`;
  const statuses = {
    waiting: "Waiting",
    finding: "Finding the blur…",
    restoring: "Restoring…",
    stopped: "Stopped",
    done,
  };
  return statuses[live.phase];
}

/** The engine's notices as sentences, without their advice on flags, or a part's coordinates. */
export function plainNotices(notices: string[]): string[] {
  const plain = notices.map((notice) =>
    notice
      .replace(/^the (mask's )?part at [\d,]+:/, "a marked part:")
      .split("; ")
      .filter((clause) => !/(^|\s)--[a-z]/.test(clause))
      .join("; "),
  );
  return [...new Set(plain)].filter(Boolean).map((text) => `${text[0].toUpperCase()}${text.slice(1)}.`);
}

/** In place of the command's advice, which needs a terminal. */
const ADVICE: Partial<Record<RestoreErrorCode, string>> = {
  UNSUPPORTED_INPUT: "open it in a photo app, and export it as an RGB JPEG or PNG",
  LIMIT_EXCEEDED: "crop or shrink it in a photo app, or use a computer with more memory",
};
const OUT_OF_MEMORY = `it is too large for this browser's memory; ${ADVICE.LIMIT_EXCEEDED}`;

/** `what` failed, such as "a.png cannot be opened". */
export function describeFailure(what: string, error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  const advice = error instanceof RestoreError && ADVICE[error.code];
  const isOutOfMemory =
    error instanceof Error &&
    !(error instanceof RestoreError) &&
    /memory|allocat|array.*length/i.test(message);
  const cause = advice
    ? `${message.split("; ")[0]} on this page; ${advice}`
    : isOutOfMemory
      ? OUT_OF_MEMORY
      : message;
  return `${what}: ${cause.replace(/\.$/, "")}.`;
}
