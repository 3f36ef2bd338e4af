// Charts are drawn only so many at a time that input is never blocked.

/** Milliseconds, after which the remaining charts wait for another task. */
const SLICE = 10;

/** @type {Set<() => void>} */
const waiting = new Set();
let isDue = false;
/** Its messages start a task sooner than a timer does. */
const wake = new MessageChannel();
wake.port1.onmessage = drawSome;

function drawSome() {
  const start = performance.now();
  isDue = false;
  for (const draw of waiting) {
    if (performance.now() - start > SLICE) return drawSoon(draw);
    waiting.delete(draw);
    draw();
  }
}

/**
 * @param {() => void} draw
 * @param {boolean} [isNews] New results start to be drawn in the task that brought them, so that they come in one frame.
 */
export function drawSoon(draw, isNews = false) {
  waiting.add(draw);
  if (!isDue && isNews) queueMicrotask(drawSome);
  else if (!isDue) wake.port2.postMessage(null);
  isDue = true;
}
