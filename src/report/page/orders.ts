import type { Measure, ReportEntry } from "../entry.js";

export interface Order {
  label: string;
  measure: Measure;
  /** 1 puts the least first. */
  direction: 1 | -1;
}

const ORDERS: Order[] = [
  { label: "Most blurred", measure: "blurSize", direction: -1 },
  { label: "Sharpest", measure: "blurSize", direction: 1 },
  { label: "Most confident", measure: "confidence", direction: -1 },
  { label: "Least confident", measure: "confidence", direction: 1 },
  { label: "Most changed", measure: "differingShare", direction: -1 },
];

/** Those that two or more of the entries have the figure for. */
export function ordersFor(entries: ReportEntry[]): Order[] {
  return ORDERS.filter(
    ({ measure }) => entries.filter(({ measures }) => measures?.[measure] !== undefined).length > 1,
  );
}

/** Entries without the figure come last. */
export function sorted(entries: ReportEntry[], { measure, direction }: Order): ReportEntry[] {
  const rank = ({ measures }: ReportEntry) =>
    direction * (measures?.[measure] ?? direction * Number.MAX_VALUE);
  return entries.toSorted((a, b) => rank(a) - rank(b));
}
