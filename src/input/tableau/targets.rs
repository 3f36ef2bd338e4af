//! Which part of which array an assignment writes: all of it, an entry, a slice, or a new last element.

use super::lists::List;
use super::roles::{Role, role, suffixed_entry};
use super::statements::{Assignment, Statements, names_a_part};
use crate::input::syntax::token::{Bracket, Kind, Token, split, stem_and_index};
use std::collections::BTreeMap;

/// One index, with its numbers as they are written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Subscript {
    At(usize),
    /// `1:3`, `:2` or `:`.
    Range(Option<usize>, Option<usize>),
    /// A loop's variable, or a size that is given by name.
    Unknown,
}

/// What an assignment does to its array.
#[derive(Debug)]
pub enum Write {
    Whole,
    Part(Vec<Subscript>),
    Append,
    Clear,
    /// It makes a new table in SUNDIALS' way, so what follows belongs to another scheme.
    NewTable,
}

/// An assignment to an array.
pub struct Target<'a> {
    pub array: &'a str,
    pub write: Write,
    pub source: &'a Assignment<'a>,
    /// The value, if that is an array itself.
    pub list: Option<List<'a>>,
}

fn subscripts(brackets: &[Token]) -> Vec<Subscript> {
    let whole = |tokens: &[Token]| match tokens {
        [Token { kind: Kind::Number(literal), .. }] => literal.text.parse().ok(),
        _ => None,
    };
    let subscript = |tokens: &[Token]| match tokens.iter().position(|token| token.is(":")) {
        Some(colon) if colon == 0 || whole(&tokens[..colon]).is_some() => {
            Subscript::Range(whole(&tokens[..colon]), whole(&tokens[colon + 1..]))
        }
        _ => whole(tokens).map_or(Subscript::Unknown, Subscript::At),
    };
    let of_group = |(_, inner): (Bracket, &[Token])| match inner {
        // Mathematica doubles its brackets.
        [only] if only.group().is_some() => subscripts(inner),
        // A macro such as ARK_A(A, 1, 0) takes the array first.
        [array, comma, rest @ ..]
            if comma.is(",") && array.name().and_then(role).is_some() && split(rest, ",").count() == 2 =>
        {
            split(rest, ",").map(subscript).collect()
        }
        _ => split(inner, ",").map(subscript).collect(),
    };
    brackets.iter().filter_map(Token::group).flat_map(of_group).collect()
}

fn calls(assignment: &Assignment<'_>, words: &[&str]) -> bool {
    let callee = assignment.value.iter().find_map(Token::name).unwrap_or_default().to_lowercase();
    words.iter().any(|word| callee.contains(word))
        && (assignment.value[0].name().is_some()
            || assignment.value[0].group().is_some_and(|(_, cast)| cast.last().is_some_and(|last| last.is("*"))))
}

/// `zeros(3)`, or Java's `new double[3]`.
fn allocates(assignment: &Assignment<'_>) -> bool {
    let ends_with_size = matches!(assignment.value.last().and_then(Token::group), Some((Bracket::Square, _)));
    calls(assignment, &["zeros", "empty", "alloc"]) || assignment.value[0].name() == Some("new") && ends_with_size
}

/// The array that is the value of an assignment. A record of other assignments, a computed array and prose are none.
fn list_of<'a>(assignment: &Assignment<'a>, statements: &Statements<'_>) -> Option<List<'a>> {
    let value = assignment.value;
    let is_record = value.iter().filter_map(Token::group).any(|(_, inner)| names_a_part(inner));
    let is_prose = value.iter().filter_map(Token::name).any(|name| !statements.is_mathematical(name))
        && value.iter().all(|token| token.group().is_none());
    let is_computed = allocates(assignment) || calls(assignment, &["sum", "dot"]);
    List::read(value).filter(|list| !is_record && !is_prose && !is_computed && !list.rows.is_empty())
}

/// For each stem of names such as `b1` and `b21`, whether two digits are a row and a column. In b1, …, b12 they are not.
fn matrix_stems<'a>(statements: &'a Statements<'_>) -> BTreeMap<&'a str, bool> {
    let mut seen: BTreeMap<_, (bool, bool)> = BTreeMap::new();
    for (stem, digits) in statements.assignments.iter().map(|assignment| stem_and_index(&assignment.name)) {
        let (has_single, has_teen) = seen.entry(stem).or_default();
        *has_single |= digits.len() == 1;
        *has_teen |= digits.len() == 2 && digits.starts_with('1');
    }
    let is_matrix = |stem, (has_single, has_teen)| role(stem) == Some(Role::Matrix) || !(has_single && has_teen);
    seen.into_iter().map(|(stem, found)| (stem, is_matrix(stem, found))).collect()
}

