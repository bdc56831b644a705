import { once } from "node:events";
import { readdir, readFile } from "node:fs/promises";
import { createServer, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { extname, join, relative, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { causeOf } from "../io/system-error.js";
import { type NamedPicture, packPicture } from "./handover.js";

interface Reply {
  status: number;
  type: string;
  parts: Uint8Array[];
}

const LOOPBACK = "127.0.0.1";
/** Any other name means that some site has pointed its own at this machine, to read the picture. */
const LOOPBACK_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/i;
const PICTURE_ROUTE = "picture";
const BYTES = "application/octet-stream";
const TYPES: Record<string, string> = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".css": "text/css; charset=utf-8",
  ".txt": "text/plain; charset=utf-8",
  ".png": "image/png",
  ".svg": "image/svg+xml",
};
const HEADERS = {
  // The same address may give another picture tomorrow.
  "Cache-Control": "no-store",
  "Cross-Origin-Resource-Policy": "same-origin",
  "X-Content-Type-Options": "nosniff",
};

/** Serves the page, and the picture that it opens with, until the process ends. Port 0 is any free one. Returns the address. */
export async function servePage(port: number, picture?: NamedPicture): Promise<string> {
  const routes = await readRoutes(picture);
  const server = createServer((request, response) => {
    const { status, type, parts } = replyTo(request, routes);
    const length = parts.reduce((sum, part) => sum + part.length, 0);
    response.writeHead(status, { ...HEADERS, "Content-Type": type, "Content-Length": length });
    for (const part of parts) response.write(part);
    response.end();
  });
  await once(server.listen(port, LOOPBACK), "listening").catch((error) => {
    const cause = error.code === "EADDRINUSE" ? "it is in use" : causeOf(error);
    throw new Error(`cannot listen on port ${port}: ${cause}; give another --port, or none`);
  });
  return `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/`;
}

function replyTo({ headers, method, url = "" }: IncomingMessage, routes: Map<string, Reply>): Reply {
  const refuse = (status: number, why: string) => ({
    status,
    type: TYPES[".txt"],
    parts: [Buffer.from(why)],
  });
  if (!LOOPBACK_HOST.test(headers.host ?? "")) return refuse(403, `Open this page at ${LOOPBACK}.`);
  if (method !== "GET" && method !== "HEAD") return refuse(405, "This server takes nothing in.");
  return routes.get(url.split("?")[0]) ?? refuse(404, "There is no such file.");
}

/** Everything is read beforehand, so that no request is ever turned into a path. */
async function readRoutes(picture: NamedPicture | undefined): Promise<Map<string, Reply>> {
  // The path leads to dist from src and from the bundled command alike.
  const folder = fileURLToPath(new URL("../../dist/web", import.meta.url));
  const routes = new Map<string, Reply>();
  const add = (route: string, parts: Uint8Array[], type = BYTES) =>
    routes.set(`/${route}`, { status: 200, type, parts });
  for (const entry of await readdir(folder, { recursive: true, withFileTypes: true })) {
    if (!entry.isFile()) continue;
    const path = join(entry.parentPath, entry.name);
    add(relative(folder, path).replaceAll(sep, "/"), [await readFile(path)], TYPES[extname(path)]);
  }
  let page = await readFile(join(folder, "index.html"), "utf8");
  if (picture) {
    add(PICTURE_ROUTE, packPicture(picture));
    page = page.replace("<body", `<body data-picture="${PICTURE_ROUTE}"`);
  }
  for (const route of ["", "index.html"]) add(route, [Buffer.from(page)], TYPES[".html"]);
  return routes;
}
