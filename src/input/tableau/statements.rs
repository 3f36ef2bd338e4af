//! Finds the assignments in a text, in any language and at any depth, and keeps the rest as lines.

use super::roles::{Role, has_word, role};
use crate::error::Place;
use crate::input::syntax::evaluate::built_in;
use crate::input::syntax::functions::{is_function, is_type};
use crate::input::syntax::parser::whole;
use crate::input::syntax::token::{
    Bracket, Kind, Token, contains, greek_letter, is_continued, spaced_cells, split, stem_and_index, trim,
};
use crate::scheme::tableau::MAX_STAGES;
use std::collections::BTreeSet;

/// `name[brackets] = value`, in whatever spelling the text has.
#[derive(Debug)]
pub struct Assignment<'a> {
    pub name: String,
    /// The brackets after the name: an index, a size or a parameter. For `a.push_back(x)` it is `Kind::Append`.
    pub brackets: &'a [Token],
    /// Never empty. An entry without its value is no zero, so it has its sign here, which is no formula.
    pub value: &'a [Token],
    pub place: Place,
}

/// A text, parted into its assignments and everything else.
#[derive(Default)]
pub struct Statements<'a> {
    pub assignments: Vec<Assignment<'a>>,
    /// Runs of tokens that belong to no assignment.
    pub rest: Vec<&'a [Token]>,
    names: BTreeSet<String>,
}

pub fn find(tokens: &[Token]) -> Statements<'_> {
    let mut statements = Statements::default();
    statements.scan(tokens);
    statements
}

fn has_assignment(token: &Token) -> bool {
    token.group().is_some_and(|(_, inner)| {
        names_a_part(inner) || inner.iter().any(|token| token.is("=") || has_assignment(token))
    })
}

/// Whether A, b or c is given a value here, as in a record or a call with keywords.
pub fn names_a_part(tokens: &[Token]) -> bool {
    tokens.windows(2).any(|pair| pair[1].is("=:") && pair[0].name().is_some_and(|name| role(name).is_some()))
}

/// The left side of the sign at `sign`: where it starts, its name and its brackets.
fn target(tokens: &[Token], sign: usize) -> Option<(usize, String, &[Token])> {
    let end = tokens[..sign].iter().rposition(|token| !token.is("'\t&"))? + 1;
    if matches!(tokens[end - 1].kind, Kind::Append | Kind::Clear) {
        let start = end.checked_sub(2)?;
        return Some((start, tokens[start].name()?.into(), &tokens[end - 1..end]));
    }
    // `stages[0].beta` is an entry of beta.
    if let [.., index, Token { kind: Kind::Method(field), .. }] = &tokens[..end]
        && index.group().is_some()
    {
        return Some((end.checked_sub(3)?, field.clone(), &tokens[end - 2..end - 1]));
    }
    // `name: Type =`, as in Rust and Python.
    let annotation =
        (end.saturating_sub(8)..end).rev().take_while(|&i| !tokens[i].is("\n;=,")).find(|&i| tokens[i].is(":"));
    if let Some(colon) = annotation.filter(|&colon| colon > 0 && tokens[sign].is("=")) {
        let is_type = tokens[colon + 1..end].iter().all(|token| {
            token.name().is_none_or(|name| name.len() > 1 && role(name).is_none() && greek_letter(name).is_none())
        });
        if let Some(name) = tokens[colon - 1].name().filter(|_| is_type) {
            return Some((colon - 1, name.into(), &[]));
        }
    }
    let first_bracket = end - tokens[..end].iter().rev().take(3).take_while(|token| token.group().is_some()).count();
    let starred = first_bracket > 1 && tokens[first_bracket - 1].is("*");
    let start = first_bracket.checked_sub(1 + usize::from(starred))?;
    let name = tokens[start].name()?;
    // In a formula a Greek letter is a factor, but before a sign it begins the name, as in αEEst.
    let before = start.checked_sub(1).and_then(|i| tokens[i].name()).filter(|_| !tokens[start].spaced);
    if let Some(greek) = before.filter(|&word| greek_letter(word).is_some()) {
        return Some((start - 1, format!("{greek}_{name}"), &tokens[first_bracket..end]));
    }
    Some((start, if starred { format!("{name}hat") } else { name.into() }, &tokens[first_bracket..end]))
}

impl<'a> Statements<'a> {
    /// Whether a name is a symbol or a function, and not a word of prose.
    pub fn is_mathematical(&self, name: &str) -> bool {
        let stem = stem_and_index(name).0;
        self.names.contains(name)
            || stem.chars().count() == 1
            || greek_letter(stem).is_some()
            || is_function(name)
            || name == "as"
            || built_in(name).is_some() && name.len() != 3
    }

    pub fn has_word(&self, tokens: &[Token]) -> bool {
        tokens.iter().filter_map(Token::name).any(|name| !self.is_mathematical(name))
    }

    pub fn redefines(&self) -> bool {
        let mut seen = BTreeSet::new();
        self.assignments.iter().any(|assignment| assignment.brackets.is_empty() && !seen.insert(&assignment.name))
    }

