import { TASKS } from "../../engine/pipeline/tasks.js";
import { PREVIEW_TASKS } from "../preview/task.js";
import { answerTasks } from "./answer.js";
import type { Note } from "./messages.js";

const onProgress = (share: number) => postMessage({ share } satisfies Note);
const prepare: typeof TASKS.prepare = (request) => TASKS.prepare({ ...request, onProgress });

answerTasks({ ...TASKS, ...PREVIEW_TASKS, prepare });
