//! The warnings about a mistyped tableau, and the edit of the user's text that corrects it.

use super::scheme::{SelectedScheme, Source};
use super::warning::{Action, Warning};
use crate::input::syntax::{self, parser, print::Style, token::greek_letter};
use crate::input::tableau::{self, Form, SchemeReading, symbolic::SymbolicTableau};
use crate::input::text::with_unix_line_ends;
use crate::numeric::approx::Approx;
use crate::numeric::format::{fraction, lossless, significant};
use crate::scheme::tableau::{Position, Tableau};
use crate::scheme::{Diagnosis, TypoCorrection, pair::ExplicitHalf};
use crate::study::fields::Key;

/// A coefficient, as a fraction if it is one.
fn coefficient(value: Approx) -> String {
    fraction(value.value, value.error.max(1e-15))
        .unwrap_or_else(|| significant(value.value, trusted_digits(value).min(10)))
}

fn trusted_digits(value: Approx) -> usize {
    ((value.value.abs() / value.error).log10().ceil() as usize).clamp(4, 15)
}

/// One tableau of a scheme, and what was found in it.
#[derive(Clone, Copy)]
struct Half<'a> {
    tableau: &'a Tableau,
    diagnosis: &'a Diagnosis,
    is_explicit_half: bool,
}

fn weight_sum(sum: Approx) -> String {
    Some(coefficient(sum)).filter(|text| text != "1").unwrap_or_else(|| lossless(sum.value))
}

impl SelectedScheme {
    pub(super) fn mistakes(&self, text_key: Key) -> Vec<Warning> {
        let mut warnings: Vec<Warning> = Vec::new();
        if let Some((tableau, diagnosis)) = &self.scheme.stages {
            warnings.extend(self.typos(Half { tableau, diagnosis, is_explicit_half: false }, text_key));
            warnings.extend(self.other_row_warning(diagnosis.order).map(Warning::from));
        } else if !self.scheme.is_consistent() {
            warnings.push("R′(0) is not 1, so this function does not approximate the exponential.".to_owned().into());
        }
        if let Some(ExplicitHalf { tableau, diagnosis, pair_order, .. }) = &self.scheme.explicit {
            let typos = self.typos(Half { tableau, diagnosis, is_explicit_half: true }, text_key);
            warnings.extend(
                typos.into_iter().map(|typo| Warning { text: format!("In the explicit half: {}", typo.text), ..typo }),
            );
            let least = self.scheme.stages.as_ref().map_or(0, |(_, implicit)| implicit.order.min(diagnosis.order));
            if *pair_order < least.min(7) && self.listing.is_none() {
                warnings.push(format!("Each half has at least order {least}, but together they have order {pair_order}: they may not belong together.").into());
            }
        }
        warnings.extend(self.unused.iter().cloned().map(Warning::from));
        warnings
    }

    /// What is wrong with the row of weights that is not in use. `order` is that of the one that is.
    fn other_row_warning(&self, order: usize) -> Option<String> {
        let symbolic =
            self.symbolic.as_ref().filter(|symbolic| symbolic.parts.embedded.is_some() && self.listing.is_none())?;
        let (_, other) = Diagnosis::of(symbolic.tableau(!self.embedded).ok()?);
        let row = if self.embedded { "main" } else { "embedded" };
        match other.wrong_weight_sum {
            Some(sum) => Some(format!(
                "The {row} row of weights sums to {}, not 1. It has no part in this analysis.",
                weight_sum(sum)
            )),
            None if other.order == 1 && order > 3 && !symbolic.parts.is_rosenbrock => Some(format!(
                "The {row} row of weights has only order 1, beside order {order}. It has no part in this analysis."
            )),
            None => None,
        }
    }

    fn typos(&self, half: Half<'_>, text_key: Key) -> Vec<Warning> {
        let Half { tableau, diagnosis, .. } = half;
        let wrong_sum = diagnosis
            .wrong_weight_sum
            .map(|sum| format!("The weights sum to {}, not 1, so the scheme is not consistent.", weight_sum(sum)));
        let wrong_nodes = diagnosis.mismatched_rows.iter().take(4).map(|&row| {
            let (node, sum) = (Position::C(row), coefficient(tableau.row_sum(row)));
            format!("In row {}, A sums to {sum}, but {node} is {}.", row + 1, coefficient(tableau.get(node)))
        });
        let correction = diagnosis.mend.as_ref().map(|mend| self.correction(half, mend, text_key));
        wrong_sum.into_iter().chain(wrong_nodes).map(Warning::from).chain(correction).collect()
    }

    fn correction(&self, half: Half<'_>, mend: &TypoCorrection, text_key: Key) -> Warning {
        let (position, (shown, typed)) = (mend.position, self.mended_value(half.tableau, mend));
        let place = match position {
            Position::A(i, j) => format!("row {}, column {} of A", i + 1, j + 1),
            Position::B(i) => format!("weight {}", i + 1),
            Position::C(i) => format!("node {}", i + 1),
        };
        let gain = match half.diagnosis.order {
            order if mend.order > order => format!("the order is {}, not {order}", mend.order),
            _ => format!("the tableau agrees with itself, at order {}", mend.order),
        };
        let given = coefficient(half.tableau.get(position));
        let text = format!("{position} = {given} ({place}) looks like a typo: with {position} = {shown}, {gain}.");
        let action = self.mended_text(mend, half.is_explicit_half, &typed).map(|mended| Action {
            label: format!("Set {position} to {}", shown.split(" ≈").next().unwrap_or_default()),
            changes: vec![(text_key, mended)],
        });
        Warning { text, action }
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
            .symbolic
            .as_ref()
            .map(|symbolic| &symbolic.parts.a[tableau.stages() - 1][tableau.stages() - 1].expression.node);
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
    fn mended_text(&self, mend: &TypoCorrection, in_explicit_half: bool, typed: &str) -> Option<String> {
        let Source::Text(text) = &self.source else { return None };
        let mut mended = self.symbolic.clone()?;
        let entry = mended.entry_mut(mend.position, self.embedded, in_explicit_half);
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
        let spliced = entry.span.and_then(|(from, to)| {
            Some(format!(
                "{}{replacement}{}",
                String::from_iter(chars.get(..from)?),
                String::from_iter(chars.get(to..)?)
            ))
        });
        let values = |symbolic: &SymbolicTableau| {
            let halves = [Some(symbolic.clone()), symbolic.explicit_half()].into_iter().flatten();
            let entries =
                |half: Tableau| half.entries().into_iter().chain(half.c.into_iter().flatten()).map(|entry| entry.value);
            halves.filter_map(|half| half.tableau(self.embedded).ok()).flat_map(entries).collect::<Vec<_>>()
        };
        let reads_back = |text: &String| matches!(tableau::read(text), Ok(SchemeReading { form: Form::Tableau(again), .. }) if values(&again) == values(&mended));
        Some(spliced.filter(reads_back).unwrap_or_else(|| mended.plain()))
    }
}
