import type { LinearProgram } from "../program.js";
import { MpsError, quote, readNumber } from "./fields.js";

export interface NamedLinearProgram extends Required<LinearProgram> {
  name: string;
  /** The constraints, in the order of `y`. Rows of type N are not among them. */
  rowNames: string[];
  /** In the order of `x`. */
  columnNames: string[];
}

export const SECTIONS = [
  "NAME",
  "OBJSENSE",
  "OBJNAME",
  "ROWS",
  "COLUMNS",
  "RHS",
  "RANGES",
  "BOUNDS",
] as const;
export type Section = (typeof SECTIONS)[number];

/** Writers spell an absent bound as 1e30, or as 1e20. */
const INFINITE_BOUND = 1e20;
const BOUNDS_WITH_VALUE = ["LO", "UP", "FX"];
const BOUNDS_WITHOUT_VALUE = ["FR", "MI", "PL"];
const DISCRETE_BOUNDS = ["BV", "LI", "UI", "SC", "SI"];

interface Row {
  name: string;
  type: string;
  /** Among the constraints; −1 for type N. */
  index: number;
  /** The last column with an entry here. */
  lastColumn: number;
  RHS?: number;
  RANGES?: number;
}

/** Collects the data lines of an MPS file, already cut into fields. */
export class ProgramBuilder {
  /** The line being read, for messages. */
  line = 1;
  private name = "";
  private sense: NamedLinearProgram["sense"] = "minimize";
  private objectiveName?: string;
  private objective?: Row;
  private readonly rows = new Map<string, Row>();
  private readonly constraints: Row[] = [];
  private readonly columns = new Map<string, number>();
  private readonly costs: number[] = [];
  private readonly columnStarts: number[] = [];
  private readonly rowIndices: number[] = [];
  private readonly values: number[] = [];
  private readonly lower: (number | undefined)[] = [];
  private readonly upper: number[] = [];
  private readonly firstSets = new Map<Section, string>();

  fail(cause: string): never {
    throw new MpsError(this.line, cause);
  }

  read(section: Section, fields: string[]): void {
    if (section === "NAME") this.name ||= fields.join(" ");
    else if (section === "OBJSENSE") this.readSense(fields[0]);
    else if (section === "OBJNAME") this.objectiveName = fields[0];
    else if (section === "ROWS") this.readRow(fields);
    else if (section === "COLUMNS") this.readEntries(fields);
    else if (section === "BOUNDS") this.readBound(fields);
    else this.readRowValues(section, fields);
  }

  finish(): NamedLinearProgram {
    if (this.objectiveName !== undefined && this.objective?.name !== this.objectiveName) {
      this.fail(
        `OBJNAME must come before ROWS and name a row of type N, but is ${quote(this.objectiveName)}`,
      );
    }
    const rowBounds = this.constraints.map(boundsOfRow);
    return {
      name: this.name,
      sense: this.sense,
      costs: Float64Array.from(this.costs),
      // The objective's right side stands on the other side of the equation.
      constant: 0 - (this.objective?.RHS ?? 0),
      matrix: {
        columnStarts: Int32Array.from([...this.columnStarts, this.values.length]),
        rowIndices: Int32Array.from(this.rowIndices),
        values: Float64Array.from(this.values),
      },
      rowLower: Float64Array.from(rowBounds, ([lower]) => lower),
      rowUpper: Float64Array.from(rowBounds, ([, upper]) => upper),
      // By convention a negative upper bound removes the default lower bound of 0.
      columnLower: Float64Array.from(this.lower, (lower, j) => lower ?? (this.upper[j] < 0 ? -Infinity : 0)),
      columnUpper: Float64Array.from(this.upper),
      rowNames: this.constraints.map((row) => row.name),
      columnNames: [...this.columns.keys()],
    };
  }

  private readSense(word: string): void {
    if (!/^(MIN|MAX)(IMI[SZ]E)?$/i.test(word))
      this.fail(`OBJSENSE must be MIN or MAX, but is ${quote(word)}`);
    this.sense = /^MAX/i.test(word) ? "maximize" : "minimize";
  }

  private readRow(fields: string[]): void {
    if (fields.length !== 2) this.fail("a row needs a type and a name");
    const [type, name] = [fields[0].toUpperCase(), fields[1]];
    if (!/^[NELG]$/.test(type)) this.fail(`a row's type must be N, E, L or G, but is ${quote(fields[0])}`);
    if (this.rows.has(name)) this.fail(`row ${quote(name)} is declared twice`);
    const row = { name, type, index: type === "N" ? -1 : this.constraints.length, lastColumn: -1 };
    this.rows.set(name, row);
    if (type !== "N") this.constraints.push(row);
    else if (name === (this.objectiveName ?? name)) this.objective ??= row;
  }