    pub fn is_defined(&self, name: &str) -> bool {
        self.names.contains(name)
    }

    fn scan(&mut self, tokens: &'a [Token]) {
        let is_sign = |i: usize| {
            let labels = tokens[i].is(":")
                && i > 0
                && tokens[i - 1].name().is_some_and(|name| role(name).is_some())
                && (i == 1 || tokens[i - 2].is("\n,"));
            let is_annotation =
                || tokens[i..].iter().take(8).take_while(|token| !token.is("\n")).any(|token| token.is("="));
            tokens[i].is("=≈") || labels && !is_annotation()
        };
        // In "x = y/2 ≈ 0.3" the second sign has no target of its own.
        let continues_formula = |start: usize| {
            // But the star of a pointer's declaration, `double *b =`, follows a type.
            let is_pointer = start > 1 && tokens[start - 2].name().is_some_and(is_type);
            start > 0
                && !is_pointer
                && (tokens[start - 1].is("+-*/^√") || tokens[start - 1].ends_operand() && !tokens[start].spaced)
        };
        let signs = (0..tokens.len()).filter(|&i| is_sign(i));
        let targets: Vec<_> = signs
            .filter_map(|sign| {
                target(tokens, sign)
                    .filter(|found| {
                        !continues_formula(found.0)
                            && (found.2.is_empty() || tokens[sign].is("=") || !is_function(&found.1))
                    })
                    .map(|found| (sign, found))
            })
            .collect();
        let (mut done, mut chained, has_semicolons) = (0, Vec::new(), tokens.iter().any(|token| token.is(";")));
        for (i, (sign, (start, name, brackets))) in targets.iter().enumerate() {
            self.scan_rest(&tokens[done.min(*start)..*start]);
            let limit = targets.get(i + 1).map_or(tokens.len(), |next| next.1.0).max(sign + 1);
            let value = &tokens[sign + 1..limit];
            let (role, is_whole) = (role(name), brackets.is_empty() && stem_and_index(name).1.is_empty());
            let left = tokens[sign.saturating_sub(4 * MAX_STAGES)..*sign]
                .rsplit(|token| token.is("\n;"))
                .next()
                .unwrap_or_default();
            let indent = trim(left, "\t").first().map_or(usize::MAX, |first| first.place.column);
            let value = &value[..value_length(value, role.filter(|_| is_whole), indent)];
            done = sign + 1 + value.len();
            chained.push((name, brackets, tokens[*start].place));
            let is_entry = !is_whole && role.is_some();
            // `b[0] = b[3] = 1/6` may go on in an indented line, and in C in any line.
            let is_c = has_semicolons && matches!(brackets.first().and_then(Token::group), Some((Bracket::Square, _)));
            let is_open = is_entry && trim(value, "\n\t").is_empty();
            let goes_on = |next: &Token| value.is_empty() || is_open && (is_c || next.place.column > indent);
            if done == limit && tokens.get(limit).is_some_and(goes_on) {
                continue;
            }
            let value = trim(value, "\n\t,;.&");
            let value = if value.is_empty() && is_entry { &tokens[*sign..=*sign] } else { value };
            if let Some(each) = unpacked(left, value) {
                self.names.extend(each.iter().map(|assignment| assignment.name.clone()));
                self.assignments.extend(each);
                chained.clear();
            }
            for (name, brackets, place) in chained.drain(..).filter(|_| !value.is_empty()) {
                self.names.insert(name.clone());
                self.assignments.push(Assignment { name: name.clone(), brackets, value, place });
            }
            value
                .iter()
                .filter(|token| has_assignment(token))
                .filter_map(Token::group)
                .for_each(|(_, inner)| self.scan(inner));
        }
        self.scan_rest(&tokens[done..]);
    }

    /// Goes into the brackets that hold statements or a table. A call such as `set(A, 1, 0, 0.5)` is an assignment too.
    fn scan_rest(&mut self, tokens: &'a [Token]) {
        let mut from = 0;
        for (i, (bracket, inner)) in tokens.iter().enumerate().filter_map(|(i, token)| Some((i, token.group()?))) {
            // Of `a.set(1, 0, 0.5)` only the method's name is left.
            let setter = tokens[..i].last().filter(|callee| callee.name().is_some_and(|name| has_word(name, "set")));
            let mut arguments: Vec<_> = split(inner, ",").take(5).collect();
            arguments.splice(..0, setter.map(std::slice::from_ref).filter(|_| arguments.len() == 3));
            if let (Bracket::Round, &[[.., array], row, column, value]) = (bracket, &arguments[..])
                && let (Some(name), Some(_), Some(_)) = (array.name(), whole(row), whole(column))
            {
                self.assignments.push(Assignment {
                    name: name.into(),
                    brackets: &tokens[i..=i],
                    value,
                    place: array.place,
                });
            } else if has_assignment(&tokens[i])
                || contains_table(inner)
                || inner.iter().any(|token| token.is(";")) && bracket == Bracket::Curly
            {
                self.rest.push(&tokens[from..i]);
                self.scan(inner);
            } else {
                continue;
            }
            from = i + 1;
        }
        self.rest.push(&tokens[from..]);
    }

