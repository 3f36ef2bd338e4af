//! Every scalar, vector and matrix that a text can be taken to hold, whatever its name. The same numbers may be in several.

use super::assigned::Array;
use super::cells::{CellReader, Coefficient, Rows, transposed};
use super::roles::{NAMELESS, Role, role_of_numbers};
use super::statements::Statements;
use crate::error::{Place, quoted};
use crate::input::syntax::token::{Bracket, Token, split, stem_and_index};
use crate::scheme::tableau::MAX_STAGES;

/// The search is bounded by looking at so many arrays and scalars, those with telling names first.
const MOST_ARRAYS: usize = 16;
const MOST_SCALARS: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub enum Rank {
    Scalar,
    Vector,
    Matrix,
}

/// Some numbers of the text. A scalar and a vector have one row.
#[derive(Clone)]
pub struct PoolItem {
    pub name: String,
    pub place: Place,
    pub rows: Rows,
    pub rank: Rank,
    /// What its name says.
    pub role: Option<Role>,
    /// It was filled by index, so zeros at its ends may be missing.
    pub is_open: bool,
    /// The language stores it by columns.
    pub is_by_columns: bool,
}

impl PoolItem {
    fn new(name: String, place: Place, rows: Rows, is_open: bool) -> Self {
        let rank = if rows.len() == 1 { Rank::Vector } else { Rank::Matrix };
        Self { role: role_of_numbers(&name), name, place, rows, rank, is_open, is_by_columns: false }
    }

    fn of_array(array: &Array<'_>) -> Option<Self> {
        let plain = Self::new(array.name.clone(), array.place, array.rows.clone().ok()?, array.is_open);
        Some(Self { is_by_columns: array.list.as_ref().is_some_and(|list| list.transposed), ..plain })
    }

    pub fn entries(&self) -> impl Iterator<Item = &Coefficient> {
        self.rows.iter().flatten()
    }

    pub fn width(&self) -> usize {
        self.rows.iter().map(Vec::len).max().unwrap_or(0)
    }

    /// "“b” (length 3)"
    pub fn description(&self) -> String {
        match self.rank {
            Rank::Scalar => format!("{} (a number)", quoted(&self.name)),
            Rank::Vector => format!("{} (length {})", quoted(&self.name), self.width()),
            Rank::Matrix => format!("{} ({} × {})", quoted(&self.name), self.rows.len(), self.width()),
        }
    }

    /// Whether it is the row after `before`: `a3` after `a2` or after `a21`, or a list without a name on the next line.
    fn continues(&self, before: &Self) -> bool {
        let [(stem, number), (own_stem, own_number)] = [before, self].map(|item| stem_and_index(&item.name));
        let is_numbered = stem == own_stem && !own_number.is_empty() && (before.is_open || !number.is_empty());
        let is_below = self.name.starts_with(NAMELESS) && self.place.line == before.place.line + 1;
        self.rank == Rank::Vector && self.width() >= before.width() && (is_numbered || is_below)
    }

    /// A matrix with one row more than columns may be A above its weights.
    fn its_parts(&self) -> impl Iterator<Item = Self> {
        let (s, part) = (self.width(), |name, rows: &[_]| {
            Self::new(format!("{name} of {}", self.name), self.place, rows.into(), false)
        });
        let is_tall = s > 1 && self.rows.len() == s + 1 && self.rows.iter().all(|row| row.len() == s);
        let parts = is_tall.then(|| [part("top", &self.rows[..s]), part("last row", &self.rows[s..])]);
        parts.into_iter().flatten().map(|part| Self { role: None, ..part })
    }

    /// The same numbers with rows for columns, if every row is as long as the first.
    pub fn turned(&self) -> Option<Self> {
        let is_full = self.rank == Rank::Matrix && self.rows.iter().all(|row| row.len() == self.width());
        is_full.then(|| Self { rows: transposed(&self.rows), ..self.clone() })
    }

    /// The rows of a matrix that is wider than high, such as the weights and their embedded row. `line` is their name.
    fn its_lines(&self, line: &str) -> Vec<Self> {
        let rows: Vec<_> = self.rows.iter().zip(1..).filter(|(row, _)| !row.is_empty()).collect();
        let is_wide = self.width() > rows.len() || self.width() == rows.len() && self.role == Some(Role::Weights);
        let vector = |&(row, number): &(&Vec<Coefficient>, usize)| Self {
            role: self.role.filter(|&role| role == Role::Weights),
            ..Self::new(format!("{line} {number} of {}", self.name), self.place, vec![row.clone()], self.is_open)
        };
        rows.iter().filter(|_| is_wide && (2..=3).contains(&rows.len())).map(vector).collect()
    }

