//! Names every array and table of numbers that a reading left out, so that nothing is dropped in silence.

use super::assigned::Array;
use super::lists::{List, is_list};
use super::roles::{Role, has_word};
use super::statements::Statements;
use crate::error::{Place, quoted};
use crate::input::syntax::parser::Expression;
use crate::input::syntax::token::{Bracket, Kind, Token};
use crate::numeric::format::listed;
use std::collections::BTreeSet;

/// So many are warned of one by one, and the rest together.
const NAMED_SINGLY: usize = 4;

/// The places of the numbers and symbols that a reading is made of.
pub struct UsedPlaces(BTreeSet<Place>);

impl UsedPlaces {
    pub fn new<'a>(expressions: impl Iterator<Item = &'a Expression>) -> Self {
        let mut places = BTreeSet::new();
        expressions.for_each(|expression| expression.walk(&mut |part| places.extend([part.place])));
        Self(places)
    }

    fn touch(&self, tokens: &[Token]) -> bool {
        tokens
            .iter()
            .any(|token| self.0.contains(&token.place) || token.group().is_some_and(|(_, inner)| self.touch(inner)))
    }

    pub fn warnings(&self, statements: &Statements<'_>, arrays: &[Array<'_>]) -> Vec<String> {
        let is_used = |array: &&Array<'_>| {
            // Its entries may have been copied from another array.
            let is_copy_used = || {
                array
                    .rows
                    .iter()
                    .flatten()
                    .flatten()
                    .any(|entry| entry.is_given() && self.0.contains(&entry.expression.place))
            };
            array.values.iter().any(|value| self.touch(value)) || is_copy_used()
        };
        let unused = arrays.iter().filter(|array| !is_used(array) && holds_numbers(array));
        let mut subjects: Vec<_> =
            unused.map(|array| format!("{} on line {}", quoted(&array.name), array.place.line)).collect();
        let mut lines = Vec::new();
        statements.rest.iter().for_each(|run| self.find_lines(run, statements, &mut lines));
        lines.retain(|line| arrays.iter().all(|array| array.place.line != *line));
        lines.sort_unstable();
        let tables =
            lines.chunk_by(|line, next| next - line <= 2).map(|table| format!("the numbers from line {}", table[0]));
        subjects.extend(tables);

        let others = subjects.split_off(subjects.len().min(NAMED_SINGLY));
        let sentence = |subject: &String| match subject.strip_prefix("the") {
            Some(rest) => format!("The{rest} were not used."),
            None => format!("{subject} was not used."),
        };
        let together =
            (!others.is_empty()).then(|| format!("Nor were these: {}.", listed(&others[..others.len().min(300)])));
        let loops = arrays.iter().filter(|array| array.role == Some(Role::Matrix)).filter_map(|array| {
            let line = array.looped?.line;
            Some(format!(
                "Line {line} sets entries of {} in a loop, which was not followed: check the tableau.",
                quoted(&array.name)
            ))
        });
        subjects.iter().map(sentence).chain(together).chain(loops).collect()
    }

    /// Adds the lines outside assignments that are mostly numbers, of which none was used.
    fn find_lines(&self, run: &[Token], statements: &Statements<'_>, found: &mut Vec<usize>) {
        for line in run.split(|token| token.is("\n")).filter(|line| !line.is_empty()) {
            for (_, inner) in line.iter().filter_map(Token::group).filter(|(bracket, _)| *bracket == Bracket::Table) {
                self.find_lines(inner, statements, found);
            }
            let words = line.iter().filter_map(Token::name).filter(|name| !statements.is_mathematical(name)).count();
            let (mut bare, mut listed) = (Vec::new(), Vec::new());
            numbers(line, &mut bare, &mut listed);
            // A heading that counts the columns, and a citation such as [3, 7], are no data.
            let counts = bare.iter().zip(1..).all(|(&x, n)| x == f64::from(n) || x == f64::from(n - 1));
            let is_row = bare.len() >= 2 && bare.len() > 2 * words && !counts;
            let is_array =
                listed.len() > 2 || listed.len() == 2 && (words == 0 || listed.iter().any(|x| x.fract() != 0.0));
            if (is_row || is_array) && !self.touch(line) {
                found.push(line[0].place.line);
            }
        }
    }
}

/// Collects the numbers of a line that stand by themselves, and those in the brackets of an array.
fn numbers(tokens: &[Token], bare: &mut Vec<f64>, listed: &mut Vec<f64>) {
    for (i, token) in tokens.iter().enumerate() {
        let follows_operand = i > 0 && tokens[i - 1].ends_operand() && !token.spaced;
        match &token.kind {
            Kind::Number(literal) => bare.push(literal.value),
            Kind::Fraction(top, bottom) => bare.push(f64::from(*top) / f64::from(*bottom)),
            Kind::Group(Bracket::Silent, inner) => numbers(inner, bare, listed),
            Kind::Group(Bracket::Square | Bracket::Curly, inner) if !follows_operand && is_list(tokens, i) => {
                let mut own = Vec::new();
                numbers(inner, &mut own, listed);
                listed.extend(own);
            }
            Kind::Group(Bracket::Round, inner) => numbers(inner, &mut Vec::new(), listed),
            _ => {}
        }
    }
}

/// Whether it is an array of coefficients, and not of names, of one `x1`, or of results that the code computes.
fn holds_numbers(array: &Array<'_>) -> bool {
    let has_number = |value: &&[Token]| {
        let (mut bare, mut listed) = (Vec::new(), Vec::new());
        numbers(value, &mut bare, &mut listed);
        !bare.is_empty() || !listed.is_empty()
    };
    match (&array.list, array.vector()) {
        _ if has_word(&array.name, "name title label") => false,
        // Numbers that stand alone in round brackets are the arguments of a call.
        (Some(list), Err(_)) if list.bracket == Some(Bracket::Round) && array.role.is_none() => list
            .rows
            .iter()
            .flatten()
            .filter_map(|cell| List::read(cell))
            .any(|row| row.rows.concat().iter().any(has_number)),
        (Some(list), Err(_)) => list.rows.iter().flatten().chain(&array.values[1..]).any(has_number),
        // The arguments of a call such as reshape(…, order=[2, 1]).
        (Some(_), Ok(entries)) if has_word(&array.name, "order shape size dims") => {
            entries.iter().any(|entry| entry.value.fract() != 0.0)
        }
        (Some(_), Ok(_)) => true,
        (None, Ok(entries)) => entries.iter().filter(|entry| entry.is_given()).count() > usize::from(array.is_vector),
        (None, Err(_)) => array.role.is_some() && array.values.iter().any(has_number),
    }
}
