import { byId, element } from "../../web/viewer/dom.js";
import { type ReportEntry, STATUSES, type Status } from "../entry.js";

/** The browser skips a group of rows that is out of sight, at a far lower cost than skipping them one by one. */
const ROWS_PER_GROUP = 40;

/** The list of pictures, with its filters and its one selected row. */
export class PictureList {
  private readonly list = byId("list");
  private readonly search = byId<HTMLInputElement>("search");
  private readonly entries: ReportEntry[];
  private readonly rows: HTMLElement[];
  private readonly onSelect: (entry: ReportEntry) => void;
  private onlyStatus: Status | undefined;
  private shown: number[] = [];
  private selected = -1;

  constructor(entries: ReportEntry[], onSelect: (entry: ReportEntry) => void) {
    this.entries = entries;
    this.onSelect = onSelect;
    this.rows = entries.map((entry, index) => this.makeRow(entry, index));
    this.show([...entries.keys()]);
    this.search.oninput = () => this.filter();
    for (const status of STATUSES) this.addFilter(status);
  }

  select(index: number | undefined): void {
    if (index === undefined || index === this.selected || !this.rows[index]) return;
    this.rows[this.selected]?.setAttribute("aria-selected", "false");
    this.selected = index;
    const row = this.rows[index];
    row.setAttribute("aria-selected", "true");
    this.list.setAttribute("aria-activedescendant", row.id);
    row.scrollIntoView({ block: "nearest" });
    this.onSelect(this.entries[index]);
  }

  /** Moves the selection by so many of the rows that are shown, and stops at either end. */
  move(rows: number): void {
    const place = this.shown.indexOf(this.selected) + rows;
    this.select(this.shown[Math.max(0, Math.min(place, this.shown.length - 1))]);
  }

  private makeRow({ name, status, summary, pictures }: ReportEntry, index: number): HTMLElement {
    // `loading` is set before `src`, or every thumbnail would be fetched at once.
    const thumbnail = pictures.thumbnail
      ? element("img", { loading: "lazy", alt: "", src: pictures.thumbnail.url })
      : element("i");
    const row = element(
      "div",
      { className: "row", id: `row-${index}`, title: name, onclick: () => this.select(index) },
      thumbnail,
      element("span", { className: "name" }, element("bdi", {}, name)),
      element("small", {}, element("b", { className: status }, status), ` ${summary}`),
    );
    row.setAttribute("role", "option");
    return row;
  }

  private addFilter(status: Status): void {
    const count = this.entries.filter((entry) => entry.status === status).length;
    if (!count) return;
    const filters = byId("filters");
    const button = element("button", { className: status }, `${count.toLocaleString("en")} ${status}`);
    button.setAttribute("aria-pressed", "false");
    button.onclick = () => {
      this.onlyStatus = this.onlyStatus === status ? undefined : status;
      for (const other of filters.children) {
        other.setAttribute("aria-pressed", String(other === button && this.onlyStatus === status));
      }
      this.filter();
    };
    filters.append(button);
  }

  private filter(): void {
    const folded = (text: string) => text.normalize().toLowerCase();
    const wanted = folded(this.search.value);
    const matches = ({ name, status }: ReportEntry) =>
      status === (this.onlyStatus ?? status) && folded(name).includes(wanted);
    this.show([...this.entries.keys()].filter((index) => matches(this.entries[index])));
    if (!this.shown.includes(this.selected)) this.select(this.shown[0]);
    this.rows[this.selected]?.scrollIntoView({ block: "nearest" });
  }

  private show(indices: number[]): void {
    this.shown = indices;
    this.list.replaceChildren();
    for (let first = 0; first < indices.length; first += ROWS_PER_GROUP) {
      const rows = indices.slice(first, first + ROWS_PER_GROUP).map((index) => this.rows[index]);
      const group = this.list.appendChild(element("div", { className: "rows" }, ...rows));
      group.style.setProperty("--rows", String(rows.length));
    }
    byId("nothing").hidden = indices.length > 0;
  }
}
