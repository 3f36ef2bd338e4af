# Sourced by every script: where the tools are, and how to run cargo for WebAssembly.
# shellcheck shell=bash

set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."

TRUNK_VERSION=0.21.14
# Installed only where the system's own is too old.
NODE_VERSION=22
BINDGEN_VERSION=$(sed -n '/^name = "wasm-bindgen"$/{n;s/version = "\(.*\)"/\1/p;}' Cargo.lock)
# Outside the checkout, so that every clone shares them.
CACHE=${PINTSCOPE_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/pintscope}
export PATH="$CACHE/tools/bin:$CACHE/node/node_modules/.bin:$PATH:$HOME/.cargo/bin"
export PINTSCOPE_PYTHON="$CACHE/python/bin/python"

has() { command -v "$1" >/dev/null; }

has_wasm_target() { has rustc && [ -d "$(rustc --print sysroot)/lib/rustlib/wasm32-unknown-unknown" ]; }

# Runs a command with a compiler that can build for WebAssembly. Without rustup's target that is
# Debian's compiler, which builds the standard library from source. It gets a target folder of its
# own, since two compilers in one would rebuild each other's work.
wasm() {
  if has_wasm_target; then
    "$@"
  else
    PATH="$CACHE/tools/bin:$CACHE/node/node_modules/.bin:/usr/bin:$PATH" RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_BUILD_STD=std,panic_abort \
      CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=wasm-ld-22 CARGO_TARGET_DIR="$PWD/target/wasm" "$@"
  fi
}

# Trunk runs offline, so that it takes wasm-bindgen from the PATH. Its crates are fetched first: those of
# every platform for its metadata, and with the target named, those of a standard library built from source.
run_trunk() {
  wasm cargo fetch --locked
  wasm cargo fetch --locked --target wasm32-unknown-unknown
  wasm trunk "$@"
}
