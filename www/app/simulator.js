// Runs the simulator on all cores, where the run is large enough. `src/web/simulator.rs` is the other end.

/** @import { Runner } from "../runtime/runner.js" */
/** @import { Report } from "../runtime/types.js" */
/** @import { Pool } from "./pool.js" */

/**
 * The leader runs the cycles, and stops at each sweep for the pool to take the fine steps. The prediction needs nothing of
 * the run, so one of the pool makes it meanwhile.
 * @param {Runner} leader It holds the study.
 * @param {Pool} pool
 * @param {Map<string, string>} study
 * @param {(report: Report) => void} show
 * @returns {Promise<Report>}
 */
export async function simulate(leader, pool, study, show) {
  const done = await pool.lend(study, await leader.call("count-helpers"), (call) => {
    const run = async () => {
      /** @type {Float64Array[] | null} */
      let batches = [];
      while ((batches = await leader.call("lead", batches, show)))
        batches = await Promise.all(batches.map((batch) => call("step-batch", batch)));
    };
    return Promise.all([call("predict"), run()]);
  });
  return done ? leader.call("end-run", done[0], show) : leader.call("simulate", null, show);
}
