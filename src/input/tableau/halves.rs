//! Two tableaux that stand side by side, as papers print an IMEX pair.

use super::tables::{Grid, GridRow, cut, tidied};
use crate::input::syntax::token::{Token, spaced_cells, trim};

/// The ways in which a block could be two.
pub fn halves<'a>(block: &Grid<'a>) -> Vec<[Grid<'a>; 2]> {
    at_second_bar(block).into_iter().chain([1, 2].into_iter().filter_map(|rows| by_width(block, rows))).collect()
}

/// Each line has two bars. In the row of a stage, the cell before the second bar is the node of the right tableau.
fn at_second_bar<'a>(block: &Grid<'a>) -> Option<[Grid<'a>; 2]> {
    let mut sides = [Vec::new(), Vec::new()];
    for row in block {
        let line = trim(row.line, "\t");
        let bars: Vec<_> = (0..line.len()).filter(|&i| line[i].is("|")).collect();
        let [first, second] = bars[..] else { return None };
        let node = spaced_cells(&line[first + 1..second]).pop().filter(|_| first > 0);
        let edge = node.map_or(Some(second), |node| line.iter().position(|token| token.span == node[0].span))?;
        for (side, part) in sides.iter_mut().zip(<[&[Token]; 2]>::from(line.split_at(edge))) {
            side.push(GridRow { place: row.place, after_rule: row.after_rule, ..cut(part, false) });
        }
    }
    Some(sides.map(tidied))
}

/// The table is as wide as two tableaux, with perhaps a gap between them.
fn by_width<'a>(block: &Grid<'a>, weight_rows: usize) -> Option<[Grid<'a>; 2]> {
    let stages = block.len().checked_sub(weight_rows).filter(|&stages| stages > 0)?;
    let width = block.iter().map(|row| row.cells.len()).max()?;
    let gap = width.checked_sub(2 * (stages + 1)).filter(|&gap| gap <= 2)?;
    let mut sides = [Vec::new(), Vec::new()];
    for (i, row) in block.iter().enumerate() {
        let mut cells = row.cells.clone();
        // Where only spaces part the cells, the corners beside the weights are not there.
        if i >= stages && cells.len() == 2 * stages {
            cells.insert(stages, &[]);
            cells.insert(0, &[]);
        }
        cells.resize(width, &[]);
        cells[stages + 1..][..gap].iter().all(|cell| cell.is_empty()).then_some(())?;
        for (side, part) in sides.iter_mut().zip([&cells[..=stages], &cells[stages + 1 + gap..]]) {
            side.push(GridRow { cells: part.to_vec(), bar: None, ..row.clone() });
        }
    }
    Some(sides)
}
