//! The order conditions choose among readings: a wrong one almost never meets them.
//!
//! A typo does not meet them either. So the reading that names or layout give stands, unless another has a higher order
//! and accounts for all of its numbers.

use super::array::{Array, Rank, Writing};
use super::cells::{Coefficient, roughly};
use super::forms::{BUTCHER, LAST_ROW, Proposal, as_weights, proposals};
use super::order::{CLOSELY, PRECISELY, ROUGHLY, further_order, is_last_row_evident, linear_order, order_within};
use super::roles::{Role, has_word, tag};
use super::squares::{Square, values};
use crate::error::Place;
use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::sync::Arc;

/// A reading that nobody has named must account for this share of the numbers, or for less if its order or its nodes are no
/// chance. With both it needs none.
const LEAST_SHARES: [f64; 3] = [0.7, 0.15, 0.0];
/// Two stages have one node, which agrees with many a list.
const LEAST_SHARE_OF_TWO_STAGES: f64 = 0.5;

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
    /// Whether the weights are the last row of A, which tells those of a pair's halves apart.
    is_stiffly_accurate: bool,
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
        ("b", Some(Role::Embedded)) => {
            tag(&matrix.name).contains(char::is_alphabetic) && tag(&item.name) == tag(&matrix.name)
        }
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

    /// Whether the text sets nothing of its last stage, which it has only from the length of some other array.
    fn has_unset_stage(&self) -> bool {
        let s = self.b.len();
        let is_unset =
            |term: &Arc<Square<'_>>| term.item.is_open() && !term.rows[s - 1].iter().any(Coefficient::is_given);
        s > 1 && self.terms.iter().all(is_unset) && self.item("b").is_some_and(|b| b.width() < s)
    }

    /// The second order is one condition. So the nodes, a row of something else, or a loop's counter often give it as the
    /// diagonal of a matrix, and any number does on that of a list.
    fn has_chance_diagonal(&self) -> bool {
        let (matrix, diagonal) = (self.roles[0].1, self.roles[1].1);
        let is_counter =
            self.form == LAST_ROW && diagonal.rank == Rank::Scalar && diagonal.rows[0][0].value.fract() == 0.0;
        let sums = self.terms[0].numbers.iter().map(|row| row.iter().sum());
        let is_nodes =
            diagonal.rank == Rank::Vector && diagonal.entries().zip(sums).all(|(x, sum)| roughly(x.value, sum));
        let is_weak = is_nodes || diagonal.whole.is_some() || matrix.rank != Rank::Matrix;
        !is_named(self.roles[1].0, diagonal, matrix)
            && (is_counter || places(matrix.entries()).is_empty() || is_weak && self.order(CLOSELY) < 3)
    }

    /// Whether it has the nodes in another role. With the weights they make a quadrature rule, whose order they bring to any
    /// matrix that is made of them. That is no evidence, unless it is an explicit scheme that could have no higher one.
    fn mistakes_nodes(&self) -> bool {
        let (first, s) = (self.roles[0].1, self.b.len());
        let Some(weights) = self.item("b") else { return false };
        if first.rank != Rank::Vector {
            return !is_named("b", weights, first) && self.nodes_from(weights).is_some() && self.order(ROUGHLY) < 2;
        }
        let is_rule =
            (s - 1..=s).contains(&first.width()) && self.integrates_with(first.rows[0].iter().map(|node| node.value));
        let has_one_weight = self.b[..s - 1].iter().all(|&b| b == 0.0);
        match first.role {
            Some(Role::Nodes) if self.item("subdiagonal").is_some() => true,
            Some(Role::Matrix) if !self.terms.is_empty() => false,
            _ => is_rule && !(self.is_explicit() && (has_one_weight || self.order(CLOSELY) >= s.min(4))),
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

    /// Whether a plain matrix gives it, and a vector beside it that sums to 1 or is its last row but for a typo.
    fn is_as_shaped(&self) -> bool {
        let differences = self.b.iter().zip(&self.a[self.a.len() - 1]).filter(|(b, a)| !roughly(**b, **a));
        matches!(&self.terms[..], [only] if only.is_plain && !only.is_stretched && only.item.rank == Rank::Matrix)
            && self.roles[0].1.role != Some(Role::Nodes)
            && self.roles[0].1.rows.len() + 1 >= self.b.len()
            && self.item("b").is_some()
            && (self.order(ROUGHLY) > 0 || self.b.len() > 2 && differences.count() == 1)
    }

    pub fn order(&self, tolerance: f64) -> usize {
        let linear = self.is_rosenbrock().then(|| linear_order(&self.a, &self.b, tolerance).min(4));
        linear.unwrap_or_else(|| order_within(&self.a, &self.b, tolerance))
    }

    fn further(&self) -> usize {
        further_order(&self.a, &self.b)
    }

    /// Whether the weights and these nodes are a quadrature rule of the second order. A first node of zero may be left out.
    fn integrates_with(&self, nodes: impl DoubleEndedIterator<Item = f64>) -> bool {
        roughly(self.b.iter().rev().zip(nodes.rev()).map(|(b, node)| b * node).sum(), 0.5)
    }

    /// How many stages a vector leaves out before it holds the row sums of A. One entry more may be that of the weights.
    /// The nodes of a Rosenbrock method are those of its explicit part.
    pub fn nodes_from(&self, item: &Array) -> Option<usize> {
        self.nodes_but_for(0, item)
    }

    fn nodes_but_for(&self, typos: usize, item: &Array) -> Option<usize> {
        if item.writing == Writing::LaidOut {
            return (item.role == Some(Role::Nodes) && item.width() == self.b.len()).then_some(0);
        }
        let a = self.terms.first().filter(|_| self.is_rosenbrock()).map_or(&self.a, |term| &term.numbers);
        let fits = |&first: &usize| {
            let pairs = item.entries().zip(a.iter().chain([&self.b]).skip(first));
            ((a.len()..=a.len() + 1).contains(&(item.width() + first)) || item.is_open() && item.width() < a.len())
                && pairs
                    .filter(|(node, row)| node.is_given() && !roughly(node.value, row.iter().sum()))
                    .nth(typos)
                    .is_none()
        };
        (0..2).find(fits).filter(|_| item.rank == Rank::Vector && item.entries().any(|entry| entry.value != 0.0))
    }
}

/// A text's numbers, and those readings of them that have something to say for themselves.
pub struct ReadingJudge<'a> {
    pub pool: &'a [Array],
    readings: Vec<Proposal<'a>>,
    /// How many the arrays have between them, other than zeros.
    numbers: usize,
}

