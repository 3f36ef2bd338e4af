// The two WebAssembly modules, and the instance of the first that draws on the main thread.

/** @import { Bindings } from "./types.js" */
/** @typedef {"page" | "engine"} ModuleName */

/** @type {Map<ModuleName, Promise<WebAssembly.Module>>} */
const modules = new Map();

/** @param {string} file */
export const siteUrl = (file) => new URL(`../../${file}`, import.meta.url).href;

/**
 * Fetched and compiled once, and shared with every worker.
 * @param {ModuleName} name
 * @returns {Promise<WebAssembly.Module>}
 */
export function compiled(name) {
  const fetchModule = async () => {
    const response = await fetch(siteUrl(`${name}_bg.wasm`));
    if (!response.ok) throw new Error(`${name}_bg.wasm: status ${response.status}`);
    // Not by streaming, which needs a media type that some hosts do not send.
    return WebAssembly.compile(await response.arrayBuffer());
  };
  const module = modules.get(name) ?? fetchModule();
  modules.set(name, module);
  module.catch(() => modules.delete(name));
  return module;
}

/** @type {Bindings} */
let bindings;
let instances = 0;

export async function startMainInstance() {
  // The bindings hold one instance, so a new one needs its own copy of them.
  const loading = import(siteUrl("page.js") + (instances > 0 ? `?instance=${instances}` : ""));
  instances += 1;
  const [module, fresh] = await Promise.all([compiled("page"), loading]);
  await fresh.default({ module_or_path: module });
  bindings = fresh;
}

/**
 * Calls the main instance. If it traps it is replaced, since its memory can no longer be trusted.
 * @template T
 * @param {(bindings: Bindings) => T} use
 * @returns {T}
 */
export function withMain(use) {
  try {
    return use(bindings);
  } catch (error) {
    if (error instanceof WebAssembly.RuntimeError) startMainInstance();
    throw error;
  }
}

/**
 * @param {string} request
 * @param {unknown} [argument]
 */
export const ask = (request, argument) => withMain(({ call }) => call(request, argument, () => {}));
