//! The arrays of the tables that are printed in a text.

use super::array::{Array, Writing};
use super::cells::{CellReader, Coefficient, Rows};
use super::layout::{TableMarks, TableauLayout};
use super::roles::{Role, TABLE};
use super::statements::Statements;
use super::tables::{Grid, GridRow, blocks, cut, is_label, tidied};
use crate::error::{Error, Result};
use crate::input::syntax::token::{Kind, Token, contains, spaced_cells, trim};

/// So many tables are looked at.
const MOST_TABLES: usize = 16;
const NO_PAIR: &str = "two tableaux stand side by side here, and they are no IMEX pair: paste one of them";

/// Two tableaux side by side, where each line has two bars. The cell before the second is a node of the right one.
fn at_second_bar<'a>(block: &Grid<'a>) -> Option<[Grid<'a>; 2]> {
    let mut sides = [Vec::new(), Vec::new()];
    for row in block {
        let line = trim(row.line, "\t");
        let [first, second] = (0..line.len()).filter(|&i| line[i].is("|")).collect::<Vec<_>>()[..] else { return None };
        let node = spaced_cells(&line[first + 1..second]).pop().filter(|_| first > 0);
        let edge = node.map_or(Some(second), |node| line.iter().position(|token| token.span == node[0].span))?;
        for (side, part) in sides.iter_mut().zip(<[&[Token]; 2]>::from(line.split_at(edge))) {
            side.push(GridRow { place: row.place, after_rule: row.after_rule, ..cut(part, false) });
        }
    }
    Some(sides.map(tidied))
}

/// The same where the table is as wide as two tableaux, with perhaps a gap between them.
fn by_width<'a>(block: &Grid<'a>, weight_rows: usize) -> Option<[Grid<'a>; 2]> {
    let stages = block.len().checked_sub(weight_rows).filter(|&stages| stages > 0)?;
    let width = block.iter().map(|row| row.cells.len()).max()?;
    let gap = width.checked_sub(2 * (stages + 1)).filter(|&gap| gap <= 2)?;
    let mut sides = [Vec::new(), Vec::new()];
    for (i, row) in block.iter().enumerate() {
        let mut cells = row.cells.clone();
        // Where only spaces part the cells, the corners beside the weights are not there.
        if i >= stages && cells.len() == 2 * stages {
            [stages, 0].into_iter().for_each(|corner| cells.insert(corner, &[]));
        }
        cells.resize(width, &[]);
        cells[stages + 1..][..gap].iter().all(|cell| cell.is_empty()).then_some(())?;
        for (side, part) in sides.iter_mut().zip([&cells[..=stages], &cells[stages + 1 + gap..]]) {
            side.push(GridRow { cells: part.to_vec(), bar: None, ..row.clone() });
        }
    }
    Some(sides)
}

fn is_drawn(block: &Grid<'_>) -> bool {
    block.iter().any(|row| row.after_rule || row.bar.is_some())
}

fn has_number(cell: &[Token]) -> bool {
    contains(cell, &|token| matches!(token.kind, Kind::Number(_) | Kind::Fraction(..)))
}

fn marks_of(block: &Grid<'_>) -> TableMarks {
    let (n, rules) = (block.len(), Vec::from_iter((1..block.len()).filter(|&i| block[i].after_rule)));
    // Markdown has a rule under its first row, whatever that row is.
    let is_heading_rule =
        |i: usize| i == 1 && n > 2 && block[0].cells.iter().rposition(|cell| !cell.is_empty()) != Some(1);
    let rule = rules.first().copied().filter(|&i| n - i <= 3 && !is_heading_rule(i) && rules.len() + 1 < n.max(3));
    TableMarks { has_bar: block.iter().any(|row| row.bar.is_some()), rule }
}

/// A label in the corner beside the weights counts as a blank.
fn entries(block: &Grid<'_>, statements: &Statements<'_>, cells: &mut CellReader<'_>) -> Result<Rows> {
    let labelled =
        |row: &GridRow<'_>| row.cells.first().is_none_or(|cell| cell.is_empty() || is_label(cell, statements));
    let corner = marks_of(block).rule.or((1..block.len()).rev().take_while(|&i| labelled(&block[i])).last());
    let row = |(i, row): (usize, &GridRow<'_>)| {
        let entry = |(j, cell): (usize, &&[Token])| match cells.entry(cell) {
            Err(_) if j == 0 && corner.is_some_and(|corner| i >= corner) => Ok(Coefficient::zero()),
            entry => entry,
        };
        row.cells.iter().enumerate().map(entry).collect()
    };
    block.iter().enumerate().map(row).collect()
}

/// Each table as a whole, and its parts if it has the layout of a tableau. With a rule or a bar it is meant to be one, so its
/// fault is that of the matrix. `is_of_stages` tells whether a table of so many rows has no weights.
pub fn arrays(
    statements: &Statements<'_>,
    is_of_stages: &dyn Fn(usize) -> bool,
    cells: &mut CellReader<'_>,
) -> Vec<Array> {
    let mut read = |block: &Grid<'_>| match entries(block, statements, cells) {
        Ok(rows) => (TableauLayout::of(&rows, marks_of(block), is_of_stages(rows.len())), rows),
        Err(error) => (Err(error), Rows::new()),
    };
    let (mut found, mut number) = (Vec::new(), 0);
    // Code has bars and commas too, and its words are no mistyped numbers.
    let has_numbers = |block: &&Grid<'_>| {
        let filled = || block.iter().flat_map(|row| &row.cells).filter(|cell| !cell.is_empty());
        let is_code = |cell: &&&[Token]| statements.has_word(cell) || cell.iter().any(|token| token.is("<>="));
        2 * filled().filter(is_code).count() < filled().count()
            && (is_drawn(block) || filled().any(|cell| !is_code(&cell) && has_number(cell)))
    };
    for block in blocks(statements).iter().filter(has_numbers).take(MOST_TABLES) {
        let halves = [at_second_bar(block), by_width(block, 1), by_width(block, 2)].into_iter().flatten();
        let is_tableau = |side: &(Result<TableauLayout>, Rows)| side.0.as_ref().is_ok_and(|half| half.order() > 0);
        let tables =
            match halves.map(|sides| sides.each_ref().map(&mut read)).find(|sides| sides.iter().all(is_tableau)) {
                Some([(Ok(left), _), (Ok(right), _)]) if !left.pairs_with(&right) => {
                    vec![(Err(Error::at(block[0].place, NO_PAIR)), Rows::new())]
                }
                Some(pair) => pair.into(),
                None => vec![read(block)],
            };
        for (layout, rows) in tables {
            number += 1;
            let mut whole = Array::new(format!("{TABLE}{number}"), block[0].place, rows, Writing::Listed);
            match layout {
                Ok(layout) => found.extend(layout.arrays(&whole)),
                Err(error) => whole.fault = Some(error),
            }
            if is_drawn(block) {
                (whole.role, whole.writing) = (Some(Role::Matrix), Writing::LaidOut);
            }
            found.extend((!is_drawn(block) || whole.fault.is_some()).then_some(whole));
        }
    }
    found
}
