//! The statements of a right-hand side in Python, MATLAB or Julia, and the functions that they make up.

use crate::error::{Error, Place, Result, quoted};
use crate::input::syntax::lexer::equation_tokens;
use crate::input::syntax::token::{Bracket, Kind, Token, split, trim};
use std::sync::Arc;

/// MATLAB's `@` before the parameters of a function.
const ANONYMOUS: char = '↦';
const CONTROL: [&str; 9] = ["for", "while", "if", "elif", "else", "elseif", "switch", "try", "class"];
const IGNORED: [&str; 10] = ["import", "from", "using", "global", "clear", "clc", "close", "nothing", "pass", "format"];

/// The languages that are read.
#[derive(Clone, Copy, PartialEq)]
pub enum Language {
    Python,
    Matlab,
    Julia,
}

/// A function of the program.
pub struct Routine {
    /// Each name, and its default.
    pub parameters: Vec<(String, Option<Vec<Token>>)>,
    /// The variable that holds MATLAB's result.
    pub output: Option<String>,
    pub body: Vec<CodeStatement>,
    pub place: Place,
}

/// One line of a program.
pub enum CodeStatement {
    Assignment { targets: Vec<Token>, value: Vec<Token> },
    Definition(String, Arc<Routine>),
    Return(Vec<Token>),
    Expression(Vec<Token>),
}

impl Language {
    /// None for a text that defines no function in any of them.
    pub fn of(text: &str) -> Option<Self> {
        let code = || text.lines().map(|line| line.split(['#', '%']).next().unwrap_or_default().trim());
        let has = |sign: &str| code().any(|line| line.contains(sign));
        let is_lambda = |line: &str| {
            line.split_once("lambda ")
                .is_some_and(|(before, rest)| before.trim_end().ends_with(['=', '(']) && rest.contains(':'))
        };
        let heading = code().find_map(|line| line.strip_prefix("function "));
        match heading.map(|heading| heading.split('(').next().unwrap_or_default().contains('=')) {
            _ if code().any(|line| line.starts_with("def ") || is_lambda(line)) => Some(Self::Python),
            Some(true) => Some(Self::Matlab),
            _ if has("@(") || has("@ (") || has("ode45") || has("ode15") || has("ode23") => Some(Self::Matlab),
            Some(false) => Some(Self::Julia),
            None => {
                (has("ODEProblem") || code().any(|line| line.replace(' ', "").contains(",p,t)"))).then_some(Self::Julia)
            }
        }
    }

    /// The index of the first entry.
    pub fn first_index(self) -> usize {
        if self == Self::Python { 0 } else { 1 }
    }

    /// The text without what the lexer would misread, and with every other character in its place.
    pub fn cleaned(self, text: &str) -> String {
        let blank = |part: &str| part.chars().map(|c| if c == '\n' { c } else { ' ' }).collect::<String>();
        let without = |text: &str, quotes: &str| {
            let parts =
                text.split(quotes).enumerate().map(|(i, part)| if i % 2 == 1 { blank(part) } else { part.into() });
            parts.collect::<Vec<_>>().join("   ")
        };
        let mut chars: Vec<_> = without(&without(text, "\"\"\""), "'''").chars().collect();
        let comment = if self == Self::Matlab { '%' } else { '#' };
        for i in 0..chars.len() {
            let before = chars[..i].iter().rev().take(80).copied().find(|&c| c != ' ').unwrap_or('\n');
            let next = chars[i + 1..].iter().take(80).copied().find(|&c| c != ' ').unwrap_or('\n');
            match (chars[i], self) {
                (mark, _) if mark == comment => {
                    chars[i..].iter_mut().take_while(|c| **c != '\n').for_each(|c| *c = ' ')
                }
                // A text in quotes is for a plot or a message, unless it names a function.
                (quote @ ('\'' | '"'), _)
                    if "(,=[{ \n".contains(chars[..i].last().copied().unwrap_or('\n'))
                        || quote == '"' && !before.is_alphanumeric() =>
                {
                    let length = chars[i + 1..]
                        .iter()
                        .take(400)
                        .take_while(|&&c| c != '\n')
                        .position(|&c| c == quote)
                        .unwrap_or(0);
                    let inside = &mut chars[i + 1..][..length];
                    inside.iter_mut().filter(|c| !c.is_alphanumeric()).for_each(|c| *c = '_');
                }
                // These would begin a comment for the lexer, which would cut the formula short.
                ('%', _) => chars[i] = '﹪',
                ('/', Self::Python) if before == '/' => chars[i] = '﹪',
                ('!', Self::Julia) => chars[i] = '\u{200b}',
                ('!', _) => chars[i] = '¬',
                ('@', Self::Matlab) => chars[i] = if next == '(' { ANONYMOUS } else { ' ' },
                ('@', Self::Python) if before != '\n' => chars[i] = '*',
                ('\\', Self::Python) if next == '\n' => {
                    chars[i..].iter_mut().take_while(|c| !c.is_alphanumeric()).take(2).for_each(|c| *c = ' ')
                }
                (':', Self::Julia) if next == ':' => {
                    let is_of_type = |c: &&mut char| c.is_alphanumeric() || ":{}".contains(**c);
                    chars[i..].iter_mut().take_while(is_of_type).for_each(|c| *c = ' ');
                }
                _ => {}
            }
        }
        chars.into_iter().collect()
    }
}

