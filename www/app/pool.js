// Shares the work on a large matrix among workers, each of which holds its own copy of the study.

import { Runner, Stopped } from "../runtime/runner.js";

/** @import { Report } from "../runtime/types.js" */
/**
 * A request to whichever worker is free first. Requests are started in the order in which they are made.
 * @typedef {Runner["call"]} Call
 */
/**
 * @typedef {object} Task
 * @property {string} request What a worker is asked, with one place.
 * @property {Map<string, string>} study
 * @property {[number[], number]} waiting The places in the order to start them, and how many runs fit in memory.
 * @property {(place: number, result: unknown) => Promise<void>} take
 * @property {(share: number) => void} progress
 */

export class Pool {
  /** @type {Runner[]} */
  #runners = [];
  /**
   * Tasks take turns, since each may need all the cores and all the memory.
   * @type {Promise<unknown>}
   */
  #turn = Promise.resolve();
  #stops = 0;

  /** It also drops the tasks that wait for their turn. */
  stop() {
    this.#stops += 1;
    this.#endWorkers();
  }

  /** That frees their memory. */
  #endWorkers() {
    for (const runner of this.#runners.splice(0)) runner.stop();
  }

  /**
   * Runs that depend on no other.
   * @param {Task} task
   */
  async share({ request, study, waiting: [places, fitting], take, progress }) {
    const shares = new Map(places.map((place) => [place, 0]));
    /** @type {(place: number, share: number) => void} */
    const note = (place, share) =>
      progress([...shares.set(place, share).values()].reduce((a, b) => a + b) / shares.size);
    /** @type {(call: Call, place: number) => Promise<void>} */
    const run = async (call, place) => {
      await take(place, await call(request, place, (news) => note(place, news.progress ?? 0)));
      note(place, 1);
    };
    await this.lend(study, Math.min(places.length, fitting), (call) =>
      Promise.all(places.map((place) => run(call, place))),
    );
  }

  /**
   * It does nothing where there would be one worker: whoever asks is as fast alone.
   * @template T
   * @param {Map<string, string>} study
   * @param {number} most The workers that are of use.
   * @param {(call: Call) => Promise<T>} work
   * @returns {Promise<T | undefined>}
   */
  async lend(study, most, work) {
    const [workers, stops] = [Math.min(most, navigator.hardwareConcurrency), this.#stops];
    if (workers < 2) return;
    const start = () => (stops === this.#stops ? this.#run(study, workers, work) : Promise.reject(new Stopped()));
    return (this.#turn = this.#turn.then(start, start));
  }

  /**
   * @template T
   * @param {Map<string, string>} study
   * @param {number} workers
   * @param {(call: Call) => Promise<T>} work
   */
  async #run(study, workers, work) {
    this.#runners = Array.from({ length: workers }, () => new Runner("engine"));
    const [idle, queue] = [[...this.#runners], /** @type {((runner: Runner) => void)[]} */ ([])];
    /** @type {Call} */
    const call = async (request, argument, progress) => {
      const runner = idle.pop() ?? /** @type {Runner} */ (await new Promise((resolve) => queue.push(resolve)));
      try {
        // A stopped runner would start again.
        if (!this.#runners.includes(runner)) throw new Stopped();
        return await runner.call(request, argument, progress);
      } finally {
        if (queue.length > 0) queue.shift()?.(runner);
        else idle.push(runner);
      }
    };
    try {
      await Promise.all(idle.map((runner) => runner.load(study)));
      return await work(call);
    } finally {
      this.#endWorkers();
    }
  }
}
