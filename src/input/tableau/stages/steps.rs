//! The tableau in some values. Measured from the y that a step starts with, the argument of a slope is its row of A, and the
//! end of the step is the weights. Any value may be that end, and the order conditions choose.

use super::follower::{StageFollower, StatementValue};
use super::terms::{Combination, OpaqueTerm};
use crate::error::Place;
use crate::input::tableau::assembly::of_numbers;
use crate::input::tableau::cells::{Coefficients, roughly};
use crate::input::tableau::order::{ROUGHLY, further_order, order_within};
use crate::input::tableau::{recurrences::Numbers, squares::is_lower};
use crate::scheme::tableau::MAX_STAGES;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

/// The last values of a text are tried as the end of a step, until their matrices have so many entries between them.
const MOST_ENTRIES: usize = 20_000;
/// For each, so many of either kind are tried as its start.
const MOST_STARTS: usize = 24;

/// The slopes of one step, in the order of the text, each with its row.
struct SlopeRows(BTreeMap<usize, Combination>);

impl SlopeRows {
    /// The row of a term that is a slope of the step from `start`.
    fn row_of(term: &OpaqueTerm, start: &Combination, terms: &[OpaqueTerm]) -> Option<Combination> {
        let slopes = |row: &Combination| row.shares.keys().filter(|&&other| terms[other].name == term.name).count();
        let rows = term.arguments.iter().filter_map(|argument| argument.beyond(start));
        // Where y is the number 0, the time or any parameter would pass for a row.
        rows.max_by_key(|row| (slopes(row), row.shares.is_empty() == start.shares.is_empty()))
    }

    /// Those that some rows of weights need. The slope at y may be any term, since the caller may have it.
    fn of(weights: &[&Combination], start: &Combination, terms: &[OpaqueTerm]) -> Option<Self> {
        let mut due = Vec::from_iter(weights.iter().flat_map(|row| row.shares.keys().copied()));
        let mut rows = BTreeMap::new();
        while let Some(slope) = due.pop() {
            if !rows.contains_key(&slope) {
                let row = Self::row_of(&terms[slope], start, terms).unwrap_or_default();
                let is_second_start =
                    row.shares.is_empty() && rows.values().any(|other: &Combination| other.shares.is_empty());
                (rows.len() < MAX_STAGES && !is_second_start).then_some(())?;
                due.extend(row.shares.keys());
                rows.insert(slope, row);
            }
        }
        Some(Self(rows))
    }

    /// The slope at y comes first.
    fn slopes(&self) -> Vec<usize> {
        let mut slopes = Vec::from_iter(self.0.keys().copied());
        slopes.sort_by_key(|slope| !self.0[slope].shares.is_empty());
        slopes
    }

    fn numbers(&self, row: &Combination) -> Vec<f64> {
        self.slopes().into_iter().map(|slope| row.share(slope)).collect()
    }

    fn matrix(&self) -> Numbers {
        self.slopes().iter().map(|slope| self.numbers(&self.0[slope])).collect()
    }
}

/// A value, read as the end of a step.
struct Step<'a> {
    end: &'a StatementValue,
    start: Combination,
    weights: Combination,
    stages: SlopeRows,
    /// The order up to 4, and the linear order beyond.
    order: (usize, usize),
}

impl<'a> Step<'a> {
    fn new(end: &'a StatementValue, start: &Combination, terms: &[OpaqueTerm]) -> Option<Self> {
        // A function may return the increment.
        let weights = end.value.beyond(start).or_else(|| end.replaces.is_none().then(|| end.value.clone()))?;
        let stages = SlopeRows::of(&[&weights], start, terms)?;
        let (a, b) = (stages.matrix(), stages.numbers(&weights));
        let order = (order_within(&a, &b, ROUGHLY), further_order(&a, &b));
        // Weights with a typo do not sum to 1, and are known by their number.
        let is_evident = if order.0 == 0 { weights.shares.len() > 2 } else { a.len() > 1 || !is_lower(&a, 0) };
        let is_scheme = is_evident && a.iter().flatten().chain(&b).all(|x| x.is_finite());
        is_scheme.then(|| Self { end, start: start.clone(), weights, stages, order })
    }

    /// The start is the argument of one of its terms, or a single term in that or in the end itself.
    fn ending_with(end: &'a StatementValue, terms: &[OpaqueTerm]) -> Option<Self> {
        let arguments = || end.value.shares.keys().flat_map(|&term| &terms[term].arguments);
        let shares = [&end.value].into_iter().chain(arguments()).flat_map(|value| &value.shares);
        let plain = BTreeSet::from_iter(shares.filter(|(_, share)| (*share - 1.0).abs() < ROUGHLY).map(|own| *own.0));
        let starts =
            plain.into_iter().take(MOST_STARTS).map(Combination::of).chain(arguments().take(MOST_STARTS).cloned());
        let steps = starts.filter_map(|start| Self::new(end, &start, terms));
        steps.filter(|step| step.order.0 > 2 || step.is_plain(terms)).min_by_key(Self::rank)
    }

    fn rank(&self) -> impl Ord + use<> {
        (Reverse(self.order), self.stages.0.len())
    }

