// Brings the results up to date with the study. All but the lightest computing is in workers: the core one for
// the verdict and the quick views, and a second for the simulator and the advice, which can run for long.

import { describe, isAwaited, showErrors } from "../inputs/fields.js";
import { markStale, showLeads, showMends, showSearching, showVerdict } from "../results/verdict.js";
import { find } from "../runtime/dom.js";
import { Died, Runner, Stopped } from "../runtime/runner.js";
import { changesStudy, decided, get, study } from "../runtime/store.js";
import { isLinkDamaged, writeAddress } from "./address.js";
import { atOnce } from "./at-once.js";
import { Pool } from "./pool.js";
import { simulate } from "./simulator.js";
import { Views } from "./views.js";

/** @import { Echo, InputError, Report } from "../runtime/types.js" */

const LONG_VIEWS = ["simulate", "advice"];
/** Work that is out of date may run this long, which is cheaper than starting a new worker. */
const GRACE = 120;
/** After an update this quick, the next one's requests go out together, so that the page changes in one frame. */
const QUICK = 80;
const QUICK_REQUESTS = ["link", "inputs", "verdict", "convergence"];
/** The search for a faster method waits for a pause of this length. */
const PAUSE = 600;
/** If it takes longer than this, the verdict says that it is under way. */
const PATIENCE = 3000;

/** @type {Record<string, string>} */
const PLACES = {
  fine: "the fine scheme",
  coarse: "the coarse scheme",
  mixed: "the mixed scheme",
  spectrum: "the problem",
  equation: "the equation",
  window: "the window",
  method: "the iteration",
  alpha: "α",
  processors: "the processors",
  mass: "the mass matrix",
  k: "the coarsening factors",
  relax: "the relaxation",
  dt: "the time step",
  dx: "the mesh width",
  steps: "the time steps",
  tol: "the tolerance",
  "t-final": "the final time",
  levels: "the levels",
  explicit: "the explicit part",
  "coarse-steps": "the coarse steps",
  "coarse-spectrum": "the cheaper operator",
  "space-coarsening": "the coarse mesh",
  prolongation: "the prolongation",
  restriction: "the restriction",
  "fine-propagator": "the fine propagator",
  "coarse-propagator": "the coarse propagator",
};

export class Updater {
  #core = new Runner("page");
  #engine = new Runner("engine");
  /** Looks for a clearly faster method, once the rest is done. */
  #scout = new Runner("engine");
  #scouting = 0;
  #needsLeads = true;
  #pool = new Pool();
  /** The simulator's own, so that neither it nor the verdict waits for the other. */
  #helpers = new Pool();
  #views = new Views();
  #showEcho;
  /** Counts the requests. A result is shown only if its request is the latest. */
  #latest = 0;
  #isRunning = false;
  /** Whether the simulator or the advice is at work for the latest request. */
  #isRunningLong = false;
  /** Whether the study has changed since the verdict was last shown. */
  #isDirty = true;
  /** Whether it has changed since the mends were found, in more than what is drawn. */
  #needsMends = true;
  #stage = "";
  /** How long the data took to read, which a new worker would have to spend again. */
  #readingTime = 0;
  #killer = 0;
  #provisional = 0;
  #wasQuick = false;
  /** Whether a worker has run the page module's bounds. The browser compiles code on first use, which would block the main thread. */
  #isWarm = false;
  /**
   * The answers to requests that went out ahead of their turn.
   * @type {Map<string, Promise<any>>}
   */
  #early = new Map();

