export interface Timing {
  seconds: number;
  /** What the run would have taken with a core to itself. */
  cpuSeconds: number;
}

export function timed<T extends object>(run: () => T): T & Timing {
  const [startedAt, usedBefore] = [performance.now(), process.cpuUsage()];
  const result = run();
  const { user, system } = process.cpuUsage(usedBefore);
  return { ...result, seconds: (performance.now() - startedAt) / 1000, cpuSeconds: (user + system) / 1e6 };
}

export function objectiveError(objective: number, optimum: number): number {
  return Math.abs(objective - optimum) / (1 + Math.abs(optimum));
}

/** Prints the head of a Markdown table, and returns the function that prints each row as it is ready. */
export function table(title: string, columns: string[]): (cells: (string | number)[]) => void {
  const printRow = (cells: (string | number)[]) => console.log(`| ${cells.join(" | ")} |`);
  console.log(`\n### ${title}\n`);
  printRow(columns);
  printRow(columns.map(() => "---"));
  return printRow;
}

export function mean(values: number[]): number {
  return values.reduce((sum, value) => sum + value) / values.length;
}
