//! The order conditions choose among readings: a wrong one almost never meets them.

use super::arrays::padded;
use super::cells::{CellReader, Coefficient, Coefficients};
use super::converted::{tableau, values};
use super::diagonal::ROSENBROCK_NOTE;
use super::forms::{Proposal, Proposed, matrices, proposals};
use super::plausible::{is_explicit, order_within, rough_order};
use super::pool::PoolItem;
use super::registers::Numbers;
use crate::numeric::format::{capitalised, listed};

/// A reading that nobody has named must meet its conditions this closely, and have at least this order.
const CLOSELY: f64 = 5e-4;
const LEAST_ORDER: usize = 2;
/// It must also account for this share of the numbers, or for less if its order is too high to be chance.
const LEAST_SHARE: f64 = 0.7;
const LEAST_SHARE_ABOVE_SECOND_ORDER: f64 = 0.4;

/// How well a reading fits, with what counts most first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct ReadingFit {
    order: usize,
    has_nodes: bool,
    /// The share of the text's numbers that it uses.
    share: f64,
}

/// Whether a vector holds the row sums, perhaps without the first, or with that of the weights.
fn are_nodes(item: &PoolItem, rows: &Numbers) -> bool {
    let (nodes, s) = (item.entries(), rows.len() - 1);
    let fits_from = |first: usize| {
        nodes.iter().zip(&rows[first..]).all(|(node, row)| (node.value - row.iter().sum::<f64>()).abs() < CLOSELY)
    };
    item.is_vector
        && ((s..=s + 1).contains(&nodes.len()) && fits_from(0) || (s - 1..=s).contains(&nodes.len()) && fits_from(1))
}

/// A text's numbers, and the readings of them.
pub struct ReadingJudge<'a> {
    pub pool: &'a [PoolItem],
}

