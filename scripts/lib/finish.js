// Trunk's last step. It shrinks the module that loads first, with binaryen's wasm-opt, and its bindings, and then
// stamps the site.
// Trunk could run wasm-opt itself, but only a binary that it downloads.

import { buildSync } from "esbuild";
import { execFileSync } from "node:child_process";
import { join } from "node:path";

const module = join(process.env.TRUNK_STAGING_DIR ?? process.argv[2], "page_bg.wasm");
const flags = ["-Oz", "--converge", "--strip-debug", "--strip-producers", "--strip-target-features"];
execFileSync(process.execPath, ["node_modules/binaryen/bin/wasm-opt", ...flags, module, "-o", module], {
  stdio: "inherit",
});
const bindings = module.replace(/_bg\.wasm$/, ".js");
buildSync({ entryPoints: [bindings], outfile: bindings, allowOverwrite: true, minify: true, target: "es2022" });
await import("./stamp.js");
