//! Any text as LaTeX that prints it, and does nothing else.

use crate::input::syntax::token::greek_name;

/// The character that a raised or lowered one stands for, and 1 if it is raised or −1 if it is lowered.
fn script(c: char) -> Option<(char, i8)> {
    let among = |scripts: &str, plain: &str| plain.chars().nth(scripts.chars().position(|script| script == c)?);
    let raised = among("⁰¹²³⁴⁵⁶⁷⁸⁹⁻ᵏʷ", "0123456789−kw").map(|plain| (plain, 1));
    raised.or_else(|| among("₀₁₂₃₄₅₆₇₈₉", "0123456789").map(|plain| (plain, -1)))
}

pub fn latex(text: &str) -> String {
    let symbol = |c: char| match c {
        'φ' => "$\\varphi$".into(),
        '∞' => "$\\infty$".into(),
        '×' => "$\\times$".into(),
        '→' => "$\\to$".into(),
        '≤' => "$\\le$".into(),
        '≥' => "$\\ge$".into(),
        '−' => "$-$".into(),
        '–' => "--".into(),
        'ẑ' => "$\\hat z$".into(),
        'æ' => "{\\ae}".into(),
        'ø' => "{\\o}".into(),
        '|' | '<' | '>' => format!("${c}$"),
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => "\\textbackslash{}".into(),
        '^' | '~' => format!("\\{c}{{}}"),
        _ if c.is_control() => " ".into(),
        _ => match (script(c), greek_name(c)) {
            (Some((plain, height)), _) => {
                format!("${{}}{}{{{}}}$", if height > 0 { '^' } else { '_' }, if plain == '−' { '-' } else { plain })
            }
            (_, Some(name)) => format!("$\\{name}$"),
            _ => c.to_string(),
        },
    };
    // Neighbouring formulas become one.
    let mut written = String::new();
    for piece in text.chars().map(symbol) {
        let joins = piece.starts_with('$') && written.ends_with('$') && !written.ends_with("\\$");
        written.truncate(written.len() - usize::from(joins));
        written += &piece[usize::from(joins)..];
    }
    written
}
