import { createRequire } from "node:module";
import { isIP } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import type { Queue } from "bullmq";
import type { Redis } from "ioredis";
import { RestoreError } from "../../checks/errors.js";
import type { FileResult } from "../result.js";
import type { QueuedJob } from "./job.js";

export interface QueueAddress {
  /** The server's URL. It may hold a password, so no message repeats it. */
  redis: string;
  queue: string;
}

export interface QueueConnection {
  bullmq: typeof import("bullmq");
  client: Redis;
  /** For each of BullMQ's objects. */
  options: { connection: Redis; skipVersionCheck: boolean };
  queue: Queue<QueuedJob, FileResult>;
  /** "Redis at HOST:PORT", for messages. */
  server: string;
}

const DEFAULT_PORT = 6379;
/** Ample for a handshake across the world, and still a quick answer when packets vanish. */
const CONNECT_TIMEOUT_MS = 5000;
/** For commands that run once. A worker waits for as long as the server is away. */
const COMMAND_TIMEOUT_MS = 30_000;
const RECONNECT_DELAY_MS = 1000;

const CAUSES: [pattern: RegExp, cause: string][] = [
  [/ECONNREFUSED/, "nothing is listening there"],
  [/ENOTFOUND|EAI_AGAIN/, "the host's name is unknown"],
  [/ETIMEDOUT|timed out/, "it does not answer"],
  [/NOAUTH/, "it asks for a password"],
  [/WRONGPASS/, "it refused the user name or the password"],
  [/ECONNRESET|EPIPE|Connection is closed/, "the connection was closed"],
];

/** Connects, calls `use`, and disconnects. Only with `reconnects` does it outlive a lost connection. */
export async function withQueue<Result>(
  address: QueueAddress,
  { reconnects }: { reconnects: boolean },
  use: (connection: QueueConnection) => Promise<Result>,
): Promise<Result> {
  const url = parseRedisUrl(address.redis);
  const server = `Redis at ${url.hostname}:${url.port || DEFAULT_PORT}`;
  const [bullmq, ioredis] = loadPackages();
  let wasConnected = false;
  const client = new ioredis.Redis(url.href, {
    ...tlsOptions(url),
    maxRetriesPerRequest: null,
    disconnectTimeout: 0,
    enableReadyCheck: false,
    commandTimeout: reconnects ? undefined : COMMAND_TIMEOUT_MS,
    retryStrategy: () => (reconnects && wasConnected ? RECONNECT_DELAY_MS : null),
  });
  let queue: QueueConnection["queue"] | undefined;
  try {
    const mayRunInfo = await untilReady(client);
    wasConnected = true;
    // ioredis and BullMQ both ask with INFO, which a restricted user may not run.
    client.options.enableReadyCheck = mayRunInfo;
    const options = { connection: client, skipVersionCheck: !mayRunInfo };
    queue = new bullmq.Queue(address.queue, options);
    // The command that met the error rejects with it as well.
    queue.on("error", () => {});
    return await use({ bullmq, client, options, queue, server });
  } catch (error) {
    if (error instanceof RestoreError) throw error;
    throw new Error(`${server} cannot be used: ${redisCause(error)}`);
  } finally {
    await queue?.close();
    client.disconnect();
  }
}

/** Whether the server denies a command to this user, or has had it removed, as hosted servers do. */
export function isRefusedCommand(error: unknown): boolean {
  return /^(NOPERM|ERR unknown (sub)?command)/i.test(String((error as Error).message));
}

/** Hosted servers share an address, and are told apart by the name that the client sends. An address is no name. */
function tlsOptions({ protocol, hostname }: URL): { tls?: { servername: string } } {
  const isAddress = isIP(hostname.replace(/^\[|\]$/g, "")) !== 0;
  return protocol === "rediss:" && !isAddress ? { tls: { servername: hostname } } : {};
}

export function redisCause(error: unknown): string {
  const { code, message } = error as NodeJS.ErrnoException;
  // A server that does not know a command quotes its arguments, and those of a login hold the password.
  const own = String(message).split(/\n|, with args/)[0];
  return CAUSES.find(([pattern]) => pattern.test(`${code} ${own}`))?.[1] ?? own;
}

function parseRedisUrl(text: string): URL {
  try {
    const url = new URL(text.trim());
    decodeURIComponent(url.username + url.password);
    // A bare / ? or # in a password ends the host early, and a piece of the password would pass for the host.
    const isPlain = /^(\/\d*)?$/.test(url.pathname) && !url.search && !url.hash;
    if (["redis:", "rediss:"].includes(url.protocol) && url.hostname && isPlain) return url;
  } catch {
    // The parser's own error quotes the URL.
  }
  throw new RestoreError(
    "INVALID_OPTION",
    "--redis must be redis://HOST[:PORT][/DB], or rediss:// for TLS. " +
      "Put [USER]:PASSWORD@ before the host, with any / ? # % in it percent-encoded",
  );
}

/** Both are CommonJS, which `import` would parse twice. */
function loadPackages(): [typeof import("bullmq"), { Redis: typeof Redis }] {
  const require = createRequire(import.meta.url);
  try {
    return [require("bullmq"), require("ioredis")];
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "MODULE_NOT_FOUND") throw error;
    throw new Error("the queue needs two more packages beside this one: npm install bullmq@6 ioredis@6");
  }
}

/**
 * Resolves to whether the user may run INFO.
 * Any error on the way is fatal: after a refused database number, ioredis would go on in database 0.
 */
async function untilReady(client: Redis): Promise<boolean> {
  let timer: NodeJS.Timeout | undefined;
  return new Promise<boolean>((resolve, reject) => {
    timer = setTimeout(() => reject(new Error("timed out")), CONNECT_TIMEOUT_MS);
    client.on("error", reject).once("ready", () => untilLoaded(client).then(resolve, reject));
    client.once("end", () => reject(new Error("the connection was closed")));
  }).finally(() => clearTimeout(timer));
}

async function untilLoaded(client: Redis): Promise<boolean> {
  try {
    while (/^loading:1/m.test(await client.info("persistence"))) await sleep(RECONNECT_DELAY_MS);
    return true;
  } catch (error) {
    if (isRefusedCommand(error)) return false;
    throw error;
  }
}
