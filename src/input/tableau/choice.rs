//! The order conditions choose among readings: a wrong one almost never meets them.
//!
//! A typo does not meet them either. So the reading that names or layout give stands, unless another has a higher order
//! and accounts for all of its numbers.

use super::cells::{Coefficient, Coefficients, roughly};
use super::forms::{BUTCHER, LAST_ROW, Proposal, as_weights, proposals};
use super::order::{ROUGHLY, least_order_of_last_row, linear_order_within, order_within, rough_order};
use super::pool::{PoolItem, Rank};
use super::roles::{Role, has_word, tag};
use super::squares::values;
use crate::error::Place;
use std::cmp::Reverse;
use std::collections::BTreeSet;

/// A reading that nobody has named must meet its conditions this closely, and have at least the second order.
const CLOSELY: f64 = 5e-4;
/// Weights with more than eight decimals are held to this.
const PRECISELY: f64 = 1e-7;
/// It must also account for this share of the numbers, or for less if its order is too high to be chance.
const LEAST_SHARE: f64 = 0.7;
const LEAST_SHARE_ABOVE_SECOND_ORDER: f64 = 0.15;

/// How well a reading fits, with what counts most first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct ReadingFit {
    order: usize,
    has_nodes: bool,
    /// How many of the text's numbers it uses.
    numbers: usize,
    /// How many arrays have names that fit their roles, less those that have not.
    names: isize,
}

fn places<'a>(entries: impl Iterator<Item = &'a Coefficient>) -> BTreeSet<Place> {
    entries.filter(|entry| entry.value != 0.0).map(|entry| entry.expression.place).collect()
}

fn is_named(role: &str, item: &PoolItem, matrix: &PoolItem) -> bool {
    match (role, item.role) {
        // `be` goes with `Ae`. Beside a plain A it is as likely the embedded row.
        ("b", Some(Role::Weights)) if tag(&item.name) == "e" => !tag(&matrix.name).is_empty(),
        ("A", Some(Role::Matrix)) | ("b", Some(Role::Weights)) | ("diagonal", Some(Role::Diagonal)) => true,
        ("Gamma" | "gamma", Some(Role::Gamma)) => true,
        // Beside Â, the vector b̂ is the weights, and no embedded row.
        ("b", Some(Role::Embedded)) => !tag(&matrix.name).is_empty() && tag(&item.name) == tag(&matrix.name),
        ("alpha" | "beta" | "zeta" | "delta", _) => has_word(&item.name, &format!("{role} {role}s")),
        _ => false,
    }
}

impl Proposal<'_> {
    fn named_roles(&self) -> usize {
        self.roles.iter().filter(|(role, item)| is_named(role, item, self.roles[0].1)).count()
    }

    /// Whether the names alone give it. A number called γ is often just a symbol of the entries.
    pub fn is_as_named(&self) -> bool {
        self.named_roles() == self.roles.len()
            && self.form != LAST_ROW
            && self.terms.iter().all(|term| term.is_plain && (!term.is_stretched || self.order(ROUGHLY) > 1))
            && (self.item("gamma").is_none() || self.is_rosenbrock())
            && (self.form == BUTCHER || self.order(ROUGHLY) > 0)
    }

    /// Whether a plain matrix and a vector that sums to 1 give it.
    fn is_as_shaped(&self) -> bool {
        matches!(&self.terms[..], [only] if only.is_plain && !only.is_stretched && only.item.rank == Rank::Matrix)
            && self.form == BUTCHER
            && self.order(ROUGHLY) > 0
    }

    pub fn order(&self, tolerance: f64) -> usize {
        (if self.is_rosenbrock() { linear_order_within } else { order_within })(&self.a, &self.b, tolerance)
    }

    /// How many stages a vector leaves out before it holds the row sums of A. One entry more may be that of the weights.
    /// The nodes of a Rosenbrock method are those of its explicit part.
    pub fn nodes_from(&self, item: &PoolItem) -> Option<usize> {
        let a = self.terms.first().filter(|_| self.is_rosenbrock()).map_or(&self.a, |term| &term.numbers);
        let fits = |&first: &usize| {
            let mut pairs = item.entries().zip(a.iter().chain([&self.b]).skip(first));
            ((a.len()..=a.len() + 1).contains(&(item.width() + first)) || item.is_open && item.width() < a.len())
                && pairs.all(|(node, row)| !node.is_given() || roughly(node.value, row.iter().sum()))
        };
        (0..2).find(fits).filter(|_| item.rank == Rank::Vector && item.entries().any(|entry| entry.value != 0.0))
    }
}

