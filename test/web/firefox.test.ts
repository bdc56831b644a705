// Playwright cannot drive Debian's Firefox, so a script in the page presses its buttons, and the downloads tell the rest.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, cpSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { restore } from "../../src/index.js";
import { readPicture } from "../../src/io/index.js";
import { findProgram } from "../support/chromium.js";
import { until } from "../support/command.js";
import { scratchFolder } from "../support/folders.js";
import { blurredScene, hostFolder, SITE, sharpOf } from "./support.js";

const firefox = findProgram(["firefox-esr", "firefox"]);

async function pressButtons() {
  const find = (selector) => document.querySelector(selector);
  const waitFor = async (holds) => {
    while (!holds()) {
      if (!find("#alert").hidden) throw new Error(find("#problem").textContent);
      await new Promise((resolve) => setTimeout(resolve, 100));
    }
  };
  const chosen = new DataTransfer();
  chosen.items.add(new File([await (await fetch("a.jpg")).blob()], "a.jpg"));
  Object.assign(find("#chooser"), { files: chosen.files }).dispatchEvent(new Event("change"));
  await waitFor(() => document.title.startsWith("a.jpg"));
  find("[value=defocus]").click();
  await waitFor(() => find("#shape [type=text]"));
  Object.assign(find("#shape [type=text]"), { value: "3" }).dispatchEvent(new Event("change"));
  find("[value=png]").click();
  find("#save").click();
  await waitFor(() => find("#status").textContent.startsWith("Saved"));

  const context = document.createElement("canvas").getContext("2d");
  context.fillRect(0, 0, 32, 32);
  const { data } = context.getImageData(0, 0, 32, 32);
  return data.every((level, at) => level === (at % 4 === 3 ? 255 : 0))
    ? "the canvas is true"
    : "the canvas lies";
}

function tell(text) {
  const href = URL.createObjectURL(new Blob([text]));
  Object.assign(document.createElement("a"), { href, download: "seen.txt" }).click();
}

test.skipIf(!firefox)(
  "Firefox opens, restores and saves a JPEG while it resists fingerprinting",
  async () => {
    const [site, home] = [scratchFolder(), scratchFolder()];
    const jpeg = await sharpOf(blurredScene(48, 32)).jpeg({ quality: 95 }).toBuffer();
    cpSync(SITE, site, { recursive: true });
    writeFileSync(join(site, "a.jpg"), jpeg);
    appendFileSync(join(site, "page.js"), `;(${pressButtons})().catch(String).then(${tell});`);
    const preferences = {
      "privacy.resistFingerprinting": true,
      "browser.download.folderList": 2,
      "browser.download.dir": home,
      "dom.serviceWorkers.enabled": false,
      // It would call home.
      "network.dns.disabled": true,
    };
    const lines = Object.entries(preferences).map(
      (pair) => `user_pref(${JSON.stringify(pair).slice(1, -1)});`,
    );
    writeFileSync(join(home, "user.js"), lines.join("\n"));

    const browser = spawn(firefox, ["--headless", "--no-remote", "--profile", home, await hostFolder(site)], {
      env: { ...process.env, HOME: home },
      stdio: "ignore",
    });
    const exited = once(browser, "exit");
    onTestFinished(() => browser.kill() && exited);
    const downloaded = async (name) => {
      await until(
        () => browser.exitCode !== null || statSync(join(home, name), { throwIfNoEntry: false })?.size,
      );
      return readFileSync(join(home, name));
    };
    expect(String(await downloaded("seen.txt"))).toBe("the canvas lies");
    const saved = await readPicture(await downloaded("a.restored.png"));
    expect(saved.pages[0]).toEqual((await restore(jpeg, { psf: "disk:3" })).image);
  },
);
