//! The command line.

#[cfg(not(target_arch = "wasm32"))]
mod cli;

fn main() -> std::process::ExitCode {
    #[cfg(not(target_arch = "wasm32"))]
    return cli::run(std::env::args_os()).into();
    #[cfg(target_arch = "wasm32")]
    std::process::ExitCode::FAILURE
}
