//! Tokens, and the ways of cutting a run of them into cells.

use super::functions::{is_function, is_type};
use super::literal::Literal;
use crate::error::Place;

/// How deep brackets and expressions may nest. The readers recurse, so this bounds their stack.
pub const MAX_NESTING: usize = 64;

/// What encloses a group of tokens.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Bracket {
    Round,
    Square,
    /// A list in C or Mathematica.
    Curly,
    /// LaTeX's braces, which group without showing.
    Silent,
    /// A LaTeX array, tabular or matrix.
    Table,
}

/// What a token is. A pair of brackets with all its content is one token.
#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Number(Literal),
    /// A single character such as ¾.
    Fraction(u8, u8),
    Name(String),
    /// `.sqrt` after a number or a bracket.
    Method(String),
    Group(Bracket, Vec<Token>),
    /// An operator or punctuation. `^` is any power, `√` any root, `'` any transpose, `&` the edge of
    /// a LaTeX cell, and `\n` the end of a line or row.
    Mark(char),
    /// LaTeX's `\frac`.
    Frac,
    Rule,
    /// Stands between the name and the `=` that `a.push_back(x)` is rewritten as.
    Append,
    /// Likewise for `a.clear()`.
    Clear,
    /// MATLAB's "Columns 5 through 8".
    MoreColumns,
}

/// The smallest unit of a text, and where it stands.
#[derive(Clone, Debug, PartialEq)]
pub struct Token {
    pub kind: Kind,
    pub place: Place,
    /// Its extent in the text, in characters.
    pub span: (usize, usize),
    /// White space comes before it.
    pub spaced: bool,
    /// Of a name such as `k1.x`, the variable that it is a field of.
    pub owner: Option<String>,
}

impl Token {
    /// Another token in the place of this one.
    pub fn with_kind(&self, kind: Kind) -> Self {
        Self { kind, owner: None, ..*self }
    }

    pub fn is(&self, marks: &str) -> bool {
        matches!(self.kind, Kind::Mark(mark) if marks.contains(mark))
    }

    pub fn name(&self) -> Option<&str> {
        if let Kind::Name(name) = &self.kind { Some(name) } else { None }
    }

    pub fn group(&self) -> Option<(Bracket, &[Token])> {
        if let Kind::Group(bracket, inner) = &self.kind { Some((*bracket, inner)) } else { None }
    }

    /// The `(double)` of C's `(double) 1`.
    pub fn is_c_cast(&self) -> bool {
        let Some((Bracket::Round, inner)) = self.group() else { return false };
        inner.iter().all(|token| token.name().is_some()) && inner.last().and_then(Token::name).is_some_and(is_type)
    }

    pub fn ends_operand(&self) -> bool {
        matches!(self.kind, Kind::Number(_) | Kind::Fraction(..) | Kind::Name(_) | Kind::Group(..))
    }

    pub fn starts_operand(&self) -> bool {
        self.ends_operand() || self.kind == Kind::Frac || self.is("√")
    }
}

/// Without the given marks at either end.
pub fn trim<'a>(mut tokens: &'a [Token], marks: &str) -> &'a [Token] {
    while let [first, rest @ ..] = tokens
        && first.is(marks)
    {
        tokens = rest;
    }
    while let [rest @ .., last] = tokens
        && last.is(marks)
    {
        tokens = rest;
    }
    tokens
}

/// Whether a formula goes on past the end of a line at `at`: an operator ends that line, or one that is no sign begins the next.
pub fn is_continued(tokens: &[Token], at: usize) -> bool {
    let next_line = trim(&tokens[at..tokens.len().min(at + 16)], "\n\t");
    tokens[..at].last().is_some_and(|last| last.is("+-*/"))
        || matches!(next_line, [operator, next, ..] if operator.is("*/") || operator.is("+-") && next.spaced)
}

/// Whether a token that is wanted stands among them, at any depth.
pub fn contains(tokens: &[Token], wanted: &dyn Fn(&Token) -> bool) -> bool {
    tokens.iter().any(|token| wanted(token) || token.group().is_some_and(|(_, inner)| contains(inner, wanted)))
}

/// The same for a name.
pub fn mentions(tokens: &[Token], wanted: &dyn Fn(&str) -> bool) -> bool {
    contains(tokens, &|token| token.name().is_some_and(wanted))
}

/// The non-empty runs between the given marks.
pub fn split<'a>(tokens: &'a [Token], marks: &'a str) -> impl Iterator<Item = &'a [Token]> {
    tokens.split(move |token| token.is(marks)).map(|run| trim(run, "\n\t")).filter(|run| !run.is_empty())
}

/// Cuts at white space, as MATLAB does: `1 - x` and `1-x` are one cell, `1 -x` and `1 x` are two.
pub fn spaced_cells(tokens: &[Token]) -> Vec<&[Token]> {
    let mut cells = Vec::new();
    for tokens in split(tokens, "\t\n") {
        let (mut start, mut arguments_due) = (0, 0);
        for (i, token) in tokens.iter().enumerate() {
            let is_sign = token.is("+-") && tokens.get(i + 1).is_some_and(|next| !next.spaced);
            let follows_cell = i > 0
                && tokens[i - 1].ends_operand()
                && !tokens[i - 1].is_c_cast()
                && !tokens[i - 1].name().is_some_and(is_function);
            if arguments_due == 0 && token.spaced && follows_cell && (token.starts_operand() || is_sign) {
                cells.push(&tokens[start..i]);
                start = i;
            }
            arguments_due = if token.kind == Kind::Frac { 2 } else { arguments_due.max(1) - 1 };
        }
        cells.push(&tokens[start..]);
    }
    cells
}

const GREEK: [&str; 25] = [
    "alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa", "lambda", "mu", "nu", "xi",
    "omicron", "pi", "rho", "varsigma", "sigma", "tau", "upsilon", "phi", "chi", "psi", "omega",
];

/// Greek letters are one symbol whether they are typed as `γ`, `\gamma` or `gamma`.
pub fn greek_name(letter: char) -> Option<&'static str> {
    GREEK.get((letter as usize).checked_sub('α' as usize)?).copied()
}

pub fn greek_letter(name: &str) -> Option<char> {
    char::from_u32('α' as u32 + GREEK.iter().position(|greek| *greek == name)? as u32)
}

/// A name as its letters and its trailing index: `a2_1` is `a` and `2_1`.
pub fn stem_and_index(name: &str) -> (&str, &str) {
    name.split_at(name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '_').len())
}
