//! The warnings about a mistyped tableau, and the edit of the user's text that corrects it.

use super::scheme::{SelectedScheme, Source};
use super::warning::{Action, Warning};
use crate::input::syntax::{self, parser, print::Style, token::greek_letter};
use crate::input::tableau::{self, Form, SchemeReading, symbolic::SymbolicTableau};
use crate::input::text::with_unix_line_ends;
use crate::numeric::approx::Approx;
use crate::numeric::format::{fraction, lossless, significant};
use crate::scheme::TypoCorrection;
use crate::scheme::tableau::{Position, Tableau};
use crate::study::fields::Key;

/// A coefficient, as a fraction if it is one.
fn coefficient(value: Approx) -> String {
    fraction(value.value, value.error.max(1e-15))
        .unwrap_or_else(|| significant(value.value, trusted_digits(value).min(10)))
}

fn trusted_digits(value: Approx) -> usize {
    ((value.value.abs() / value.error).log10().ceil() as usize).clamp(4, 15)
}

impl SelectedScheme {
    /// What is probably a mistake. `text_key` is the field that a mend would change.
    pub fn warnings(&self, text_key: Key) -> Vec<Warning> {
        let Some((tableau, diagnosis)) = &self.scheme.stages else {
            let is_inconsistent = self.scheme.stability.linear_order() == Some(0);
            return Vec::from_iter(
                is_inconsistent.then(|| {
                    "R′(0) is not 1, so this function does not approximate the exponential.".to_owned().into()
                }),
            );
        };
        let mut warnings: Vec<Warning> = Vec::new();
        if let Some(sum) = diagnosis.wrong_weight_sum {
            let shown = Some(coefficient(sum)).filter(|text| text != "1").unwrap_or_else(|| lossless(sum.value));
            warnings.push(format!("The weights sum to {shown}, not 1, so the scheme is not consistent.").into());
        }
        for &row in diagnosis.mismatched_rows.iter().take(4) {
            let (node, sum) = (Position::C(row), coefficient(tableau.row_sum(row)));
            warnings.push(
                format!("In row {}, A sums to {sum}, but {node} is {}.", row + 1, coefficient(tableau.get(node)))
                    .into(),
            );
        }
        if let Some(mend) = &diagnosis.mend {
            let (position, (shown, typed)) = (mend.position, self.mended_value(tableau, mend));
            let place = match position {
                Position::A(i, j) => format!("row {}, column {} of A", i + 1, j + 1),
                Position::B(i) => format!("weight {}", i + 1),
                Position::C(i) => format!("node {}", i + 1),
            };
            let gain = if mend.order > diagnosis.order {
                format!("the order is {}, not {}", mend.order, diagnosis.order)
            } else {
                format!("the tableau agrees with itself, at order {}", mend.order)
            };
            let text = format!(
                "{position} = {} ({place}) looks like a typo: with {position} = {shown}, {gain}.",
                coefficient(tableau.get(position))
            );
            let action = self.mended_text(mend, &typed).map(|mended| Action {
                label: format!("Set {position} to {}", shown.split(" ≈").next().unwrap_or_default()),
                changes: vec![(text_key, mended)],
            });
            warnings.push(Warning { text, action });
        }
        warnings
    }

    /// The value of a mend for people, and for the parser. It is a fraction, or simple in the diagonal
    /// entry, wherever that is so.
    fn mended_value(&self, tableau: &Tableau, mend: &TypoCorrection) -> (String, String) {
        let Approx { value, error } = mend.value;
        let decimal = significant(value, trusted_digits(mend.value)).replace('−', "-");
        let gamma = tableau.a[tableau.stages() - 1][tableau.stages() - 1];
        let multiples = [1, -1, 2, -2, 3, -3, 4, -4]
            .map(f64::from)
            .into_iter()
            .filter(|_| gamma.value != 0.0 && fraction(gamma.value, gamma.error).is_none() && error < 1e-3);
        let mut linear = multiples.map(|times| (times, (2.0 * (value - times * gamma.value)).round() / 2.0));
        let Some((times, constant)) = linear.find(|&(times, constant)| {
            (Approx::exact(constant) + Approx::exact(times) * gamma).agrees_with(mend.value)
        }) else {
            return fraction(value, error)
                .map_or((significant(value, trusted_digits(mend.value).min(12)), decimal), |exact| {
                    (exact.clone(), exact.replace('−', "-"))
                });
        };
        let formula = |name: &str| {
            let term = if times.abs() == 1.0 { name.into() } else { format!("{}{name}", times.abs()) };
            match (fraction(constant, 0.0).filter(|_| constant != 0.0), times < 0.0) {
                (Some(constant), negative) => format!("{constant} {} {term}", if negative { '−' } else { '+' }),
                (None, negative) => format!("{}{term}", if negative { "−" } else { "" }),
            }
        };
        let diagonal = self
            .written
            .as_ref()
            .map(|written| &written.parts.a[tableau.stages() - 1][tableau.stages() - 1].expression.node);
        match diagonal {
            Some(parser::Node::Symbol(name)) => {
                let typed = formula(&format!("{}{name}", if times.abs() == 1.0 { "" } else { "*" }))
                    .replace('−', "-")
                    .replace(' ', "");
                (
                    format!(
                        "{} ≈ {}",
                        formula(&greek_letter(name).map_or(name.clone(), String::from)),
                        significant(value, 5)
                    ),
                    typed,
                )
            }
            _ => (format!("{} ≈ {} (γ the diagonal entry)", formula("γ"), significant(value, 5)), decimal),
        }
    }

    /// The user's text with the one entry replaced. If that would not read back as intended, it is the
    /// whole tableau as plain text.
    fn mended_text(&self, mend: &TypoCorrection, typed: &str) -> Option<String> {
        let Source::Text(text) = &self.source else { return None };
        let mut mended = self.written.clone()?;
        let entry = mended.entry_mut(mend.position, self.embedded);
        entry.expression =
            parser::parse(&syntax::lexer::tokens(typed).ok()?, Default::default(), &mut Vec::new()).ok()?;
        let replacement = if text.contains('\\') && !typed.contains('/') {
            Style::Latex.print(&entry.expression)
        } else {
            typed.into()
        };
        // C and Fortran would divide whole numbers without a remainder.
        let is_typed_language = ["double", "real", "Real", "f64", "float", "d0"].iter().any(|word| text.contains(word));
        let replacement =
            if is_typed_language && typed.contains('/') { replacement.replace('/', ".0/") + ".0" } else { replacement };
        let chars: Vec<char> = with_unix_line_ends(text).chars().collect();
        let spliced = entry.span.map(|(from, to)| {
            format!("{}{replacement}{}", String::from_iter(&chars[..from]), String::from_iter(&chars[to..]))
        });
        let values = |written: &SymbolicTableau| {
            written.tableau(self.embedded).ok().map(|tableau| {
                (
                    tableau.entries().iter().map(|entry| entry.value).collect::<Vec<_>>(),
                    tableau.c.iter().map(|node| node.map(|node| node.value)).collect::<Vec<_>>(),
                )
            })
        };
        let reads_back = |text: &String| matches!(tableau::read(text), Ok(SchemeReading { form: Form::Tableau(again), .. }) if values(&again) == values(&mended));
        Some(spliced.filter(reads_back).unwrap_or_else(|| mended.plain()))
    }
}
