//! The order conditions choose among readings: a wrong one almost never meets them.
//!
//! A typo does not meet them either. So the reading that names or layout give stands, unless another has a higher order
//! and accounts for all of its numbers.

use super::array::{Array, Rank, Writing};
use super::cells::{Coefficient, roughly};
use super::forms::{BUTCHER, LAST_ROW, Proposal, as_weights, proposals};
use super::order::{CLOSELY, ROUGHLY, least_order_of_last_row, linear_order, order_within};
use super::roles::{Role, has_word, tag};
use super::squares::values;
use crate::error::Place;
use std::cmp::Reverse;
use std::collections::BTreeSet;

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
    /// How many arrays have names that fit their roles, less those that have not or are transposed.
    names: isize,
    /// How many further linear conditions it meets, which tells the weights of a high order from their embedded row.
    further: usize,
}

fn places<'a>(entries: impl Iterator<Item = &'a Coefficient>) -> BTreeSet<Place> {
    entries.filter(|entry| entry.value != 0.0).map(|entry| entry.expression.place).collect()
}

fn is_named(role: &str, item: &Array, matrix: &Array) -> bool {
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

/// Whether an array can go with a matrix. The parts of a table go with no other than their own.
fn is_of_family(item: &Array, matrix: &Array) -> bool {
    item.writing != Writing::LaidOut || item.whole == matrix.whole
}

impl Proposal<'_> {
    fn named_roles(&self) -> usize {
        // Beside Γ, the matrix is called α.
        let matrix = self.roles[0].1;
        let is_alpha = |role: &str| role == "A" && self.item("Gamma").is_some() && is_named("alpha", matrix, matrix);
        self.roles.iter().filter(|(role, item)| is_named(role, item, matrix) || is_alpha(role)).count()
    }

    /// The parts of a whole tableau keep their roles, and only weights may be added to them.
    fn keeps_layout(&self) -> bool {
        let is_free = |item: &Array| item.writing != Writing::LaidOut;
        match self.roles[..] {
            [("A", a)] => is_free(a) || a.role == Some(Role::Matrix),
            [("A", a), ("b", b)] => {
                (is_free(a) || a.role == Some(Role::Matrix))
                    && (is_free(b) || b.role == Some(Role::Weights) && is_of_family(b, a))
            }
            _ => self.roles.iter().all(|role| is_free(role.1)),
        }
    }

    /// Whether the names alone give it. A number called γ is often just a symbol of the entries.
    pub fn is_as_named(&self) -> bool {
        self.named_roles() == self.roles.len()
            && self.form != LAST_ROW
            && self.terms.iter().all(|term| term.is_plain && (!term.is_stretched || self.order(ROUGHLY) > 1))
            && (self.item("gamma").is_none() || self.is_rosenbrock())
            && (self.form == BUTCHER || self.order(ROUGHLY) > 0)
    }

    /// Whether a plain matrix and a vector beside it that sums to 1 give it.
    fn is_as_shaped(&self) -> bool {
        matches!(&self.terms[..], [only] if only.is_plain && !only.is_stretched && only.item.rank == Rank::Matrix)
            && self.roles[0].1.role != Some(Role::Nodes)
            && self.item("b").is_some_and(|b| b.whole.as_ref() != Some(&self.roles[0].1.name))
            && self.order(ROUGHLY) > 0
    }

    pub fn order(&self, tolerance: f64) -> usize {
        let linear = self.is_rosenbrock().then(|| linear_order(&self.a, &self.b, tolerance).min(4));
        linear.unwrap_or_else(|| order_within(&self.a, &self.b, tolerance))
    }

    /// How many stages a vector leaves out before it holds the row sums of A. One entry more may be that of the weights.
    /// The nodes of a Rosenbrock method are those of its explicit part.
    pub fn nodes_from(&self, item: &Array) -> Option<usize> {
        if item.writing == Writing::LaidOut {
            return (item.role == Some(Role::Nodes) && item.width() == self.b.len()).then_some(0);
        }
        let a = self.terms.first().filter(|_| self.is_rosenbrock()).map_or(&self.a, |term| &term.numbers);
        let fits = |&first: &usize| {
            let mut pairs = item.entries().zip(a.iter().chain([&self.b]).skip(first));
            ((a.len()..=a.len() + 1).contains(&(item.width() + first)) || item.is_open() && item.width() < a.len())
                && pairs.all(|(node, row)| !node.is_given() || roughly(node.value, row.iter().sum()))
        };
        (0..2).find(fits).filter(|_| item.rank == Rank::Vector && item.entries().any(|entry| entry.value != 0.0))
    }
}

