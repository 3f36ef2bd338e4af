// Starts the page.

import { startForm } from "../inputs/form.js";
import { redrawCharts } from "../results/chart.js";
import { markStale, startSkip } from "../results/verdict.js";
import { banner, button, find } from "../runtime/dom.js";
import { change, subscribe } from "../runtime/store.js";
import { ask, startMainInstance } from "../runtime/wasm.js";
import { noteChange, readAddress } from "./address.js";
import { startHeader } from "./header.js";
import { keepOffline } from "./offline.js";
import { Updater } from "./updater.js";

/** @import { Choices } from "../runtime/types.js" */

async function start() {
  await startMainInstance();
  /** @type {Choices} */
  const choices = ask("choices");
  startHeader(choices);
  startSkip();
  const updater = new Updater(startForm(choices));
  change(choices.defaults, "history");
  subscribe((keys, cause) => {
    noteChange(keys, cause);
    if (cause !== "history") updater.request(keys);
  });

  const followAddress = () => {
    const damage = readAddress();
    if (!damage) return updater.request(choices.defaults.map(([key]) => key));
    markStale(damage);
    banner(
      "link",
      `${damage} The inputs shown are not those of the link.`,
      button("Start afresh", () => location.assign(ask("fresh-link"))),
    );
  };
  addEventListener("popstate", followAddress);
  followAddress();
  addEventListener("themechange", redrawCharts);
  // The rest of the site is fetched for offline use only once the first result is there.
  new MutationObserver((_, observer) => {
    observer.disconnect();
    setTimeout(keepOffline, 300);
  }).observe(find("#verdict"), { childList: true });
}

start().catch((error) => {
  find("#verdict").textContent = `Pintscope could not start (${error.message}). Check the connection, and reload.`;
});