/// The lexer parts `dθ` into two symbols, and takes `_` for a mark. In a program they are names.
fn joined_names(tokens: Vec<Token>) -> Vec<Token> {
    let mut joined: Vec<Token> = Vec::new();
    for mut token in tokens {
        token.kind = match token.kind {
            Kind::Group(bracket, inner) => Kind::Group(bracket, joined_names(inner)),
            Kind::Mark('_') => Kind::Name("_".into()),
            other => other,
        };
        match (joined.last_mut(), token.name()) {
            (Some(Token { kind: Kind::Name(name), span, .. }), Some(more)) if span.1 == token.span.0 => {
                (*name, span.1) = (format!("{name}{more}"), token.span.1)
            }
            // The dot of Julia's `sin.(x)`.
            (Some(Token { kind: Kind::Name(_), .. }), None) if token.is(".") => {}
            _ => joined.push(token),
        }
    }
    joined
}

/// A Julia or MATLAB line goes on after an operator.
fn lines(tokens: &[Token]) -> Vec<&[Token]> {
    let mut ends = (0..tokens.len())
        .filter(|&i| tokens[i].is(";") || tokens[i].is("\n") && !(i > 0 && tokens[i - 1].is("+-*/=,")))
        .chain([tokens.len()]);
    let mut start = 0;
    let cut = std::iter::from_fn(|| ends.next().map(|end| &tokens[std::mem::replace(&mut start, end + 1)..end]));
    cut.map(|line| trim(line, "\n\t")).filter(|line| !line.is_empty()).collect()
}

pub fn statements(text: &str, language: Language) -> Result<Vec<CodeStatement>> {
    let tokens = joined_names(equation_tokens(text, false)?);
    let (all, mut found) = (lines(&tokens), Vec::new());
    let mut rest = &all[..];
    while let [line, after @ ..] = rest {
        rest = after;
        let first = line[0].name().unwrap_or_default();
        if !["def", "function"].contains(&first) {
            found.extend(statement(line, language)?);
            continue;
        }
        let Some(at) = line.iter().position(|token| {
            token.group().is_some_and(|(bracket, inner)| bracket == Bracket::Round && !inner.is_empty())
        }) else {
            // A function without parameters only wraps the script.
            continue;
        };
        let ends = |inner: &&[Token]| match language {
            Language::Python => inner[0].place.column <= line[0].place.column,
            _ => matches!(inner[0].name(), Some("end" | "endfunction" | "function")),
        };
        let length = after.iter().position(ends).unwrap_or(after.len());
        let same_line = line
            .iter()
            .skip(at)
            .position(|token| token.is(":"))
            .map(|colon| &line[at + colon + 1..])
            .filter(|inline| !inline.is_empty());
        let body = same_line
            .iter()
            .chain(&after[..length])
            .filter_map(|inner| statement(inner, language).transpose())
            .collect::<Result<_>>()?;
        let output = line[..at]
            .iter()
            .any(|token| token.is("="))
            .then(|| line[1].group().and_then(|(_, inner)| inner.first()).unwrap_or(&line[1]));
        let name = line[at - 1].name().ok_or_else(|| Error::at(line[0].place, "this function has no name"))?;
        let routine = Routine {
            parameters: parameters(line[at].group().map_or(&[], |group| group.1)),
            output: output.and_then(Token::name).map(String::from),
            body,
            place: line[0].place,
        };
        found.push(CodeStatement::Definition(name.into(), routine.into()));
        rest = &after[length..];
    }
    Ok(found)
}

fn parameters(tokens: &[Token]) -> Vec<(String, Option<Vec<Token>>)> {
    let parameter = |part: &[Token]| {
        let default = part.iter().position(|token| token.is("=")).map(|equals| part[equals + 1..].to_vec());
        (part[0].name().unwrap_or("_").to_owned(), default)
    };
    // The lexer drops MATLAB's `~`, and leaves its place empty.
    let parts = trim(tokens, "\n").split(|token| token.is(",;")).map(|part| trim(part, "\n"));
    let mut all: Vec<_> =
        parts.map(|part| if part.is_empty() { ("_".into(), None) } else { parameter(part) }).collect();
    all.pop_if(|_| trim(tokens, "\n").last().is_some_and(|last| last.is(",")));
    all
}

