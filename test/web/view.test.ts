import { chmodSync, existsSync, readFileSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { writePicture } from "../../src/io/index.js";
import { runCommand, until } from "../support/command.js";
import { scratchFolder } from "../support/folders.js";
import { blurredScene, startView } from "./support.js";

/** Unlike fetch, this sends the path and the Host as they are given. */
function statusOf({ hostname, port }, path, options = {}) {
  return new Promise((resolve, reject) => {
    request({ hostname, port, path, ...options }, (response) => resolve(response.resume().statusCode))
      .on("error", reject)
      .end();
  });
}

describe("restore view", () => {
  test("gives out the page and the one picture, only under its secret and to a loopback Host", async () => {
    const cwd = scratchFolder({ "secret.txt": "no" });
    await writePicture(join(cwd, "a.png"), [blurredScene(16, 16)]);
    const [address, other] = await Promise.all([1, 2].map(() => startView(["a.png", "--no-open"], { cwd })));
    const folder = address.pathname;
    const expectStatus = async (status, paths) => {
      for (const path of paths) expect([path, await statusOf(address, path)]).toEqual([path, status]);
    };
    const inFolder = (names) => names.map((name) => folder + name);
    await expectStatus(200, inFolder(["", "?x", "page.js", "assets/picture.wasm", "picture"]));
    await expectStatus(
      404,
      inFolder(["secret.txt", "a.png", "../index.js", "%2e%2e/index.js", "assets/", "%"]),
    );
    await expectStatus(403, ["/", "/picture", "/page.js", `${other.pathname}picture`, folder.slice(0, -2)]);
    const statusFor = (host) =>
      statusOf(address, `${folder}picture`, { headers: { host: `${host}:${address.port}` } });
    const hosts = ["localhost", "photos.test", "localhost.photos.test", "127.0.0.1.photos.test"];
    expect(await Promise.all(hosts.map(statusFor))).toEqual([200, 403, 403, 403]);
    expect(await statusOf(address, `${folder}picture`, { method: "POST" })).toBe(405);
  });

  test("refuses a bad file, a bad port and one that is taken, before it prints an address", async () => {
    const cwd = scratchFolder({ "notes.png": "Dear diary" });
    const address = await startView(["--no-open"]);
    expect(await (await fetch(new URL("picture", address))).text()).toBe("");
    const refusals = [
      [["notes.png"], 1, /^error: notes\.png: not a .*picture\n$/],
      [["--port", "70000"], 2, /0 to 65535/],
      [["--port", address.port], 1, /^error: cannot listen on port \d+: it is in use/],
    ];
    for (const [args, code, message] of refusals) {
      const run = await runCommand(["view", "--no-open", ...args], { cwd });
      expect(run).toMatchObject({ code, stdout: "", stderr: expect.stringMatching(message) });
    }
  });

  test.skipIf(process.platform !== "linux")(
    "starts the user's browser with a link that works once",
    async () => {
      const cwd = scratchFolder({ browser: '#!/bin/sh\necho "$1" >"$0.part" && mv "$0.part" "$0.opened"\n' });
      const browser = join(cwd, "browser");
      chmodSync(browser, 0o755);
      const noDesktop = { XDG_CURRENT_DESKTOP: "X-Generic", DISPLAY: undefined, WAYLAND_DISPLAY: undefined };
      const address = await startView([], { env: { ...noDesktop, BROWSER: browser } });
      await until(() => existsSync(`${browser}.opened`));
      const link = readFileSync(`${browser}.opened`, "utf8").trim();
      expect(link).not.toContain(address.pathname);
      expect(await fetch(link)).toMatchObject({ status: 200, url: address.href });
      expect((await fetch(link)).status).toBe(403);
    },
  );
});
