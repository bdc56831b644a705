import { TASKS } from "../../engine/pipeline/tasks.js";
import { PREVIEW_TASKS } from "../preview/task.js";
import { answerTasks } from "./answer.js";

answerTasks({ ...TASKS, ...PREVIEW_TASKS });
