// A light study is computed on the main thread, so that a keystroke and its results appear in the same frame.

import { study } from "../runtime/store.js";
import { ask } from "../runtime/wasm.js";

/**
 * @param {string[]} requests
 * @param {unknown} argument
 * @returns {Promise<any>[] | null} Their answers, or none if the study is for a worker, or has a mistake in it.
 */
export function atOnce(requests, argument) {
  // A light study uses no pasted text, and one that is only kept can be long.
  const fields = [...study].map(([key, value]) => [key, key.endsWith("-text") ? "" : value]);
  try {
    ask("set", [location.href.split("#")[0], fields]);
    return ask("is-light") ? requests.map((request) => Promise.resolve(ask(request, argument))) : null;
  } catch {
    return null;
  }
}
