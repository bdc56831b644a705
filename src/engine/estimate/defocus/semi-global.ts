// Chooses a label at each node of a grid, so that neighbours agree unless their costs plainly differ: Hirschmüller,
// "Stereo processing by semiglobal matching and mutual information", PAMI 2008.

export interface Ties {
  /** The price of each label that neighbours lie apart. */
  slope: number;
  /** The most that the two nodes pay, however far apart they are. */
  jump(node: number, next: number): number;
}

/** What the lines across count for, once they are gathered along a line. Whole, they would outvote any small thing. */
const ACROSS_SHARE = 0.5;
/** Labels that cost this much more than the best count e times less in the mean. */
const TEMPERATURE = 0.5;

const leastOf = (costs: Float32Array): number => costs.reduce((a, b) => Math.min(a, b));

/** Turns a node's costs into what each of its neighbour's labels would cost it. */
function toMessage(costs: Float32Array, slope: number, jump: number): void {
  const [least, last] = [leastOf(costs), costs.length - 1];
  for (let i = 0; i <= last; i++) costs[i] = Math.min(costs[i] - least, jump);
  for (let i = 1; i <= last; i++) costs[i] = Math.min(costs[i], costs[i - 1] + slope);
  for (let i = last; i > 0; i--) costs[i - 1] = Math.min(costs[i - 1], costs[i] + slope);
}

/** The costs, with the messages that come along the lines from both ends, where the others' costs count for `share`. */
function gathered(costs: Float32Array[], lines: number[][], ties: Ties, share: number): Float32Array[] {
  const sums = costs.map((own) => own.slice());
  for (const line of [...lines, ...lines.map((nodes) => nodes.toReversed())]) {
    const message = new Float32Array(costs[0].length);
    for (let at = 1; at < line.length; at++) {
      const [from, to] = [costs[line[at - 1]], sums[line[at]]];
      for (let i = 0; i < message.length; i++) message[i] += share * from[i];
      toMessage(message, ties.slope, ties.jump(line[at - 1], line[at]));
      for (let i = 0; i < message.length; i++) to[i] += message[i];
    }
  }
  return sums;
}

/** `costs` has each node's cost of each label, row by row. The labels that are returned may lie between whole ones. */
export function smoothLabels(costs: Float32Array[], columns: number, ties: Ties): Float32Array {
  const rows = costs.length / columns;
  const linesOf = (count: number, step: number, length: number, along: number): number[][] =>
    Array.from({ length: count }, (_, line) => Array.from({ length }, (__, at) => line * step + at * along));
  const [across, down] = [linesOf(rows, columns, columns, 1), linesOf(columns, 1, rows, columns)];
  const [first, second] = [
    [across, down],
    [down, across],
  ].map(([one, other]) => gathered(gathered(costs, one, ties, 1), other, ties, ACROSS_SHARE));
  return Float32Array.from(first, (own, node) => {
    const means = own.map((cost, label) => (cost + second[node][label]) / 2);
    const least = leastOf(means);
    const weights = means.map((cost) => Math.exp((least - cost) / TEMPERATURE));
    return weights.reduce((sum, weight, label) => sum + weight * label, 0) / weights.reduce((a, b) => a + b);
  });
}
