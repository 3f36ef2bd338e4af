// Runs one WebAssembly module off the main thread. `runner.js` is the other end.

import { transferred } from "./transfer.js";

/** @import { Bindings } from "./types.js" */

/** For so many milliseconds the replies to one message are held back, to go out together. */
const HOLD = 16;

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

/**
 * @param {Bindings} bindings
 * @param {{id: number, request: string}} call
 * @param {unknown} argument
 */
function reply(bindings, { id, request }, argument) {
  try {
    return { id, value: bindings.call(request, argument, (progress) => self.postMessage({ id, progress })) };
  } catch (error) {
    // Bad input is thrown as a plain object. Anything else means that the module is broken.
    if (error instanceof Error) throw error;
    return { id, error };
  }
}

self.addEventListener("message", async ({ data }) => {
  if (data.module) {
    ready = start(data.url, data.module);
    return;
  }
  try {
    const [bindings, since, replies] = [await ready, performance.now(), /** @type {{value?: unknown}[]} */ ([])];
    for (const call of data.calls) {
      replies.push(reply(bindings, call, data.argument));
      if (call !== data.calls.at(-1) && performance.now() - since <= HOLD) continue;
      const transfer = replies.flatMap(({ value }) => transferred(value));
      self.postMessage({ replies: replies.splice(0) }, { transfer });
    }
  } catch (error) {
    self.postMessage({ died: String(error) });
  }
});
