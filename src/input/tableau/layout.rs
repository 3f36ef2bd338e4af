//! The printed layout: rows of c and A, then one or two rows of weights.
//!
//! A rule, a bar or a blank corner says where the weights begin. Where nothing does, each possible
//! reading is tried, and the one whose nodes are row sums and whose weights sum to 1 is taken.

use super::assigned::Array;
use super::cells::{CellReader, Coefficient, Coefficients, roughly, sum};
use super::halves::halves;
use super::order::{LAST_ROW_NOTE, is_consistent, least_order_of_last_row, paired, rough_order};
use super::roles::{NAMELESS, Role};
use super::shape::{missing_weights, square, too_many_stages, wrong_length};
use super::squares::values;
use super::statements::Statements;
use super::tables::{Grid, GridRow, blocks, is_label, of_list};
use crate::error::{Error, Result};
use crate::input::syntax::token::Token;
use crate::numeric::format::counted;
use crate::scheme::tableau::MAX_STAGES;

/// Whether the text has a table with a rule or a bar.
pub fn is_drawn(statements: &Statements<'_>) -> bool {
    blocks(statements).iter().flatten().any(|row| row.after_rule || row.bar.is_some())
}

pub fn read(
    statements: &Statements<'_>,
    arrays: &[Array<'_>],
    cells: &mut CellReader<'_>,
) -> Result<Option<Coefficients>> {
    let mut blocks = blocks(statements);
    // A matrix without a role may be the whole tableau, as in `tableau = [c A; 0 b]`.
    let lone = arrays.iter().filter(|array| !array.is_vector && array.role != Some(Role::Weights));
    let lone = lone.filter(|array| !array.name.starts_with(NAMELESS));
    let is_drawn = is_drawn(statements);
    blocks.extend(lone.filter_map(|array| array.list.as_ref()).filter(|_| !is_drawn).map(of_list));
    let size = |block: &Grid<'_>| block.iter().map(|row| row.cells.len()).sum::<usize>();
    // A small block that fails is stray numbers. The largest is never passed over.
    let largest = blocks.iter().map(size).max().unwrap_or(0);
    let weights =
        arrays.iter().find(|array| array.role == Some(Role::Weights) && !array.is_open).and_then(|b| b.vector().ok());
    let read = |block: &Grid<'_>, cells: &mut CellReader<'_>| {
        from_block(block, &|cell| is_label(cell, statements), weights.clone(), cells)
    };
    let mut failure = None;
    for (i, block) in blocks.iter().enumerate().take(16) {
        let notes = cells.notes.len();
        let mut side_by_side = halves(block).into_iter().map(|[left, right]| (read(&left, cells), read(&right, cells)));
        if let Some((Ok(left), Ok(right))) = side_by_side
            .find(|both| matches!(both, (Ok(left), Ok(right)) if is_consistent(left) && is_consistent(right)))
        {
            if let Some(pair) = paired(left, right) {
                return Ok(Some(pair));
            }
            return Err(Error::at(
                block[0].place,
                "two tableaux stand side by side here, and they are no IMEX pair: paste one of them",
            ));
        }
        cells.notes.truncate(notes);
        match read(block, cells).or_else(|error| by_last_row(block, cells).ok_or(error)) {
            Ok(first) => {
                let notes = cells.notes.len();
                let mut others = blocks[i + 1..].iter().take(4).filter_map(|other| read(other, cells).ok());
                let pair = others.find_map(|second| paired(first.clone(), second));
                cells.notes.truncate(if pair.is_some() { usize::MAX } else { notes });
                return Ok(Some(pair.unwrap_or(first)));
            }
            Err(error) if size(block) == largest || block.iter().any(|row| row.bar.is_some()) => return Err(error),
            Err(error) => failure = failure.or(Some(error)),
        }
    }
    failure.map_or(Ok(None), Err)
}

/// A table of stages alone, with or without its nodes, whose last row is the weights.
fn by_last_row(block: &[GridRow<'_>], cells: &mut CellReader<'_>) -> Option<Coefficients> {
    let n = Some(block.len()).filter(|&n| n <= MAX_STAGES && block.iter().all(|row| !row.after_rule))?;
    let has_nodes = block.iter().any(|row| row.bar.is_some() || row.cells.len() > n);
    let parts = build(block, n, has_nodes, Some(vec![Coefficient::zero(); n]), cells).ok()?;
    let b = parts.a.last()?.clone();
    (rough_order(&parts.a, &b) >= least_order_of_last_row(&values(&parts.a), false)).then_some(())?;
    cells.notes.push(LAST_ROW_NOTE.into());
    Some(Coefficients { b, ..parts })
}

/// `weights` are those that the text gives by name, for a table that has none.
fn from_block(
    block: &[GridRow<'_>],
    is_label: &dyn Fn(&[Token]) -> bool,
    weights: Option<Vec<Coefficient>>,
    cells: &mut CellReader<'_>,
) -> Result<Coefficients> {
    let n = block.len();
    if n > MAX_STAGES + 3 || block.iter().any(|row| used(&row.cells).len() > MAX_STAGES + 2) {
        return Err(Error::at(block[0].place, too_many_stages()));
    }
    let has_corner = |row: &GridRow<'_>| row.cells.first().is_none_or(|cell| cell.is_empty() || is_label(cell));
    let corner = (1..n).rev().take_while(|&i| has_corner(&block[i])).last();
    let rules: Vec<_> = (1..n).filter(|&i| block[i].after_rule).collect();
    // Markdown has a rule under its first row, whatever that row is.
    let is_heading_rule = |i: usize| i == 1 && n > 2 && used(&block[0].cells).len() != 2;
    let rule = rules.first().copied().filter(|&i| n - i <= 3 && !is_heading_rule(i) && rules.len() + 1 < n.max(3));
    let has_bar = block.iter().any(|row| row.bar.is_some());

    if let Some(s) = rule.or(corner) {
        let first = build(block, s, true, None, cells);
        return if has_bar || corner.is_some() {
            first
        } else {
            first.or_else(|error| build(block, s, false, None, cells).map_err(|_| error))
        };
    }
    if let Some(b) = weights {
        return build(block, n, has_bar || block.iter().any(|row| row.cells.len() > n), Some(b), cells);
    }
    unmarked(block, cells)
}

/// A table in which nothing says where the weights begin, or whether it has nodes.
fn unmarked(block: &[GridRow<'_>], cells: &mut CellReader<'_>) -> Result<Coefficients> {
    let (n, has_bar) = (block.len(), block.iter().any(|row| row.bar.is_some()));
    // No guess at a layout should hide a cell that cannot be read.
    for cell in block.iter().flat_map(|row| &row.cells) {
        cells.entry(cell)?;
    }
    // With a bar, a last row that has a node is a stage.
    if has_bar && cells.entry(block[n - 1].cells[0])?.value != 0.0 {
        return Err(missing_weights(block[n - 1].place));
    }
    let mut failure = None;
    for (has_nodes, weight_rows) in [(true, 1), (true, 2), (false, 1), (false, 2)] {
        let s = n.saturating_sub(weight_rows);
        if s == 0 || has_bar && !has_nodes {
            continue;
        }
        match build(block, s, has_nodes, None, cells) {
            Ok(draft) if is_plausible(&draft, block, has_nodes) => {
                let columns = if has_nodes { "with c in the first column" } else { "without a column for c" };
                let rows = if weight_rows == 1 {
                    "the last row as b"
                } else {
                    "the last two rows as b and the embedded weights"
                };
                cells.notes.push(format!(
                    "Nothing marks the weights, so this was read as {}, {columns} and {rows}.",
                    counted(s, "stage")
                ));
                return Ok(draft);
            }
            Ok(_) => {}
            Err(error) if has_nodes && used(&block[n - 1].cells).len() == s && used(&block[s - 1].cells).len() >= s => {
                failure = failure.or(Some(error))
            }
            Err(_) => {}
        }
    }
    let lengths = || block.iter().map(|row| used(&row.cells).len());
    if lengths().all(|length| length == n) {
        let message = "this square matrix could be A alone, with the weights b missing: its first column is not the row sums of the rest, as it would be in [c A; 0 b]. Add “b = […]”";
        return Err(Error::at(block[0].place, message));
    }
    if has_bar || build(block, n, true, Some(vec![Coefficient::zero(); n]), cells).is_ok() {
        return Err(missing_weights(block[n - 1].place));
    }
    let shape = lengths().map(|length| length.to_string()).collect::<Vec<_>>().join(", ");
    Err(failure.unwrap_or_else(|| Error::at(block[0].place, format!("rows of {shape} entries do not make a tableau: each needs c and its row of A, and the weights b come last"))))
}

/// Without trailing blanks.
fn used<'a, 'b>(cells: &'b [&'a [Token]]) -> &'b [&'a [Token]] {
    &cells[..cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)]
}

/// An unmarked reading must explain the numbers, though it may leave room for one typo.
fn is_plausible(draft: &Coefficients, block: &[GridRow<'_>], has_nodes: bool) -> bool {
    let s = draft.b.len();
    let wrong_nodes = draft
        .c
        .iter()
        .zip(&draft.a)
        .filter(|(node, row)| node.as_ref().is_some_and(|node| !roughly(node.value, sum(row))))
        .count();
    let wrong_sums =
        [Some(&draft.b), draft.embedded.as_ref()].into_iter().flatten().filter(|row| !roughly(sum(row), 1.0)).count();
    let is_square = block.iter().all(|row| row.cells.len() == block.len());
    let shape_tells = has_nodes && block[s].cells.len() == s && (s > 1 || wrong_sums == 0);
    let typos_allowed = usize::from(shape_tells || s > 2 && (!is_square || wrong_nodes == 0 || s > 3));
    wrong_nodes + wrong_sums <= typos_allowed
}

/// The first s rows as the stages, and the rest as rows of weights, after the `weights` given by name.
fn build(
    block: &[GridRow<'_>],
    s: usize,
    has_nodes: bool,
    weights: Option<Vec<Coefficient>>,
    cells: &mut CellReader<'_>,
) -> Result<Coefficients> {
    let skip = usize::from(has_nodes);
    let mut entries = |row: &[&[Token]]| -> Result<Vec<Coefficient>> {
        // Blank cells that are marked off count as zeros, as far as the last stage.
        row[..used(row).len().max(row.len().min(s))].iter().map(|cell| cells.entry(cell)).collect()
    };
    let (mut rows, mut c) = (Vec::new(), Vec::new());
    for row in &block[..s] {
        let node = &row.cells[..skip.min(row.cells.len())];
        c.push(entries(used(node))?.pop());
        let mut row = entries(&row.cells[node.len()..])?;
        // Trailing blanks say nothing about the shape.
        let is_marked_full = row.len() == s;
        let keep = row.iter().rposition(|entry| entry.span.is_some()).map_or(0, |last| last + 1);
        let has_blanks = keep < row.len();
        row.truncate(keep);
        rows.push((row, has_blanks && is_marked_full));
    }
    let all_marked = rows.iter().all(|(row, padded)| *padded || row.len() == s);
    let rows = rows.into_iter().map(|(mut row, _)| {
        row.resize_with(if all_marked { s } else { row.len() }, Coefficient::zero);
        row
    });
    let rows: Vec<_> = rows.collect();
    let mut weight_rows: Vec<_> = weights.into_iter().collect();
    for row in &block[s..] {
        // The corner may hold the order, before a row that leaves out its last zero.
        let is_order = |all: Vec<Coefficient>| all.len() > 2 && all[0].value >= 2.0 && roughly(sum(&all[1..]), 1.0);
        let has_corner = has_nodes
            && (row.bar.is_some()
                || row.cells.first().is_some_and(|cell| cell.is_empty())
                || used(&row.cells).len() > s
                || entries(&row.cells[..row.cells.len().min(1)]).is_err()
                || entries(&row.cells).is_ok_and(is_order));
        weight_rows.push(entries(row.cells.get(usize::from(has_corner)..).unwrap_or_default())?);
    }
    let places: Vec<_> = block.iter().map(|row| row.place).collect();
    let a = square(rows, &c, &places)?;
    let is_full = weight_rows.iter().any(|row| row.len() == s);
    for (i, row) in weight_rows.iter_mut().enumerate() {
        // Beside a full row, one that already sums to 1 has only left out its last zeros.
        if row.len() > s || row.len() < s && !(is_full && roughly(sum(row), 1.0)) {
            return Err(wrong_length(
                if i == 0 { "b" } else { "the embedded row" },
                row.len(),
                s,
                places[(s + i).min(places.len() - 1)],
            ));
        }
        row.resize_with(s, Coefficient::zero);
    }
    let mut weight_rows = weight_rows.into_iter();
    let b = weight_rows.next().ok_or_else(|| missing_weights(places[s - 1]))?;
    Coefficients { c, embedded: weight_rows.next(), ..Coefficients::new(a, b) }.with_embedded_weights(cells)
}
