import { TASKS } from "../../engine/pipeline/tasks.js";
import { answerTasks } from "./answer.js";

answerTasks(TASKS);