    fn its_vectors(&self) -> Vec<Self> {
        if self.is_open && self.role == Some(Role::Matrix) {
            return Vec::new();
        }
        // With just one row more than columns, it may be A above its weights.
        let least_excess = if self.role == Some(Role::Weights) { 1 } else { 2 };
        let tall = (self.rows.len() >= self.width() + least_excess).then(|| self.turned()).flatten();
        tall.map_or_else(|| self.its_lines("row"), |turned| turned.its_lines("column"))
    }
}

/// The matrices that calls such as `set(A, 1, 0, 0.5)` fill. Their rows and columns count from 0.
fn by_setters(tokens: &[Token], cells: &mut CellReader<'_>, found: &mut Vec<PoolItem>) {
    for (bracket, inner) in tokens.iter().filter_map(Token::group) {
        let [[.., array], i, j, value] = split(inner, ",").take(5).collect::<Vec<_>>()[..] else {
            by_setters(inner, cells, found);
            continue;
        };
        let mut index = |tokens| cells.entry(tokens).ok().map(|index| index.value as usize).filter(|&i| i < MAX_STAGES);
        let (Bracket::Round, Some(name), Some(i), Some(j), Ok(entry)) =
            (bracket, array.name(), index(i), index(j), cells.entry(value))
        else {
            continue;
        };
        let mut rows = found.extract_if(.., |item| item.name == name).next().map_or(Vec::new(), |item| item.rows);
        rows.resize(rows.len().max(i + 1), Vec::new());
        let length = rows[i].len().max(j + 1);
        rows[i].resize_with(length, Coefficient::zero);
        rows[i][j] = entry;
        found.push(PoolItem::new(name.into(), array.place, rows, true));
        found.truncate(MOST_ARRAYS);
    }
}

/// The matrices whose rows stand in the text as arrays of their own.
fn stacked(items: &[PoolItem]) -> impl Iterator<Item = PoolItem> {
    items.chunk_by(|before, next| next.continues(before)).filter(|run| run.len() > 1).map(|run| {
        let rows = run.iter().flat_map(|item| &item.rows).filter(|row| !row.is_empty()).cloned().collect();
        let stem = stem_and_index(&run[0].name).0;
        let name = if stem == NAMELESS { format!("rows from {}", run[0].name) } else { stem.into() };
        PoolItem::new(name, run[0].place, rows, false)
    })
}

pub fn collect(
    tokens: &[Token],
    statements: &Statements<'_>,
    arrays: &[Array<'_>],
    cells: &mut CellReader<'_>,
) -> Vec<PoolItem> {
    let mut plain = Vec::new();
    by_setters(tokens, cells, &mut plain);
    // Beside `b = [b1, b2, γ]`, b1 and b2 are only symbols.
    let is_whole =
        |name: &str| arrays.iter().any(|array| array.name == name && array.is_vector && array.list.is_some());
    let own = arrays.iter().filter(|array| !(array.is_open && array.is_vector && is_whole(&array.name)));
    plain.extend(own.filter_map(PoolItem::of_array));
    let mut found: Vec<_> = stacked(&plain).chain(plain.iter().flat_map(PoolItem::its_vectors)).collect();
    found.extend(plain.iter().flat_map(PoolItem::its_parts));
    found.extend(plain);
    found.retain(|item| item.rows.len() <= MAX_STAGES + 1 && item.width() > 0);
    found.sort_by_key(|item| item.role.is_none());
    found.truncate(MOST_ARRAYS);
    found.sort_by_key(|item| item.place);

    let mut symbols: Vec<_> =
        statements.assignments.iter().filter(|assignment| assignment.brackets.is_empty()).collect();
    symbols.sort_by_key(|symbol| role_of_numbers(&symbol.name) != Some(Role::Gamma));
    let in_records =
        arrays.iter().filter_map(|array| array.beside.map(|value| (format!("before {}", array.name), value)));
    let written = symbols.into_iter().map(|symbol| (symbol.name.clone(), statements.formula(symbol.value)));
    let scalars = in_records.chain(written).filter_map(|(name, value)| {
        let entry = cells.entry(value).ok().filter(|entry| entry.value > 0.0)?;
        Some(PoolItem { rank: Rank::Scalar, ..PoolItem::new(name, entry.expression.place, vec![vec![entry]], false) })
    });
    found.extend(scalars.take(MOST_SCALARS));
    found
}
