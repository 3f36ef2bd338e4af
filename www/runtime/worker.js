// Runs one WebAssembly module off the main thread. `runner.js` is the other end.

/** @import { Bindings } from "./types.js" */

/** @type {Promise<Bindings>} */
let ready;

/**
 * @param {string} url
 * @param {WebAssembly.Module} module
 */
async function start(url, module) {
  /** @type {Bindings} */
  const bindings = await import(url);
  await bindings.default({ module_or_path: module });
  return bindings;
}

self.addEventListener("message", async ({ data }) => {
  if (data.module) {
    ready = start(data.url, data.module);
    return;
  }
  try {
    const { call } = await ready;
    const value = call(data.request, data.argument, (progress) => self.postMessage({ id: data.id, progress }));
    self.postMessage({ id: data.id, value });
  } catch (error) {
    // Bad input is thrown as a plain object. Anything else means that the module is broken.
    self.postMessage(error instanceof Error ? { died: String(error) } : { id: data.id, error });
  }
});
