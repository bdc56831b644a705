import { stretchedLevels } from "../../compare/display.js";
import { cropImage } from "../../engine/image.js";
import { host } from "../../engine/pipeline/host.js";
import type { Picture } from "../../io/picture.js";
import { checkFitsBrowser } from "../files/limits.js";
import { HANDOVER, type NamedPicture, unpackPicture } from "../handover.js";
import { byId } from "../viewer/dom.js";
import { type KeyAction, onKey, viewerAction } from "../viewer/keys.js";
import { provideBrowserHost } from "../workers/host.js";
import { WorkerPool } from "../workers/pool.js";
import { dismissFailure, showFailure } from "./alert.js";
import { onPicture } from "./intake.js";
import { LightTable, type Painter, paintWhole } from "./light-table.js";
import { type FileWorker, OpenPicture } from "./open-picture.js";
import { fetchKit, fetchOwn } from "./own-files.js";
import { Panel } from "./panel.js";

const table = new LightTable();
const panel = new Panel();
const started = startWorkers();
let current: OpenPicture | undefined;
let opening = new AbortController();

async function startWorkers(): Promise<FileWorker> {
  const [engine, files] = await Promise.all([fetchKit("engine"), fetchKit("files")]);
  provideBrowserHost(engine);
  // They warm up while the user looks for a picture.
  host().leaseWorkers(host().cores())?.release();
  const fileWorker: FileWorker = new WorkerPool(files);
  fileWorker.resize(1);
  return fileWorker;
}

/** The picture on show stays until the new one has been read. */
async function open(
  name: string,
  read: (files: FileWorker, signal: AbortSignal) => Promise<NamedPicture>,
): Promise<void> {
  opening.abort();
  opening = new AbortController();
  const { signal } = opening;
  dismissFailure();
  byId("opening").hidden = false;
  try {
    const files = await started;
    const named = await read(files, signal);
    const paint = painterFor(named.picture, files);
    const [image] = named.picture.pages;
    const original = await paintWhole(image, paint);
    signal.throwIfAborted();
    current?.live.stop();
    byId("welcome").hidden = true;
    byId("workspace").hidden = false;
    table.show(image, original, paint);
    current = new OpenPicture(named, table, files, refresh);
    current.live.resume();
  } catch (error) {
    if (signal.aborted) return;
    showFailure(`${name} cannot be opened`, error);
  }
  byId("opening").hidden = true;
}

function painterFor(
  { pages, metadata: [{ icc, colourCodes, pngChunks }] }: Picture,
  files: FileWorker,
): Painter {
  const levels = stretchedLevels(pages[0]);
  const colours = { icc, colourCodes, pngChunks };
  return (image, place) => files.run("paint", { pixels: cropImage(image, place), levels, colours });
}

function refresh(): void {
  if (!current) return;
  panel.show(current);
  table.setWorking(current.live.phase === "finding" || current.live.phase === "restoring");
}

async function readHandedOver(packed: Blob): Promise<NamedPicture> {
  const named = unpackPicture(await packed.arrayBuffer());
  checkFitsBrowser(named.picture.pages[0]);
  return named;
}

const SHORTCUTS: Record<string, KeyAction> = {
  o: () => byId("open").click(),
  s: () => current?.save(),
  escape: dismissFailure,
};

onKey((key, target, withShift) =>
  target.type === "number"
    ? undefined
    : (SHORTCUTS[key] ?? (current && viewerAction(table.viewer, key, target, withShift))),
);
onPicture((path, content) =>
  open(path, async (files, signal) => ({
    path,
    picture: await files.run("read", { name: path, file: await content }, signal),
  })),
);
byId("dismiss").onclick = dismissFailure;
started.catch((error) => showFailure("The page cannot start", error));
if (new URLSearchParams(location.search).has(HANDOVER.flag)) {
  fetchOwn(HANDOVER.route).then(
    (packed) => (packed.size > 0 ? open("The picture", () => readHandedOver(packed)) : undefined),
    (error) => showFailure("The picture cannot be opened", error),
  );
}
