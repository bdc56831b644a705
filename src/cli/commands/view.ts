import type { Command } from "commander";
import { wholeNumberBetween } from "../../checks/rules.js";
import { readPicture } from "../../io/index.js";
import { firstPageOf } from "../../web/first-page.js";
import { print, say } from "../terminal.js";
import { numberParser, parsePath } from "../values.js";

interface ViewFlags {
  port?: number;
  open: boolean;
}

const MAX_PORT = 65535;

const EXAMPLES = `
Examples:
  restore view                               then drop a picture on the page
  restore view photo.heic
  restore view scan.tif --port 8080 --no-open`;

export function addViewCommand(program: Command): void {
  program
    .command("view")
    .description("deblur in the browser, with a live preview")
    .argument("[file]", "a picture to open the page with", parsePath)
    .option(
      "--port <n>",
      "listen on this port (default: a free one)",
      numberParser(wholeNumberBetween(0, MAX_PORT)),
    )
    .option("--no-open", "only print the address")
    .addHelpText("after", EXAMPLES)
    .action(view);
}

async function view(path: string | undefined, { port = 0, open }: ViewFlags): Promise<void> {
  const { servePage } = await import("../../web/server.js");
  const picture = path === undefined ? undefined : { path, picture: firstPageOf(await readPicture(path)) };
  const { address, ticket } = await servePage(port, picture);
  print(address);
  say(open ? "Opening the page. Ctrl-C stops the server." : "Open that address. Ctrl-C stops the server.");
  if (open) await openInBrowser(ticket);
}

async function openInBrowser(address: string): Promise<void> {
  const giveUp = () => say("No browser could be started: open the address yourself.");
  try {
    const opener = await (await import("open")).default(address);
    opener.on("error", giveUp).on("exit", (code) => code && giveUp());
  } catch {
    giveUp();
  }
}
