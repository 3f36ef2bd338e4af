//! An eigensolver's listing, which often holds only the few eigenvalues that it was asked for.

/// What SLEPc and ARPACK print above such a list.
const SIGNS: [&str; 5] =
    ["requested eigen", "converged eigen", "ritz values", "eigenvalues requested", "converged approximate"];
const SIZES: [&str; 7] = ["n=", "n =", "size of the matrix is", "size =", "size:", "dimension:", "dofs:"];

/// The warning for a text with such a heading and `count` values, unless those are all.
pub fn warning(text: &str, count: usize) -> Option<String> {
    let head = text.lines().take(60).filter(|line| line.len() < 200).collect::<Vec<_>>().join("\n").to_lowercase();
    SIGNS.iter().any(|sign| head.contains(sign)).then_some(())?;
    let after = |mark: &&str| {
        let (at, _) = head.match_indices(*mark).find(|(at, _)| !head[..*at].ends_with(char::is_alphanumeric))?;
        head[at + mark.len()..].trim_start().split(|c: char| !c.is_ascii_digit()).next()?.parse::<usize>().ok()
    };
    let extent = match SIZES.iter().filter_map(after).max() {
        Some(size) if size <= count => return None,
        Some(size) => format!("holds only {count} of the {size} eigenvalues"),
        None => format!("may hold only part of the spectrum, the {count} that the solver was asked for"),
    };
    Some(format!(
        "This listing {extent}. The verdict is about these alone, and the others can change it: give the matrix, or an interval that holds them all."
    ))
}
