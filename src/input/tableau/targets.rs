//! Which part of which array an assignment writes: all of it, an entry, a slice, or a new last element.

use super::lists::{List, has_list, is_list};
use super::roles::{Role, role, suffixed_entry};
use super::statements::{Assignment, Statements, names_a_part};
use crate::input::syntax::parser::whole;
use crate::input::syntax::token::{Bracket, Kind, Token, split, stem_and_index};
use crate::scheme::tableau::MAX_STAGES;
use std::collections::{BTreeMap, BTreeSet};

const ALLOCATORS: [&str; 3] = ["zeros", "empty", "alloc"];

/// One index, with its numbers as they are written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Subscript {
    At(usize),
    /// `1:3`, `:2` or `:`.
    Range(Option<usize>, Option<usize>),
    /// Python's `:-1`.
    AllBut(usize),
    /// A loop's variable.
    Each,
    /// A formula, or a size that is given by name.
    Unknown,
}

impl Subscript {
    pub fn is_slice(&self) -> bool {
        matches!(self, Self::Range(..) | Self::AllBut(_))
    }

    pub fn is_unknown(&self) -> bool {
        matches!(self, Self::Each | Self::Unknown)
    }
}

/// What an assignment does to its array.
pub enum Write<'a> {
    Whole(List<'a>),
    Part(Vec<Subscript>),
    /// A vector with a role gets the entries of another array, if the value is one.
    Copy,
    Append,
    Clear,
    /// It makes a new table in SUNDIALS' way, so what follows belongs to another scheme.
    NewTable,
}

/// An assignment to an array.
pub struct Target<'a> {
    pub array: &'a str,
    pub write: Write<'a>,
    pub source: &'a Assignment<'a>,
}

pub fn subscripts(brackets: &[Token]) -> Vec<Subscript> {
    let subscript = |tokens: &[Token]| match tokens.iter().position(|token| token.is(":")) {
        Some(0) if tokens.get(1).is_some_and(|sign| sign.is("-")) => {
            whole(&tokens[2..]).map_or(Subscript::Unknown, Subscript::AllBut)
        }
        None if matches!(tokens, [only] if matches!(only.name(), Some("i" | "j" | "k" | "l"))) => Subscript::Each,
        Some(colon) if colon == 0 || whole(&tokens[..colon]).is_some() => {
            Subscript::Range(whole(&tokens[..colon]), whole(&tokens[colon + 1..]))
        }
        _ => whole(tokens).map_or(Subscript::Unknown, Subscript::At),
    };
    let of_group = |(_, inner): (Bracket, &[Token])| match split(inner, ",").collect::<Vec<_>>()[..] {
        // Mathematica doubles its brackets.
        [[only]] if only.group().is_some() => subscripts(inner),
        // A macro or a setter, such as ARK_A(A, 1, 0), takes the array first.
        [i, j, _] if whole(i).is_some() => vec![subscript(i), subscript(j)],
        [_, i, j, ..] => vec![subscript(i), subscript(j)],
        ref all => all.iter().copied().map(subscript).collect(),
    };
    brackets.iter().filter_map(Token::group).flat_map(of_group).collect()
}

/// How many entries the subscripts cover, if they say. Python's ranges and MATLAB's end at the same written number.
pub fn count_of(at: &[Subscript], first: usize) -> Option<usize> {
    let length = |subscript: &Subscript| match *subscript {
        Subscript::AllBut(_) => None,
        Subscript::Range(start, end) => Some(end?.saturating_sub(start.unwrap_or(0).saturating_sub(first))),
        _ => Some(1),
    };
    at.iter().map(length).try_fold(1usize, |count, length| Some(count.saturating_mul(length?).min(MAX_STAGES + 1)))
}

