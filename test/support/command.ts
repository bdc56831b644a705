import { spawn } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";

export const COMMAND = fileURLToPath(new URL("../../dist/cli/main.cjs", import.meta.url));

/**
 * Starts the built command. `output` grows as it runs, and `ended` adds how it ended.
 * `wrapper` is a command line to start it through.
 */
export function startCommand(
  args,
  { cwd = undefined, env = {}, wrapper = [], main = COMMAND, stdin = "ignore" } = {},
) {
  const [program, ...rest] = [...wrapper, process.execPath, main, ...args];
  const child = spawn(program, rest, {
    cwd,
    // Tests reach only the servers that they start. Reading extra certificates would triple Node's time to start.
    env: { ...process.env, RESTORE_REDIS_URL: undefined, NODE_EXTRA_CA_CERTS: undefined, ...env },
    stdio: [stdin, "pipe", "pipe"],
  });
  onTestFinished(() => void child.kill("SIGKILL"));
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (text) => {
      output[name] += text;
    });
  }
  const ended = new Promise((resolve, reject) => {
    child.on("error", reject).on("close", (code, signal) => resolve({ code, signal, ...output }));
  });
  return { child, output, ended };
}

/** Resolves to `{ code, signal, stdout, stderr }`. */
export function runCommand(args, options = {}) {
  return startCommand(args, options).ended;
}

export function jsonLines(stdout) {
  return stdout
    .split("\n")
    .slice(0, -1)
    .map((line) => JSON.parse(line));
}

/** Polls until `condition` holds. The test's own time limit ends a wait that is in vain. */
export async function until(condition) {
  let isOver = false;
  onTestFinished(() => {
    isOver = true;
  });
  while (!isOver && !(await condition())) await sleep(5);
}
