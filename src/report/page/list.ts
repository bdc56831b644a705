import { byId, element } from "../../web/viewer/dom.js";
import { type ReportEntry, STATUSES, type Status } from "../entry.js";
import { ordersFor, sorted } from "./orders.js";

/** The browser skips a group of rows that is out of sight, at a far lower cost than skipping them one by one. */
const ROWS_PER_GROUP = 40;

/** Without case or accents, so that "cafe" finds "Café". */
const folded = (text: string) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

export const classOfStatus = (status: Status) => status.replace(" ", "-");

/** The list of pictures, with its filters, its order and its one selected row. */
export class PictureList {
  readonly #list = byId("list");
  readonly #search = byId<HTMLInputElement>("search");
  readonly #rows: Map<ReportEntry | undefined, HTMLElement>;
  readonly #onSelect: (entry: ReportEntry) => void;
  #ordered: ReportEntry[];
  #onlyStatus: Status | undefined;
  #shown: ReportEntry[] = [];
  #selected: ReportEntry | undefined;

  constructor(entries: ReportEntry[], onSelect: (entry: ReportEntry) => void) {
    this.#ordered = entries;
    this.#onSelect = onSelect;
    this.#rows = new Map(entries.map((entry, index) => [entry, this.#makeRow(entry, index)]));
    this.#show(entries);
    this.#search.oninput = () => this.#filter();
    for (const status of STATUSES) this.#addFilter(status);
    this.#addOrders(entries);
  }

  select(entry: ReportEntry | undefined): void {
    if (entry === this.#selected) return;
    this.#rows.get(this.#selected)?.setAttribute("aria-selected", "false");
    this.#selected = entry;
    const row = this.#rows.get(entry);
    this.#list.setAttribute("aria-activedescendant", row?.id ?? "");
    if (!entry || !row) return;
    row.setAttribute("aria-selected", "true");
    row.scrollIntoView({ block: "nearest" });
    this.#onSelect(entry);
  }

  /** Moves the selection by so many of the rows that are shown, and stops at either end. */
  move(rows: number): void {
    const place = this.#shown.indexOf(this.#selected as ReportEntry) + rows;
    this.select(this.#shown[Math.max(0, Math.min(place, this.#shown.length - 1))] ?? this.#selected);
  }

  #makeRow(entry: ReportEntry, index: number): HTMLElement {
    const { name, status, summary, pictures, measures: { blurSize, confidence } = {} } = entry;
    // `loading` is set before `src`, or every thumbnail would be fetched at once.
    const thumbnail = pictures.thumbnail
      ? element("img", { loading: "lazy", alt: "", src: pictures.thumbnail.url })
      : element("i");
    const words = [
      blurSize ? `${blurSize.toFixed(1)} px` : "",
      confidence === undefined || !blurSize ? "" : `${Math.round(100 * confidence)}% sure`,
      summary,
    ];
    const row = element(
      "div",
      { className: "row", id: `row-${index}`, title: name, onclick: () => this.select(entry) },
      thumbnail,
      element("span", { className: "name" }, element("bdi", {}, name)),
      element(
        "small",
        {},
        element("b", { className: classOfStatus(status) }, status),
        ` ${words.filter(Boolean).join(", ")}`,
      ),
    );
    row.setAttribute("role", "option");
    return row;
  }

  #addFilter(status: Status): void {
    const count = this.#ordered.filter((entry) => entry.status === status).length;
    if (!count) return;
    const filters = byId("filters");
    const button = element(
      "button",
      { className: classOfStatus(status) },
      `${count.toLocaleString("en")} ${status}`,
    );
    button.setAttribute("aria-pressed", "false");
    button.onclick = () => {
      this.#onlyStatus = this.#onlyStatus === status ? undefined : status;
      for (const other of filters.children) {
        other.setAttribute("aria-pressed", String(other === button && this.#onlyStatus === status));
      }
      this.#filter();
    };
    filters.append(button);
  }

  #addOrders(entries: ReportEntry[]): void {
    const orders = ordersFor(entries);
    const choice = byId<HTMLSelectElement>("order");
    choice.hidden = orders.length === 0;
    choice.append(...["By status", ...orders.map(({ label }) => label)].map((label) => new Option(label)));
    choice.onchange = () => {
      const order = orders[choice.selectedIndex - 1];
      this.#ordered = order ? sorted(entries, order) : entries;
      this.#filter();
      this.move(-Infinity);
    };
  }

  #filter(): void {
    const wanted = folded(this.#search.value.trim());
    this.#show(
      this.#ordered.filter(
        ({ name, status }) => status === (this.#onlyStatus ?? status) && folded(name).includes(wanted),
      ),
    );
    if (!this.#shown.includes(this.#selected as ReportEntry)) this.move(-Infinity);
    this.#rows.get(this.#selected)?.scrollIntoView({ block: "nearest" });
  }

  #show(entries: ReportEntry[]): void {
    this.#shown = entries;
    this.#list.replaceChildren();
    for (let first = 0; first < entries.length; first += ROWS_PER_GROUP) {
      const rows = entries
        .slice(first, first + ROWS_PER_GROUP)
        .map((entry) => this.#rows.get(entry) as HTMLElement);
      const group = this.#list.appendChild(element("div", { className: "rows" }, ...rows));
      group.style.setProperty("--rows", String(rows.length));
    }
    byId("nothing").hidden = entries.length > 0;
  }
}
