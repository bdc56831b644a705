import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { tmpdir } from "node:os";

export const hasRedis = spawnSync("redis-server", ["--version"]).status === 0;

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** Starts a real server on loopback, with a password and nothing on disk. */
export async function startRedis(port = undefined) {
  port ??= await freePort();
  const password = "s3cret/#word";
  const options = { bind: "127.0.0.1", port, requirepass: password, save: "", dir: tmpdir() };
  const child = spawn(
    "redis-server",
    Object.entries(options).flatMap(([name, value]) => [`--${name}`, String(value)]),
  );
  const exited = once(child, "exit");
  let log = "";
  await new Promise((resolve, reject) => {
    child.stdout.on("data", (text) => {
      log += text;
      if (log.includes("Ready to accept connections")) resolve();
    });
    exited.then(() => reject(new Error(`redis-server did not start:\n${log}`)), reject);
  });
  return {
    port,
    url: `redis://:${encodeURIComponent(password)}@127.0.0.1:${port}`,
    connection: { host: "127.0.0.1", port, password },
    stop: () => {
      child.kill("SIGKILL");
      return exited;
    },
  };
}
