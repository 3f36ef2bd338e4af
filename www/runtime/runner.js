// A worker that holds a copy of the study. It can be stopped at any time, and starts again by itself.

import { fileNames } from "./store.js";
import { transferred } from "./transfer.js";
import { compiled, siteUrl } from "./wasm.js";

/** @import { Report } from "./types.js" */
/** @import { ModuleName } from "./wasm.js" */
/** @typedef {{resolve: (value: any) => void, reject: (reason: unknown) => void, progress?: (report: Report) => void}} Pending */

const WATCHDOG = 3000;

/** The work was dropped on purpose. */
export class Stopped extends Error {}
/** The worker or its module failed. */
export class Died extends Error {}

export class Runner {
  /** @type {Promise<Worker> | null} */
  #worker = null;
  /** @type {Map<number, Pending>} */
  #pending = new Map();
  /**
   * What the worker's study holds.
   * @type {Map<string, string>}
   */
  #sent = new Map();
  #lastId = 0;

  /** @param {ModuleName} name */
  constructor(name) {
    this.name = name;
  }

  get isBusy() {
    return this.#pending.size > 0;
  }

  async #start() {
    const name = this.name;
    const worker = new Worker(siteUrl("www/runtime/worker.js"), { type: "module" });
    worker.addEventListener("error", (event) => this.stop(new Died(event.message ?? "the worker could not start")));
    worker.addEventListener("message", ({ data }) => {
      if (data.died) return this.stop(new Died(data.died));
      if (data.progress) return this.#pending.get(data.id)?.progress?.(data.progress);
      for (const reply of data.replies) {
        const pending = this.#pending.get(reply.id);
        this.#pending.delete(reply.id);
        if ("error" in reply) pending?.reject(reply.error);
        else pending?.resolve(reply.value);
      }
    });
    try {
      worker.postMessage({ url: siteUrl(`${name}.js`), module: await compiled(name) });
    } catch (error) {
      worker.terminate();
      throw error;
    }
    return worker;
  }

  /** @param {Error} [reason] */
  stop(reason = new Stopped()) {
    this.#worker?.then((worker) => worker.terminate()).catch(() => {});
    this.#worker = null;
    this.#sent.clear();
    for (const pending of this.#pending.values()) pending.reject(reason);
    this.#pending.clear();
  }

  /**
   * @param {string} request
   * @param {unknown} [argument]
   * @param {(report: Report) => void} [progress]
   * @returns {Promise<any>}
   */
  call(request, argument, progress) {
    return this.callAll([request], argument, progress)[0];
  }

  /**
   * Requests that share an argument. Answers that come quickly come in one task, so the page changes in one frame.
   * @param {string[]} requests
   * @param {unknown} [argument]
   * @param {(report: Report) => void} [progress]
   * @returns {Promise<any>[]}
   */
  callAll(requests, argument, progress) {
    const calls = requests.map((request) => ({ id: (this.#lastId += 1), request }));
    const starting = (this.#worker ??= this.#start());
    starting.then(
      (worker) => worker.postMessage({ calls, argument }, transferred(argument)),
      (error) => this.#worker === starting && this.stop(new Died(String(error))),
    );
    return calls.map(
      ({ id }) => new Promise((resolve, reject) => this.#pending.set(id, { resolve, reject, progress })),
    );
  }

  /**
   * Sends only what has changed, since a text can have many megabytes.
   * @param {Map<string, string>} study
   */
  async load(study) {
    // This is quick, so silence from a worker that has run before means that the browser ended it.
    const watchdog =
      this.#sent.size > 0 ? setTimeout(() => this.stop(new Died("the worker does not answer")), WATCHDOG) : 0;
    const changes = [...study].filter(([key, value]) => this.#sent.get(key) !== value);
    for (const [key, value] of changes) this.#sent.set(key, value);
    await this.call("set", [location.href.split("#")[0], changes]).finally(() => clearTimeout(watchdog));
    if (this.name === "engine" && fileNames.size > 0) await this.call("name-files", [...fileNames]);
  }
}

/**
 * One request in a worker of its own, so that it neither waits for other work nor is stopped with it.
 * @param {string} request
 * @param {unknown} argument
 * @param {Map<string, string>} [study]
 * @param {"page" | "engine"} [module]
 */
export async function once(request, argument, study, module = "page") {
  const runner = new Runner(module);
  try {
    if (study) await runner.load(study);
    return await runner.call(request, argument);
  } finally {
    runner.stop();
  }
}