/// A text's numbers, and those readings of them that have something to say for themselves.
pub struct ReadingJudge<'a> {
    pub pool: &'a [PoolItem],
    readings: Vec<Proposal<'a>>,
}

impl<'a> ReadingJudge<'a> {
    pub fn new(pool: &'a [PoolItem]) -> Self {
        let is_wanted = |reading: &Proposal<'_>| {
            let is_second_row = |b: &PoolItem| b.role == Some(Role::Embedded) && !is_named("b", b, reading.roles[0].1);
            // Nodes and weights alone would pass for a subdiagonal.
            let is_nodes = reading.item("subdiagonal").is_some_and(|item| item.role == Some(Role::Nodes));
            let is_lone_matrix = reading.form == LAST_ROW && reading.terms.len() == 1;
            !reading.item("b").is_some_and(is_second_row)
                && !is_nodes
                && (reading.order(CLOSELY) >= 2 || is_lone_matrix || reading.is_as_named() || reading.is_as_shaped())
        };
        Self { pool, readings: proposals(pool, is_wanted) }
    }

    /// The vectors that a reading does not use, those that go with its matrix first: `b_im` goes with `A_im`, and the
    /// second `b` with the second `A`.
    pub fn beside(&self, reading: &Proposal<'_>) -> Vec<&'a PoolItem> {
        let is_free = |item: &&PoolItem| item.rank == Rank::Vector && !reading.uses(item);
        let mut others: Vec<_> = self.pool.iter().filter(is_free).collect();
        others.sort_by_key(|item| self.distance(reading.roles[0].1, item));
        others
    }

    fn distance(&self, matrix: &PoolItem, item: &PoolItem) -> (bool, bool) {
        let occurrence = |item: &PoolItem| {
            self.pool.iter().filter(|other| other.name == item.name && other.place < item.place).count()
        };
        let is_foreign = |other: &PoolItem| other.role == Some(Role::Matrix) && tag(&other.name) == tag(&item.name);
        let is_foreign = tag(&matrix.name) != tag(&item.name) && self.pool.iter().any(is_foreign);
        (is_foreign, occurrence(matrix) != occurrence(item))
    }

    pub fn nodes(&self, reading: &Proposal<'_>) -> Option<&'a PoolItem> {
        self.beside(reading).into_iter().find(|item| reading.nodes_from(item).is_some())
    }

    /// A second row of weights, or its difference from the first. One that is called so need not be right.
    pub fn embedded(&self, reading: &Proposal<'_>) -> Option<&'a PoolItem> {
        let fits = |item: &&PoolItem| {
            let Some(row) = as_weights(item, reading.b.len()).map(|row| values(&[row]).concat()) else { return false };
            let is_consistent =
                order_within(&reading.a, &row, CLOSELY) > 0 && (row != reading.b || item.role.is_some());
            let is_estimate = row.iter().sum::<f64>().abs() < CLOSELY && row.iter().any(|&x| x != 0.0);
            let is_own = self.distance(reading.roles[0].1, item) == (false, false);
            let is_nodes = item.role == Some(Role::Nodes) || reading.nodes_from(item).is_some();
            is_own
                && places(item.entries()).is_disjoint(&places(reading.entries()))
                && (item.role == Some(Role::Embedded) || !is_nodes && (is_consistent || is_estimate))
        };
        let mut others = self.beside(reading);
        others.sort_by_key(|item| item.role != Some(Role::Embedded));
        others.into_iter().find(fits).filter(|_| !reading.is_rosenbrock())
    }

    fn accounted_for(&self, reading: &Proposal<'_>) -> BTreeSet<Place> {
        let others = self.nodes(reading).into_iter().chain(self.embedded(reading));
        places(reading.entries().chain(others.flat_map(PoolItem::entries)))
    }

    fn fit(&self, reading: &Proposal<'_>) -> ReadingFit {
        ReadingFit {
            order: reading.order(CLOSELY),
            has_nodes: self.nodes(reading).is_some(),
            numbers: self.accounted_for(reading).len(),
            names: 2 * reading.named_roles() as isize - reading.roles.len() as isize,
        }
    }

    /// The first of those that fit best, where the weights of its own name and half go before those of a higher order.
    fn first_of<'r>(&self, readings: impl Iterator<Item = &'r Proposal<'a>>) -> Option<&'r Proposal<'a>> {
        readings.min_by_key(|reading| {
            let (matrix, weights) = (reading.roles[0].1, reading.item("b"));
            // Neither of b1 and b2 is called the weights more than the other is.
            let order = |b: &PoolItem| b.name.ends_with(['1', '2']).then(|| Reverse(reading.order(CLOSELY)));
            let by_name = weights
                .filter(|_| reading.is_as_named())
                .map(|b| (self.distance(matrix, b), b.is_open && reading.order(ROUGHLY) == 0, order(b), b.place));
            let other = Reverse(by_name.is_none().then(|| self.fit(reading)));
            (!reading.is_as_named(), matrix.place, Reverse(reading.named_roles()), by_name, other)
        })
    }

    /// The reading that the names give, or else the only matrix with weights that sum to 1.
    pub fn as_written(&self) -> Option<&Proposal<'a>> {
        let has_one_matrix = self.pool.iter().filter(|item| item.rank == Rank::Matrix).count() == 1;
        self.first_of(self.readings.iter().filter(|one| one.is_as_named() || has_one_matrix && one.is_as_shaped()))
    }

    /// The reading that fits best, if it is better than the one `written`, and another that fits as well and differs.
    pub fn better_than(&self, written: Option<&Coefficients>) -> Option<(&Proposal<'a>, Option<&Proposal<'a>>)> {
        let all = places(self.pool.iter().filter(|item| item.rank != Rank::Scalar).flat_map(PoolItem::entries)).len();
        let has_estimate = self.pool.iter().any(|item| item.role == Some(Role::Embedded));
        let beats = |reading: &Proposal<'_>, fit: ReadingFit, written: &Coefficients| {
            let own = written.a.iter().flatten().chain(&written.b).chain(&written.converted_from);
            let mut kept = places(reading.entries().chain(self.nodes(reading).into_iter().flat_map(PoolItem::entries)));
            kept.insert(Place::default());
            let has_nodes = written.c.iter().any(Option::is_some) || !written.converted_from.is_empty();
            let only_adds_nodes =
                fit.has_nodes && !has_nodes && values(&written.a) == reading.a && written.explicit.is_none();
            let adds_half = written.explicit.is_none() && self.other_half(reading).is_some();
            // The second order is one condition, which a tableau of the first can nearly meet by chance.
            let has_many_digits =
                written.b.iter().any(|weight| (weight.value - (1e8 * weight.value).round() / 1e8).abs() > 1e-13);
            let order = if has_many_digits && fit.order == 2 { reading.order(PRECISELY) } else { fit.order };
            order + usize::from(only_adds_nodes || adds_half) > rough_order(&written.a, &written.b)
                && places(own).is_subset(&kept)
        };
        let is_evident = |&(fit, reading): &(ReadingFit, &Proposal<'a>)| {
            let least = if fit.order > 2 || fit.has_nodes { LEAST_SHARE_ABOVE_SECOND_ORDER } else { LEAST_SHARE };
            let of_other_half = || self.other_half(reading).map_or(0, |half| places(half.entries()).len());
            let is_known = reading.form == LAST_ROW && reading.named_roles() == reading.roles.len();
            fit.order >= if reading.form == LAST_ROW { least_order_of_last_row(&reading.a, has_estimate) } else { 2 }
                && (is_known || fit.order >= 2 && (fit.numbers + of_other_half()) as f64 >= least * all as f64)
                && written.is_none_or(|written| beats(reading, fit, written))
        };
        let judged: Vec<_> = self.readings.iter().map(|one| (self.fit(one), one)).filter(is_evident).collect();
        let &(fit, best) = judged.iter().rev().max_by_key(|entry| entry.0)?;
        let differs = |other: &Proposal<'_>| {
            let same = |x: &[f64], y: &[f64]| x.iter().zip(y).all(|(x, y)| (x - y).abs() < CLOSELY);
            other.is_explicit() == best.is_explicit() && !other.a.iter().zip(&best.a).all(|(x, y)| same(x, y))
        };
        Some((best, judged.iter().find(|entry| entry.0 == fit && differs(entry.1)).map(|entry| entry.1)))
    }

    /// The other half, if this reading is one half of an IMEX pair. It may share the weights of this one.
    pub fn other_half(&self, own: &Proposal<'a>) -> Option<Proposal<'a>> {
        let lone = self.readings.iter().filter(|other| other.form == LAST_ROW && own.form == LAST_ROW);
        let gains = |other: &&Proposal<'_>| order_within(&other.a, &own.b, ROUGHLY) > other.order(ROUGHLY);
        let sharing = lone.filter(|other| other.b.len() == own.b.len()).filter(gains).map(|other| Proposal {
            roles: [&other.roles[..], &[("b", own.roles[0].1)]].concat(),
            form: BUTCHER,
            b: own.b.clone(),
            ..other.clone()
        });
        let sharing: Vec<_> = sharing.collect();
        self.first_of(self.readings.iter().chain(&sharing).filter(|other| are_halves(own, other))).cloned()
    }
}

