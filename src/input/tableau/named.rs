//! Finds the arrays that a text assigns to names. Every layout takes some of its parts from them.

use super::cells::{CellReader, Coefficient};
use super::lists::List;
use super::roles::{Role, role};
use super::statements::{Assignment, Statements, names_a_part};
use crate::error::{Error, Result};
use crate::input::syntax::token::{Bracket, Kind, Token};

/// A vector or matrix that the text assigns to a name.
pub struct Array<'a> {
    pub source: &'a Assignment<'a>,
    pub role: Option<Role>,
    pub list: List<'a>,
}

pub fn arrays<'a>(statements: &'a Statements<'a>) -> Vec<Array<'a>> {
    let is_record = |assignment: &Assignment<'_>| {
        assignment.value.iter().filter_map(Token::group).any(|(_, inner)| names_a_part(inner))
    };
    let is_allocation = |assignment: &Assignment<'_>| {
        let callee = assignment.value[0].name().unwrap_or_default().to_lowercase();
        ["zeros", "empty", "sum", "alloc", "cumsum", "dot"].iter().any(|word| callee.contains(word))
    };
    let wanted =
        statements.assignments.iter().filter(|assignment| !is_record(assignment) && !is_allocation(assignment));
    let array = |source: &'a Assignment<'a>| {
        let is_prose =
            source.value.iter().any(|token| token.name().is_some_and(|name| !statements.is_mathematical(name)))
                && source.value.iter().all(|token| token.group().is_none());
        let list = List::read(source.value).filter(|list| !is_prose && !list.rows.is_empty())?;
        Some(Array { source, role: role(&source.name), list })
    };
    let mut arrays: Vec<_> = wanted.filter_map(array).collect();
    // A matrix may be filled row by row, as in A(2,:) = […].
    let row_of = |array: &Array<'_>| match array.source.brackets.first().and_then(Token::group) {
        Some((_, [Token { kind: Kind::Number(row), .. }, rest @ ..]))
            if array.role == Some(Role::Matrix) && (rest.is_empty() || rest.iter().any(|token| token.is(":"))) =>
        {
            Some(row.value)
        }
        _ => None,
    };
    arrays.dedup_by(|next, kept| {
        let follows = next.source.name == kept.source.name
            && next.list.is_vector()
            && row_of(kept).is_some_and(|first| row_of(next) == Some(first + kept.list.rows.len() as f64));
        kept.list.rows.extend(follows.then(|| next.list.rows.concat()));
        follows
    });
    arrays
}

/// An assignment to a single entry of an array that was given whole.
pub fn patch<'a>(statements: &'a Statements<'a>, array: &Array<'_>) -> Option<&'a Assignment<'a>> {
    let is_entry = |assignment: &Assignment<'_>| {
        assignment.indices().is_some_and(|indices| !indices.is_empty()) && List::read(assignment.value).is_none()
    };
    statements.assignments.iter().find(|assignment| assignment.name == array.source.name && is_entry(assignment))
}

/// The weights given by name, for a grid that has none.
pub fn named_weights(statements: &Statements<'_>, cells: &mut CellReader<'_>) -> Option<Result<Vec<Coefficient>>> {
    let weights = arrays(statements).into_iter().find(|array| array.role == Some(Role::Weights))?;
    Some(weights.list.entries(cells).map(|rows| rows.concat()))
}

/// The complaint for a text that has only vectors.
pub fn missing_matrix(statements: &Statements<'_>) -> Option<Error> {
    let arrays = arrays(statements);
    let given = arrays.iter().find(|array| array.role.is_some())?;
    let has_weights = arrays.iter().any(|array| array.role == Some(Role::Weights));
    let message = if has_weights {
        "the matrix A is missing"
    } else {
        "only the nodes c are given: the matrix A and the weights b are missing"
    };
    Some(Error::at(given.source.place, message))
}

/// `b = A[-1]`, `b = A(end, :)`, `b = Last[A]` and the like.
pub fn copies_last_row(statements: &Statements<'_>, stages: usize) -> bool {
    let is_last =
        |index: &[Token], bracket: Bracket| match index.split(|token| token.is(",")).next().unwrap_or_default() {
            [end] if end.name() == Some("end") => true,
            [minus, Token { kind: Kind::Number(one), .. }] => minus.is("-") && one.value == 1.0,
            // In square brackets, only Python's `A[1]` is sure to count from 0.
            [Token { kind: Kind::Number(row), .. }] => {
                row.value == stages as f64
                    || row.value + 1.0 == stages as f64 && bracket == Bracket::Square && index.len() == 1
            }
            _ => false,
        };
    let is_matrix = |token: &Token| token.name().and_then(role) == Some(Role::Matrix);
    let mut weights = statements.assignments.iter().filter(|assignment| role(&assignment.name) == Some(Role::Weights));
    weights.any(|assignment| match assignment.value {
        [head, Token { kind: Kind::Group(bracket, inner), .. }, ..] => {
            is_matrix(head) && is_last(inner, *bracket) || head.name() == Some("Last") && inner.iter().all(is_matrix)
        }
        _ => false,
    })
}

/// The matrices that have no part in the layout above, such as `tableau = [c A; 0 b]`.
pub fn lone_matrices<'a>(statements: &'a Statements<'a>) -> Vec<List<'a>> {
    arrays(statements)
        .into_iter()
        .filter(|array| !array.list.is_vector() && array.role != Some(Role::Weights))
        .map(|array| array.list)
        .collect()
}
