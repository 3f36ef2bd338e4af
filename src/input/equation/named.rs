//! The built-in equations. Each is a file in `equations/`, as a user would type it, under its name and its source.

macro_rules! files {
    ($($id:literal)*) => { &[$(($id, include_str!(concat!("../../../equations/", $id, ".txt")))),*] };
}

/// The name and the text of each.
pub const EQUATIONS: &[(&str, &str)] = files! {
    "brusselator" "lorenz" "van-der-pol" "arenstorf" "fitzhugh-nagumo" "robertson" "burgers" "allen-cahn" "kuramoto-sivashinsky"
};

/// The text of a built-in equation. Names match whatever their case and punctuation.
pub fn find(name: &str) -> Option<&'static str> {
    let folded = |name: &str| name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
    EQUATIONS.iter().find(|(id, _)| folded(id) == folded(name)).map(|entry| entry.1)
}

/// The name in the first line of such a text.
pub fn title(text: &str) -> &str {
    text.lines().next().unwrap_or_default().trim_start_matches(['#', ' '])
}