  private readEntries([name, ...pairs]: string[]): void {
    if (pairs[0] === "'MARKER'") this.fail("integer variables are not supported");
    const entries = this.rowValuePairs(pairs);
    const column = this.columns.get(name) ?? this.addColumn(name);
    if (column !== this.columns.size - 1) this.fail(`the entries of column ${quote(name)} are not together`);
    for (const [row, value] of entries) {
      if (!Number.isFinite(value)) this.fail("a coefficient must be finite");
      if (row.lastColumn === column)
        this.fail(`column ${quote(name)} has two entries in row ${quote(row.name)}`);
      row.lastColumn = column;
      if (row === this.objective) this.costs[column] = value;
      if (row.index < 0 || value === 0) continue;
      this.rowIndices.push(row.index);
      this.values.push(value);
    }
  }

  private addColumn(name: string): number {
    this.columns.set(name, this.columns.size);
    this.columnStarts.push(this.values.length);
    this.costs.push(0);
    this.lower.push(undefined);
    this.upper.push(Infinity);
    return this.columns.size - 1;
  }

  private readRowValues(section: "RHS" | "RANGES", fields: string[]): void {
    const named = fields.length % 2 === 1;
    const entries = this.rowValuePairs(named ? fields.slice(1) : fields);
    if (named && !this.isFirstSet(section, fields[0])) return;
    for (const [row, value] of entries) {
      if (row[section] !== undefined) this.fail(`row ${quote(row.name)} has two ${section} values`);
      row[section] = row.type === "N" ? value : widenToInfinity(value);
      if (row.type !== "N") this.checkBounds(row.name, ...boundsOfRow(row));
      else if (!Number.isFinite(value)) this.fail("the objective's constant must be finite");
    }
  }

  private readBound([word, ...rest]: string[]): void {
    const type = word.toUpperCase();
    if (DISCRETE_BOUNDS.includes(type)) this.fail(`bound type ${type} is not continuous, and not supported`);
    const hasValue = BOUNDS_WITH_VALUE.includes(type);
    if (!hasValue && !BOUNDS_WITHOUT_VALUE.includes(type)) this.fail(`unknown bound type ${quote(word)}`);
    const needed = hasValue ? 2 : 1;
    if (rest.length < needed || rest.length > 3) {
      this.fail(`a bound of type ${type} needs a column${hasValue ? " and a value" : ""}`);
    }
    const named = rest.length > needed;
    const [name, field] = named ? rest.slice(1) : rest;
    const column = this.columns.get(name) ?? this.fail(`unknown column ${quote(name)}`);
    const value = hasValue ? widenToInfinity(this.number(field)) : 0;
    if (named && !this.isFirstSet("BOUNDS", rest[0])) return;
    if (type === "LO" || type === "FX") this.lower[column] = value;
    if (type === "UP" || type === "FX") this.upper[column] = value;
    if (type === "MI" || type === "FR") this.lower[column] = -Infinity;
    if (type === "PL" || type === "FR") this.upper[column] = Infinity;
    this.checkBounds(name, this.lower[column] ?? 0, this.upper[column]);
  }

  private checkBounds(name: string, lower: number, upper: number): void {
    if (!(lower < Infinity && upper > -Infinity)) this.fail(`${quote(name)} is required to be infinite`);
  }

  /** A file may hold alternative right sides, ranges or bounds under other names. The first counts. */
  private isFirstSet(section: Section, name: string): boolean {
    if (!this.firstSets.has(section)) this.firstSets.set(section, name);
    return this.firstSets.get(section) === name;
  }

  private rowValuePairs(fields: string[]): [Row, number][] {
    if (fields.length !== 2 && fields.length !== 4)
      this.fail("expected one or two pairs of a row and a value");
    const pairs: [Row, number][] = [];
    for (let k = 0; k < fields.length; k += 2) {
      const row = this.rows.get(fields[k]) ?? this.fail(`unknown row ${quote(fields[k])}`);
      pairs.push([row, this.number(fields[k + 1])]);
    }
    return pairs;
  }

  private number(field: string): number {
    const value = readNumber(field);
    return Number.isNaN(value) ? this.fail(`${quote(field)} is not a number`) : value;
  }
}

function widenToInfinity(bound: number): number {
  return Math.abs(bound) >= INFINITE_BOUND ? bound * Infinity : bound;
}

function boundsOfRow({ type, RHS: side = 0, RANGES: range }: Row): [number, number] {
  const width = Math.abs(range ?? (type === "E" ? 0 : Infinity));
  const extendsDown = type === "L" || (type === "E" && range !== undefined && range < 0);
  if (extendsDown) return [width === Infinity ? -Infinity : side - width, side];
  return [side, width === Infinity ? Infinity : side + width];
}
