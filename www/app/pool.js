// Judges the methods of a large matrix side by side, each in a worker that holds its own copy of the study.

import { Runner } from "../runtime/runner.js";
import { study } from "../runtime/store.js";

/** @import { Report } from "../runtime/types.js" */

export class Pool {
  /** @type {Runner[]} */
  #runners = [];

  /** It also frees their memory. */
  stop() {
    for (const runner of this.#runners.splice(0)) runner.stop();
  }

  /**
   * @param {number[]} places Those of the methods, in the order to start them.
   * @param {number} workers
   * @param {(place: number, judgement: unknown) => Promise<void>} take
   * @param {(share: number) => void} progress
   */
  async judge(places, workers, take, progress) {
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
          await runner.call("judge", place, (/** @type {Report} */ news) => note(place, news.progress ?? 0)),
        );
        note(place, 1);
      }
    };
    this.#runners = Array.from({ length: workers }, () => new Runner("engine"));
    await Promise.all(this.#runners.map(work)).finally(() => this.stop());
  }
}