/// A function that is one formula: `lambda t, y: …`, `@(t, y) …` or `(u, p, t) -> …`.
pub fn anonymous(tokens: &[Token]) -> Option<Routine> {
    let (names, formula) = match tokens {
        [mark, Token { kind: Kind::Group(_, names), .. }, formula @ ..] if mark.kind == Kind::Mark(ANONYMOUS) => {
            (&names[..], formula)
        }
        [Token { kind: Kind::Group(Bracket::Round, names), .. }, arrow, formula @ ..] if arrow.is("=") => {
            (&names[..], formula)
        }
        [word, rest @ ..] if word.name() == Some("lambda") => {
            rest.iter().position(|token| token.is(":")).map(|colon| (&rest[..colon], &rest[colon + 1..]))?
        }
        _ => return None,
    };
    Some(Routine {
        parameters: parameters(names),
        output: None,
        body: vec![CodeStatement::Return(formula.to_vec())],
        place: tokens[0].place,
    })
}

/// The arguments of a call. The commas between a lambda's parameters do not part them.
pub fn call_arguments(inner: &[Token]) -> Vec<Vec<Token>> {
    let mut arguments: Vec<Vec<Token>> = Vec::new();
    for part in split(inner, ",;") {
        let is_open = |last: &&mut Vec<Token>| {
            last.iter().any(|token| token.name() == Some("lambda"))
                && last.len() > 1
                && !last.iter().any(|token| token.is(":"))
        };
        match arguments.last_mut().filter(is_open) {
            Some(last) => last.extend([part[0].with_kind(Kind::Mark(','))].into_iter().chain(part.iter().cloned())),
            None => arguments.push(part.to_vec()),
        }
    }
    arguments
}

/// None for a line that says nothing of the equation.
fn statement(line: &[Token], language: Language) -> Result<Option<CodeStatement>> {
    let (first, is_assigned) = (line[0].name().unwrap_or_default(), line.get(1).is_some_and(|next| next.is("=")));
    let is_main = line.get(1).and_then(Token::name).is_some_and(|name| name.contains("_name_"));
    if !is_assigned && (IGNORED.contains(&first) || first.starts_with("end") && line.len() == 1 || is_main) {
        return Ok(None);
    }
    let nested = |token: &Token| {
        token
            .group()
            .and_then(|(_, inner)| inner.iter().find(|token| token.name() == Some("for")))
            .map(|token| token.place)
    };
    let control = line
        .iter()
        .find_map(|token| token.name().filter(|name| CONTROL.contains(name)).map(|name| (name, token.place)));
    if let Some((word, place)) = control.or_else(|| line.iter().find_map(nested).map(|place| ("for", place))) {
        let advice = if ["for", "while"].contains(&word) {
            "a loop is not followed: write the components out, or type the equation in space as u_t = …"
        } else {
            "a branch is not followed: write it with min, max, abs or heaviside"
        };
        return Err(Error::at(place, format!("the code is read and never run, so at {} {advice}", quoted(word))));
    }
    let line = if first == "const" && line.len() > 1 { &line[1..] } else { line };
    Ok(Some(match line.iter().position(|token| token.is("=")) {
        _ if first == "return" => CodeStatement::Return(line[1..].to_vec()),
        None | Some(0) => CodeStatement::Expression(line.to_vec()),
        Some(at) => match (&line[..at], anonymous(&line[at + 1..])) {
            ([name], Some(routine)) => {
                CodeStatement::Definition(name.name().unwrap_or_default().into(), routine.into())
            }
            ([name, Token { kind: Kind::Group(Bracket::Round, _), .. }], _) if language == Language::Julia => {
                let routine =
                    anonymous(&line[1..]).ok_or_else(|| Error::at(name.place, "this function has no formula"))?;
                CodeStatement::Definition(name.name().unwrap_or_default().into(), routine.into())
            }
            // a += b is a = a + (b).
            ([targets @ .., operator], _) if operator.is("+-*/") && !targets.is_empty() => {
                let bracketed = operator.with_kind(Kind::Group(Bracket::Round, line[at + 1..].to_vec()));
                CodeStatement::Assignment { targets: targets.to_vec(), value: [&line[..at], &[bracketed]].concat() }
            }
            (targets, _) => CodeStatement::Assignment { targets: targets.to_vec(), value: line[at + 1..].to_vec() },
        },
    }))
}

impl CodeStatement {
    /// The tokens that it evaluates.
    pub fn tokens(&self) -> &[Token] {
        match self {
            Self::Assignment { value: tokens, .. } | Self::Return(tokens) | Self::Expression(tokens) => tokens,
            Self::Definition(..) => &[],
        }
    }

    pub fn place(&self) -> Place {
        match self {
            Self::Definition(_, routine) => routine.place,
            Self::Assignment { targets: tokens, .. } | Self::Return(tokens) | Self::Expression(tokens) => {
                tokens.first().map_or(Place::default(), |first| first.place)
            }
        }
    }
}