/// The row and column, from 0, of the nth entry that the subscripts cover.
pub fn position(at: &[Subscript], first: usize, n: usize) -> (usize, usize) {
    let index = |subscript: &Subscript| match *subscript {
        Subscript::At(i) => i.saturating_sub(first),
        Subscript::Range(Some(start), _) => start.saturating_sub(first).saturating_add(n),
        _ => n,
    };
    if let [row, column] = at { (index(row), index(column)) } else { (0, index(&at[0])) }
}

fn calls(value: &[Token], words: &[&str]) -> bool {
    let callee = value.iter().find_map(Token::name).unwrap_or_default().to_lowercase();
    let is_cast = value[0].group().is_some_and(|(_, cast)| cast.last().is_some_and(|last| last.is("*")));
    words.iter().any(|word| callee.contains(word)) && (value[0].name().is_some() || is_cast)
}

/// Whether a value only makes the array `name`, or converts it as `map(T, A)` does. `zeros(3)` and Java's `new double[3]` make
/// one. So does `Matrix(3, 3)`, whose sizes sum to more than the weights in R's `c(0, 1)`, and `Matrix(n, n)` if it `is_filled`.
fn allocates(name: &str, value: &[Token], is_filled: bool) -> bool {
    let last = value.len() - 1;
    let is_made = match value[last].group() {
        Some((Bracket::Square, _)) => value[0].name() == Some("new"),
        Some((Bracket::Round, inner)) if value[0].name().is_some() && is_list(value, last) => {
            let [rows, columns] = split(inner, ",").take(3).collect::<Vec<_>>()[..] else {
                return calls(value, &ALLOCATORS);
            };
            match whole(rows).zip(whole(columns)) {
                Some((rows, columns)) => rows.min(columns) > 0 && rows.max(columns) > 1,
                None => {
                    is_filled && rows[0].name().and(columns[0].name()).is_some()
                        || matches!(columns, [own] if own.name() == Some(name))
                }
            }
        }
        _ => false,
    };
    is_made || calls(value, &ALLOCATORS)
}

/// The array that is a value. A record of other assignments, a computed array and prose are none.
fn list_of<'a>(value: &'a [Token], statements: &Statements<'_>) -> Option<List<'a>> {
    let is_record = value.iter().filter_map(Token::group).any(|(_, inner)| names_a_part(inner));
    // A word before brackets may be a conversion.
    let has_word = || {
        (0..value.len())
            .any(|i| statements.has_word(&value[i..=i]) && value.get(i + 1).and_then(Token::group).is_none())
    };
    List::read(value).filter(|list| {
        !is_record && (list.bracket.is_some() || !has_word()) && !calls(value, &["sum", "dot"]) && !list.rows.is_empty()
    })
}

/// Whether the brackets of `b[3] = {…}` hold a size, and not the place of a row as in `A[1] = […]`. C writes its
/// initialisers in braces, and cannot assign a row.
fn is_declaration(at: &[Subscript], list: &List<'_>, is_repeated: bool) -> bool {
    let length = list.rows.concat().len();
    match at {
        _ if !list.is_vector() => true,
        [Subscript::Range(None, None)] | [Subscript::Range(..), Subscript::Range(..)] => true,
        [Subscript::At(size)] => {
            *size >= length && !is_repeated || *size == length && list.bracket == Some(Bracket::Curly)
        }
        _ => !at.iter().any(Subscript::is_slice),
    }
}

