// Puts `www/` into the site, with the modules joined and minified: half the size, in few requests.

import { buildSync } from "esbuild";
import { copyFileSync } from "node:fs";
import { join } from "node:path";

const outdir = join(process.env.TRUNK_STAGING_DIR ?? process.argv[2], "www");
// Each bundle keeps its entry's path, from which runtime/wasm.js finds the root of the site.
const entryPoints = ["www/app/main.js", "www/runtime/worker.js", "www/style/*.css"];
buildSync({
  entryPoints,
  outdir,
  outbase: "www",
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2022",
  charset: "utf8",
});
// The font that a PDF embeds, with its licence.
for (const [from, to] of [
  ["ttf/DejaVuSansCondensed.ttf", "font.ttf"],
  ["LICENSE", "font-licence.txt"],
])
  copyFileSync(join("node_modules/dejavu-fonts-ttf", from), join(outdir, to));
// boot.js stays as it is written, for old browsers.
for (const file of ["boot.js", "icon.svg"]) copyFileSync(join("www", file), join(outdir, file));
