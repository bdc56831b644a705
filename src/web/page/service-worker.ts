// Keeps one whole version of the page, and serves that alone. It never sees a user's picture.

/** Filled in by the build: each file's name, and its digest as `integrity` takes it. */
declare const SITE: { version: string; digests: Record<string, string> };

// TypeScript's own types for a service worker cannot be loaded beside those for a page.
interface ScopeEvent extends Event {
  request: Request;
  respondWith(response: Promise<Response>): void;
  waitUntil(work: Promise<unknown>): void;
}
declare const self: {
  registration: { scope: string };
  clients: { claim(): Promise<void>; matchAll(options: object): Promise<{ url: string }[]> };
  skipWaiting(): Promise<void>;
  addEventListener(type: string, listener: (event: ScopeEvent) => void): void;
};

const { scope } = self.registration;
const HOME = "index.html";
/** One host may hold several copies of the page, and other sites. */
const CACHE_PREFIX = `restore ${scope} `;
const CACHE = CACHE_PREFIX + SITE.version;

/** Fails as a whole if the host is in the midst of an upload. The browser tries again at a later visit. */
async function fetchAll(): Promise<void> {
  const files = Object.entries(SITE.digests).map(async ([name, digest]) => {
    // Hosts add their own tags to HTML.
    const response = await fetch(name, { cache: "no-cache", integrity: name === HOME ? "" : digest });
    if (!response.ok) throw new Error(`${name} did not load`);
    // Many hosts redirect index.html to its folder, and a page may not be opened from a redirected response.
    return [name, new Response(await response.blob(), response)] as const;
  });
  const fetched = await Promise.all(files);
  const cache = await caches.open(CACHE);
  await Promise.all(fetched.map(([name, response]) => cache.put(name, response)));
}

async function dropOtherVersions(): Promise<void> {
  const others = (await caches.keys()).filter((name) => name.startsWith(CACHE_PREFIX) && name !== CACHE);
  await Promise.all(others.map((name) => caches.delete(name)));
  await self.clients.claim();
}

/** Another tab may be at work, and would get this version's decoders for its own. */
async function takeOverIfAlone(): Promise<void> {
  const tabs = await self.clients.matchAll({ includeUncontrolled: true });
  if (tabs.filter(({ url }) => url.startsWith(scope)).length <= 1) await self.skipWaiting();
}

self.addEventListener("install", (event) => event.waitUntil(fetchAll()));
self.addEventListener("activate", (event) => event.waitUntil(dropOtherVersions()));
self.addEventListener("message", (event) => event.waitUntil(takeOverIfAlone()));
self.addEventListener("fetch", (event) => {
  const { request } = event;
  const name = request.url.startsWith(scope) && (request.url.slice(scope.length).split(/[?#]/)[0] || HOME);
  if (name && Object.hasOwn(SITE.digests, name))
    event.respondWith(caches.match(name, { cacheName: CACHE }).then((kept) => kept ?? fetch(request)));
});

export {};
