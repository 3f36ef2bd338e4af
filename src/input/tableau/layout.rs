//! A whole tableau in one table or matrix, parted into c, A and the rows of weights.
//!
//! A rule or a blank corner says where the weights begin. Where nothing does, the nodes must be row sums and the weights
//! sum to 1, and of such layouts the one with the highest order is taken.

use super::array::{Array, Writing, too_many_stages};
use super::cells::{Coefficient, Rows, roughly, sum};
use super::order::{ROUGHLY, order_within};
use super::roles::Role;
use super::squares::{is_lower, square, values, wrong_length};
use crate::error::{Error, Place, Result};
use crate::numeric::format::counted;
use crate::scheme::tableau::MAX_STAGES;
use std::slice::from_ref;

const NO_LAYOUT: &str = "do not make a tableau: each needs c and its row of A, and the weights b come last";

/// What the lines of a printed table show of its layout.
#[derive(Clone, Copy, Default)]
pub struct TableMarks {
    /// A bar stands after the first column.
    pub has_bar: bool,
    /// The row that has the rule above it.
    pub rule: Option<usize>,
}

/// The parts of a table, each with the rows that it has. Those that it lacks have none.
pub struct TableauLayout {
    c: Vec<Coefficient>,
    a: Rows,
    weights: Rows,
    /// What was assumed, where nothing marks the weights.
    note: Option<String>,
}

/// Without trailing blanks.
fn used(row: &[Coefficient]) -> &[Coefficient] {
    &row[..row.iter().rposition(Coefficient::is_given).map_or(0, |last| last + 1)]
}

fn start_of(row: &[Coefficient]) -> Place {
    row.iter().find(|entry| entry.is_given()).map_or(Place::default(), |entry| entry.expression.place)
}

/// The first s rows as the stages, and the rest as weights. Blank cells that are marked off count as zeros.
fn parted(rows: &Rows, s: usize, has_nodes: bool, marks: TableMarks) -> Result<TableauLayout> {
    let (skip, places) = (usize::from(has_nodes), Vec::from_iter(rows.iter().map(|row| start_of(row))));
    let c: Vec<_> = rows[..s]
        .iter()
        .filter(|_| has_nodes)
        .map(|row| row.first().cloned().unwrap_or_else(Coefficient::zero))
        .collect();
    let marked = |row: &[Coefficient]| row[..used(row).len().max(row.len().min(s))].to_vec();
    let is_full = rows[..s].iter().all(|row| row.len() >= skip + s);
    let stage = |row: &[Coefficient]| if is_full { marked(row) } else { used(row).to_vec() };
    let a = square(rows[..s].iter().map(|row| stage(row.get(skip..).unwrap_or_default())).collect(), &c, &places)?;
    let without_corner = |row: &Vec<Coefficient>| {
        // The corner may hold the order, before a row that leaves out its last zero.
        let is_order = row.len() > 2 && row[0].value >= 2.0 && roughly(sum(&row[1..]), 1.0);
        let has_corner =
            row.first().is_some_and(|first| marks.has_bar || !first.is_given() || used(row).len() > s || is_order);
        marked(&row[usize::from(has_nodes && has_corner)..])
    };
    let mut weights: Rows = rows[s..].iter().map(without_corner).collect();
    weights.dedup_by(|second, first| marks.rule.is_none() && values(from_ref(second)) == values(from_ref(first)));
    let has_full_row = weights.iter().any(|row| row.len() == s);
    for (i, row) in weights.iter_mut().enumerate() {
        // Beside a full row, one that already sums to 1 has only left out its last zeros.
        if row.len() > s || row.len() < s && !(has_full_row && roughly(sum(row), 1.0)) {
            return Err(wrong_length(if i == 0 { "b" } else { "the embedded row" }, row.len(), s, places[s + i]));
        }
        row.resize_with(s, Coefficient::zero);
    }
    Ok(TableauLayout { c, a, weights, note: None })
}

/// The layouts in which the last rows are weights, the plainest first, and the mistake that rules out a likely one. `marked` is
/// the number of those rows, where the table shows it.
fn with_weights(
    rows: &Rows,
    marked: Option<usize>,
    needs_nodes: bool,
    marks: TableMarks,
) -> (Vec<TableauLayout>, Option<Error>) {
    // An explicit scheme without nodes has nothing to write in its first row.
    let (n, lowered) = (rows.len(), [&[Vec::new()], &rows[..]].concat());
    let (ways, counts) =
        ([(rows, true), (rows, false), (&lowered, false)], marked.map_or(1..n.min(3), |count| count..count + 1));
    let (mut layouts, mut mistake) = (Vec::new(), None);
    for &(rows, has_nodes) in &ways[..if needs_nodes { 1 } else { 3 }] {
        for s in counts.clone().map(|count| rows.len() - count) {
            let is_likely = has_nodes && used(&rows[n - 1]).len() == s && used(&rows[s - 1]).len() >= s;
            match parted(rows, s, has_nodes, marks) {
                // Without its weights, the last row of many a matrix gives the second order.
                Ok(layout) if rows.len() > n && (layout.faults() > 0 || layout.order() < s.min(3)) => {}
                Ok(layout) if marked.is_some() => layouts.push(layout),
                Ok(layout) if layout.faults() <= layout.room_for_typos(rows) => layouts.push(layout.with_note()),
                Err(error) if marked.is_some() || is_likely => mistake = mistake.or(Some(error)),
                _ => {}
            }
        }
    }
    (layouts, mistake)
}

