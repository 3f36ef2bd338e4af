//! The symbols that the entries of a text may use.

use super::lists::List;
use super::roles::{Role, role};
use super::statements::{Assignment, Statements};
use crate::error::{Error, Result, quoted};
use crate::input::syntax::evaluate::Definition;
use crate::input::syntax::parser::{Expression, indexed_name, indices, parse};
use crate::input::syntax::token::{Kind, Token, stem_and_index};
use std::collections::{BTreeMap, BTreeSet};

/// Enough for every coefficient of the largest tableau, twice.
const MAX_SYMBOLS: usize = 10_000;
/// So many entries of arrays are looked up, each in the text of its array.
const MOST_REFERENCES: usize = 500;

/// Which value a symbol has that is given several.
#[derive(Clone, Copy, PartialEq)]
pub enum Binding {
    First,
    /// The last one before the matrix. What follows that may belong to another scheme.
    Last,
}

/// A symbol, and the remarks that apply if it is used.
pub type Symbol = (Definition, Vec<String>);

fn indices_of(brackets: &[Token]) -> Vec<usize> {
    brackets.iter().map(indices).collect::<Option<Vec<_>>>().unwrap_or_default().concat()
}

/// Whether it gives a matrix, or an entry of one.
fn is_of_matrix(assignment: &Assignment<'_>) -> bool {
    let is_called_so = role(&assignment.name) == Some(Role::Matrix);
    let is_entry = !assignment.brackets.is_empty() || stem_and_index(&assignment.name).1.len() > 1;
    List::read(assignment.value).map_or(is_called_so && is_entry, |list| is_called_so || !list.is_vector())
}

/// Collects each name that has indices after it, with those.
fn references<'a>(tokens: &'a [Token], found: &mut BTreeSet<(&'a str, Vec<usize>)>) {
    for (i, token) in tokens.iter().enumerate() {
        let at: Vec<_> = tokens[i + 1..].iter().take(2).map_while(indices).flatten().collect();
        found.extend(token.name().filter(|_| !at.is_empty() && found.len() < MAX_SYMBOLS).map(|name| (name, at)));
        token.group().into_iter().for_each(|(_, inner)| references(inner, found));
    }
}

/// The entries of arrays that formulas refer to, as `b[0]/2` does. In a vector that is given whole, a reference to its last
/// entry, or to entry 0 of any array, must show whether indices count from 1 or from 0. An array that is filled by index starts as zeros.
fn referred_entries(statements: &Statements<'_>) -> Vec<Symbol> {
    let (mut referred, mut arrays) = (BTreeSet::new(), BTreeMap::<&str, Vec<_>>::new());
    for assignment in &statements.assignments {
        references(assignment.value, &mut referred);
        arrays.entry(&assignment.name).or_default().push(assignment);
    }
    let has_zero = referred.iter().any(|(array, at)| at.contains(&0) && arrays.contains_key(array));
    let entry = |(array, at): &(&str, Vec<usize>)| {
        let (name, given) = (indexed_name(array, at), arrays.get(array)?);
        if given.iter().take(4).any(|one| !indices_of(one.brackets).is_empty() && List::read(one.value).is_none()) {
            let remark = format!("{} is copied but never set, so it was read as zero.", quoted(&name));
            return Some((Definition { name, expression: Ok(Expression::whole(0)) }, vec![remark]));
        }
        let ([vector], &[i]) = (&given[..], &at[..]) else { return None };
        let cells = List::read(vector.value).filter(|list| list.is_vector() && !list.is_scaled())?.rows.concat();
        let [has_first, has_last] = [0, cells.len()].map(|i| referred.contains(&(array, vec![i])));
        let cell = cells
            .get(i.checked_sub(usize::from(has_last || !has_first && !has_zero))?)
            .filter(|_| has_first != has_last || !has_first && has_zero)?;
        Some((Definition { name, expression: parse(cell, vector.place, &mut Vec::new()) }, Vec::new()))
    };
    referred.iter().take(MOST_REFERENCES).filter_map(entry).collect()
}

pub fn symbols(statements: &Statements<'_>, binding: Binding) -> Result<Vec<Symbol>> {
    let (mut symbols, mut known) = (Vec::<Symbol>::new(), BTreeMap::new());
    let resizes =
        |one: &Assignment<'_>| one.brackets.iter().any(|token| matches!(token.kind, Kind::Append | Kind::Clear));
    let mut assignments: Vec<_> = statements.assignments.iter().filter(|one| !resizes(one)).collect();
    if binding == Binding::Last {
        let end = assignments.iter().position(|one| is_of_matrix(one)).unwrap_or(assignments.len());
        assignments[..end].reverse();
    }
    for &Assignment { ref name, brackets, value, place } in assignments {
        let (name, mut remarks) = (indexed_name(name, &indices_of(brackets)), Vec::new());
        let &mut (index, line) = known.entry(name.clone()).or_insert((symbols.len(), place.line));
        if index == MAX_SYMBOLS {
            return Err(Error::at(place, format!("there are more than {MAX_SYMBOLS} definitions, which is the limit")));
        } else if index == symbols.len() {
            let expression = parse(statements.formula(value), place, &mut remarks);
            symbols.push((Definition { name, expression }, remarks));
        } else if symbols[index].1.len() < 2 {
            symbols[index]
                .1
                .push(format!("{} is defined more than once. The definition on line {line} was used.", quoted(&name)));
        }
    }
    symbols.extend(referred_entries(statements).into_iter().filter(|entry| !known.contains_key(&entry.0.name)));
    Ok(symbols)
}
