//! Finds the blocks of a text that look like printed tables, and cuts their lines into cells.

use super::roles::role;
use super::statements::Statements;
use crate::error::Place;
use crate::input::syntax::parser::whole;
use crate::input::syntax::token::{Bracket, Kind, Token, spaced_cells, split, trim};
use crate::numeric::sort::sort_by_number;

/// One line of a table, cut into cells.
#[derive(Clone, Debug)]
pub struct GridRow<'a> {
    /// A blank cell is an empty run.
    pub cells: Vec<&'a [Token]>,
    pub place: Place,
    pub after_rule: bool,
    /// The column of a single bar, which has the first cell on its left.
    pub bar: Option<usize>,
    /// The line before it was cut.
    pub line: &'a [Token],
}

pub type Grid<'a> = Vec<GridRow<'a>>;

/// Whether a cell is a heading or a row's label, such as `b`, `\hat{b}` or `order 5`.
pub fn is_label(cell: &[Token], statements: &Statements<'_>) -> bool {
    let is_word = |name: &str| {
        !statements.is_defined(name)
            && (role(name).is_some() || !statements.is_mathematical(name) || name.starts_with('y'))
    };
    trim(cell, "*^").first().and_then(Token::name).is_some_and(is_word) && !cell.iter().any(|token| token.is("+/"))
}

pub fn blocks<'a>(statements: &Statements<'a>) -> Vec<Grid<'a>> {
    let mut finder = BlockFinder { statements, blocks: vec![Vec::new()], after_rule: false };
    for run in &statements.rest {
        for line in run.split(|token| token.is("\n")) {
            finder.line(line, false);
        }
    }
    let is_table = |block: &Grid<'_>| block.len() > 1 && block.iter().any(|row| row.cells.len() > 1 || row.after_rule);
    finder.blocks.into_iter().map(tidied).filter(is_table).collect()
}

/// Goes through the lines of a text, and starts a new block at prose and at the edges of a LaTeX table.
struct BlockFinder<'a, 's> {
    statements: &'s Statements<'a>,
    blocks: Vec<Grid<'a>>,
    after_rule: bool,
}

impl<'a> BlockFinder<'a, '_> {
    fn end_block(&mut self) {
        if self.blocks.last().is_some_and(|block| !block.is_empty()) {
            self.blocks.push(Vec::new());
        }
        self.after_rule = false;
    }

    fn line(&mut self, mut line: &'a [Token], in_table: bool) {
        let tables: Vec<_> =
            line.iter().filter_map(Token::group).filter(|(bracket, _)| *bracket == Bracket::Table).collect();
        for (_, inner) in &tables {
            self.end_block();
            inner.split(|token| token.is("\n")).for_each(|row| self.line(row, true));
            self.end_block();
        }
        while let [Token { kind: Kind::Rule, .. }, rest @ ..] = line {
            (self.after_rule, line) = (true, rest);
        }
        // What introduces a definition on the same line.
        while let [rest @ .., last] = line
            && matches!(last.name(), Some("where" | "with" | "and"))
        {
            line = rest;
        }
        let content = trim(line, "\t,;&|.:");
        if content.is_empty() || !tables.is_empty() {
            return;
        }
        let row = GridRow {
            place: content[0].place,
            after_rule: std::mem::take(&mut self.after_rule),
            ..cut(line, in_table)
        };
        let is_first = self.blocks.last().is_none_or(Vec::is_empty);
        if self.is_prose(&row, is_first, in_table) {
            self.end_block();
        } else if let Some(block) = self.blocks.last_mut() {
            // A second tableau may follow the first after nothing but blank lines.
            let starts_anew = row.bar.is_some()
                && !row.cells[0].is_empty()
                && block.len() > 1
                && block.last().is_some_and(|last| last.cells[0].is_empty() && last.place.line + 1 < row.place.line);
            if starts_anew { self.blocks.push(vec![row]) } else { block.push(row) }
        }
    }

    /// Titles, column headings and sentences. Inside a block only clear prose counts, so that a
    /// mistyped row is reported and not skipped.
    fn is_prose(&self, row: &GridRow<'_>, is_first: bool, in_table: bool) -> bool {
        let tokens = || row.cells.iter().copied().flatten();
        let is_word = |name: &str| {
            !self.statements.is_mathematical(name) && !["nan", "inf"].contains(&name.to_lowercase().as_str())
        };
        let words = tokens().filter_map(Token::name).filter(|name| is_word(name)).count();
        let numbers = tokens()
            .filter(|token| token.starts_operand() && token.name().is_none_or(|name| self.statements.is_defined(name)))
            .count();
        let filled: Vec<_> = row.cells.iter().filter(|cell| !cell.is_empty()).collect();
        let is_equation_number =
            matches!(filled.as_slice(), [[only]] if only.group().is_some_and(|(bracket, _)| bracket == Bracket::Round));
        if !is_first {
            let has_stray_marks = tokens().any(|token| token.is(":>=?"));
            return row.bar.is_none()
                && !in_table
                && (words > 0 && (words >= numbers || has_stray_marks && words > 1) || is_equation_number);
        }
        let is_heading = filled.iter().all(|cell| {
            is_label(cell, self.statements)
                || cell[0].name().is_some_and(|name| name.starts_with(['k', 'j']) && !self.statements.is_defined(name))
        });
        let counts_columns = filled.len() > 2 && filled[1..].iter().zip(1..).all(|(cell, n)| whole(cell) == Some(n));
        let starts_with_word =
            filled.first().is_some_and(|cell| is_label(cell, self.statements) && (words > 0 || counts_columns));
        is_heading
            || is_equation_number
            || words > 0 && words >= numbers
            || starts_with_word && (row.bar.is_none() || counts_columns)
            || tokens().any(|token| token.is(":"))
    }
}

