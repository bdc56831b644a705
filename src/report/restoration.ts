import { formatSize } from "../compare/comparison.js";
import { cropImage, fullScale, type RawImage, type Region } from "../engine/image.js";
import type { RestoredPage, TracePoint } from "../engine/pipeline/options.js";
import { boundsOf, intersect, overlap, relativeTo } from "../engine/region.js";
import type { Access } from "../io/index.js";
import { recordedPsf } from "../jobs/outputs/record.js";
import { VERSION } from "../threads/package.js";
import { drawBlur } from "../web/viewer/draw-psf.js";
import { problemEntry, type ReportEntry } from "./entry.js";
import { describeImage, PictureStore } from "./pictures.js";
import { viewsOf } from "./views.js";

export interface Restoration {
  /** Unique within the report. */
  name: string;
  /** The input's pages, whole. */
  before: RawImage[];
  after: RestoredPage[];
  /** The part of the input that the results show. */
  crop?: Region;
  seconds: number;
  /** Nothing was restored: the pages only say what was found. */
  dryRun?: boolean;
  /** As in the output's record. */
  options?: Record<string, unknown>;
  /** Remarks on the file as a whole. */
  notices?: string[];
  /** Who may read the input. */
  access?: Access;
}

const DRY_STATUSES = { restored: "blurred", unchanged: "sharp" } as const;

/** About one for every two pixels of the plot. */
const PLOTTED_POINTS = 120;

/** Writes a file's pictures into the report's folder, and returns an entry for each page or view. */
export async function restorationEntries(folder: string, file: Restoration): Promise<ReportEntry[]> {
  const { crop } = file;
  // A PDF may hold no picture.
  if (file.after.length === 0) return [problemEntry(file.name, "unchanged", file.notices?.join("; ") ?? "")];
  const inputs = crop ? file.before.map((page) => cropImage(page, crop)) : file.before;
  const entries: ReportEntry[] = [];
  const store = new PictureStore(folder, file.access);
  const isPaged = file.after.length > 1;
  for (const { label, before: input, after: page, note } of viewsOf(inputs, file.after)) {
    const name = label ? `${file.name}, ${label}` : file.name;
    const before = page.status === "restored" && !file.dryRun ? input : undefined;
    const { pictures, notes } = await store.writeLayers({ before, after: page.image }, { mayLose: true });
    if (page.blur) pictures.psf = await store.write("psf", drawBlur(page.blur));
    entries.push({
      name,
      status: file.dryRun ? DRY_STATUSES[page.status] : page.status,
      summary: page.blur?.description ?? "no blur found",
      figures: [
        ...figuresOf(page, file.after[page.stack?.pages[0] ?? -1]?.image),
        [isPaged ? "Time, all pages" : "Time", `${file.seconds.toFixed(2)} s`],
      ],
      notes: [...new Set([...page.notices, ...(file.notices ?? []), ...(note ? [note] : []), ...notes])],
      pictures,
      areas: partsIn(crop ?? boundsOf(page.image), page.regions),
      measures: { blurSize: page.blurSize, confidence: page.confidence ?? undefined },
      record: { version: VERSION, psf: recordedPsf(page.blur?.description), options: file.options },
      trace: thinned(page.trace),
    });
  }
  return entries;
}

function partsIn(shown: Region, parts: Region[]): Region[] {
  return parts
    .filter((part) => overlap(part, shown))
    .map((part) => relativeTo(shown, intersect(part, shown)));
}

/** For a view of a volume, `plane` is one of its planes. */
function figuresOf(page: RestoredPage, plane = page.image): ReportEntry["figures"] {
  const { blur, blurSize, confidence, noise, camera, stack, iterations, stopReason } = page;
  const figures: ReportEntry["figures"] = [["Picture", describeImage(plane)]];
  if (stack) figures.push(["Planes", String(stack.pages.length)]);
  if (camera)
    figures.push([
      "Gain, offset",
      [camera.gain, camera.offset].map((value) => Number(value.toPrecision(3))).join(", "),
    ]);
  figures.push(["Blur size", `${Number(blurSize.toPrecision(3))} px`]);
  if (confidence !== null) figures.push(["Confidence", confidence.toFixed(2)]);
  if (blur) figures.push(["PSF size", formatSize(blur.psf)]);
  if (noise !== null) {
    const white = fullScale(plane.data);
    const inLevels = white > 1 ? ` (${Number((noise * white).toPrecision(3))} levels)` : "";
    figures.push(["Noise σ", `${Number(noise.toPrecision(3))}${inLevels}`]);
  }
  if (stopReason) figures.push(["Iterations", `${iterations}, ${stopReason.replace("-", " ")}`]);
  return figures;
}

function thinned(trace: TracePoint[]): ReportEntry["trace"] {
  const step = Math.ceil(trace.length / PLOTTED_POINTS);
  const rounded = (value: number) => Number(value.toPrecision(8));
  return trace
    .filter((_, index) => index % step === 0 || index === trace.length - 1)
    .map(({ iteration, f, potential }) => [iteration, rounded(f), rounded(potential)]);
}
