// Keeps one whole release in one cache, so that the page works offline and never mixes two releases.
// The build puts the list of files and a digest of their contents in the next line. The development
// server lists none, and the worker then removes itself and what an earlier one kept.
const RELEASE = { digest: "", files: /** @type {string[]} */ ([]) };

const scope = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));
// Several copies of the site may share an origin.
const PREFIX = `pintscope ${scope.registration.scope} `;
const CACHE = PREFIX + RELEASE.digest;
const isDevelopment = RELEASE.files.length === 0;

const olderCaches = async () => (await caches.keys()).filter((name) => name.startsWith(PREFIX) && name !== CACHE);

/**
 * Some hosts redirect index.html to its folder, and a browser refuses to open a redirected response. A copy is not one.
 * @param {string} file
 */
async function fetched(file) {
  const response = await fetch(file, { cache: "no-cache" });
  if (!response.ok) throw new Error(`${file}: status ${response.status}`);
  return response.redirected ? new Response(await response.blob(), { headers: response.headers }) : response;
}

async function install() {
  if (isDevelopment) return scope.skipWaiting();
  const cache = await caches.open(CACHE);
  await Promise.all(RELEASE.files.map(async (file) => cache.put(file, await fetched(file))));
  // A worker that kept a redirected page cannot open it, so no page would ever ask for this one.
  const pages = await Promise.all((await olderCaches()).map((cacheName) => caches.match("index.html", { cacheName })));
  if (pages.some((page) => page?.redirected)) await scope.skipWaiting();
}

async function activate() {
  await Promise.all((await olderCaches()).map((name) => caches.delete(name)));
  // Not awaited: it queues behind the page's own request to register, which waits for this activation.
  if (isDevelopment) scope.registration.unregister();
  else await scope.clients.claim();
}

scope.addEventListener("install", (event) => event.waitUntil(install()));
scope.addEventListener("activate", (event) => event.waitUntil(activate()));
// The page writes to a waiting worker when it is ready to reload, and to the active one when it has registered.
scope.addEventListener("message", () => (isDevelopment ? scope.registration.unregister() : scope.skipWaiting()));

scope.addEventListener("fetch", (event) => {
  const url = new URL(event.request.url);
  const file = url.origin + url.pathname + (url.pathname.endsWith("/") ? "index.html" : "");
  event.respondWith(caches.match(file, { cacheName: CACHE }).then((cached) => cached ?? fetch(event.request)));
});
