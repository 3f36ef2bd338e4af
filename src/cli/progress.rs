//! The progress of long work.

use std::io::IsTerminal;

/// One line on standard error, if that is a terminal. It is wiped before the result is printed.
#[derive(Default)]
pub struct ProgressLine {
    is_shown: bool,
}

impl ProgressLine {
    /// The line must not wrap, or it cannot be written over.
    const WIDTH: usize = 79;

    pub fn show(&mut self, share: f64, text: &str) {
        self.is_shown = std::io::stderr().is_terminal();
        if self.is_shown {
            eprint!("\r{:1$.1$}", format!("{:3.0}% {text}", 100.0 * share), Self::WIDTH);
        }
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        if self.is_shown {
            eprint!("\r{:1$}\r", "", Self::WIDTH);
        }
    }
}
