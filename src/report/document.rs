//! What comes out of a study: sentences, tables and charts for people, and JSON for programs.

use super::{badge::Badge, table::Table};
use crate::mgrit::method::Method;
use crate::plot::chart::Chart;
use crate::plot::print::citation::Citation;
use crate::settings::pair::focus_key;
use crate::settings::warning::{Action, Warning};
use serde::Serialize;
use serde_json::Value;
use std::fmt;

/// A text to copy or download.
#[derive(Clone, Debug, Serialize)]
pub struct Export {
    /// Its name for `--export`.
    pub id: &'static str,
    pub label: &'static str,
    pub file: &'static str,
    pub text: String,
}

/// One answer in a box of its own, with the buttons that act on it.
#[derive(Clone, Debug, Serialize)]
pub struct Card {
    pub heading: String,
    /// The numbers that matter, set large.
    pub figure: String,
    pub lines: Vec<String>,
    pub actions: Vec<Action>,
}

/// The method that the other views start from.
#[derive(Clone, Debug, Serialize)]
pub struct Recommendation {
    /// The value of the field `focus` that picks it.
    focus: String,
    label: String,
    /// Whether it is clearly faster than sequential time stepping.
    is_worthwhile: bool,
    /// The steps that it was judged over, where the study gives none.
    assumed_steps: Option<usize>,
}

impl Recommendation {
    pub fn new(method: &Method, is_worthwhile: bool, assumed_steps: Option<usize>) -> Self {
        Self { focus: focus_key(method), label: method.label(), is_worthwhile, assumed_steps }
    }
}

/// One piece of a view, below its sentences.
#[derive(Clone, Debug, Serialize)]
#[serde(tag = "kind", content = "content", rename_all = "lowercase")]
pub enum Block {
    Heading(String),
    Text(String),
    /// Typeset, and as plain text.
    Formula(String, String),
    Table(Table),
    Cards(Vec<Card>),
    Charts(Vec<Chart>),
    /// The charts of each iteration, which are played one iteration after another.
    Frames(Vec<Vec<Chart>>),
    Exports(Vec<Export>),
    /// Blocks that stand side by side where there is room.
    Columns(Vec<Vec<Block>>),
}

impl Block {
    /// Its charts. Of frames, those of the first iteration.
    pub fn charts_mut(&mut self) -> Vec<&mut Chart> {
        match self {
            Self::Charts(charts) => charts.iter_mut().collect(),
            Self::Frames(frames) => frames.iter_mut().take(2).next_back().into_iter().flatten().collect(),
            Self::Columns(columns) => columns.iter_mut().flatten().flat_map(Self::charts_mut).collect(),
            _ => Vec::new(),
        }
    }
}

/// All that one view or command has to say. `Display` gives it as readable text.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Report {
    /// The verdict in a word, for a report that has one.
    pub badge: Option<Badge>,
    pub summary: Vec<String>,
    /// Better ways than the study's own, each with the button that leads there.
    pub leads: Vec<Warning>,
    pub warnings: Vec<Warning>,
    /// What was assumed and could change the verdict, each with the button for the other reading.
    pub guesses: Vec<Warning>,
    /// The method that a verdict names.
    pub choice: Option<Recommendation>,
    pub notes: Vec<String>,
    pub blocks: Vec<Block>,
    /// The share of the work that is done, while there is more to come.
    pub progress: Option<f64>,
    #[serde(skip)]
    pub data: Value,
    #[serde(skip)]
    pub misses_requirement: bool,
}

impl Report {
    /// Takes the sentence that says how `--require` is missed, if it is. The exit status goes with it.
    pub(super) fn note_missed_requirement(&mut self, sentence: Option<String>) {
        self.misses_requirement = sentence.is_some();
        self.summary.extend(sentence);
    }

    /// Ends the text of `pintscope bound`: what to change, if anything, and then the link.
    pub(super) fn end_with(&mut self, mends: Option<Block>, link: &Citation) {
        self.blocks.extend(mends);
        self.blocks.push(Block::Text(format!("Link: {link}")));
    }
}

/// Receives work in progress. The report is built only if it is asked for.
pub type Progress<'a> = &'a mut dyn FnMut(&dyn Fn() -> Report);

/// How much of a report is wanted. Each includes the ones before it.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Detail {
    Json,
    Text,
    Page,
}

/// A JSON number, with infinity as "inf".
pub fn number(x: impl Into<Option<f64>>) -> Value {
    match x.into() {
        Some(f64::INFINITY) => "inf".into(),
        Some(f64::NEG_INFINITY) => "-inf".into(),
        other => other.into(),
    }
}

/// A JSON object from its fields.
pub fn object<const N: usize>(fields: [(&str, Value); N]) -> Value {
    fields.into_iter().collect()
}

/// A table as LaTeX and as Markdown, each with the link of its study.
pub fn table_exports(table: &Table, link: &Citation) -> Vec<Export> {
    vec![
        Export { id: "latex", label: "LaTeX table", file: "table.tex", text: table.latex(link) },
        Export { id: "markdown", label: "Markdown table", file: "table.md", text: table.markdown(link) },
    ]
}

impl Report {
    fn sentences(&self) -> impl Iterator<Item = String> {
        self.summary.iter().cloned().chain(self.leads.iter().map(|lead| lead.text.clone()))
    }

    /// As JSON, with the fields that `docs/command-line.md` lists.
    pub fn json(&self) -> String {
        let mut data = self.data.clone();
        data["summary"] = self.sentences().collect::<Vec<_>>().join(" ").into();
        data["warnings"] = self.warnings.iter().map(|warning| warning.text.as_str()).collect();
        data["notes"] = self.notes.clone().into();
        data.to_string()
    }

    /// One of the texts that the report offers, such as `latex` or `pymgrit`.
    pub fn export(&self, id: &str) -> Option<&str> {
        let mut exports = self
            .blocks
            .iter()
            .filter_map(|block| if let Block::Exports(exports) = block { Some(exports) } else { None })
            .flatten();
        exports.find(|export| export.id == id).map(|export| export.text.as_str())
    }
}

impl Block {
    fn text(&self) -> Option<String> {
        match self {
            Self::Heading(text) | Self::Text(text) | Self::Formula(_, text) => Some(text.trim_end().into()),
            Self::Table(table) => Some(table.text()),
            Self::Cards(cards) => {
                let text = |card: &Card| format!("{}: {}.\n  {}", card.heading, card.figure, card.lines.join("\n  "));
                Some(cards.iter().map(text).collect::<Vec<_>>().join("\n"))
            }
            Self::Columns(columns) => {
                Some(columns.iter().flatten().filter_map(Self::text).collect::<Vec<_>>().join("\n\n"))
            }
            Self::Charts(_) | Self::Frames(_) | Self::Exports(_) => None,
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let warnings = self.warnings.iter().map(|warning| format!("Warning: {}", warning.text));
        let head: Vec<_> =
            self.sentences().chain(warnings).chain(self.notes.iter().map(|note| format!("Note: {note}"))).collect();
        let parts: Vec<_> = [head.join("\n")]
            .into_iter()
            .chain(self.blocks.iter().filter_map(Block::text))
            .filter(|part| !part.is_empty())
            .collect();
        f.write_str(&parts.join("\n\n"))
    }
}
