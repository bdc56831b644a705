import { randomBytes, timingSafeEqual } from "node:crypto";
import { once } from "node:events";
import { createServer, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { fileURLToPath } from "node:url";
import sirv from "sirv";
import { causeOf } from "../io/system-error.js";
import { HANDOVER, type NamedPicture, packPicture } from "./handover.js";

export interface ServedPage {
  /** Holds the secret. */
  address: string;
  /** Leads to the address, once. Every user can read a browser's command line, so a browser is started with this. */
  ticket: string;
}

const LOOPBACK = "127.0.0.1";
/** Any other name means that some site has pointed its own at this machine, to read the picture. */
const LOOPBACK_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/i;
const SECRET_BYTES = 16;
const HEADERS = new Map([
  // Neither the picture nor the secret is left in a cache, or told to another site.
  ["Cache-Control", "no-store"],
  ["Referrer-Policy", "no-referrer"],
  ["Cross-Origin-Resource-Policy", "same-origin"],
  ["X-Content-Type-Options", "nosniff"],
]);

const secretFolder = () => `/${randomBytes(SECRET_BYTES).toString("hex")}/`;

function liesIn(folder: string, url: string): boolean {
  const start = Buffer.alloc(folder.length);
  start.write(url);
  return timingSafeEqual(start, Buffer.from(folder));
}

/** Serves the page, and the picture that it opens with, until the process ends. Port 0 is any free one. */
export async function servePage(port: number, picture?: NamedPicture): Promise<ServedPage> {
  // The path leads to dist from src and from the bundled command alike.
  const serveFile = sirv(fileURLToPath(new URL("../../dist/web", import.meta.url)));
  const [folder, ticket] = [secretFolder(), secretFolder()];
  const home = `${folder}?${HANDOVER.flag}`;
  const packed = picture ? packPicture(picture) : [];
  let isTicketSpent = false;

  const server = createServer((request, response) => {
    const { headers, method, url = "" } = request;
    response.setHeaders(HEADERS);
    if (!LOOPBACK_HOST.test(headers.host ?? ""))
      return refuse(response, 403, `Open this page at ${LOOPBACK}.`);
    if (method !== "GET" && method !== "HEAD") return refuse(response, 405, "This server takes nothing in.");
    if (!isTicketSpent && liesIn(ticket, url)) {
      isTicketSpent = true;
      return response.writeHead(303, { Location: home }).end();
    }
    if (!liesIn(folder, url))
      return refuse(response, 403, "Open the whole address that restore view printed.");
    if (url === folder + HANDOVER.route) return sendParts(response, packed);
    request.url = url.slice(folder.length - 1);
    serveFile(request, response);
  });
  await once(server.listen(port, LOOPBACK), "listening").catch((error) => {
    const cause = error.code === "EADDRINUSE" ? "it is in use" : causeOf(error);
    throw new Error(`cannot listen on port ${port}: ${cause}; give another --port, or none`);
  });
  const origin = `http://${LOOPBACK}:${(server.address() as AddressInfo).port}`;
  return { address: origin + home, ticket: origin + ticket };
}

function refuse(response: ServerResponse, status: number, why: string): void {
  response.writeHead(status, { "Content-Type": "text/plain; charset=utf-8" }).end(why);
}

function sendParts(response: ServerResponse, parts: Uint8Array[]): void {
  response.writeHead(200, { "Content-Type": "application/octet-stream" });
  for (const part of parts) response.write(part);
  response.end();
}
