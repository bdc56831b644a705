/**
 * Has the service worker keep the page for use offline. A newer version that it has fetched takes over at the next
 * load, so that the files never change under an open picture.
 */
export async function keepOffline(started: Promise<unknown>, isIdle: () => boolean): Promise<void> {
  // A browser puts off the change of versions for as long as the old one is answering requests.
  await Promise.allSettled([started, new Promise((loaded) => addEventListener("load", loaded))]);
  // There is none over plain HTTP, and a private window may refuse it. The page then works online.
  const registration = await navigator.serviceWorker?.register("service-worker.js").catch(() => undefined);
  if (!registration?.waiting || !isIdle()) return;
  navigator.serviceWorker.oncontrollerchange = () => isIdle() && location.reload();
  registration.waiting.postMessage("take over");
}
