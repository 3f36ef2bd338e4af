//! Tables of results, for the page, the terminal, Markdown and LaTeX.

use super::badge::Badge;
use crate::plot::print::citation::Citation;
use crate::plot::print::latex::latex;
use crate::settings::warning::Action;
use serde::Serialize;

/// One line of a table, with the buttons that go with it.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Row {
    pub cells: Vec<String>,
    /// The colour of its curves.
    pub colour: Option<usize>,
    /// The cell with this word is shown in its colour.
    pub badge: Option<Badge>,
    pub actions: Vec<Action>,
}

/// Results as text in rows and columns.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Table {
    pub caption: String,
    /// Each heading, and what it means if that needs saying. Without headings, a row is a name and a value.
    pub columns: Vec<(String, String)>,
    pub rows: Vec<Row>,
}

/// Stands in a cell that does not apply.
pub const BLANK: &str = "–";

impl From<Vec<String>> for Row {
    fn from(cells: Vec<String>) -> Self {
        Self { cells, ..Self::default() }
    }
}

impl Table {
    pub fn new<H: AsRef<str>>(caption: impl Into<String>, columns: &[(H, &str)], rows: Vec<Row>) -> Self {
        Self {
            caption: caption.into(),
            columns: columns.iter().map(|(heading, meaning)| (heading.as_ref().into(), (*meaning).into())).collect(),
            rows,
        }
    }

    /// Without the columns that apply to no row.
    pub fn compact(mut self) -> Self {
        for j in (0..self.columns.len()).rev() {
            if self.rows.iter().all(|row| row.cells[j] == BLANK) {
                self.columns.remove(j);
                self.rows.iter_mut().for_each(|row| drop(row.cells.remove(j)));
            }
        }
        self
    }

    fn lines(&self) -> Vec<Vec<&str>> {
        let headings = Some(self.columns.iter().map(|column| column.0.as_str()).collect::<Vec<_>>())
            .filter(|headings| !headings.is_empty());
        headings.into_iter().chain(self.rows.iter().map(|row| row.cells.iter().map(String::as_str).collect())).collect()
    }

    pub fn text(&self) -> String {
        let lines = self.lines();
        let width =
            |j: usize| lines.iter().filter_map(|line| line.get(j)).map(|cell| cell.chars().count()).max().unwrap_or(0);
        let widths: Vec<_> = (0..lines.first().map_or(0, Vec::len)).map(width).collect();
        let line = |line: &Vec<&str>| {
            line.iter()
                .zip(&widths)
                .map(|(cell, width)| format!("{cell:width$}  "))
                .collect::<String>()
                .trim_end()
                .to_owned()
        };
        [self.caption.clone()]
            .into_iter()
            .filter(|caption| !caption.is_empty())
            .chain(lines.iter().map(line))
            .collect::<Vec<_>>()
            .join("\n")
    }

    pub fn markdown(&self, link: &Citation) -> String {
        let mut lines: Vec<_> = self
            .lines()
            .iter()
            .map(|line| {
                format!("| {} |", line.iter().map(|cell| cell.replace('|', "\\|")).collect::<Vec<_>>().join(" | "))
            })
            .collect();
        lines.insert(1, format!("|{}", " --- |".repeat(self.columns.len())));
        format!(
            "{}\n\n{}\n\n{}\n",
            self.caption.replace('|', "\\|"),
            lines.join("\n"),
            link.0.as_ref().map_or(format!("Computed with Pintscope: {link}."), |link| format!(
                "[Open this study in Pintscope]({link})"
            ))
        )
    }

    pub fn latex(&self, link: &Citation) -> String {
        let mut lines: Vec<_> = self
            .lines()
            .iter()
            .map(|line| format!("    {} \\\\\n", line.iter().map(|cell| latex(cell)).collect::<Vec<_>>().join(" & ")))
            .collect();
        lines.insert(1, "    \\hline\n".into());
        format!(
            "% Needs \\usepackage{{url}}.\n\\begin{{table}}\n  \\centering\n  \\caption{{{}}}\n  \\begin{{tabular}}{{{}}}\n    \\hline\n{}    \\hline\n  \\end{{tabular}}\n\n  {{\\footnotesize Computed with Pintscope: {}}}\n\\end{{table}}\n",
            latex(&self.caption),
            "l".repeat(self.columns.len()),
            lines.concat(),
            link.with(|link| format!("\\url{{{link}}}")),
        )
    }
}
