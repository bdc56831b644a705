// The entry of a thread that runs the engine's tasks.

import { once } from "node:events";
import type { MessagePort } from "node:worker_threads";
import { provideAssets } from "../engine/assets.js";
import { JOBS } from "../engine/pipeline/jobs.js";
import { runHere, type TaskInput, type TaskName } from "../engine/pipeline/tasks.js";
import { readAssetFile } from "./assets.js";
import { assist } from "./crew.js";
import { discard } from "./discard.js";
import type { Line } from "./line.js";
import { serve } from "./serve.js";

provideAssets(readAssetFile);

async function solve({ name, input }: { name: TaskName; input: TaskInput<TaskName> }): Promise<unknown> {
  const output = await runHere(name, input);
  discard(input, output);
  return output;
}

/** The task comes and goes by a port to a third thread, so that its samples never pass the pool's own. */
async function solveByPort(port: MessagePort): Promise<void> {
  const [task] = await once(port, "message");
  port.postMessage({ output: await solve(task) });
  port.close();
}

serve({ solve, solveByPort, assist: (line: Line) => assist(line, JOBS) });
