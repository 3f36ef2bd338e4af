//! Expressions written out again, in forms that the parser reads back.

use super::parser::{Expression, Node};
use super::token::{greek_letter, stem_and_index};

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    Plain,
    Latex,
    /// Markup for the page's style sheet. Only digits and the letters of names come from the user.
    Html,
}

impl Style {
    fn pick<T>(self, plain: T, latex: T, html: T) -> T {
        match self {
            Self::Plain => plain,
            Self::Latex => latex,
            Self::Html => html,
        }
    }

    pub fn name(self, name: &str) -> String {
        let name = name.replace(|c: char| !c.is_alphanumeric() && c != '_', "");
        let (stem, index) = stem_and_index(&name);
        let (greek, index) = (greek_letter(stem), index.replace('_', ","));
        match self {
            Self::Plain => name.clone(),
            Self::Latex => {
                let stem = match greek {
                    Some(_) => format!("\\{stem}"),
                    None if stem.chars().count() == 1 => stem.into(),
                    None => format!("\\mathrm{{{}}}", stem.replace('_', "\\_")),
                };
                if index.is_empty() { stem } else { format!("{stem}_{{{index}}}") }
            }
            Self::Html => {
                let index = if index.is_empty() { index } else { format!("<sub>{index}</sub>") };
                format!("<i>{}</i>{index}", greek.map_or(stem.into(), String::from))
            }
        }
    }

    pub fn fraction(self, top: &str, bottom: &str) -> String {
        let html = format!(
            "<span class=\"frac\"><span>{top}</span><span class=\"unseen\"> over </span><span>{bottom}</span></span>"
        );
        self.pick(format!("({top})/({bottom})"), format!("\\frac{{{top}}}{{{bottom}}}"), html)
    }

    pub fn print(self, expression: &Expression) -> String {
        match &expression.node {
            Node::Number(literal) => literal.text.clone(),
            Node::Symbol(name) => self.name(name),
            Node::Sum(terms) => {
                let term = |(i, (negative, term)): (usize, &(bool, Expression))| {
                    let sign = match (i, negative) {
                        (0, false) => "",
                        (0, true) => self.pick("-", "-", "−"),
                        (_, false) => self.pick("+", "+", " + "),
                        (_, true) => self.pick("-", "-", " − "),
                    };
                    format!("{sign}{}", self.bracketed(term, matches!(term.node, Node::Sum(_))))
                };
                terms.iter().enumerate().map(term).collect()
            }
            Node::Product(factors) if self == Self::Plain => {
                let factor = |(i, (divides, factor)): (usize, &(bool, Expression))| {
                    let compound =
                        matches!(factor.node, Node::Sum(_)) || i > 0 && matches!(factor.node, Node::Product(_));
                    format!(
                        "{}{}",
                        if i == 0 {
                            ""
                        } else if *divides {
                            "/"
                        } else {
                            "*"
                        },
                        self.bracketed(factor, compound)
                    )
                };
                factors.iter().enumerate().map(factor).collect()
            }
            Node::Product(factors) => {
                let side = |below: bool| {
                    self.side_by_side(
                        &factors.iter().filter(|factor| factor.0 == below).map(|factor| &factor.1).collect::<Vec<_>>(),
                    )
                };
                if factors.iter().any(|factor| factor.0) {
                    self.fraction(&side(false), &side(true))
                } else {
                    side(false)
                }
            }
            Node::Power(base, exponent) => {
                let (base, exponent) = (
                    self.bracketed(base, !matches!(base.node, Node::Number(_) | Node::Symbol(_))),
                    self.print(exponent),
                );
                self.pick(
                    format!("{base}^({exponent})"),
                    format!("{base}^{{{exponent}}}"),
                    format!("{base}<sup>{exponent}</sup>"),
                )
            }
            Node::Call(name, argument) => match (*name, self.print(argument)) {
                ("sqrt", x) => self.pick(
                    format!("sqrt({x})"),
                    format!("\\sqrt{{{x}}}"),
                    format!("√<span class=\"root\">{x}</span>"),
                ),
                (_, x) => {
                    self.pick(format!("{name}({x})"), format!("\\operatorname{{{name}}}({x})"), format!("{name}({x})"))
                }
            },
        }
    }

    fn bracketed(self, expression: &Expression, needed: bool) -> String {
        if needed { format!("({})", self.print(expression)) } else { self.print(expression) }
    }

    fn side_by_side(self, factors: &[&Expression]) -> String {
        let mut text = String::new();
        for factor in factors {
            let printed = self.bracketed(factor, factors.len() > 1 && matches!(factor.node, Node::Sum(_)));
            let needs_dot =
                printed.starts_with(|c: char| c.is_ascii_digit()) || matches!(factor.node, Node::Product(_));
            if !text.is_empty() {
                text += if needs_dot { self.pick("*", " \\cdot ", "·") } else { self.pick("*", " ", "") };
            }
            text += &printed;
        }
        text
    }
}
