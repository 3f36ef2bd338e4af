//! The statements of a written equation, and those among them that give its intervals and its mesh.

use super::operands::TIME;
use crate::input::syntax::token::{Kind, Token, split, trim};

/// The words that join statements in a sentence.
const JOINING: [&str; 6] = ["where", "with", "and", "for", "on", "subject"];

/// What a statement is, by its form.
pub enum PaperStatement<'a> {
    /// `x in [a, b]` or `a < x < b`
    Interval {
        variable: &'a str,
        ends: [&'a [Token]; 2],
    },
    Cells(&'a [Token]),
    Steps(&'a [Token]),
    Periodic,
    /// The sides of one or more `=`.
    Equality(Vec<&'a [Token]>),
    /// `t > 0`, which says nothing new.
    Implied,
    Other,
}

/// The tokens with each table opened, and a mark `;` wherever a statement ends.
pub fn parted(tokens: &[Token]) -> Vec<Token> {
    let mut parted: Vec<Token> = Vec::new();
    for (i, token) in tokens.iter().enumerate() {
        let end = token.with_kind(Kind::Mark(';'));
        let stands_alone = tokens.get(i + 1).is_none_or(|next| {
            !next.is("='_*/^+-") || next.is("-") && !tokens.get(i + 2).is_some_and(|after| after.spaced)
        });
        match &token.kind {
            Kind::Group(crate::input::syntax::token::Bracket::Table, inner) => {
                parted.extend(self::parted(inner).into_iter().chain([end]))
            }
            Kind::Name(word) if JOINING.contains(&word.as_str()) && stands_alone => parted.push(end),
            Kind::Mark('\n') => {
                // A formula goes on after an operator, and before one on a line that is no statement of its own.
                let next = trim(&tokens[i + 1..], "\n\t&");
                let mut line = next.iter().take_while(|token| !token.is("\n"));
                let is_joined = parted.last().is_some_and(|last| last.is("+-*/="))
                    || next.first().is_some_and(|first| first.is("+-"));
                let goes_on = is_joined && !line.any(|token| token.is("=<≤"));
                parted.extend((!goes_on).then_some(end));
            }
            Kind::Mark('&')
                if tokens.get(i + 1).is_some_and(|next| next.is("=+-"))
                    || parted.last().is_some_and(|last| last.is("=")) => {}
            Kind::Mark(',' | '&') => parted.push(end),
            Kind::Mark('\t') | Kind::Rule => {}
            _ => parted.push(token.clone()),
        }
    }
    parted
}

fn is_less(token: &Token) -> bool {
    token.is("<≤⩽") || token.name().is_some_and(|name| ["le", "leq", "lt", "leqslant"].contains(&name))
}

pub fn classified(tokens: &[Token]) -> PaperStatement<'_> {
    let word =
        |token: &Token, words: &[&str]| token.name().is_some_and(|name| words.contains(&name.to_lowercase().as_str()));
    let compared: Vec<_> = tokens.split(is_less).collect();
    match (tokens, &compared[..]) {
        ([variable, member, ends], _) if word(member, &["in"]) || member.is("∈") => {
            let ends: Vec<_> = ends.group().into_iter().flat_map(|(_, inner)| split(inner, ",;")).collect();
            variable
                .name()
                .zip(ends.try_into().ok())
                .map_or(PaperStatement::Other, |(variable, ends)| PaperStatement::Interval { variable, ends })
        }
        (_, [low, [variable], high]) => variable
            .name()
            .map_or(PaperStatement::Other, |variable| PaperStatement::Interval { variable, ends: [low, high] }),
        ([variable, more, ..], _)
            if variable.name() == Some(TIME) && (more.is(">≥") || word(more, &["ge", "geq", "gt"])) =>
        {
            PaperStatement::Implied
        }
        ([count @ .., last], _) if word(last, &["cells", "intervals"]) => PaperStatement::Cells(count),
        ([first, equals, count @ ..], _) if word(first, &["cells"]) && equals.is("=") => PaperStatement::Cells(count),
        ([count @ .., last], _) if word(last, &["steps"]) => PaperStatement::Steps(count),
        _ if tokens.iter().any(|token| token.is("=")) => {
            PaperStatement::Equality(tokens.split(|token| token.is("=")).collect())
        }
        _ if tokens.iter().any(|token| word(token, &["periodic"])) => PaperStatement::Periodic,
        _ => PaperStatement::Other,
    }
}

/// The text with what the lexer would misread taken out, and every character in its place.
pub fn cleaned(text: &str) -> String {
    let closed = |line: &str| {
        // [0, 1) is an interval.
        let is_half_open =
            (line.contains("in") || line.contains('∈')) && line.matches('[').count() > line.matches(']').count();
        match line.rsplit_once(')').filter(|_| is_half_open) {
            Some((before, after)) => format!("{before}]{after}"),
            None => line.into(),
        }
    };
    let text = text.split('\n').map(closed).collect::<Vec<_>>().join("\n");
    text.replace("\\left\\{", "       ")
        .replace("<=", "≤ ")
        .replace(">=", "≥ ")
        .replace('∆', "Δ")
        .replace('ϵ', "ε")
        .replace('ϕ', "φ")
        .replace('ϑ', "θ")
}