impl<'a> ReadingJudge<'a> {
    pub fn new(pool: &'a [Array]) -> Self {
        let is_wanted = |reading: &Proposal<'_>| {
            let is_second_row = |b: &Array| b.role == Some(Role::Embedded) && !is_named("b", b, reading.roles[0].1);
            // A last row has its own form, which needs more evidence.
            let is_own_row = |b: &Array| {
                !reading.is_as_named() && !places(b.entries()).is_disjoint(&places(reading.roles[0].1.entries()))
            };
            let is_lone_matrix = reading.form == LAST_ROW && reading.terms.len() == 1;
            // Many a vector would pass for a form of the second order that has only one. Jameson's must stand alone, and rise.
            let is_chance = match reading.roles[..] {
                [("beta", item)] => {
                    let is_other = |other: &Array| other.rank != Rank::Scalar && !std::ptr::eq(other, item);
                    item.role == Some(Role::Nodes) || pool.iter().any(is_other) || !values(&item.rows)[0].is_sorted()
                }
                [("gamma1" | "gamma2", _)] => reading.order(CLOSELY) < 3,
                [("A", _), ("diagonal" | "gamma", _), ..] => reading.has_chance_diagonal(),
                // Among other constants, a and b are those of a model or the ends of an interval. A node or an order is none.
                [("A", a), ..] if a.rank == Rank::Scalar && a.name == "a" => {
                    let is_constant = |entry: &Coefficient| ![reading.a[0][0], 1.0, 2.0].contains(&entry.value);
                    pool.iter().filter(|item| item.rank == Rank::Scalar).flat_map(Array::entries).any(is_constant)
                }
                _ => false,
            };
            reading.keeps_layout()
                && !reading.item("b").is_some_and(|b| is_second_row(b) || is_own_row(b))
                && !reading.mistakes_nodes()
                && !is_chance
                && !reading.has_unset_stage()
                && (reading.order(CLOSELY) >= 2 || is_lone_matrix || reading.is_as_named() || reading.is_as_shaped())
        };
        let numbers = places(pool.iter().filter(|item| item.rank != Rank::Scalar).flat_map(Array::entries)).len();
        Self { pool, readings: proposals(pool, is_wanted), numbers }
    }

    /// The vectors that a reading does not use, those that go with its matrix first: `b_im` goes with `A_im`, and the
    /// second `b` with the second `A`.
    pub fn beside(&self, reading: &Proposal<'_>) -> Vec<&'a Array> {
        let used = places(reading.entries());
        let is_free = |item: &&Array| {
            let is_apart = !reading.uses(item) && places(item.entries()).is_disjoint(&used);
            item.rank == Rank::Vector && is_apart && is_of_family(item, reading.roles[0].1)
        };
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

    /// A second row of weights, or its difference from the first: that of the highest order. One that is called so need not
    /// be right, and any other must come within two orders of the first.
    pub fn embedded(&self, reading: &Proposal<'_>) -> Option<&'a Array> {
        let judged = |item: &'a Array| {
            let (row, is_named) =
                (values(&[as_weights(item, reading.b.len())?]).concat(), item.role == Some(Role::Embedded));
            let is_estimate = row.iter().sum::<f64>().abs() < CLOSELY;
            let weights = Vec::from_iter(row.iter().zip(&reading.b).map(|(x, b)| if is_estimate { b - x } else { *x }));
            let order = order_within(&reading.a, &weights, CLOSELY);
            let is_evident = order > 0
                && order + 2 >= reading.order(CLOSELY)
                && (weights != reading.b || item.role.is_some() && !item.is_open())
                && (item.role != Some(Role::Nodes) || order > 2)
                && (item.whole.is_none() || reading.roles.iter().any(|role| role.1.whole == item.whole))
                && reading.nodes_from(item).is_none();
            let is_own = self.distance(reading.roles[0].1, item) == (false, false);
            (is_own && (is_named || is_evident)).then_some(((weights != reading.b, order, is_named), item))
        };
        let found = self.beside(reading).into_iter().filter_map(judged).min_by_key(|entry| Reverse(entry.0));
        found.map(|entry| entry.1).filter(|_| !reading.is_rosenbrock())
    }

    /// The numbers of a reading, of its nodes and of its other half.
    fn kept(&self, reading: &Proposal<'a>, half: Option<&Proposal<'a>>) -> BTreeSet<Place> {
        let nodes = self.nodes(reading).into_iter().flat_map(Array::entries);
        places(reading.entries().chain(nodes).chain(half.into_iter().flat_map(Proposal::entries)))
    }

    fn accounted_for(&self, reading: &Proposal<'a>, half: Option<&Proposal<'a>>) -> usize {
        self.kept(reading, half).union(&places(self.embedded(reading).into_iter().flat_map(Array::entries))).count()
    }

    /// Whether a reading of a low order is more likely a wrong one than a tableau with a typo: it leaves out most of the
    /// numbers, and neither the nodes nor a whole matrix beside whole weights speak for it.
    pub fn is_doubtful(&self, reading: &Proposal<'a>) -> bool {
        let is_whole = |item: &Array| !item.is_open() && item.rank != Rank::Scalar && item.note.is_none();
        let (s, matrix) = (reading.b.len(), reading.roles[0].1);
        reading.order(ROUGHLY) < 2
            && 2 * self.accounted_for(reading, self.other_half(reading).as_ref()) < self.numbers
            && !((matrix.rank == Rank::Matrix || s == 1) && reading.roles.iter().all(|role| is_whole(role.1)))
            && (s < 3 || self.beside(reading).iter().all(|item| reading.nodes_but_for(1, item).is_none()))
    }

    fn fit(&self, reading: &Proposal<'a>, half: Option<&Proposal<'a>>) -> ReadingFit {
        ReadingFit {
            order: reading.order(CLOSELY),
            has_nodes: self.nodes(reading).is_some(),
            numbers: self.accounted_for(reading, half),
            names: 2 * reading.named_roles() as isize
                - (reading.roles.len().max(2) + reading.terms.iter().filter(|term| !term.is_plain).count()) as isize,
            further: reading.further(),
            is_stiffly_accurate: reading.form == BUTCHER && reading.a.last() == Some(&reading.b),
        }
    }

    /// Whether other weights that are called so give its matrix a higher order. A short row is then the lesser of a pair.
    fn is_outdone(&self, reading: &Proposal<'a>) -> bool {
        let order = |one: &Proposal<'a>| (one.order(CLOSELY), one.further());
        self.readings.iter().any(|other| other.a == reading.a && other.is_as_named() && order(other) > order(reading))
    }

    /// The first of those that fit best, where the weights of its own name and half go before those of a higher order.
    fn first_of<'r>(&self, readings: impl Iterator<Item = &'r Proposal<'a>>) -> Option<&'r Proposal<'a>> {
        readings.min_by_key(|reading| {
            let (matrix, weights) = (reading.roles[0].1, reading.item("b"));
            // Neither of b1 and b2 is called the weights more than the other is.
            let order =
                |b: &Array| b.name.ends_with(['1', '2']).then(|| Reverse((reading.order(CLOSELY), reading.further())));
            let by_name = weights.filter(|_| reading.is_as_named()).map(|b| {
                let is_last_row = reading.a.last() == Some(&reading.b);
                (
                    self.distance(matrix, b),
                    b.is_open() && reading.order(ROUGHLY) == 0,
                    order(b),
                    !b.is_open() && b.width() < reading.b.len() && self.is_outdone(reading),
                    !is_last_row,
                    b.precedence(),
                )
            });
            let other = Reverse(by_name.is_none().then(|| self.fit(reading, None)));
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
        let has_estimate = self.pool.iter().any(|item| item.role == Some(Role::Embedded));
        let half = written.and_then(|written| self.other_half(written));
        let beats = |reading: &Proposal<'a>,
                     own_half: Option<&Proposal<'a>>,
                     fit: ReadingFit,
                     written: &Proposal<'a>| {
            let adds_nodes =
                fit.has_nodes && self.nodes(written).is_none() && written.a == reading.a && written.order(ROUGHLY) < 2;
            let adds = half.is_none() && (adds_nodes || own_half.is_some());
            // The second order is one condition, which a tableau of the first can nearly meet by chance.
            let has_many_digits = written.b.iter().any(|b| (b - (1e8 * b).round() / 1e8).abs() > 1e-13);
            let order = if has_many_digits && fit.order == 2 { reading.order(PRECISELY) } else { fit.order };
            // With another matrix the written weights may be the embedded row. With the same, they have a typo.
            let second = self
                .embedded(reading)
                .filter(|_| order > 2 && reading.a != written.a)
                .into_iter()
                .flat_map(Array::entries);
            places(written.entries()).is_subset(&(&self.kept(reading, own_half) | &places(second)))
                && order + usize::from(adds)
                    > half.iter().chain([written]).map(|half| half.order(ROUGHLY)).max().unwrap_or(0)
        };
        let fit_if_evident = |reading: &Proposal<'a>| {
            let own_half = self.other_half(reading);
            let fit = self.fit(reading, own_half.as_ref());
            let is_slight = reading.b.len() < 3 && fit.order < 3 && fit.names <= 0;
            let least = LEAST_SHARES[usize::from(fit.order > 2) + usize::from(fit.has_nodes)];
            let least = if is_slight { least.max(LEAST_SHARE_OF_TWO_STAGES) } else { least };
            // Numbers that are left over may be the weights, with a typo.
            let has_estimate = has_estimate && fit.numbers >= self.numbers;
            let is_known = reading.form == LAST_ROW && reading.named_roles() == reading.roles.len();
            // The last rows of a pair are both weights, or neither is.
            let is_pair = reading.form == LAST_ROW && fit.numbers >= self.numbers && own_half.is_some();
            let has_order = if reading.form == LAST_ROW {
                is_last_row_evident(&reading.a, fit.order, has_estimate)
            } else {
                fit.order >= 2
            };
            let is_evident = is_pair && fit.order > 0 && fit.has_nodes
                || has_order && (is_known || fit.order >= 2 && fit.numbers as f64 >= least * self.numbers as f64);
            (is_evident && written.is_none_or(|written| beats(reading, own_half.as_ref(), fit, written))).then_some(fit)
        };
        let judged: Vec<_> = self.readings.iter().filter_map(|one| Some((fit_if_evident(one)?, one))).collect();
        let &(fit, best) = judged.iter().rev().max_by_key(|entry| entry.0)?;
        let differs = |other: &Proposal<'_>| {
            let same = |x: &[f64], y: &[f64]| x.iter().zip(y).all(|(x, y)| (x - y).abs() < CLOSELY);
            other.is_explicit() == best.is_explicit() && !other.a.iter().zip(&best.a).all(|(x, y)| same(x, y))
        };
        Some((best, judged.iter().find(|entry| entry.0 == fit && differs(entry.1)).map(|entry| entry.1)))
    }

    /// The other half, if this reading is one half of an IMEX pair. An explicit one may share the weights of this one.
    pub fn other_half(&self, own: &Proposal<'a>) -> Option<Proposal<'a>> {
        (!own.terms.is_empty()).then_some(())?;
        let shares = own.form == LAST_ROW && !own.is_explicit();
        let lone = self.readings.iter().filter(|other| other.form == LAST_ROW && shares);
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

/// Two tableaux are a pair if their names say so, if they have the same nodes, or if they meet the coupling conditions of the
/// second order. The implicit half may lack the zeros of its first stage.
fn are_halves(own: &Proposal<'_>, other: &Proposal<'_>) -> bool {
    let (implicit, explicit) = if own.is_explicit() { (other, own) } else { (own, other) };
    let ([first, ..], [second, ..]) = (&own.terms[..], &other.terms[..]) else { return false };
    if implicit.is_explicit() || !explicit.is_explicit() || !first.is_plain || !second.is_plain {
        return false;
    }
    let couples = |weights: &Proposal<'_>, nodes: &Proposal<'_>| {
        weights.order(CLOSELY) >= 2 && weights.integrates_with(nodes.a.iter().map(|row| row.iter().sum()))
    };
    let is_coupled = couples(implicit, explicit) && couples(explicit, implicit);
    let has_same_nodes = own.form == other.form
        && own.order(ROUGHLY).min(other.order(ROUGHLY)) > 0
        && own.a.iter().zip(&other.a).all(|(x, y)| roughly(x.iter().sum(), y.iter().sum()));
    let is_called_so = second.item.role == Some(Role::Matrix)
        && (other.is_as_named() || other.order(ROUGHLY) >= own.order(ROUGHLY).clamp(1, 2));
    // The symbols a21 and a31 of `a = [[…], [a21, …]]` are its entries, and no second matrix.
    let are_symbols = first.item.is_open() != second.item.is_open()
        && (own.order(ROUGHLY).min(other.order(ROUGHLY)) == 0
            || first.item.name.eq_ignore_ascii_case(&second.item.name));
    // Among several schemes, some list is the matrix or the diagonal of a half by chance. So those must be called so.
    let is_pieced_together = |half: &Proposal<'_>| match &half.terms[..] {
        [only] => only.item.rank != Rank::Matrix && !half.is_as_named(),
        _ => half.named_roles() < half.roles.len(),
    };
    let is_nodes_of = |half: &Proposal<'_>, item: &Array| item.width() > 1 && half.nodes_from(item).is_some();
    first.numbers != second.numbers
        && ![own, other].into_iter().any(is_pieced_together)
        && places(first.item.entries()).is_disjoint(&places(second.item.entries()))
        && !are_symbols
        && !is_nodes_of(own, second.item)
        && !is_nodes_of(other, first.item)
        && ![first, second].iter().any(|half| has_word(&half.item.name, "predictor interp dense"))
        && !implicit.is_rosenbrock()
        && other.item("gamma").is_none()
        && match explicit.b.len().checked_sub(implicit.b.len()) {
            Some(0) => is_called_so || is_coupled || has_same_nodes,
            Some(1) => is_coupled,
            _ => false,
        }
}