    /// Many a stage has the second order, and so has a step that takes two functions for one. So such a step must have one
    /// function, which is called for no later stage. Only the slope at the end of a step of positive weights may follow.
    fn is_plain(&self, terms: &[OpaqueTerm]) -> bool {
        let row = |term: &OpaqueTerm| SlopeRows::row_of(term, &self.start, terms);
        let slopes =
            Vec::from_iter(self.stages.0.keys().map(|&slope| &terms[slope]).filter(|term| row(term).is_some()));
        let Some(function) = slopes.first().filter(|first| first.is_call() || self.order.0 > 1) else { return false };
        let is_positive = self.stages.numbers(&self.weights).iter().all(|&weight| weight > 0.0);
        let mut made_of_slopes = BTreeSet::from_iter(self.stages.0.keys().copied());
        let is_left_over = |(number, term): (usize, &OpaqueTerm)| {
            let mut parts = term.arguments.iter().flat_map(|argument| argument.shares.keys());
            let is_later = parts.any(|part| made_of_slopes.contains(part)) && made_of_slopes.insert(number);
            let is_at_end = || is_positive && row(term).is_some_and(|row| row.shares == self.weights.shares);
            is_later && term.name == function.name && !is_at_end()
        };
        // A function that gives one stage has one call and one weight.
        let is_stage = self.order.0 < 2 && slopes.len() < self.stages.0.len() && self.weights.shares.len() == 1;
        !is_stage
            && slopes.iter().all(|slope| slope.name == function.name)
            && !terms.iter().enumerate().any(is_left_over)
    }

    /// Whether the other is this scheme again, as each component of a system is, or one of its stages.
    fn has_part(&self, other: &Self) -> bool {
        let weights = |step: &Self| step.stages.numbers(&step.weights);
        let is_same = |x: &[f64], y: &[f64]| x.len() == y.len() && x.iter().zip(y).all(|(x, y)| roughly(*x, *y));
        is_same(&weights(self), &weights(other)) || other.stages.0.keys().all(|slope| self.stages.0.contains_key(slope))
    }

    /// Whether the two are the rows of an embedded pair: they share most stages, and the other is none of those.
    fn pairs_with(&self, other: &Self) -> bool {
        let common = other.stages.0.keys().filter(|slope| self.stages.0.contains_key(slope)).count();
        other.start.shares == self.start.shares
            && other.order.0 + 2 >= self.order.0
            && other.order < self.order
            && 4 * common >= 3 * (self.stages.0.len() + other.stages.0.len() - common)
            && self.stages.0.values().all(|row| row.shares != other.weights.shares)
    }
}

/// A tableau from stage formulas.
pub struct FormulaReading {
    pub parts: Coefficients,
    pub note: String,
    /// Names another scheme of the text.
    pub warning: Option<String>,
    pub order: (usize, usize),
    /// From its first slope to its end.
    pub extent: Range<Place>,
}

/// The step of the highest order, and the other row of its pair. The weights are the row that is written back to y.
pub fn best_step(follower: &StageFollower<'_>) -> Option<FormulaReading> {
    let (terms, cells) = (&follower.calculator.terms[..], &follower.calculator.cells);
    let ends = follower.outcomes.iter().filter(|end| end.value.shares.len() > usize::from(end.replaces.is_some()));
    let mut entries = 0;
    let ends = ends.rev().take_while(|end| {
        entries += end.value.shares.len().pow(2);
        entries < MOST_ENTRIES
    });
    let steps = Vec::from_iter(ends.filter_map(|end| Step::ending_with(end, terms)));
    let best = steps.iter().rev().min_by_key(|step| step.rank())?;
    let is_kept = |row: &Step<'_>| {
        let mut same = steps.iter().filter(|step| step.weights.shares == row.weights.shares);
        same.any(|step| step.end.replaces.as_ref().is_some_and(|before| before.shares == step.start.shares))
    };
    let rows = match steps.iter().rev().filter(|other| best.pairs_with(other)).min_by_key(|step| step.rank()) {
        Some(other) if is_kept(other) && !is_kept(best) => vec![other, best],
        other => [best].into_iter().chain(other).collect(),
    };
    let weights = Vec::from_iter(rows.iter().map(|row| &row.weights));
    let stages = SlopeRows::of(&weights, &best.start, terms)?;
    let sources = BTreeSet::from_iter(stages.0.values().chain(weights.iter().copied()).flat_map(|row| &row.sources));
    let sources = Vec::from_iter(sources.into_iter().map(|&source| follower.calculator.constants[source].clone()));
    let mut tableaux =
        weights.iter().map(|row| of_numbers(&stages.matrix(), &stages.numbers(row), sources.clone(), cells));
    let parts =
        tableaux.next().map(|main| Coefficients { embedded: tableaux.next().map(|second| second.b), ..main })?;
    let second = rows.get(1).map(|row| format!(", and the embedded row from line {}", row.end.place.line));
    let note = format!(
        "The stage formulas were converted to a Butcher tableau, with the weights from line {}{}. Its nodes are the sums of its rows.",
        rows[0].end.place.line,
        second.unwrap_or_default()
    );
    let is_new = |step: &&Step<'_>| step.order.0 > 1 && !rows.iter().any(|row| row.has_part(step));
    let other = steps.iter().rfind(is_new).map(|step| step.end.place.line);
    let warning = other
        .map(|line| format!("Line {line} ends another scheme, which was not used: paste that one alone to read it."));
    let first = follower.outcomes.iter().find(|end| stages.0.keys().any(|&slope| end.value.share(slope) != 0.0))?;
    Some(FormulaReading { parts, note, warning, order: best.order, extent: first.place..best.end.place })
}