impl TableauLayout {
    /// Unless marks say otherwise, a table that `is_of_stages` has no rows of weights.
    pub fn of(rows: &Rows, marks: TableMarks, is_of_stages: bool) -> Result<Self> {
        let (n, width) = (rows.len(), rows.iter().map(|row| used(row).len()).max().unwrap_or(0));
        if n > MAX_STAGES + 3 || width > MAX_STAGES + 2 {
            return Err(too_many_stages(start_of(&rows[0])));
        }
        let corner = (1..n).rev().take_while(|&i| rows[i].first().is_some_and(|first| !first.is_given())).last();
        let marked = marks.rule.or(corner).map(|s| n - s);
        let stages_alone = || parted(rows, n, marks.has_bar || width > n, marks);
        // With a bar, a last row that has a node is a stage.
        let ends_with_stage = marks.has_bar && rows[n - 1].first().is_some_and(|node| node.value != 0.0);
        if marked.is_none() && (is_of_stages || ends_with_stage) {
            return stages_alone();
        }
        let (layouts, mistake) = with_weights(rows, marked, marks.has_bar || corner.is_some(), marks);
        // A typo is no reason to prefer a later layout, but a higher order without any fault is.
        let evidence = |layout: &Self| if layout.faults() == 0 { layout.order().max(1) } else { 1 };
        let best = layouts.into_iter().rev().max_by_key(evidence);
        best.or_else(|| stages_alone().ok().filter(|_| marked.is_none())).ok_or_else(|| {
            let shape = rows.iter().map(|row| used(row).len().to_string()).collect::<Vec<_>>().join(", ");
            mistake.unwrap_or(Error::at(start_of(&rows[0]), format!("rows of {shape} entries {NO_LAYOUT}")))
        })
    }

    /// Whether the two are of one size, and just one of them is explicit.
    pub fn pairs_with(&self, other: &Self) -> bool {
        self.a.len() == other.a.len() && is_lower(&values(&self.a), 0) != is_lower(&values(&other.a), 0)
    }

    /// 0 without weights.
    pub fn order(&self) -> usize {
        values(&self.weights).first().map_or(0, |b| order_within(&values(&self.a), b, ROUGHLY))
    }

    /// The nodes that are no row sums, and the rows of weights that do not sum to 1.
    fn faults(&self) -> usize {
        let nodes = self.c.iter().zip(&self.a).filter(|(node, row)| node.is_given() && !roughly(node.value, sum(row)));
        nodes.count() + self.weights.iter().filter(|row| !roughly(sum(row), 1.0)).count()
    }

    /// One, where the table is large enough to tell a typo from another layout, or shows its nodes by a shorter last row.
    fn room_for_typos(&self, rows: &Rows) -> usize {
        let (s, is_square) = (self.a.len(), rows.iter().all(|row| row.len() == rows.len()));
        let sums_hold = self.weights.iter().all(|row| roughly(sum(row), 1.0));
        let shape_tells = !self.c.is_empty() && rows[s].len() == s && (s > 1 || sums_hold);
        usize::from(shape_tells || s > 3 || s == 3 && !(is_square && sums_hold))
    }

    fn with_note(self) -> Self {
        let columns = if self.c.is_empty() { "without a column for c" } else { "with c in the first column" };
        let rows = ["the last row as b", "the last two rows as b and the embedded weights"][self.weights.len() - 1];
        let stages = counted(self.a.len(), "stage");
        Self {
            note: Some(format!("Nothing marks the weights, so this was read as {stages}, {columns} and {rows}.")),
            ..self
        }
    }

    /// As parts of `whole`, such as "A of table 1".
    pub fn arrays(self, whole: &Array) -> Vec<Array> {
        let rows = [self.c].into_iter().chain(self.weights).map(|row| vec![row]);
        let roles = [("A", Role::Matrix), ("c", Role::Nodes), ("b", Role::Weights), ("bhat", Role::Embedded)];
        let parts = [self.a].into_iter().chain(rows).zip(roles).filter(|(rows, _)| !rows[0].is_empty());
        let array = |(rows, (name, role))| Array {
            writing: Writing::LaidOut,
            note: self.note.clone(),
            ..whole.part(name, rows, Some(role))
        };
        parts.map(array).collect()
    }
}