/// In the order of the text.
pub fn targets<'a>(statements: &'a Statements<'a>) -> Vec<Target<'a>> {
    let (mut indexed_uses, mut suffixes) = (BTreeMap::<&str, usize>::new(), BTreeSet::new());
    for assignment in &statements.assignments {
        *indexed_uses.entry(&assignment.name).or_default() += usize::from(!assignment.brackets.is_empty());
        let (stem, digits) = stem_and_index(&assignment.name);
        let is_number = assignment.brackets.is_empty();
        suffixes.extend(is_number.then(|| (stem, digits.len(), digits.len() == 2 && digits.starts_with('1'))));
    }
    let target = |source: &'a Assignment<'a>| {
        let (name, at) = (source.name.as_str(), subscripts(source.brackets));
        // In `-beta(5, 3)` and `c[i] - x` the brackets are indices, since those are arrays of this text. R's `c(…)` is none.
        let is_entry = |pair: &[Token]| {
            let (Some(name), Some((bracket, inner))) = (pair[0].name(), pair[1].group()) else { return false };
            let is_array = indexed_uses.get(name).is_some_and(|&uses| uses > 0 || role(name).is_some());
            is_array && (name != "c" || bracket != Bracket::Round) && split(inner, ",").count() <= 2 && !has_list(inner)
        };
        let has_entry = source.value.windows(2).any(is_entry);
        let list = list_of(source.value, statements).filter(|list| list.bracket.is_none() || !has_entry);
        let (array, write) = match (source.brackets.first().map(|token| &token.kind), list) {
            (Some(Kind::Append), _) => (name, Write::Append),
            (Some(Kind::Clear), _) => (name, Write::Clear),
            (None, _) if calls(source.value, &["table_alloc"]) => (name, Write::NewTable),
            _ if allocates(name, source.value, indexed_uses[name] > 0) && !has_entry => return None,
            (_, Some(list)) if is_declaration(&at, &list, indexed_uses[name] > 1) => (name, Write::Whole(list)),
            (Some(_), Some(_)) if matches!(at[..], [Subscript::At(_)]) => {
                (name, Write::Part(vec![at[0], Subscript::Range(None, None)]))
            }
            // A leading index chooses among several schemes.
            (Some(_), _) if (1..=3).contains(&at.len()) => (name, Write::Part(at[at.len() / 3..].to_vec())),
            (None, None) if role(name).is_some() && stem_and_index(name).1.is_empty() => (name, Write::Copy),
            (None, None) => {
                // In b1, …, b12 two digits are no row and column.
                let stem = stem_and_index(name).0;
                let is_long = suffixes.contains(&(stem, 1, false)) && suffixes.contains(&(stem, 2, true));
                let (stem, indices) = suffixed_entry(
                    name,
                    !is_long || role(stem) == Some(Role::Matrix) && !statements.is_defined(&format!("{stem}9")),
                    |name| statements.is_defined(name),
                )?;
                (stem, Write::Part(indices.into_iter().map(Subscript::At).collect()))
            }
            _ => return None,
        };
        Some(Target { array, write, source })
    };
    statements.assignments.iter().filter_map(target).collect()
}

/// Whether the indices of each array count from 0 or from 1. If those of one with a role count from 0, all do.
pub fn first_index<'a>(targets: &[Target<'a>]) -> impl Fn(&str) -> usize + use<'a> {
    let (mut from_zero, mut last_row, mut stages) = (BTreeSet::new(), None, None);
    for Target { array, write, source } in targets {
        let is_zero = |at: &Subscript| {
            matches!(at, Subscript::At(0) | Subscript::Range(Some(0), _) | Subscript::Range(None, Some(_)))
        };
        match (write, role(array), source.brackets.first().and_then(Token::group)) {
            (Write::Part(at), ..) if at.iter().any(is_zero) => drop(from_zero.insert(*array)),
            (Write::Part(at), Some(Role::Matrix), Some((Bracket::Square, _))) => {
                last_row = last_row.max(Some(position(&[at[0]], 0, 0).1))
            }
            (Write::Whole(list), Some(Role::Weights), _) => stages = stages.or(Some(list.rows.concat().len())),
            _ => {}
        }
    }
    // An explicit A never sets row 0, but its last row then has one less than the number of weights.
    let all = last_row.is_some() && last_row == stages.and_then(|s: usize| s.checked_sub(1))
        || from_zero.iter().any(|name| role(name).is_some());
    move |array| usize::from(!all && !from_zero.contains(array))
}
