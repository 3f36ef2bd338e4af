//! Names every array and table of numbers that a reading left out, so that nothing is dropped in silence.

use super::array::{Array, Rank};
use super::assigned::Assigned;
use super::cells::{Coefficients, sum};
use super::lists::{has_list, is_list};
use super::recurrences::Numbers;
use super::roles::{Role, has_word};
use super::squares::values;
use super::statements::Statements;
use crate::error::{Place, quoted};
use crate::input::syntax::token::{Bracket, Kind, Token, contains, mentions};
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
    contains(tokens, &|token| used.contains(&token.place))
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

/// Whether some numbers could be coefficients. Those of a citation, or the sizes of a matrix, are whole and not small.
fn are_coefficients(tokens: &[Token]) -> bool {
    let numbers = numbers(tokens);
    numbers.len() > 1
        && !mentions(tokens, &|name| name.eq_ignore_ascii_case("doi"))
        && (numbers.iter().any(|x| x.fract() != 0.0)
            || numbers.iter().all(|&x| x <= 3.0)
            || contains(tokens, &|token| token.is("/|&") || token.kind == Kind::Frac))
}

/// Whether an array has the numbers of some part of the scheme again, as a tableau in the comment above its code has.
fn repeats(array: &Array, scheme: &Coefficients) -> bool {
    let trimmed = |row: Vec<f64>| Some(row[..=row.iter().rposition(|x| x.abs() > 1e-14)?].to_vec());
    let bare = |rows: Numbers| Vec::from_iter(rows.into_iter().filter_map(trimmed));
    let own = bare(values(&array.rows));
    let agree = |x: &Vec<f64>, y: &Vec<f64>| x.len() == y.len() && x.iter().zip(y).all(|(x, y)| (x - y).abs() < 1e-9);
    let is_it = |rows: Numbers| {
        let rows = bare(rows);
        rows.len() == own.len() && rows.iter().zip(&own).all(|(x, y)| agree(x, y))
    };
    scheme.halves().any(|half| {
        let weights = values(&Vec::from_iter([&half.b].into_iter().chain(&half.embedded).cloned()));
        let nodes = Vec::from_iter(half.a.iter().map(|row| sum(row)));
        let less = |x: &[f64], y: &[f64]| Vec::from_iter(x.iter().zip(y).map(|(x, y)| x - y));
        let estimates = weights[1..].iter().flat_map(|second| [less(&weights[0], second), less(second, &weights[0])]);
        let mut vectors = weights.iter().cloned().chain(estimates).chain([nodes[1..].to_vec(), nodes]);
        is_it(values(&half.a)) || vectors.any(|vector| is_it(vec![vector]))
    })
}

/// The places of the arrays, and of the tables with all their parts, that only repeat the scheme.
pub fn repeated(pool: &[Array], scheme: &Coefficients) -> UsedPlaces {
    let is_repeat = |array: &&Array| {
        let is_kin =
            |other: &&Array| std::ptr::eq(*other, *array) || array.whole.is_some() && other.whole == array.whole;
        array.rank != Rank::Scalar && pool.iter().filter(is_kin).all(|part| repeats(part, scheme))
    };
    pool.iter().filter(is_repeat).flat_map(Array::entries).map(|entry| entry.expression.place).collect()
}

/// Whether it is an array of coefficients, and not of names, of sizes, of one `x1`, or of results that the code computes.
fn holds_numbers((array, values): &Assigned<'_>) -> bool {
    let tokens = values.concat();
    let is_formula = array.role.is_none() && count(&tokens, &|token| token.name().is_some()) > numbers(&tokens).len();
    let is_call = matches!(tokens.last().and_then(Token::group), Some((Bracket::Round, inner)) if !has_list(inner));
    match array.fault {
        _ if is_formula && is_call && !array.is_open() => false,
        _ if has_word(&array.name, "name title label description order shape size dims")
            || array.rank == Rank::Scalar =>
        {
            false
        }
        Some(_) => (!array.is_open() || array.role.is_some()) && !is_formula && are_coefficients(&tokens),
        None => {
            let is_matrix = array.rank == Rank::Matrix;
            match array.entries().filter(|entry| entry.is_given()).take(2).collect::<Vec<_>>()[..] {
                [] => false,
                [only] => is_matrix || !array.is_open() && only.value.fract() != 0.0,
                _ => true,
            }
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
        if are_coefficients(line) && numbers.len() > 2 * words && !counts && !is_touched(line, used) {
            found.insert(line[0].place.line);
        }
    }
}

pub fn warnings(
    statements: &Statements<'_>,
    arrays: &[Assigned<'_>],
    pool: &[Array],
    used: &UsedPlaces,
) -> Vec<String> {
    // The entries of an array may have been copied from another.
    let is_copied =
        |array: &Array| array.entries().any(|entry| entry.is_given() && used.contains(&entry.expression.place));
    let is_used =
        |(array, values): &Assigned<'_>| is_copied(array) || values.iter().any(|value| is_touched(value, used));
    let unused = arrays.iter().filter(|one| !is_used(one) && holds_numbers(one));
    let is_of_used =
        |part: &&Array| arrays.iter().any(|one| part.whole.as_ref() == Some(&one.0.name) && is_copied(&one.0));
    let left_over = pool
        .iter()
        .filter(is_of_used)
        .filter(|part| !is_copied(part) && part.entries().any(|entry| entry.value != 0.0));
    let mut subjects: Vec<_> = unused
        .map(|one| &one.0)
        .chain(left_over)
        .map(|array| format!("{} on line {}", quoted(&array.name), array.place.line))
        .collect();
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
