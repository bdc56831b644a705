import { boundsOf } from "../../engine/region.js";
import type { Picture } from "../../io/picture.js";
import { Album } from "../album/album.js";
import type { Entry, Source } from "../album/entry.js";
import { Files } from "../files/files.js";
import type { FileTasks } from "../files/tasks.js";
import { fetchKit } from "../own-files.js";
import type { PreviewTasks } from "../preview/task.js";
import { byId, setTexts } from "../viewer/dom.js";
import { type KeyAction, onKey, viewerAction } from "../viewer/keys.js";
import { provideBrowserHost } from "../workers/host.js";
import { WorkerPool } from "../workers/pool.js";
import { dismissFailure, showFailure } from "./alert.js";
import { download } from "./download.js";
import { Footer } from "./footer.js";
import { handedOver, isServedByCommand } from "./handed-over.js";
import { keepOffline } from "./install.js";
import { onPictures } from "./intake.js";
import { Navigation } from "./navigation.js";
import { Panel } from "./panel/panel.js";
import { Strip } from "./strip.js";
import { LightTable } from "./table/light-table.js";
import { Marker } from "./table/marker.js";
import { paintPatches } from "./table/patchwork.js";

const started = startWorkers();
const files = new Files(started.then(({ forFiles }) => forFiles));
const engineHost = started.then(({ host }) => host);
const table = new LightTable(async (request) => (await started).forPreviews.run("preview", request));
const marker = new Marker(table.viewer);
const album = new Album(files, engineHost, {
  onChange: refresh,
  onFailure: ({ what, error }) => showFailure(what, error),
  prepare,
  download,
});
const navigation = new Navigation(refresh, () => album.entries.some((entry) => entry.holdsWork));
const [panel, footer, strip] = [new Panel(album), new Footer(album), new Strip(choose)];

/** They warm up while the user looks for a picture. */
async function startWorkers() {
  const [engine, io] = await Promise.all([fetchKit("engine"), fetchKit("files")]);
  const host = provideBrowserHost(engine);
  host.leaseWorkers(host.cores())?.release();
  const forFiles = new WorkerPool<FileTasks>(io);
  forFiles.resize(1);
  return { host, forFiles, forPreviews: new WorkerPool<PreviewTasks>(engine) };
}

async function prepare(entry: Entry): Promise<() => LightTable> {
  const picture = entry.picture as Picture;
  const [image] = picture.pages;
  const paint = files.painterFor(picture);
  const original = await paintPatches(image, boundsOf(image), paint);
  return () => {
    // The table needs its size, which it has only while it is in sight.
    showScreen(true);
    table.show({ image, original, paint });
    navigation.goToWork();
    return table;
  };
}

function add(sources: Source[]): void {
  if (sources.length === 0) return;
  dismissFailure();
  void album.add(sources);
}

function choose(entry: Entry): void {
  dismissFailure();
  if (entry === album.shown && !album.opening) navigation.goToWork();
  else void album.show(entry);
}

function closeShown(): void {
  const { shown, entries } = album;
  if (!shown || (shown.holdsWork && !confirm(`${shown.name} is not saved. Close it?`))) return;
  const readable = entries.filter(({ failure }) => !failure);
  const next = readable[readable.indexOf(shown) + 1] ?? readable[readable.indexOf(shown) - 1];
  for (const entry of next ? [shown] : entries) album.remove(entry);
  table.clear();
  if (next) void album.show(next);
  else navigation.goHome();
}

function showScreen(isAtWork: boolean): void {
  byId("welcome").hidden = isAtWork;
  byId("workspace").hidden = !isAtWork;
}

function refresh(): void {
  const { shown, opening, entries } = album;
  const isAtWork = navigation.isAtWork && (shown ?? opening) !== undefined;
  showScreen(isAtWork);
  byId("opening").hidden = !opening;
  byId("file").hidden = !isAtWork || entries.length > 1;
  byId("strip").hidden = !byId("file").hidden;
  document.title = isAtWork && shown ? `${shown.name} – restore` : "restore";
  document.body.dataset.state = shown?.live.phase ?? "empty";
  strip.show(album);
  if (!shown?.picture) return;
  const { live, name, picture } = shown;
  setTexts({ name, size: `${picture.pages[0].width} × ${picture.pages[0].height}` });
  panel.show(shown);
  footer.show(shown);
  marker.show(shown, picture.pages[0]);
  table.setState(live.phase, shown.amount);
}

function dismiss(): void {
  dismissFailure();
  marker.pickUp(undefined);
}

const ANYWHERE: Record<string, KeyAction> = { o: () => byId("open").click(), escape: dismiss };
const AT_WORK: Record<string, KeyAction> = { s: () => byId("save").click() };

onKey((key, target, withShift) => {
  if (target.type === "text") return undefined;
  if (byId("workspace").hidden) return ANYWHERE[key];
  return ANYWHERE[key] ?? AT_WORK[key] ?? viewerAction(table.viewer, key, target, withShift);
});
onPictures(add);
byId("dismiss").onclick = dismissFailure;
byId("close").onclick = closeShown;
started.catch((error) => showFailure("The page cannot start", error));
// The command's address is new at each run, so a copy that was kept under it would never be used again.
if (isServedByCommand())
  handedOver().then(add, (error) => showFailure("The picture cannot be opened", error));
else void keepOffline(started, () => album.entries.length === 0);
