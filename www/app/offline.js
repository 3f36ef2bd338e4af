// Keeps the site for use offline, and moves to a new release when there is one.

import { banner, button } from "../runtime/dom.js";
import { siteUrl } from "../runtime/wasm.js";

export async function keepOffline() {
  const workers = navigator.serviceWorker;
  // There are none on plain http, or in some private windows. The page works without.
  const registration = await workers?.register(siteUrl("service-worker.js")).catch(() => null);
  if (!registration) return;
  // Registering can revive the development server's worker just after it has removed itself.
  registration.active?.postMessage("registered");
  let hasRelease = workers.controller !== null;
  workers.addEventListener("controllerchange", () => {
    // The old files are gone, so this page must not load another. Its study is in the address.
    if (hasRelease) location.reload();
    hasRelease = true;
  });
  const offer = () => {
    const { waiting, active } = registration;
    if (!waiting || !active) return;
    const accept = () => waiting.postMessage("activate");
    if (navigator.userActivation?.hasBeenActive === false) accept();
    else
      banner(
        "release",
        "A new release of Pintscope is ready. Your study will stay as it is.",
        button("Reload", accept),
      );
  };
  const watch = () => registration.installing?.addEventListener("statechange", offer);
  registration.addEventListener("updatefound", watch);
  watch();
  offer();
  if (hasRelease) registration.update().catch(() => {});
}
