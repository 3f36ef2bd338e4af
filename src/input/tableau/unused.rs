//! Names every array and table of numbers that a reading left out, so that nothing is dropped in silence.

use super::array::{Array, Rank};
use super::assigned::Assigned;
use super::lists::{has_list, is_list};
use super::roles::{Role, has_word};
use super::statements::Statements;
use crate::error::{Place, quoted};
use crate::input::syntax::token::{Bracket, Kind, Token};
use crate::numeric::format::listed;
use std::collections::BTreeSet;

/// So many are warned of one by one, and the rest together.
const NAMED_SINGLY: usize = 4;

/// The places of the numbers and symbols that a reading is made of.
pub type UsedPlaces = BTreeSet<Place>;

/// How many tokens at any depth are wanted.
fn count(tokens: &[Token], wanted: &dyn Fn(&Token) -> bool) -> usize {
    tokens
        .iter()
        .map(|token| usize::from(wanted(token)) + token.group().map_or(0, |(_, inner)| count(inner, wanted)))
        .sum()
}

fn is_touched(tokens: &[Token], used: &UsedPlaces) -> bool {
    count(tokens, &|token| used.contains(&token.place)) > 0
}

/// The numbers among some tokens, but for whole ones that are indices, sizes or the arguments of calls.
fn numbers(tokens: &[Token]) -> Vec<f64> {
    let of_token = |(i, token): (usize, &Token)| match &token.kind {
        Kind::Number(literal) => vec![literal.value],
        Kind::Fraction(top, bottom) => vec![f64::from(*top) / f64::from(*bottom)],
        Kind::Group(Bracket::Silent, inner) => numbers(inner),
        Kind::Group(bracket, inner) if has_list(inner) || *bracket != Bracket::Round && is_list(tokens, i) => {
            numbers(inner)
        }
        Kind::Group(_, inner) => numbers(inner).into_iter().filter(|x| x.fract() != 0.0).collect(),
        _ => Vec::new(),
    };
    tokens.iter().enumerate().flat_map(of_token).collect()
}

/// Whether it is an array of coefficients, and not of names, of sizes, of one `x1`, or of results that the code computes.
fn holds_numbers((array, values): &Assigned<'_>) -> bool {
    match array.fault {
        _ if has_word(&array.name, "name title label description order shape size dims")
            || array.rank == Rank::Scalar =>
        {
            false
        }
        Some(_) => {
            (!array.is_open() || array.role.is_some()) && values.iter().flat_map(|value| numbers(value)).count() > 1
        }
        None => {
            array.entries().filter(|entry| entry.is_given()).count()
                > usize::from(array.is_open() && array.rank == Rank::Vector)
        }
    }
}

/// Adds the lines outside assignments that are mostly numbers, of which none was used.
fn find_lines(run: &[Token], statements: &Statements<'_>, used: &UsedPlaces, found: &mut BTreeSet<usize>) {
    for line in run.split(|token| token.is("\n")) {
        if let Some((_, table)) = line.iter().filter_map(Token::group).find(|group| group.0 == Bracket::Table) {
            find_lines(table, statements, used, found);
            continue;
        }
        let (numbers, words) =
            (numbers(line), count(line, &|token| token.name().is_some_and(|name| !statements.is_mathematical(name))));
        // A heading that counts the columns is no data.
        let counts = numbers.iter().zip(1..).all(|(&x, n)| x == f64::from(n) || x == f64::from(n - 1));
        if numbers.len() >= 2 && numbers.len() > 2 * words && !counts && !is_touched(line, used) {
            found.insert(line[0].place.line);
        }
    }
}

pub fn warnings(statements: &Statements<'_>, arrays: &[Assigned<'_>], used: &UsedPlaces) -> Vec<String> {
    // The entries of an array may have been copied from another.
    let is_copied =
        |array: &Array| array.entries().any(|entry| entry.is_given() && used.contains(&entry.expression.place));
    let is_used =
        |(array, values): &Assigned<'_>| is_copied(array) || values.iter().any(|value| is_touched(value, used));
    let unused = arrays.iter().filter(|one| !is_used(one) && holds_numbers(one));
    let mut subjects: Vec<_> =
        unused.map(|(array, _)| format!("{} on line {}", quoted(&array.name), array.place.line)).collect();
    let mut lines = BTreeSet::new();
    statements.rest.iter().for_each(|run| find_lines(run, statements, used, &mut lines));
    let lines: Vec<_> = lines.into_iter().filter(|&line| arrays.iter().all(|one| one.0.place.line != line)).collect();
    subjects.extend(
        lines.chunk_by(|line, next| next - line <= 2).map(|table| format!("the numbers from line {}", table[0])),
    );

    let others = subjects.split_off(subjects.len().min(NAMED_SINGLY));
    let sentence = |subject: &String| match subject.strip_prefix("the") {
        Some(rest) => format!("The{rest} were not used."),
        None => format!("{subject} was not used."),
    };
    let together =
        (!others.is_empty()).then(|| format!("Nor were these: {}.", listed(&others[..others.len().min(300)])));
    let loops = arrays.iter().filter(|one| one.0.role == Some(Role::Matrix)).filter_map(|(array, _)| {
        let (line, name) = (array.looped?.line, quoted(&array.name));
        Some(format!("Line {line} sets entries of {name} in a loop, which was not followed: check the tableau."))
    });
    subjects.iter().map(sentence).chain(together).chain(loops).collect()
}
