// Shares the runs on a large matrix among workers, each of which holds its own copy of the study.

import { Runner, Stopped } from "../runtime/runner.js";

/** @import { Report } from "../runtime/types.js" */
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
  /** Tasks take turns, since each may need all the cores and all the memory. */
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
   * It does nothing where there would be one worker: whoever asks is as fast alone.
   * @param {Task} task
   */
  async share(task) {
    const workers = Math.min(task.waiting[0].length, task.waiting[1], navigator.hardwareConcurrency);
    if (workers < 2) return;
    const stops = this.#stops;
    const start = () => (stops === this.#stops ? this.#run(task, workers) : Promise.reject(new Stopped()));
    this.#turn = this.#turn.then(start, start);
    await this.#turn;
  }

  /**
   * @param {Task} task
   * @param {number} workers
   */
  async #run({ request, study, waiting: [places], take, progress }, workers) {
    const [waiting, shares] = [[...places], new Map(places.map((place) => [place, 0]))];
    /** @type {(place: number, share: number) => void} */
    const note = (place, share) =>
      progress([...shares.set(place, share).values()].reduce((a, b) => a + b) / shares.size);
    /** @param {Runner} runner */
    const work = async (runner) => {
      await runner.load(study);
      while (waiting.length > 0 && this.#runners.includes(runner)) {
        const [place] = waiting.splice(0, 1);
        await take(
          place,
          await runner.call(request, place, (/** @type {Report} */ news) => note(place, news.progress ?? 0)),
        );
        note(place, 1);
      }
    };
    this.#runners = Array.from({ length: workers }, () => new Runner("engine"));
    await Promise.all(this.#runners.map(work)).finally(() => this.#endWorkers());
  }
}