impl<'a> ReadingJudge<'a> {
    fn others(&self, proposal: &Proposal<'_>) -> impl Iterator<Item = &'a PoolItem> {
        self.pool.iter().filter(|item| !proposal.sources.iter().any(|source| std::ptr::eq(*source, *item)))
    }

    fn embedded(&self, proposal: &Proposal<'_>, rows: &Numbers) -> Option<&'a PoolItem> {
        let (a, b) = rows.split_at(rows.len() - 1);
        let are_weights = |item: &&PoolItem| {
            item.is_vector && item.rows[0].len() == b[0].len() && order_within(a, &values(&item.rows)[0], CLOSELY) > 0
        };
        self.others(proposal).find(|item| are_weights(item) && !are_nodes(item, rows))
    }

    fn evidence(&self, proposal: &Proposal<'_>) -> Option<ReadingFit> {
        let rows = proposal.rows.numbers();
        let (b, a) = rows.split_last()?;
        let order = Some(order_within(a, b, CLOSELY)).filter(|&order| order >= LEAST_ORDER)?;
        let nodes = self.others(proposal).find(|item| are_nodes(item, &rows));
        let places = |items: &mut dyn Iterator<Item = &PoolItem>| {
            let given = items.flat_map(PoolItem::entries).filter(|entry| entry.value != 0.0);
            given.map(|entry| entry.expression.place).collect::<std::collections::BTreeSet<_>>().len() as f64
        };
        let used = places(&mut proposal.sources.iter().copied().chain(nodes).chain(self.embedded(proposal, &rows)));
        Some(ReadingFit { order, has_nodes: nodes.is_some(), share: used / places(&mut self.pool.iter()) }).filter(
            |found| found.share >= if order > LEAST_ORDER { LEAST_SHARE_ABOVE_SECOND_ORDER } else { LEAST_SHARE },
        )
    }

    fn coefficients(&self, proposal: &Proposal<'_>, cells: &CellReader<'_>) -> Option<Coefficients> {
        let rows = proposal.rows.numbers();
        let nodes = self.others(proposal).find(|item| are_nodes(item, &rows));
        let sources = proposal.sources.iter().copied().chain(nodes).flat_map(PoolItem::entries).collect();
        let embedded = self.embedded(proposal, &rows).map(PoolItem::entries);
        Some(match &proposal.rows {
            Proposed::Written(rows) => {
                let (b, a) = rows.split_last()?;
                Coefficients {
                    embedded,
                    converted_from: sources,
                    ..Coefficients::new(padded(a.to_vec(), b.len()), b.clone())
                }
            }
            Proposed::Computed(rows) => Coefficients { embedded, ..tableau(rows, sources, LEAST_ORDER, cells)? },
            Proposed::Rosenbrock(rows) => {
                Coefficients { is_rosenbrock: true, ..tableau(rows, sources, LEAST_ORDER, cells)? }
            }
        })
    }

    /// The best reading by shapes, if it is better than the one by names. A typo is read as it is written: neither other
    /// weights for the same A nor a part of the same numbers replace it.
    pub fn better_than(&self, named: Option<&Coefficients>, cells: &mut CellReader<'_>) -> Option<Coefficients> {
        let judged: Vec<_> = proposals(self.pool)
            .into_iter()
            .filter_map(|proposal| Some((self.evidence(&proposal)?, proposal)))
            .collect();
        let (evidence, best) = judged.iter().reduce(|best, next| if next.0 > best.0 { next } else { best })?;
        let parts = self.coefficients(best, cells)?;
        let count =
            |entries: &mut dyn Iterator<Item = &Coefficient>| entries.filter(|entry| entry.value != 0.0).count();
        let beats = |named: &Coefficients| {
            let written = count(&mut best.sources.iter().flat_map(|item| item.rows.iter().flatten()));
            let own = count(&mut named.a.iter().flatten());
            evidence.order > rough_order(&named.a, &named.b)
                && values(&named.a) != values(&parts.a)
                && written >= own
                && named.explicit.is_none()
                && named.converted_from.is_empty()
        };
        named.is_none_or(beats).then_some(())?;
        let labels: Vec<_> = best.sources.iter().map(|item| item.label.clone()).collect();
        cells.notes = vec![capitalised(&format!(
            "{} were read as {}, since that meets the order conditions.",
            listed(&labels),
            best.form
        ))];
        let weights = |proposal: &Proposal<'_>| proposal.rows.numbers().pop().unwrap_or_default();
        let differs =
            |other: &Proposal<'_>| weights(other).iter().zip(weights(best)).any(|(x, y)| (x - y).abs() > CLOSELY);
        let rival = judged.iter().find(|(its, other)| its == evidence && differs(other));
        cells.notes.extend(rival.map(|_| "Another reading fits as well: hold the tableau against its source. A line such as “# roles: A = alpha, b = beta” chooses.".into()));
        cells.notes.extend(parts.is_rosenbrock.then(|| ROSENBROCK_NOTE.into()));
        Some(parts)
    }

    /// An implicit scheme as the half of a pair in the form of Ascher, Ruuth and Spiteri, if two other arrays are an explicit
    /// half with the same nodes. That form leaves out the first stage's row of both halves, and its column of the implicit one.
    pub fn with_padded_half(&self, implicit: &Coefficients, cells: &mut CellReader<'_>) -> Option<Coefficients> {
        let s = Some(implicit.b.len()).filter(|_| implicit.explicit.is_none() && !is_explicit(&implicit.a))?;
        let shifted = |row: &Vec<Coefficient>| [&[Coefficient::zero()], &row[..]].concat();
        let with_first_row = |rows: Vec<_>| padded([vec![Vec::new()], rows].concat(), s + 1);
        let whole = Coefficients::new(with_first_row(implicit.a.iter().map(shifted).collect()), shifted(&implicit.b));
        let has_its_nodes = |a: &Vec<Vec<Coefficient>>| {
            values(a)
                .iter()
                .zip(values(&whole.a))
                .all(|(own, other)| (own.iter().sum::<f64>() - other.iter().sum::<f64>()).abs() < CLOSELY)
        };
        let halves = self
            .pool
            .iter()
            .filter(|item| !item.is_vector)
            .flat_map(|item| matrices(item, s))
            .filter(|a| values(&padded(a.clone(), s)) != values(&implicit.a));
        let a = halves.map(with_first_row).find(|a| is_explicit(a) && has_its_nodes(a))?;
        let weights = self.pool.iter().filter(|item| item.is_vector).map(PoolItem::entries);
        let b = weights
            .filter(|b| b.len() == s + 1)
            .find(|b| rough_order(&a, b) >= rough_order(&whole.a, &whole.b).clamp(1, 2))?;
        cells.notes.push(
            "The arrays were read as an IMEX pair without the zeros of its first stage, which were put in.".into(),
        );
        Some(Coefficients { explicit: Some(Coefficients::new(a, b).into()), ..whole })
    }
}
