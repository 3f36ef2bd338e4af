// Checks the browser before anything that needs a modern one is parsed, so that an old browser gets a
// message and not a blank page.
(function () {
  /** @param {string} text */
  function refuse(text) {
    const verdict = document.getElementById("verdict");
    if (verdict) verdict.textContent = text;
  }

  // At once, so that a dark system does not see a white flash. runtime/theme.js takes over from here.
  document.documentElement.dataset.theme = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";

  // A module whose one function returns a 128-bit vector.
  const simd = [0, 97, 115, 109, 1, 0, 0, 0, 1, 5, 1, 96, 0, 1, 123, 3, 2, 1, 0, 10, 8, 1, 6, 0, 65, 0, 253, 15, 11];
  const hasWasm = typeof WebAssembly === "object";
  /** @type {[string, boolean][]} */
  const features = [
    ["WebAssembly", hasWasm],
    ["WebAssembly SIMD", !hasWasm || WebAssembly.validate(new Uint8Array(simd))],
    ["Web Workers", typeof Worker === "function"],
    ["ResizeObserver", typeof ResizeObserver === "function"],
    ["dialogs", typeof HTMLDialogElement === "function"],
  ];
  const missing = features.filter((feature) => !feature[1]).map((feature) => feature[0]);
  if (missing.length > 0) {
    refuse(
      "This browser lacks " +
        missing.join(" and ") +
        ", which Pintscope needs. Use a current Firefox, Chrome, Edge or Safari.",
    );
  } else if (location.protocol === "file:") {
    refuse(
      "Browsers do not run WebAssembly from a file. Serve this folder with any web server, such as: python3 -m http.server",
    );
  } else {
    const script = document.createElement("script");
    script.type = "module";
    script.src = "www/app/main.js";
    script.onerror = () => refuse("Pintscope could not be loaded. Check the connection, and reload.");
    document.head.appendChild(script);
  }
})();