/// In the order of the text.
pub fn targets<'a>(statements: &'a Statements<'a>) -> Vec<Target<'a>> {
    let stems = matrix_stems(statements);
    let mut indexed_uses: BTreeMap<&str, usize> = BTreeMap::new();
    for assignment in statements.assignments.iter().filter(|assignment| !assignment.brackets.is_empty()) {
        *indexed_uses.entry(&assignment.name).or_default() += 1;
    }
    let target = |source: &'a Assignment<'a>| {
        let (name, list, at) = (source.name.as_str(), list_of(source, statements), subscripts(source.brackets));
        let (array, write) = match (source.brackets.first().map(|token| &token.kind), &list) {
            (Some(Kind::Append), _) => (name, Write::Append),
            (Some(Kind::Clear), _) => (name, Write::Clear),
            (None, None) if calls(source, &["table_alloc"]) => (name, Write::NewTable),
            _ if allocates(source) => return None,
            (_, Some(list)) if is_declaration(&at, list, indexed_uses.get(name) > Some(&1)) => (name, Write::Whole),
            // A leading index chooses among several schemes.
            (Some(_), None) if at.len() == 3 => (name, Write::Part(at[1..].to_vec())),
            (Some(_), _) if at.len() <= 2 && !at.is_empty() => (name, Write::Part(at)),
            (None, None) => {
                let (stem, indices) = suffixed_entry(name, stems[stem_and_index(name).0])?;
                (stem, Write::Part(indices.into_iter().map(Subscript::At).collect()))
            }
            _ => return None,
        };
        Some(Target { array, write, source, list })
    };
    statements.assignments.iter().filter_map(target).collect()
}

/// Whether the brackets of `b[3] = {…}` hold a size, and not the place of a row as in `A[1] = […]`.
fn is_declaration(at: &[Subscript], list: &List<'_>, is_repeated: bool) -> bool {
    let length: usize = list.rows.iter().map(Vec::len).sum();
    match at {
        _ if !list.is_vector() => true,
        [Subscript::Range(None, None)] | [Subscript::Range(..), Subscript::Range(..)] => true,
        [Subscript::At(size)] => *size >= length && !is_repeated || is_sized(*size, list),
        _ => !at.iter().any(|subscript| matches!(subscript, Subscript::Range(..))),
    }
}

/// C writes its initialisers in braces, and cannot assign a row.
fn is_sized(size: usize, list: &List<'_>) -> bool {
    list.bracket == Some(Bracket::Curly) && list.rows.concat().len() == size
}

/// Whether the indices of the tableau's arrays count from 0 or from 1.
pub fn first_index(targets: &[Target<'_>]) -> usize {
    let parts = || {
        targets.iter().filter_map(|target| match (&target.write, role(target.array)) {
            (Write::Part(at), Some(role)) => Some((target, role, at)),
            _ => None,
        })
    };
    let is_from_zero = |at: &Subscript| {
        matches!(at, Subscript::At(0) | Subscript::Range(Some(0), _) | Subscript::Range(None, Some(_)))
    };
    // An explicit A never sets row 0, but its last row then has one less than the number of weights.
    let has_square_brackets = |target: &Target<'_>| {
        matches!(target.source.brackets.first().and_then(Token::group), Some((Bracket::Square, _)))
    };
    let rows = parts().filter(|(target, role, _)| *role == Role::Matrix && has_square_brackets(target));
    let last_row = rows.filter_map(|(_, _, at)| if let Subscript::At(row) = at[0] { Some(row) } else { None }).max();
    let weights =
        targets.iter().find(|target| matches!(target.write, Write::Whole) && role(target.array) == Some(Role::Weights));
    let stages = weights.and_then(|target| target.list.as_ref()).map(|list| list.rows.concat().len());
    let is_one_short = last_row.zip(stages).is_some_and(|(row, stages)| row == stages - 1);
    usize::from(!is_one_short && !parts().any(|(_, _, at)| at.iter().any(is_from_zero)))
}