/// Cuts a line at the strongest separator it has.
pub fn cut(line: &[Token], in_table: bool) -> GridRow<'_> {
    let count = |marks: &str| line.iter().filter(|token| token.is(marks)).count();
    let at = |marks: &'static str| line.split(move |token| token.is(marks)).map(|cell| trim(cell, "\t."));
    let or_blank = |cell| Some(spaced_cells(cell)).filter(|cells| !cells.is_empty()).unwrap_or(vec![&[]]);
    let mut bar = None;
    let cells = if count("&") > 0 || in_table {
        at("&").map(|cell| trim(cell, ",")).collect()
    } else if count("|") > 1 {
        let mut cells: Vec<_> = at("|").flat_map(or_blank).collect();
        if trim(line, "\t").first().is_some_and(|token| token.is("|")) {
            cells.remove(0);
        }
        cells
    } else if let Some(i) = line.iter().position(|token| token.is("|")) {
        bar = Some(line[i].place.column);
        let right = trim(&line[i + 1..], ";.");
        let entries =
            if right.iter().any(|token| token.is(",;")) { split(right, ",;").collect() } else { spaced_cells(right) };
        [vec![trim(&line[..i], "\t")], entries].concat()
    } else if trim(line, ";").iter().any(|token| token.is(";")) || line[0].is(";") || count(";") > 1 {
        at(";").collect()
    } else if count(",") > 0 {
        at(",").flat_map(|cell| or_blank(trim(cell, ";"))).collect()
    } else {
        at("\t").flat_map(|cell| or_blank(trim(cell, ";"))).collect()
    };
    GridRow { cells, place: Place::default(), after_rule: false, bar, line }
}

/// Without blank margins, and with blanks put back where only the alignment shows them.
pub fn tidied(mut block: Grid<'_>) -> Grid<'_> {
    let margin = block.iter().map(|row| row.cells.iter().take_while(|cell| cell.is_empty()).count()).min().unwrap_or(0);
    for row in &mut block {
        row.cells.drain(..margin);
        row.bar = row.bar.filter(|_| margin == 0);
    }
    if block.len() <= 70 && block.iter().all(|row| row.bar.is_some() && row.cells.len() <= 70) {
        restore_blanks(&mut block);
    }
    block
}

/// nodepy prints zeros as spaces. Where the cells of all rows fall into as many clean columns as
/// there are stages, each is put in its own.
fn restore_blanks(block: &mut Grid<'_>) {
    let extent = |row: &GridRow<'_>, cell: &[Token]| {
        let start = cell[0].place.column.saturating_sub(row.bar.unwrap_or(0));
        (start, start + cell[cell.len() - 1].span.1 - cell[0].span.0)
    };
    let mut columns: Vec<_> =
        block.iter().flat_map(|row| row.cells[1..].iter().map(|cell| extent(row, cell))).collect();
    sort_by_number(&mut columns, |column| column.0 as f64);
    columns.dedup_by(|next, kept| {
        let overlaps = next.0 < kept.1;
        kept.1 = if overlaps { kept.1.max(next.1) } else { kept.1 };
        overlaps
    });
    let stages = block.iter().filter(|row| !row.cells[0].is_empty()).count();
    let column_of =
        |row: &GridRow<'_>, cell: &[Token]| columns.partition_point(|column| column.1 <= extent(row, cell).0);
    let slots: Vec<Vec<usize>> =
        block.iter().map(|row| row.cells[1..].iter().map(|cell| column_of(row, cell)).collect()).collect();
    if columns.len() != stages || !slots.iter().all(|slots| slots.is_sorted_by(|a, b| a < b)) {
        return;
    }
    for (row, slots) in block.iter_mut().zip(slots) {
        let cells = row.cells.split_off(1);
        for (cell, slot) in cells.into_iter().zip(slots) {
            row.cells.resize(slot + 1, &[]);
            row.cells.push(cell);
        }
    }
}
