//! Numbers for people to read.

use super::Complex;

/// To `digits` significant digits, without trailing zeros; with an exponent when very small or large.
pub fn significant(x: f64, digits: usize) -> String {
    if !x.is_finite() {
        return if x < 0.0 { "−∞" } else { "∞" }.into();
    }
    let scientific = format!("{:.*e}", digits.max(1) - 1, x.abs());
    let rounded: f64 = scientific.parse().unwrap_or(x);
    let sign = if x < 0.0 { "−" } else { "" };
    if rounded == 0.0 || (1e-4..1e6).contains(&rounded) {
        format!("{sign}{rounded}")
    } else {
        format!("{sign}{rounded:e}")
    }
}

/// A convergence factor. It gets more digits where rounding would make it look like 1.
pub fn factor(x: f64, digits: usize) -> String {
    let distinct = (digits..16).map(|digits| significant(x, digits)).find(|text| text != "1");
    distinct.unwrap_or_else(|| "1".into())
}

pub fn complex(z: Complex, digits: usize) -> String {
    match (z.re == 0.0, z.im == 0.0) {
        (_, true) => significant(z.re, digits),
        (true, _) => format!("{}i", significant(z.im, digits)),
        _ => format!(
            "{} {} {}i",
            significant(z.re, digits),
            if z.im < 0.0 { '−' } else { '+' },
            significant(z.im.abs(), digits)
        ),
    }
}

/// The shortest text that reads back as the same number, in any programming language.
pub fn lossless(x: f64) -> String {
    if x == 0.0 || (1e-5..1e15).contains(&x.abs()) { format!("{}", x + 0.0) } else { format!("{x:e}") }
}

/// The fraction that lies within `error` of x, if one is simple enough for that to be no accident.
pub fn fraction(x: f64, error: f64) -> Option<String> {
    let error = error.max(4.0 * f64::EPSILON * x.abs());
    let (mut rest, mut before, mut last) = (x.abs(), (0.0, 1.0), (1.0, 0.0));
    loop {
        let whole = rest.floor();
        (before, last) = (last, (whole * last.0 + before.0, whole * last.1 + before.1));
        let (top, bottom): (f64, f64) = last;
        if !bottom.is_finite() || bottom > 1e6 || bottom * bottom * error > 2e-2 {
            return None;
        }
        if (top / bottom - x.abs()).abs() <= error {
            let sign = if x < 0.0 && top > 0.0 { "−" } else { "" };
            return Some(if bottom == 1.0 { format!("{sign}{top}") } else { format!("{sign}{top}/{bottom}") });
        }
        rest = (rest - whole).recip();
    }
}

pub const SUBSCRIPTS: [char; 10] = ['₀', '₁', '₂', '₃', '₄', '₅', '₆', '₇', '₈', '₉'];
pub const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

fn scripted(text: &str, digits: [char; 10]) -> String {
    text.chars().map(|c| c.to_digit(10).map_or(c, |digit| digits[digit as usize])).collect()
}

pub fn subscript(text: &str) -> String {
    scripted(text, SUBSCRIPTS)
}

pub fn superscript(n: i32) -> String {
    scripted(&n.to_string(), SUPERSCRIPTS).replace('-', "⁻")
}

/// "1 stage", "3 stages", "2 entries".
pub fn counted(count: usize, noun: &str) -> String {
    match noun.strip_suffix('y') {
        _ if count == 1 => format!("1 {noun}"),
        Some(stem) => format!("{count} {stem}ies"),
        None => format!("{count} {noun}s"),
    }
}

pub fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// "a", "a and b", "a, b and c".
pub fn listed(items: &[String]) -> String {
    match items {
        [rest @ .., last] if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_factor_is_never_rounded_to_one() {
        assert_eq!([0.99996, 1.0, 1.0004, 0.26108].map(|x| factor(x, 3)), ["0.99996", "1", "1.0004", "0.261"]);
    }

    #[test]
    fn only_convincing_fractions_are_named() {
        assert_eq!(fraction(-3544.0 / 2565.0, 1e-13).as_deref(), Some("−3544/2565"));
        assert_eq!(fraction(2f64.sqrt(), 1e-13), None);
        assert_eq!(fraction(0.4359, 1e-4), None);
    }
}
