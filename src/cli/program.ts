import { createRequire } from "node:module";
import { RestoreError } from "../errors.js";
import { commander } from "./commander.js";
import { addBlurCommand } from "./commands/blur.js";
import { addCompareCommand } from "./commands/compare.js";
import { addQueueCommands } from "./commands/queue.js";
import { addRestoreCommand } from "./commands/restore.js";
import { EXIT_FAILED, EXIT_WRONG_USAGE } from "./exit.js";
import { say } from "./terminal.js";

export async function runProgram(argv: string[]): Promise<void> {
  const { version } = createRequire(import.meta.url)("../../package.json");
  const program = new commander.Command("restore")
    .version(version, "-V, --version", "print the version")
    .helpOption("-h, --help", "print this help")
    .enablePositionalOptions()
    .exitOverride()
    .configureOutput({ outputError: (message) => say(message.trim().replace("\n(Did you", " (Did you")) });
  addRestoreCommand(program);
  addBlurCommand(program);
  addCompareCommand(program);
  addQueueCommands(program);
  try {
    if (argv.length <= 2) program.help({ error: true });
    await program.parseAsync(argv);
  } catch (error) {
    process.exitCode = explain(error);
  }
}

/** Tells the user what went wrong, and returns the exit code. */
function explain(error: unknown): number {
  if (error instanceof commander.CommanderError) return error.exitCode === 0 ? 0 : EXIT_WRONG_USAGE;
  say(`error: ${error instanceof Error ? error.message : error}`);
  const isWrongUsage =
    error instanceof RestoreError && ["INVALID_OPTION", "INVALID_PSF"].includes(error.code);
  return isWrongUsage ? EXIT_WRONG_USAGE : EXIT_FAILED;
}
