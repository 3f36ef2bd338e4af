//! The mathematical functions that an entry may use, under the names that each language gives them.

const FUNCTIONS: [&str; 12] =
    ["sqrt", "cbrt", "sin", "cos", "tan", "asin", "acos", "atan", "exp", "log", "abs", "factorial"];

/// The plain name of a function that is spelled `dsqrt`, `PetscSqrtReal`, `ArcCos` and so on.
pub fn function(name: &str) -> Option<&'static str> {
    let lower = name.to_lowercase().replace("arc", "a");
    let bare = lower.trim_start_matches("petsc").trim_start_matches("sunr").trim_end_matches("real");
    let spelled =
        |known: &&str| [Some(bare), bare.strip_prefix('d'), bare.strip_suffix(['l', 'f', 'q'])].contains(&Some(*known));
    if bare == "ln" { Some("log") } else { FUNCTIONS.into_iter().find(spelled) }
}

pub fn is_function(name: &str) -> bool {
    function(name).is_some()
}