  /** @param {(echo: Echo) => void} showEcho */
  constructor(showEcho) {
    this.#showEcho = showEcho;
    find("#stop").addEventListener("click", () => {
      for (const runner of [this.#core, this.#engine]) if (runner.isBusy) runner.stop();
      this.#stopPools();
      if (this.#isDirty) markStale("The computation was stopped.");
      this.#views.working(false);
      this.#views.interrupted("Stopped.", () => this.request([]));
      find('[role="tab"][aria-selected="true"]').focus();
    });
  }

  /** @param {string[]} keys The fields that have changed. */
  request(keys) {
    if (isLinkDamaged()) return;
    this.#latest += 1;
    this.#decide(undefined);
    this.#isDirty ||= keys.length > 0;
    const isNewStudy = changesStudy(keys);
    if (isNewStudy) {
      [this.#needsMends, this.#needsLeads] = [true, true];
      showLeads(null);
    }
    clearTimeout(this.#scouting);
    // On a large matrix the search takes minutes, so it goes on through a change of the display.
    if (this.#scout.isBusy && (isNewStudy || get("view") === "advice")) this.#scout.stop();
    if (this.#engine.isBusy) this.#engine.stop();
    this.#isRunningLong = false;
    this.#stopPools();
    if (!this.#isRunning) return void this.#run();
    const hasNewData = keys.some((key) => key === "spectrum" || key.endsWith("-text"));
    if (["link", "inputs"].includes(this.#stage) && !hasNewData) return;
    this.#killer ||= window.setTimeout(
      () => this.#core.stop(),
      hasNewData ? 4 * GRACE : Math.max(keys.length > 0 ? GRACE : 8 * GRACE, this.#readingTime),
    );
  }

  #stopPools() {
    for (const pool of [this.#pool, this.#helpers]) pool.stop();
  }

  async #run() {
    this.#isRunning = true;
    for (let [done, deaths] = [0, 0]; done !== this.#latest;) {
      const request = this.#latest;
      done = request;
      this.#views.working(true);
      try {
        await this.#update(() => request === this.#latest);
      } catch (error) {
        const needsEngine = /** @type {InputError} */ (error).kind === "needs-engine";
        if (needsEngine) {
          this.#core.stop();
          this.#core.name = "engine";
        }
        if (needsEngine || (error instanceof Died && (deaths += 1) < 2)) done = 0;
        else if (request === this.#latest) this.#fail(error);
      }
      this.#stage = "";
      await Promise.allSettled(this.#early.values());
      this.#early.clear();
      clearTimeout(this.#killer);
      this.#killer = 0;
    }
    this.#isRunning = false;
    if (!this.#isRunningLong) this.#views.working(false);
  }

  /**
   * @param {unknown} error
   * @param {boolean} [spoilsVerdict] False if only a view has failed.
   */
  #fail(error, spoilsVerdict = this.#isDirty) {
    if (error instanceof Stopped) return;
    if (error instanceof Error) {
      if (spoilsVerdict) markStale("The computation failed. Your study is intact.");
      return this.#views.interrupted(
        `The computation failed, perhaps for lack of memory or of a connection. Your study is intact. (${error.message})`,
        () => this.request([]),
      );
    }
    const bad = /** @type {InputError} */ (error);
    showErrors([bad]);
    if (spoilsVerdict) this.#refuse(bad);
    else this.#views.refuse(describe(bad));
  }

  /** @param {InputError} error */
  #refuse(error) {
    clearTimeout(this.#provisional);
    const place = PLACES[error.field ?? ""] ?? `“${error.field}”`;
    if (isAwaited(error)) markStale(`Paste ${place}, or drop a file on it.`, true);
    else markStale(`Check ${place}. ${describe(error)}`);
  }

  /**
   * @param {string} request
   * @param {unknown} [argument]
   * @param {(report: Report) => void} [progress]
   */
  #ask(request, argument, progress) {
    this.#stage = request;
    return this.#early.get(request) ?? this.#core.call(request, argument, progress);
  }

  /** @param {() => boolean} isCurrent */
  async #update(isCurrent) {
    const [start, view, wasDirty] = [performance.now(), get("view"), this.#isDirty];
    await this.#load(wasDirty && view === "convergence");
    if (wasDirty && !(await this.#showInputs(isCurrent))) return;
    /** @type {Report | undefined} */
    let verdict = await this.#ask("verdict").catch((error) => {
      // These views have their own number of steps, and may make sense where the verdict does not.
      if (error.field !== "steps" || !LONG_VIEWS.includes(view)) throw error;
      this.#refuse(error);
    });
    if (!isCurrent()) return;
    const isProvisional = verdict !== undefined && verdict.progress !== null;
    if (verdict) this.#showVerdict(verdict, isCurrent);
    this.#isDirty = !verdict || isProvisional;

    /** @param {Report} report */
    const show = (report) => void ((isCurrent() || get("view") === view) && this.#views.show(report));
    const showView = async () => show(await this.#ask(view, [...this.#views.zooms], show));
    const [isLong, waitsForChoice] = [LONG_VIEWS.includes(view), isProvisional && get("focus") === "best"];
    this.#decide(verdict);
    if (isLong && !waitsForChoice) this.#runLong(view, isCurrent);
    else if (!isLong && (view !== "plane" || !waitsForChoice)) await showView();
    this.#wasQuick = performance.measure("update", { start }).duration < QUICK;
    this.#isWarm ||= view === "convergence" && this.#core.name === "page";

    if (isProvisional && isCurrent()) {
      verdict = await this.#refine(isCurrent);
      if (!isCurrent()) return;
      this.#decide(verdict);
      if (isLong && waitsForChoice) this.#runLong(view, isCurrent);
      else if (view === "convergence" || (view === "plane" && waitsForChoice)) await showView();
    }
    if (isCurrent() && verdict && this.#needsLeads && view !== "advice" && !this.#scout.isBusy)
      this.#scouting = window.setTimeout(() => this.#findLeads(), PAUSE);
    const hasMends = find("#mends").hasChildNodes() && !this.#needsMends;
    if (!isCurrent() || !verdict || verdict.badge?.tone === "good" || hasMends) return;
    await this.#early.get("set");
    const mends = await this.#ask("mends");
    if (!isCurrent()) return;
    showMends(mends);
    this.#needsMends = false;
  }

  /** @param {Report | undefined} verdict */
  #decide(verdict) {
    const choice = get("focus") === "best" ? verdict?.choice : null;
    decided.study = new Map(study).set("verdicts-focus", choice?.focus ?? "");
    if (choice?.assumed_steps) decided.study.set("steps", String(choice.assumed_steps));
  }

  async #findLeads() {
    const [start, slow] = [performance.now(), setTimeout(showSearching, PATIENCE)];
    try {
      await this.#scout.load(decided.study);
      showLeads((await this.#scout.call("leads")) ?? []);
      this.#needsLeads = false;
    } catch (error) {
      // A mistake that only the advice minds is for that view to report.
      if (!(error instanceof Stopped)) showLeads([]);
    } finally {
      clearTimeout(slow);
      // A long search has taken much memory, which only ending its worker frees.
      if (performance.now() - start > PATIENCE) this.#scout.stop();
    }
  }

  /**
   * Hands the study to the worker. It is waited for unless the answers are there without it.
   * @param {boolean} mayBeQuick Whether the update consists of the quick requests.
   */
  async #load(mayBeQuick) {
    this.#stage = "set";
    const zooms = [...this.#views.zooms];
    const own = mayBeQuick && this.#isWarm ? atOnce(QUICK_REQUESTS, zooms) : null;
    this.#early.set("set", this.#core.load(study));
    const answers = own ?? (mayBeQuick && this.#wasQuick ? this.#core.callAll(QUICK_REQUESTS, zooms) : []);
    answers.forEach((answer, i) => this.#early.set(QUICK_REQUESTS[i], answer));
    // A failure is dealt with in its turn, or not at all.
    for (const answer of this.#early.values()) answer.catch(() => {});
    this.#wasQuick = false;
    if (!own) await this.#early.get("set");
  }

  /**
   * Writes the address, and shows how the inputs were read.
   * @param {() => boolean} isCurrent
   * @returns {Promise<boolean>} Whether the update can go on.
   */
  async #showInputs(isCurrent) {
    const link = await this.#ask("link");
    if (!isCurrent()) return false;
    writeAddress(link);
    const before = performance.now();
    /** @type {Echo} */
    const echo = await this.#ask("inputs");
    this.#readingTime = Math.max(performance.now() - before, get("spectrum") === "pasted" ? this.#readingTime : 0);
    if (!isCurrent()) return false;
    this.#showEcho(echo);
    showErrors(echo.errors);
    if (echo.errors.length > 0) this.#refuse(echo.errors[0]);
    return echo.errors.length === 0;
  }

  /**
   * A provisional verdict waits a moment, since it would only flicker if the whole one is about to come.
   * @param {Report} verdict
   * @param {() => boolean} isCurrent
   */
  #showVerdict(verdict, isCurrent) {
    clearTimeout(this.#provisional);
    if (verdict.progress === null) showVerdict(verdict);
    else this.#provisional = window.setTimeout(() => isCurrent() && showVerdict(verdict), QUICK);
  }

  /**
   * Replaces the quick bound by the norms of n cycles, which can take long.
   * @param {() => boolean} isCurrent
   * @returns {Promise<Report>}
   */
  async #refine(isCurrent) {
    this.#early.clear();
    /** @param {number | null} share */
    const progress = (share) => void (this.#isRunningLong || this.#views.showProgress(share));
    /** @param {Report} soFar */
    const show = (soFar) => {
      if (!isCurrent() || soFar.summary.length === 0) return;
      showVerdict({ ...soFar, badge: { word: "working", tone: "open" }, blocks: [], progress: 0 });
      if (get("view") === "convergence") this.#views.show({ ...soFar, summary: [], progress: null });
    };
    const waiting = await this.#ask("waiting");
    /** @type {(place: number, judgement: unknown) => Promise<void>} */
    const take = async (place, judgement) => show(await this.#ask("take", [place, judgement]));
    if (isCurrent()) await this.#pool.share({ request: "judge", study, waiting, take, progress });
    if (!isCurrent()) throw new Stopped();
    await this.#ask("forecast", null, (soFar) => {
      progress(soFar.progress);
      show(soFar);
    });
    const verdict = await this.#ask("verdict");
    // The list of methods has changed with the search for k.
    const echo = get("k") === "best" ? await this.#ask("inputs") : null;
    if (isCurrent()) {
      if (echo) this.#showEcho(echo);
      this.#showVerdict(verdict, isCurrent);
      this.#isDirty = false;
    }
    return verdict;
  }

  /** Lets the pool make those runs of the advice that depend on no other. */
  async #runErrands() {
    await this.#pool.share({
      request: "run-errand",
      study: decided.study,
      waiting: await this.#engine.call("waiting-errands"),
      take: (place, run) => this.#engine.call("take-errand", [place, run]),
      progress: (share) => this.#views.showProgress(share),
    });
  }

  /**
   * @param {string} view
   * @param {() => boolean} isCurrent
   * @param {boolean} [isRetry]
   */
  async #runLong(view, isCurrent, isRetry = false) {
    /** @param {Report} report */
    const show = (report) => void (isCurrent() && this.#views.show(report));
    this.#isRunningLong = true;
    try {
      await this.#engine.load(decided.study);
      if (view === "advice") await this.#runErrands();
      const report = await (view === "advice"
        ? this.#engine.call(view, null, show)
        : simulate(this.#engine, this.#helpers, decided.study, show));
      show(report);
      if (view === "advice" && isCurrent()) showLeads(report.leads);
    } catch (error) {
      if (error instanceof Died && isCurrent() && !isRetry) return void this.#runLong(view, isCurrent, true);
      if (isCurrent()) this.#fail(error, false);
    }
    if (!isCurrent()) return;
    this.#isRunningLong = false;
    if (!this.#isRunning) this.#views.working(false);
  }
}
