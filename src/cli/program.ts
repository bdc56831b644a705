import { createRequire } from "node:module";
import { setFlagsFromString } from "node:v8";
import type { Command } from "commander";
import { RestoreError } from "../checks/errors.js";
import { loadSharp } from "../io/sharp.js";
import { capacity } from "../threads/capacity.js";
import { VERSION } from "../threads/package.js";
import { SOLVERS_AHEAD, solvers } from "../threads/solvers.js";
import { commander } from "./commander.js";
import { addBlurCommand } from "./commands/blur.js";
import { addCompareCommand } from "./commands/compare.js";
import { addQueueCommands } from "./commands/queue.js";
import { addRestoreCommand } from "./commands/restore.js";
import { addViewCommand } from "./commands/view.js";
import { EXIT_FAILED, EXIT_WRONG_USAGE } from "./exit.js";
import { say, writeText } from "./terminal.js";

export async function runProgram(argv: string[]): Promise<void> {
  const program = new commander.Command("restore")
    .helpOption("-h, --help", "print this help")
    .helpCommand("help [command]", "print a command's help")
    // A command's arguments would push every description to the right.
    .configureHelp({ subcommandTerm: (command) => command.name() })
    .enablePositionalOptions()
    .exitOverride()
    .hook("preSubcommand", refuseEarlyFlags)
    .hook("preAction", startSolvers)
    .hook("preAction", tuneEngine)
    .configureOutput({
      writeOut: (text) => writeText(process.stdout, text),
      writeErr: (text) => writeText(process.stderr, text),
      outputError: (message) => say(message.trim().replace("\n(Did you", " (Did you")),
    });
  addRestoreCommand(program);
  program.version(VERSION, "-V, --version", "print the version");
  addViewCommand(program);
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

/** Flags before a command's name would be parsed as the main command's, and silently lost. */
function refuseEarlyFlags(program: Command, subcommand: Command): void {
  const early = program.options.find(
    (option) => program.getOptionValueSource(option.attributeName()) === "cli",
  );
  if (!early) return;
  const name = subcommand.name();
  throw new RestoreError(
    "INVALID_OPTION",
    `put ${early.long} after "${name}", or write ./${name} for a file`,
  );
}

/** The main command's solver threads start while this thread loads sharp, which brings a small picture 4% sooner. */
function startSolvers(program: Command, chosen: Command): void {
  const { threads = capacity().threads } = program.opts<{ threads?: number }>();
  if (chosen === program && threads > 1) solvers(threads).hold(SOLVERS_AHEAD)();
}

function tuneEngine(): void {
  // Once a flag has changed, V8 rejects the compiled code of Node's own modules, so those that are needed load first.
  loadSharp();
  for (const name of ["node:perf_hooks", "node:zlib"]) createRequire(import.meta.url)(name);
  // A kernel's first call is a long one, and would run twice as slowly in V8's baseline compiler.
  setFlagsFromString("--no-liftoff");
  // A small picture is done before the optimiser gets to its JavaScript, so that should leave the interpreter early.
  setFlagsFromString("--sparkplug");
  // Most of it runs too briefly to repay optimising, which took a quarter of a folder's time. Later Nodes lack this flag.
  if (process.versions.node.startsWith("20.")) setFlagsFromString("--interrupt-budget=1500000");
}

/** Tells the user what went wrong, and returns the exit code. */
function explain(error: unknown): number {
  if (error instanceof commander.CommanderError) return error.exitCode === 0 ? 0 : EXIT_WRONG_USAGE;
  say(`error: ${error instanceof Error ? error.message : error}`);
  const isWrongUsage =
    error instanceof RestoreError && ["INVALID_OPTION", "INVALID_PSF"].includes(error.code);
  return isWrongUsage ? EXIT_WRONG_USAGE : EXIT_FAILED;
}
