//! An equation shown back, as markup for the page or as plain text.

use super::system::{Boundary, EquationSystem, NamedTerm};
use super::term::{Builtin, Term, TermKind};
use crate::input::syntax::print::Style;
use crate::numeric::format::{lossless, significant};

/// A system of more lines than these is cut short.
const MOST_LINES: usize = 40;

/// Writes the formulas of one system.
struct Typesetter<'a> {
    style: Style,
    system: &'a EquationSystem,
}

/// One line for each equation and definition, and one for the conditions of each field.
pub fn lines(system: &EquationSystem, style: Style) -> Vec<String> {
    let setter = Typesetter { style, system };
    let equations =
        system.written.iter().map(|[left, right]| format!("{} = {}", setter.term(left), setter.term(right)));
    let written = |definition: &&NamedTerm| !definition.name.ends_with('\'');
    let definitions = system
        .definitions
        .iter()
        .filter(written)
        .map(|NamedTerm { name, term }| format!("{} = {}", setter.name(name), setter.term(term)));
    let mut lines: Vec<_> = equations.chain(definitions).chain(setter.conditions()).take(MOST_LINES + 1).collect();
    lines.iter_mut().skip(MOST_LINES).for_each(|last| *last = "…".into());
    lines
}

/// A field's name in a label or a sentence: θ′ for `theta'`.
pub fn label(name: &str) -> String {
    let (stem, rest) = name.split_at(name.find(|c: char| !c.is_alphabetic()).unwrap_or(name.len()));
    let stem = crate::input::syntax::token::greek_letter(stem).map_or(stem.into(), String::from);
    stem + &rest.replace("''", "″").replace('\'', "′")
}

impl Typesetter<'_> {
    fn is_markup(&self) -> bool {
        self.style == Style::Html
    }

    fn subscript(&self, text: &str) -> String {
        if self.is_markup() { format!("<sub>{}</sub>", self.style.name(text)) } else { format!("_{text}") }
    }

    fn name(&self, name: &str) -> String {
        let stem = name.trim_end_matches('\'');
        let (written, order) =
            (if self.is_markup() { self.style.name(stem) } else { label(stem) }, name.len() - stem.len());
        match order {
            0 => written,
            _ if self.system.space.is_some() => written + &self.subscript(&"t".repeat(order)),
            _ => written + &label(&name[stem.len()..]),
        }
    }

    fn bracketed(&self, term: &Term, is_needed: fn(&TermKind) -> bool) -> String {
        if is_needed(&term.without_brackets().kind) { format!("({})", self.term(term)) } else { self.term(term) }
    }

    fn factors(&self, factors: &[&Term]) -> String {
        let mut text = String::new();
        for factor in factors {
            let is_sum = |kind: &TermKind| matches!(kind, TermKind::Sum(_));
            let written = if factors.len() > 1 { self.bracketed(factor, is_sum) } else { self.term(factor) };
            let needs_dot = written.starts_with(|c: char| c.is_ascii_digit())
                || matches!(factor.without_brackets().kind, TermKind::Product(_));
            text += if text.is_empty() {
                ""
            } else if needs_dot {
                " · "
            } else {
                " "
            };
            text += &written;
        }
        text
    }

    fn term(&self, term: &Term) -> String {
        let is_compound = |kind: &TermKind| {
            !matches!(
                kind,
                TermKind::Number(_) | TermKind::Symbol(_) | TermKind::Call(..) | TermKind::Derivative { .. }
            )
        };
        let by = || self.subscript(self.system.space.as_ref().map_or("x", |space| &space.variable));
        match &term.without_brackets().kind {
            TermKind::Number(x) => lossless(*x),
            TermKind::Symbol(name) => self.name(name),
            TermKind::Sum(terms) => {
                let signed = |(i, (subtracts, term)): (usize, &(bool, Term))| {
                    let sign = match (i, subtracts) {
                        (0, false) => "",
                        (0, true) => "−",
                        (_, false) => " + ",
                        (_, true) => " − ",
                    };
                    format!("{sign}{}", self.bracketed(term, |kind| matches!(kind, TermKind::Sum(_))))
                };
                terms.iter().enumerate().map(signed).collect()
            }
            TermKind::Product(factors) => {
                let side = |below: bool| {
                    factors.iter().filter(|factor| factor.0 == below).map(|factor| &factor.1).collect::<Vec<_>>()
                };
                let plain = |side: &[&Term]| {
                    if let [only] = side {
                        self.bracketed(only, is_compound)
                    } else {
                        format!("({})", self.factors(side))
                    }
                };
                match (side(false), side(true)) {
                    (top, bottom) if bottom.is_empty() => self.factors(&top),
                    (top, bottom) if self.is_markup() => {
                        self.style.fraction(&self.factors(&top), &self.factors(&bottom))
                    }
                    (top, bottom) => format!("{}/{}", plain(&top), plain(&bottom)),
                }
            }
            TermKind::Power(base, exponent) if self.is_markup() => format!(
                "{}<sup>{}</sup>",
                self.bracketed(base, is_compound),
                Self { style: Style::Plain, ..*self }.term(exponent)
            ),
            TermKind::Power(base, exponent) => {
                format!("{}^{}", self.bracketed(base, is_compound), self.bracketed(exponent, is_compound))
            }
            TermKind::Call(Builtin::Sqrt, inner) if self.is_markup() => {
                format!("√<span class=\"root\">{}</span>", self.term(&inner[0]))
            }
            TermKind::Call(Builtin::Flux, parts) => {
                let gradient = self.bracketed(&parts[1], is_compound) + &by();
                format!("({} {gradient}){}", self.bracketed(&parts[0], |kind| matches!(kind, TermKind::Sum(_))), by())
            }
            TermKind::Call(function, parts) => format!(
                "{}({})",
                function.name(),
                parts.iter().map(|part| self.term(part)).collect::<Vec<_>>().join(", ")
            ),
            TermKind::Derivative { of, by, order } => {
                self.bracketed(of, |kind| !matches!(kind, TermKind::Symbol(_))) + &self.subscript(&by.repeat(*order))
            }
            TermKind::Apply(..) | TermKind::List(_) => String::new(),
        }
    }

    fn conditions(&self) -> Vec<String> {
        let (system, start) = (self.system, significant(self.system.start, 6));
        let Some(space) = &system.space else {
            return system
                .fields
                .iter()
                .map(|field| format!("{}({start}) = {}", self.name(&field.name), self.term(&field.initial)))
                .collect();
        };
        let ([left, right], x, t) =
            (space.ends.map(|end| significant(end, 6)), self.name(&space.variable), self.name("t"));
        let mut lines = vec![format!(
            "{x} in [{left}, {right}], {} cells{}",
            space.cells,
            if space.is_periodic { ", periodic" } else { "" }
        )];
        for field in &system.fields {
            let name = self.name(&field.name);
            lines.push(format!("{name}({x}, {start}) = {}", self.term(&field.initial)));
            let stated = field.ends.iter().zip([&left, &right]).filter(|_| !field.name.ends_with('\''));
            lines.extend(stated.filter_map(|(end, at)| match end {
                Boundary::Open => None,
                Boundary::Dirichlet(value) => Some(format!("{name}({at}, {t}) = {}", self.term(value))),
                Boundary::Neumann(value) => {
                    Some(format!("{name}{}({at}, {t}) = {}", self.subscript(&space.variable), self.term(value)))
                }
            }));
        }
        lines
    }
}
