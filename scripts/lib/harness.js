// What the browser tests and the benchmark share: a plain static host, and the installed browsers.

import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { delimiter, extname, join, normalize } from "node:path";

/** @type {Record<string, string>} */
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml" };
const SUB_PATH = "/some/sub-path/";

/**
 * Serves a folder from a sub-path on a free local port. Like some real hosts, it does not know the
 * media type of WebAssembly.
 * @param {string} folder
 * @param {{redirects?: boolean}} [options] Whether it redirects index.html to its folder, as Cloudflare Pages does.
 */
export async function host(folder, { redirects = false } = {}) {
  const server = createServer((request, response) => {
    const path = normalize(new URL(request.url ?? "", "http://localhost").pathname);
    if (redirects && path.endsWith("/index.html")) return void response.writeHead(308, { location: SUB_PATH }).end();
    const file = join(folder, path.slice(SUB_PATH.length) || "index.html");
    if (!path.startsWith(SUB_PATH) || !existsSync(file)) return void response.writeHead(404).end();
    response
      .writeHead(200, { "content-type": TYPES[extname(file)] ?? "application/octet-stream" })
      .end(readFileSync(file));
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", () => resolve(null)));
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  const close = () => {
    server.close();
    server.closeAllConnections();
  };
  return { url: `http://127.0.0.1:${port}${SUB_PATH}`, close };
}

/**
 * The program named in an environment variable, or else the first of these on the PATH.
 * @param {string} variable
 * @param {...string} names
 */
export function program(variable, ...names) {
  const onPath = names.flatMap((name) => (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, name)));
  return process.env[variable] ?? onPath.find(existsSync);
}

export const CHROMIUM = { executablePath: program("CHROMIUM", "chromium", "chromium-browser", "google-chrome") };
