import { mkdir, readdir, readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import { RestoreError } from "../checks/errors.js";
import { type Access, accessOf, narrowest, removeAbandonedFiles, writeAtomically } from "../io/index.js";
import { causeOf } from "../io/system-error.js";
import { REPORT_FILES } from "../jobs/outputs/report-folder.js";
import { VERSION } from "../threads/package.js";
import { commandLine } from "./command-line.js";
import { problemEntry, type ReportData, type ReportEntry, type ReportKind, STATUSES } from "./entry.js";
import { dataOfPage, GENERATOR_TAG, renderPage } from "./html.js";
import { isStoredPicture } from "./pictures.js";
import { pathShortener } from "./short-paths.js";

/** While a run goes on, its page is written this often at most, and for no more than this share of the time. */
const REFRESH = { milliseconds: 2000, share: 0.02 };

export interface PlannedRun {
  kind: ReportKind;
  /** The command's words, after its own name. */
  words: string[];
  /** Each file that the run is to reach. */
  names: string[];
  /** The files that the page tells of. It is no more readable than they are. */
  sources: string[];
}

/** A run's page. It is true from the start: what has not been reached is listed as such. */
export class Report {
  /** Takes the absolute paths out of a text. */
  readonly shorten: (text: string) => string;
  readonly #folder: string;
  readonly #page: string;
  readonly #heading: Omit<ReportData, "hasEnded" | "entries" | "earlier">;
  readonly #unreached: Set<string>;
  readonly #entries = new Map<string, ReportEntry[]>();
  readonly #earlier = new Map<string, ReportEntry[]>();
  #access: Access | undefined;
  #writing: Promise<unknown> = Promise.resolve();
  #writeMilliseconds = 0;
  #timer: NodeJS.Timeout | undefined;

  private constructor(folder: string, { kind, words, names }: PlannedRun) {
    this.#folder = folder;
    this.#page = join(folder, "index.html");
    this.shorten = pathShortener(words);
    this.#heading = {
      kind,
      madeAt: new Date().toISOString(),
      command: commandLine(words.map(this.shorten)),
      version: VERSION,
    };
    this.#unreached = new Set(names);
  }

  /** Writes the first page, so that a run whose report cannot be written is refused before any work. */
  static async open(folder: string, run: PlannedRun): Promise<Report> {
    const report = new Report(folder, run);
    await report.#readEarlierPage();
    await mkdir(join(folder, REPORT_FILES), { recursive: true }).catch((error) => {
      throw new RestoreError("WRITE_FAILED", `${folder}: cannot hold the report: ${causeOf(error)}`, {
        cause: error,
      });
    });
    for (const source of run.sources) report.#access = narrowest(report.#access, await accessOf(source));
    await report.#write(false);
    return report;
  }

  /** Sets the entries of the file `name`. Their pictures are on disk already, so a report holds no pixels. */
  set(name: string, entries: ReportEntry[]): void {
    this.#unreached.delete(name);
    this.#entries.set(
      name,
      entries.map((entry) => this.#withShortPaths(entry)),
    );
    const pause = Math.max(REFRESH.milliseconds, this.#writeMilliseconds / REFRESH.share);
    this.#timer ??= setTimeout(() => {
      this.#timer = undefined;
      // If the fault lasts, `close` reports it.
      this.#write(false).catch(() => {});
    }, pause).unref();
  }

  get hasEarlierEntries(): boolean {
    return this.#earlier.size > 0;
  }

  /** What an earlier report in this folder showed under that key. */
  earlierEntries(key: string): ReportEntry[] | undefined {
    return this.#earlier.get(key);
  }

  /** Writes the last page, and returns its path. */
  async close(): Promise<string> {
    clearTimeout(this.#timer);
    if (this.#unreached.size === 0) this.#earlier.clear();
    const { entries, earlier } = await this.#write(true);
    const used = new Set(
      [...entries, ...earlier].flatMap(({ pictures }) => Object.values(pictures).map(({ url }) => url)),
    );
    for (const name of await readdir(join(this.#folder, REPORT_FILES))) {
      const url = `${REPORT_FILES}/${name}`;
      if (isStoredPicture(url) && !used.has(url)) await rm(join(this.#folder, url), { force: true });
    }
    for (const folder of ["", REPORT_FILES]) await removeAbandonedFiles(join(this.#folder, folder));
    return this.#page;
  }

  async #readEarlierPage(): Promise<void> {
    const content = await readFile(this.#page, "utf8").catch(({ code }) =>
      code === "ENOENT" || code === "ENOTDIR" ? undefined : "",
    );
    if (content === undefined) return;
    if (!content.includes(GENERATOR_TAG)) {
      const message = `${this.#page}: is not a report and would be overwritten; choose another folder`;
      throw new RestoreError("INVALID_OPTION", message);
    }
    const { madeAt, entries = [], earlier = [] } = dataOfPage(content);
    for (const entry of [...entries, ...earlier]) {
      if (!entry.key || this.#heading.kind !== "restore") continue;
      const others = this.#earlier.get(entry.key) ?? [];
      others.push({ madeAt, ...entry });
      this.#earlier.set(entry.key, others);
    }
  }

  #withShortPaths(entry: ReportEntry): ReportEntry {
    const { shorten } = this;
    const { name, summary, notes, advice } = entry;
    return {
      ...entry,
      name: shorten(name),
      summary: shorten(summary),
      notes: notes.map(shorten),
      advice: advice && { ...advice, text: shorten(advice.text) },
    };
  }

  /** One write at a time, so that an earlier one cannot land last. */
  #write(hasEnded: boolean): Promise<ReportData> {
    const written = this.#writing.then(async () => {
      const started = performance.now();
      const data = this.#data(hasEnded);
      await writeAtomically(this.#page, [Buffer.from(await renderPage(data))], this.#access);
      this.#writeMilliseconds = performance.now() - started;
      return data;
    });
    this.#writing = written.catch(() => {});
    return written;
  }

  #data(hasEnded: boolean): ReportData {
    const { compare } = new Intl.Collator("en", { numeric: true });
    const unreached = [...this.#unreached].map((name) => problemEntry(this.shorten(name), "not reached", ""));
    const entries = [...[...this.#entries.values()].flat(), ...unreached].sort(
      (a, b) => STATUSES.indexOf(a.status) - STATUSES.indexOf(b.status) || compare(a.name, b.name),
    );
    const shown = new Set(entries.map(({ key }) => key));
    const earlier = [...this.#earlier.values()].flat().filter(({ key }) => !shown.has(key));
    return { ...this.#heading, hasEnded, entries, earlier };
  }
}
