import type { Command } from "commander";
import { wholeNumberBetween } from "../../checks/rules.js";
import { commander } from "../commander.js";
import { addJobFlags, addRunFlags } from "../flags.js";
import { collectPaths, numberParser, parsePath, parseQueueName } from "../values.js";

const DEFAULT_STALL_SECONDS = 30;
const MAX_STALL_SECONDS = 86_400;

const EXAMPLES = `
Examples:
  export RESTORE_REDIS_URL=redis://:PASSWORD@HOST
  restore queue add /archive/scans -o /archive/sharp --recursive
  restore worker --root /archive             on each machine
  restore queue status`;

const actions = () => import("../queue-actions.js");

export function addQueueCommands(program: Command): void {
  const queue = program
    .command("queue")
    .description("share folders out among machines, through Redis")
    .addHelpText("after", EXAMPLES);

  const add = addQueueFlags(queue.command("add"))
    .description("queue a job for each picture")
    .argument("<input...>", "pictures or folders, on storage that the workers share", collectPaths)
    .option("--root <folder>", "store paths relative to this, for workers that mount it elsewhere", parsePath)
    .option("--json", "print the counts as JSON on stdout")
    .option("-q, --quiet", "print errors only");
  addJobFlags(add, { local: false }).action(async (inputs, flags) => (await actions()).add(inputs, flags));

  addQueueFlags(queue.command("status"))
    .description("count the jobs and the workers, and list the failures")
    .option("--json", "print it as JSON, with every failure")
    .action(async (flags) => (await actions()).status(flags));

  addQueueFlags(queue.command("clear"))
    .description("cancel the waiting jobs, and forget the finished ones")
    .action(async (flags) => (await actions()).clear(flags));

  addRunFlags(addQueueFlags(program.command("worker")))
    .description("restore the queue's pictures on this machine")
    .requiredOption("--root <folder>", "touch only files under this", parsePath)
    .option("--until-empty", "stop when no job is waiting or running")
    .option(
      "--stall-after <seconds>",
      "hand a silent worker's jobs on after this long",
      numberParser(wholeNumberBetween(1, MAX_STALL_SECONDS)),
      DEFAULT_STALL_SECONDS,
    )
    .addHelpText("after", EXAMPLES)
    .action(async (flags) => (await actions()).work(flags));
}

function addQueueFlags(command: Command): Command {
  const redis = new commander.Option(
    "--redis <url>",
    "redis://[:PASSWORD@]HOST[:PORT][/DB], or rediss:// for TLS",
  );
  return command
    .addOption(redis.env("RESTORE_REDIS_URL").makeOptionMandatory())
    .option("--queue <name>", "keeps separate work apart on one server", parseQueueName, "restore");
}
