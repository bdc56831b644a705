import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { examplesIn, isServer } from "../../test/support/manual.js";
import { mean, table } from "../measure.js";
import { pathOf } from "./commands.js";

const CLIENTS = [1, 20];
const HEALTH_EVERY_MS = 50;
const TELL_PEAK =
  'process.on("SIGTERM", () => { console.log(process.resourceUsage().maxRSS); process.exit(); });';

async function secondsOf(address: string, body?: Uint8Array<ArrayBuffer>): Promise<number> {
  const started = performance.now();
  const response = await fetch(address, body && { method: "POST", body });
  const answer = await response.arrayBuffer();
  if (!response.ok) throw new Error(`the server says ${response.status}: ${Buffer.from(answer)}`);
  return (performance.now() - started) / 1000;
}

/** The manual's server, started anew for each number of clients, who all upload the README's sample at once. */
export async function timeServer(): Promise<void> {
  const code = `${examplesIn("docs/library.md").find(isServer)}\n${TELL_PEAK}`;
  const upload = await readFile(pathOf("../../images/blurred.png"));
  const columns = ["clients", "mean seconds", "longest", "longest health check, ms", "peak MB"];
  const printRow = table("The manual's server", columns);
  for (const clients of CLIENTS) {
    const server = spawn(process.execPath, ["--input-type=module", "-e", code], {
      cwd: pathOf("../.."),
      env: { ...process.env, PORT: "0" },
      stdio: ["ignore", "pipe", "inherit"],
    });
    try {
      const lines = createInterface(server.stdout);
      const [address] = await once(lines, "line");
      await secondsOf(address);
      const uploads = Promise.all(Array.from({ length: clients }, () => secondsOf(address, upload)));
      const checks: number[] = [];
      while (!(await Promise.race([uploads, sleep(HEALTH_EVERY_MS)]))) checks.push(await secondsOf(address));
      const seconds = await uploads;
      server.kill();
      const [kilobytes] = await once(lines, "line");
      const whole = [1000 * Math.max(...checks), kilobytes / 1024].map(Math.round);
      printRow([clients, mean(seconds).toFixed(1), Math.max(...seconds).toFixed(1), ...whole]);
    } finally {
      server.kill();
    }
  }
}
