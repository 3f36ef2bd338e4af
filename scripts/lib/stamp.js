// Trunk's last step. It drops the function names from the module that loads first. It puts the service
// worker at the root of the site, whose scope it needs, and gives it the list of files and a digest of
// them. Any change to the site then changes the worker.

import { createHash } from "node:crypto";
import { readFileSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const site = process.env.TRUNK_STAGING_DIR ?? process.argv[2];
const template = readFileSync(new URL("../../www/service-worker.js", import.meta.url), "utf8");
rmSync(join(site, "service-worker.js"), { force: true });

/**
 * Without its custom sections. The linker's own stripping would also remove one that wasm-bindgen needs.
 * @param {Buffer} module
 */
function stripped(module) {
  const kept = [module.subarray(0, 8)];
  for (let start = 8, end = 8; start < module.length; start = end) {
    // A section is a byte for its kind, its length in base 128, and its content.
    let [at, length] = [start + 1, 0];
    do length += (module[at] & 127) * 128 ** (at - start - 1);
    while (module[at++] >= 128);
    end = at + length;
    if (module[start] !== 0) kept.push(module.subarray(start, end));
  }
  return Buffer.concat(kept);
}
writeFileSync(join(site, "page_bg.wasm"), stripped(readFileSync(join(site, "page_bg.wasm"))));

const files = readdirSync(site, { recursive: true, encoding: "utf8" })
  .filter((file) => statSync(join(site, file)).isFile())
  .sort();
const digest = files
  .reduce((hash, file) => hash.update(file).update(readFileSync(join(site, file))), createHash("sha256"))
  .digest("hex");
const release = JSON.stringify({ digest: digest.slice(0, 16), files });
writeFileSync(
  join(site, "service-worker.js"),
  template.replace(/^const RELEASE = .*$/m, `const RELEASE = ${release};`),
);
