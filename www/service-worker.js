// Keeps one whole release in one cache, so that the page works offline and never mixes two releases.
// The build puts the list of files and a digest of their contents in the next line.
const RELEASE = { digest: "", files: /** @type {string[]} */ ([]) };

const scope = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));
// Several copies of the site may share an origin.
const PREFIX = `pintscope ${scope.registration.scope} `;
const CACHE = PREFIX + RELEASE.digest;

scope.addEventListener("install", (event) => {
  const requests = RELEASE.files.map((file) => new Request(file, { cache: "no-cache" }));
  event.waitUntil(caches.open(CACHE).then((cache) => cache.addAll(requests)));
});

scope.addEventListener("activate", (event) => {
  const replace = async () => {
    const old = (await caches.keys()).filter((name) => name.startsWith(PREFIX) && name !== CACHE);
    await Promise.all(old.map((name) => caches.delete(name)));
    await scope.clients.claim();
  };
  event.waitUntil(replace());
});

// The page asks for this when it is ready to reload.
scope.addEventListener("message", () => scope.skipWaiting());

scope.addEventListener("fetch", (event) => {
  const url = new URL(event.request.url);
  const file = url.origin + url.pathname + (url.pathname.endsWith("/") ? "index.html" : "");
  event.respondWith(caches.match(file, { cacheName: CACHE }).then((cached) => cached ?? fetch(event.request)));
});
