// The shapes that the Rust core sends. Their definitions are in src/report and src/plot.

/** @typedef {[string, string][]} Changes */
/** @typedef {{label: string, changes: Changes}} Action */
/** @typedef {{kind?: "refused" | "needs-engine", field: string | null, place: {line: number, column: number} | null, message: string, offers?: [string, string, string][]}} InputError */
/** @typedef {{x: [number, number], y: [number, number]}} Region */
/** @typedef {{label: string, low: number, high: number, log: boolean}} Scale */
/** @typedef {{label: string, colour: number | null, mark: string, x: Uint8Array, y: Uint8Array}} Series Its numbers are the bytes of doubles. */
/** @typedef {{window: Region, columns: number, rgba: Uint8Array, values: Uint8Array, label: string, smooth: boolean}} Raster */
/** @typedef {{id: string, title: string, x: Scale, y: Scale, series: Series[], is_plane: boolean, raster: Raster | null}} Chart */
/** @typedef {{left: number, top: number, right: number, bottom: number, width: number, height: number, x: Scale, y: Scale}} Layout */
/** @typedef {{word: string, tone: string}} Badge */
/** @typedef {{cells: string[], colour: number | null, badge: Badge | null, actions: Action[]}} Row */
/** @typedef {{caption: string, columns: [string, string][], rows: Row[]}} Table */
/** @typedef {{id: string, label: string, file: string, text: string}} Export */
/** @typedef {{kind: string, content: any}} Block */
/** @typedef {{text: string, action: Action | null}} Warning */
/** @typedef {{focus: string, label: string, is_worthwhile: boolean, assumed_steps: number | null}} Recommendation */
/** @typedef {{badge: Badge | null, summary: string[], leads: Warning[], warnings: Warning[], guesses: Warning[], choice: Recommendation | null, notes: string[], blocks: Block[], progress: number | null}} Report */
/** @typedef {{heading: string, offers: {action: Action, result: string, alters_solution: boolean}[]}} Mends */
/** @typedef {{label: string, place: string, title: string, sentence: string}} Example */
/** @typedef {{heading: string, figure: string, lines: string[], actions: Action[]}} Card */
/** @typedef {{id: string, name: string, aliases: string, detail: string, parameter?: [string, string] | null}} SchemeEntry */
/**
 * @typedef {object} Choices
 * @property {Changes} defaults
 * @property {SchemeEntry[]} schemes
 * @property {[string, string, string[]][]} models
 * @property {[string, Example[]][]} examples
 * @property {number[][]} palettes
 */
/** @typedef {{line: string, html: string, notes: string[], has_embedded: boolean}} SchemeEcho */
/** @typedef {{description: string, notes: string[], is_matrix?: boolean, picture?: Chart | null}} ProblemEcho */
/** @typedef {{name: string, value: number, span: [number, number]}} Slider */
/** @typedef {ProblemEcho & {text: string, lines: string[], sliders: Slider[], named: [string, string][]}} EquationEcho */
/**
 * @typedef {object} Echo
 * @property {(SchemeEcho | null)[]} schemes
 * @property {ProblemEcho | EquationEcho | null} problem
 * @property {InputError[]} errors
 * @property {[string, string][]} methods
 * @property {[string, string][]} pins
 * @property {string} pin
 * @property {boolean} has_pair
 * @property {[number, number | null] | null} time
 * @property {Example | null} example
 */
/**
 * @typedef {object} Bindings
 * @property {(options: {module_or_path: WebAssembly.Module}) => Promise<{memory: WebAssembly.Memory}>} default
 * @property {(request: string, argument: unknown, progress: (report: Report) => void) => any} call
 * @property {(canvas: HTMLCanvasElement, chart: Chart, width: number, density: number, isDark: boolean) => Layout} draw
 */

export {};