    /// The part of a value that is one formula: prose, a comma or a further "=" ends it.
    pub fn formula(&self, value: &'a [Token]) -> &'a [Token] {
        let is_prose = |i: usize| {
            let is_converted = i > 0 && value[i - 1].name() == Some("as");
            let is_word = value[i].name().is_some_and(|name| !self.is_mathematical(name) && !is_converted)
                || value[i].group().is_some_and(|(_, inner)| self.is_remark(inner));
            i > 0 && value[i].spaced && value[i - 1].ends_operand() && is_word
        };
        &value[..(0..value.len()).find(|&i| value[i].is(",;:=≈.&") || is_prose(i)).unwrap_or(value.len())]
    }

    fn is_remark(&self, tokens: &[Token]) -> bool {
        tokens.first().is_some_and(|first| first.is("≈=")) || self.has_word(tokens)
    }
}

/// The assignments of `x, y = 1, 2`.
fn unpacked<'a>(left: &'a [Token], value: &'a [Token]) -> Option<Vec<Assignment<'a>>> {
    let names: Vec<_> = split(left, ",").take(MAX_STAGES).collect();
    let inner = if let [only] = value { only.group()?.1 } else { value };
    (names.len() > 1 && split(inner, ",").count() == names.len()).then_some(())?;
    let each = names.into_iter().zip(split(inner, ",")).map(|(name, value)| {
        // A keyword such as `const` may come first.
        let ([name] | [Token { kind: Kind::Name(_), .. }, name]) = name else { return None };
        Some(Assignment { name: name.name()?.into(), brackets: &[], value, place: name.place })
    });
    each.collect()
}

fn contains_table(tokens: &[Token]) -> bool {
    contains(tokens, &|token| matches!(token.kind, Kind::Group(Bracket::Table, _)))
}

/// How many tokens after the sign belong to the value. It ends with its line or at a semicolon,
/// unless it is rows of bare numbers, as MATLAB prints them. `indent` is the column at which the statement begins.
fn value_length(tokens: &[Token], role: Option<Role>, indent: usize) -> usize {
    let first = tokens.iter().position(|token| !token.is("\n\t")).unwrap_or(tokens.len());
    // A dash that is not indented, or that follows the name of an array, begins an item of a list.
    let is_item = |i: usize| {
        let next = tokens[i..].iter().take(16).find(|token| !token.is("\n\t"));
        !tokens[i - 1].is("+-*/") && next.is_some_and(|next| next.place.column <= indent || role.is_some())
    };
    // From its second comma on, a value is a list whatever it is called.
    let list_from = (first..tokens.len()).filter(|&i| tokens[i].is(",")).nth(usize::from(role.is_none()));
    let is_open = |i: usize| {
        let is_in_list = list_from.is_some_and(|comma| comma < i) && tokens[i - 1].is(",");
        is_continued(tokens, i) && !is_item(i)
            || is_in_list && tokens.get(i + 1).is_some_and(|next| next.name().is_none())
    };
    let end =
        (first..tokens.len()).find(|&i| tokens[i].is(";") || tokens[i].is("\n") && !is_open(i)).unwrap_or(tokens.len());
    let line = &tokens[first..end];
    let is_bracketed = line.iter().filter_map(Token::group).any(|(bracket, inner)| {
        bracket != Bracket::Round && bracket != Bracket::Silent || inner.iter().any(|token| token.is(","))
    });
    let starts_below = tokens[..first].iter().any(|token| token.is("\n"));
    // `b = 0.5;` on a line of its own is a symbol, and not the first row of the weights.
    let is_whole_statement = spaced_cells(line).len() == 1 && tokens.get(end + 1).is_some_and(|next| next.is("\n"));
    let has_rows = starts_below
        || role == Some(Role::Matrix) && spaced_cells(line).len() > 1
        || tokens.get(end).is_some_and(|token| token.is(";")) && role.is_some() && !is_whole_statement;
    let is_listed = line.len() > 1 && line[0].is("-") && line[1].spaced && starts_below;
    if is_bracketed && !is_listed || !has_rows {
        return end;
    }
    let is_data = |line: &[Token]| {
        let word = |token: &Token| {
            token.name().is_some_and(|name| name.len() > 2 && !is_function(name) && greek_letter(name).is_none())
        };
        trim(line, "\t").first().is_none_or(|token| {
            !word(token) && (token.starts_operand() || token.is("+-\n") || token.kind == Kind::MoreColumns)
        })
    };
    let more = tokens[end..]
        .split_inclusive(|token| token.is("\n;"))
        .skip(1)
        .take_while(|line| is_data(line) && !line.iter().any(|token| token.is("|")));
    (end + 1 + more.map(<[Token]>::len).sum::<usize>()).min(tokens.len())
}
