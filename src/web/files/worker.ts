import { answerTasks } from "../workers/answer.js";
import { FILE_TASKS } from "./tasks.js";

answerTasks(FILE_TASKS);