/// Two tableaux are a pair if their names say so, or if they meet the coupling conditions of the second order. The implicit
/// half may lack the zeros of its first stage.
fn are_halves(own: &Proposal<'_>, other: &Proposal<'_>) -> bool {
    let (implicit, explicit) = if own.is_explicit() { (other, own) } else { (own, other) };
    let ([first, ..], [second, ..]) = (&own.terms[..], &other.terms[..]) else { return false };
    let couples = |weights: &Proposal<'_>, nodes: &Proposal<'_>| {
        let products = weights.b.iter().rev().zip(nodes.a.iter().rev()).map(|(b, row)| b * row.iter().sum::<f64>());
        weights.order(CLOSELY) >= 2 && roughly(products.sum(), 0.5)
    };
    let is_coupled = couples(implicit, explicit) && couples(explicit, implicit);
    let is_called_so = second.item.role == Some(Role::Matrix)
        && (other.is_as_named() || other.order(ROUGHLY) >= own.order(ROUGHLY).clamp(1, 2));
    !implicit.is_explicit()
        && explicit.is_explicit()
        && first.numbers != second.numbers
        && [first, second].iter().all(|half| half.item.rank == Rank::Matrix || half.item.role == Some(Role::Matrix))
        && places(first.item.entries()).is_disjoint(&places(second.item.entries()))
        // The symbols a21 and a31 of `a = [[…], [a21, …]]` are its entries, and no second matrix.
        && (first.item.is_open == second.item.is_open || !first.item.name.eq_ignore_ascii_case(&second.item.name))
        && !has_word(&second.item.name, "predictor interp dense")
        && first.is_plain
        && second.is_plain
        && !implicit.is_rosenbrock()
        && other.item("gamma").is_none()
        && match explicit.b.len().checked_sub(implicit.b.len()) {
            Some(0) => is_called_so || is_coupled,
            Some(1) => is_coupled,
            _ => false,
        }
}
