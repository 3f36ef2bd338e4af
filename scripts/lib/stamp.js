// Puts the service worker at the root of the site, whose scope it needs, and gives it the list of files and a
// digest of them. Any change to the site then changes the worker.

import { createHash } from "node:crypto";
import { readFileSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const site = process.env.TRUNK_STAGING_DIR ?? process.argv[2];
const template = readFileSync(new URL("../../www/service-worker.js", import.meta.url), "utf8");
rmSync(join(site, "service-worker.js"), { force: true });

const files = readdirSync(site, { recursive: true, encoding: "utf8" })
  .filter((file) => statSync(join(site, file)).isFile())
  .sort();
const digest = files
  .reduce((hash, file) => hash.update(file).update(readFileSync(join(site, file))), createHash("sha256"))
  .digest("hex");
// A worker with no files removes itself, so that the development server leaves none on its port.
const release = JSON.stringify(
  process.env.PINTSCOPE_SERVING ? { digest: "", files: [] } : { digest: digest.slice(0, 16), files },
);
writeFileSync(
  join(site, "service-worker.js"),
  template.replace(/^const RELEASE = .*$/m, `const RELEASE = ${release};`),
);