/// A text's numbers, and those readings of them that have something to say for themselves.
pub struct ReadingJudge<'a> {
    pub pool: &'a [Array],
    readings: Vec<Proposal<'a>>,
}

impl<'a> ReadingJudge<'a> {
    pub fn new(pool: &'a [Array]) -> Self {
        let is_wanted = |reading: &Proposal<'_>| {
            let is_second_row = |b: &Array| b.role == Some(Role::Embedded) && !is_named("b", b, reading.roles[0].1);
            // Nodes and weights alone would pass for a subdiagonal.
            let is_nodes = reading.item("subdiagonal").is_some_and(|item| item.role == Some(Role::Nodes));
            let is_lone_matrix = reading.form == LAST_ROW && reading.terms.len() == 1;
            reading.keeps_layout()
                && !reading.item("b").is_some_and(is_second_row)
                && !is_nodes
                && (reading.order(CLOSELY) >= 2 || is_lone_matrix || reading.is_as_named() || reading.is_as_shaped())
        };
        Self { pool, readings: proposals(pool, is_wanted) }
    }

    /// The vectors that a reading does not use, those that go with its matrix first: `b_im` goes with `A_im`, and the
    /// second `b` with the second `A`.
    pub fn beside(&self, reading: &Proposal<'_>) -> Vec<&'a Array> {
        let is_free =
            |item: &&Array| item.rank == Rank::Vector && !reading.uses(item) && is_of_family(item, reading.roles[0].1);
        let mut others: Vec<_> = self.pool.iter().filter(is_free).collect();
        others.sort_by_key(|item| {
            (item.writing != Writing::LaidOut, self.distance(reading.roles[0].1, item), item.is_open())
        });
        others
    }

    fn distance(&self, matrix: &Array, item: &Array) -> (bool, bool) {
        let occurrence = |item: &Array| {
            self.pool
                .iter()
                .filter(|other| {
                    other.name == item.name && other.is_open() == item.is_open() && other.place < item.place
                })
                .count()
        };
        let is_foreign = |other: &Array| other.role == Some(Role::Matrix) && tag(&other.name) == tag(&item.name);
        let is_foreign = tag(&matrix.name) != tag(&item.name) && self.pool.iter().any(is_foreign);
        (is_foreign, occurrence(matrix) != occurrence(item))
    }

    pub fn nodes(&self, reading: &Proposal<'_>) -> Option<&'a Array> {
        self.beside(reading).into_iter().find(|item| reading.nodes_from(item).is_some())
    }

    /// A second row of weights, or its difference from the first. One that is called so need not be right.
    pub fn embedded(&self, reading: &Proposal<'_>) -> Option<&'a Array> {
        let fits = |item: &&Array| {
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
        places(reading.entries().chain(others.flat_map(Array::entries)))
    }

    fn fit(&self, reading: &Proposal<'_>) -> ReadingFit {
        ReadingFit {
            order: reading.order(CLOSELY),
            has_nodes: self.nodes(reading).is_some(),
            numbers: self.accounted_for(reading).len(),
            names: 2 * reading.named_roles() as isize
                - (reading.roles.len() + reading.terms.iter().filter(|term| !term.is_plain).count()) as isize,
            further: linear_order(&reading.a, &reading.b, PRECISELY).max(4),
        }
    }

    /// The first of those that fit best, where the weights of its own name and half go before those of a higher order.
    fn first_of<'r>(&self, readings: impl Iterator<Item = &'r Proposal<'a>>) -> Option<&'r Proposal<'a>> {
        readings.min_by_key(|reading| {
            let (matrix, weights) = (reading.roles[0].1, reading.item("b"));
            // Neither of b1 and b2 is called the weights more than the other is.
            let order = |b: &Array| b.name.ends_with(['1', '2']).then(|| Reverse(reading.order(CLOSELY)));
            let by_name = weights.filter(|_| reading.is_as_named()).map(|b| {
                (self.distance(matrix, b), b.is_open() && reading.order(ROUGHLY) == 0, order(b), b.precedence())
            });
            let other = Reverse(by_name.is_none().then(|| self.fit(reading)));
            (!reading.is_as_named(), matrix.precedence(), Reverse(reading.named_roles()), by_name, other)
        })
    }

    /// The reading that the names give, or else the only matrix with weights that sum to 1.
    pub fn as_written(&self) -> Option<&Proposal<'a>> {
        let has_one_matrix =
            self.pool.iter().filter(|item| item.rank == Rank::Matrix && item.whole.is_none()).count() == 1;
        self.first_of(self.readings.iter().filter(|one| one.is_as_named() || has_one_matrix && one.is_as_shaped()))
    }

    /// The reading that fits best, if it is better than the one `written`, and another that fits as well and differs.
    pub fn better_than(&self, written: Option<&Proposal<'a>>) -> Option<(&Proposal<'a>, Option<&Proposal<'a>>)> {
        let all = places(self.pool.iter().filter(|item| item.rank != Rank::Scalar).flat_map(Array::entries)).len();
        let has_estimate = self.pool.iter().any(|item| item.role == Some(Role::Embedded));
        let half = written.and_then(|written| self.other_half(written));
        let beats = |reading: &Proposal<'a>, fit: ReadingFit, written: &Proposal<'a>| {
            let kept = places(reading.entries().chain(self.nodes(reading).into_iter().flat_map(Array::entries)));
            let adds_nodes =
                fit.has_nodes && self.nodes(written).is_none() && written.a == reading.a && !written.is_rosenbrock();
            let adds = half.is_none() && (adds_nodes || self.other_half(reading).is_some());
            // The second order is one condition, which a tableau of the first can nearly meet by chance.
            let has_many_digits = written.b.iter().any(|b| (b - (1e8 * b).round() / 1e8).abs() > 1e-13);
            let order = if has_many_digits && fit.order == 2 { reading.order(PRECISELY) } else { fit.order };
            places(written.entries()).is_subset(&kept)
                && order + usize::from(adds)
                    > half.iter().chain([written]).map(|half| half.order(ROUGHLY)).max().unwrap_or(0)
        };
        let is_evident = |&(fit, reading): &(ReadingFit, &Proposal<'a>)| {
            let least = if fit.order > 2 || fit.has_nodes { LEAST_SHARE_ABOVE_SECOND_ORDER } else { LEAST_SHARE };
            let of_other_half = || self.other_half(reading).map_or(0, |half| places(half.entries()).len());
            // Numbers that are left over may be the weights, with a typo.
            let has_estimate = has_estimate && fit.numbers >= all;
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
    // The symbols a21 and a31 of `a = [[…], [a21, …]]` are its entries, and no second matrix.
    let are_symbols = first.item.is_open() != second.item.is_open()
        && (own.order(ROUGHLY).min(other.order(ROUGHLY)) == 0
            || first.item.name.eq_ignore_ascii_case(&second.item.name));
    !implicit.is_explicit()
        && explicit.is_explicit()
        && first.numbers != second.numbers
        && [first, second].iter().all(|half| half.item.rank == Rank::Matrix || half.item.role == Some(Role::Matrix))
        && places(first.item.entries()).is_disjoint(&places(second.item.entries()))
        && !are_symbols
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
