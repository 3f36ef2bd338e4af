//! The readings that the shapes of a text's arrays allow: each array in each role of each known form.

use super::array::{Array, Rank};
use super::cells::{Coefficient, roughly, sum};
use super::order::{CLOSELY, order_within};
use super::recurrences::{
    Numbers, PRINTED, balanced, ketcheson, rosenbrock, shu_osher, subdiagonal, two_registers, williamson, wray,
};
use super::roles::Role;
use super::squares::{Square, is_lower, values};
use crate::scheme::tableau::MAX_STAGES;
use std::collections::BTreeSet;
use std::sync::Arc;

/// The forms with more than two arrays are tried on so many of each kind, and up to so many stages.
const FEW_ARRAYS: usize = 7;
const FEW_STAGES: usize = 24;

/// One way to read some arrays.
#[derive(Clone)]
pub struct Proposal<'a> {
    /// The arrays, each with its role as a line `# roles:` names it. In Butcher's form A comes first.
    pub roles: Vec<(&'static str, &'a Array)>,
    pub form: &'static str,
    pub a: Numbers,
    pub b: Vec<f64>,
    /// The matrices of the text whose sum is A. There are none where it was computed.
    pub terms: Vec<Arc<Square<'a>>>,
}

pub const BUTCHER: &str = "A and the weights";
pub const LAST_ROW: &str = "A, with its last row as the weights";
pub const ROSENBROCK: &str = "the coefficients of a Rosenbrock method";

/// Receives each proposal.
type Sink<'a, 's> = &'s mut dyn FnMut(Proposal<'a>);

impl<'a> Proposal<'a> {
    pub fn item(&self, role: &str) -> Option<&'a Array> {
        self.roles.iter().find(|own| own.0 == role).map(|own| own.1)
    }

    pub fn uses(&self, item: &Array) -> bool {
        self.roles.iter().any(|own| std::ptr::eq(own.1, item))
    }

    pub fn entries(&self) -> impl Iterator<Item = &'a Coefficient> {
        self.roles.iter().flat_map(|own| own.1.entries())
    }

    pub fn is_explicit(&self) -> bool {
        is_lower(&self.a, 0)
    }

    pub fn is_rosenbrock(&self) -> bool {
        self.form == ROSENBROCK || self.item("Gamma").is_some()
    }
}

/// Hands on the rows of A and the weights of another form, if its arrays are all different.
fn computed<'a>(sink: Sink<'a, '_>, form: &'static str, roles: &[(&'static str, &'a Array)], rows: Option<Numbers>) {
    let are_different = (1..roles.len()).all(|i| roles[..i].iter().all(|other| !std::ptr::eq(other.1, roles[i].1)));
    let Some(mut a) = rows.filter(|rows| are_different && rows.len() > 1) else { return };
    a.pop().into_iter().for_each(|b| sink(Proposal { roles: roles.into(), form, a: a.clone(), b, terms: Vec::new() }));
}

fn pairs<T>(all: &[T]) -> impl Iterator<Item = (&T, &T)> {
    all.iter().flat_map(move |first| all.iter().map(move |second| (first, second)))
}

/// The entries of a vector as so many weights. Those that are set one by one leave out the zeros at their end,
/// and a row of a pair the last stages, if it has no use for them.
pub fn as_weights(item: &Array, s: usize) -> Option<Vec<Coefficient>> {
    let fits = match item.rank {
        Rank::Scalar => item.role == Some(Role::Weights) && s == 1,
        Rank::Vector if item.is_open() || item.width() >= s => item.width() <= s,
        Rank::Vector => item.width() > 2 && item.width() + 2 >= s && roughly(sum(&item.rows[0]), 1.0),
        Rank::Matrix => false,
    };
    fits.then(|| item.entries().cloned().chain(std::iter::repeat_with(Coefficient::zero)).take(s).collect())
}

/// The arrays of a text, as they can be those of a scheme with s stages.
struct Shapes<'a> {
    squares: Vec<Arc<Square<'a>>>,
    diagonals: Vec<Arc<Square<'a>>>,
    vectors: Vec<(&'a Array, Vec<f64>)>,
    /// The lists that had zeros put behind them. Without a high order, it is more likely that an entry is missing.
    short: Vec<(&'a Array, Vec<f64>)>,
}

impl<'a> Shapes<'a> {
    fn new(pool: &'a [Array], s: usize) -> Self {
        let small = pool.iter().filter(|_| s <= FEW_STAGES);
        let padded = pool.iter().filter_map(|item| Some((item, values(&[as_weights(item, s)?]).concat())));
        let (vectors, short) = padded.partition(|(item, _)| item.is_open() || item.width() == s);
        Self {
            squares: pool.iter().flat_map(|item| Square::whole(item, s)).map(Arc::new).collect(),
            diagonals: small.flat_map(|item| Square::diagonals(item, s)).map(Arc::new).collect(),
            vectors,
            short,
        }
    }

    /// A alone, or an explicit A plus what codes keep apart from it: a diagonal, a Rosenbrock method's Γ, or both.
    fn sums(&self, first: &Arc<Square<'a>>) -> Vec<Vec<(&'static str, Arc<Square<'a>>)>> {
        let mut all = vec![vec![("A", first.clone())]];
        if first.is_explicit && !self.diagonals.is_empty() {
            let matrices = self.squares.iter().filter(|other| other.is_plain && other.item.rank == Rank::Matrix);
            all.extend(matrices.take(FEW_ARRAYS).map(|other| vec![("A", first.clone()), ("Gamma", other.clone())]));
            for terms in all.clone().into_iter().filter(|terms| terms.iter().all(|term| term.1.is_explicit)) {
                let name = |square: &Square<'_>| if square.item.rank == Rank::Scalar { "gamma" } else { "diagonal" };
                all.extend(self.diagonals.iter().map(|more| [&terms[..], &[(name(more), more.clone())]].concat()));
            }
        }
        all.retain(|terms| terms.len() == 1 || !terms[terms.len() - 1].1.is_explicit);
        all.retain(|terms| terms[1..].iter().all(|term| !std::ptr::eq(term.1.item, first.item)));
        all
    }

    fn butcher(&self, sink: Sink<'a, '_>) {
        // Only the rows of other forms are indexed from the second stage on.
        for terms in self
            .squares
            .iter()
            .filter(|first| !(first.is_stretched && first.item.is_open()))
            .flat_map(|first| self.sums(first))
        {
            let s = terms[0].1.numbers.len();
            let entry = |i: usize, j: usize| terms.iter().map(|term| term.1.numbers[i][j]).sum();
            let a: Numbers = (0..s).map(|i| (0..s).map(|j| entry(i, j)).collect()).collect();
            let roles = terms.iter().map(|term| (term.0, term.1.item)).collect();
            let terms = terms.into_iter().map(|term| term.1).collect();
            let alone = Proposal { roles, form: LAST_ROW, b: a[s - 1].clone(), a, terms };
            let short = self.short.iter().filter(|(_, b)| order_within(&alone.a, b, CLOSELY) > 2);
            for (item, b) in self.vectors.iter().chain(short).filter(|vector| !alone.uses(vector.0)) {
                let roles = [&alone.roles[..], &[("b", *item)]].concat();
                sink(Proposal { roles, form: BUTCHER, b: b.clone(), ..alone.clone() });
            }
            sink(alone);
        }
    }

    fn of_two_matrices(&self, pool: &'a [Array], sink: Sink<'a, '_>) {
        let plain: Vec<_> = self.squares.iter().filter(|square| square.is_plain).collect();
        for (alpha, beta) in pairs(&plain).filter(|(alpha, beta)| alpha.item.rank == beta.item.rank) {
            let rows = shu_osher(&alpha.numbers, &beta.numbers)
                .filter(|_| alpha.item.width() > 1 || alpha.item.rank == Rank::Matrix);
            computed(sink, "a Shu-Osher form", &[("alpha", alpha.item), ("beta", beta.item)], rows);
        }
        let lower: Vec<_> = plain.into_iter().filter(|square| square.is_explicit).take(FEW_ARRAYS).collect();
        // γ stands alone, or first in a vector of the row sums of Γ.
        let gammas = || pool.iter().filter(|item| item.rank != Rank::Matrix && item.rows[0][0].value > 0.0);
        for (a, c) in pairs(&lower).filter(|(a, _)| (2..=FEW_STAGES).contains(&a.numbers.len())) {
            for ((item, m), gamma) in self.vectors.iter().take(FEW_ARRAYS).flat_map(|m| gammas().map(move |g| (m, g))) {
                let rows = rosenbrock(&a.numbers, &c.numbers, m, gamma.rows[0][0].value);
                computed(sink, ROSENBROCK, &[("A", a.item), ("C", c.item), ("m", item), ("gamma", gamma)], Some(rows));
            }
        }
    }

    fn low_storage(&self, pool: &'a [Array], sink: Sink<'a, '_>) {
        let firsts = pool.iter().filter(|item| item.rank == Rank::Vector);
        for (first, (second, y)) in firsts.flat_map(|first| self.vectors.iter().map(move |second| (first, second))) {
            // The first array has no entry for the first stage, or a zero there.
            let mut x = values(&first.rows).concat();
            x.splice(..0, (x.len() + 1 == y.len()).then_some(0.0));
            if x.len() != y.len() || y.len() < 2 || x[0] != 0.0 {
                continue;
            }
            let forms = [
                ("Williamson's low-storage (2N) form", ["A2N", "B2N"], williamson(1.0, &x, y)),
                ("Williamson's low-storage (2N) form, with dU ← h f − A dU", ["A2N", "B2N"], williamson(-1.0, &x, y)),
                ("Wray's low-storage form", ["zeta", "gamma"], wray(&x, y)),
                ("van der Houwen's low-storage (2R) form", ["subdiagonal", "b"], subdiagonal(1.0, &x, y)),
                ("the subdiagonal of A and the weights", ["subdiagonal", "b"], subdiagonal(0.0, &x, y)),
            ];
            for (form, [one, other], rows) in forms {
                computed(sink, form, &[(one, first), (other, second)], Some(rows));
            }
        }
    }

    /// u ← γ₁ u + γ₂ u⁰ + β h f(u). The shares sum to 1, and a scheme that is a mean of Euler steps has β = γ₁.
    fn of_two_registers(&self, sink: Sink<'a, '_>) {
        let form = "the form u ← γ₁u + γ₂u⁰ + βhf(u)";
        let few = Vec::from_iter(
            self.vectors.iter().filter(|one| one.1.len() > 1 && one.0.role != Some(Role::Embedded)).take(FEW_ARRAYS),
        );
        for &(item, own) in &few {
            let rest: Vec<_> = own.iter().map(|share| 1.0 - share).collect();
            let is_rest = |other: &[f64]| other.iter().zip(&rest).all(|(x, y)| (x - y).abs() < PRINTED);
            let both = few
                .iter()
                .filter(|other| is_rest(&other.1))
                .map(|other| (vec![("gamma1", *item), ("gamma2", other.0)], own));
            for (roles, keep) in both.chain([(vec![("gamma1", *item)], own), (vec![("gamma2", *item)], &rest)]) {
                let betas = few.iter().map(|beta| ([&roles[..], &[("beta", beta.0)]].concat(), &beta.1));
                for (roles, beta) in betas.chain([(roles.clone(), keep)]).filter(|way| !way.1.contains(&0.0)) {
                    computed(sink, form, &roles, Some(two_registers(|i| keep[i], beta)));
                }
            }
            let jameson = (!own.contains(&0.0)).then(|| two_registers(|_| 0.0, own));
            computed(sink, "Jameson's form u ← u⁰ + βhf(u)", &[("beta", *item)], jameson);
        }
        let few = &self.vectors[..self.vectors.len().min(FEW_ARRAYS)];
        for ((delta, keep), (other, beta)) in pairs(few).flat_map(|two| pairs(few).map(move |more| (two, more))) {
            let roles = [("delta", delta.0), ("gamma1", keep.0), ("gamma2", other.0), ("beta", beta.0)];
            let rows = ketcheson([&delta.1, &keep.1, &other.1, &beta.1]).filter(|rows| rows.len() > 2);
            computed(sink, "Ketcheson's low-storage (2S or 3S*) form", &roles, rows);
        }
    }
}

/// Those that are `wanted`. The plainest forms come first, and win ties.
pub fn proposals<'a>(pool: &'a [Array], wanted: impl Fn(&Proposal<'a>) -> bool) -> Vec<Proposal<'a>> {
    // The size of a matrix with so many entries below its diagonal.
    let packed = |count: usize| Some((2 * count).isqrt() + 1).filter(|s| s * (s - 1) == 2 * count);
    let sizes = |(rows, width): (usize, usize)| [width, rows, rows + 1, width.isqrt(), packed(width).unwrap_or(0)];
    let sizes: BTreeSet<_> = pool
        .iter()
        .flat_map(|item| sizes((item.rows.len(), item.width())))
        .filter(|s| (1..=MAX_STAGES).contains(s))
        .collect();
    let (all, mut found): (Vec<_>, _) = (sizes.into_iter().map(|s| Shapes::new(pool, s)).collect(), Vec::new());
    let sink = &mut |proposal| found.extend(Some(proposal).filter(&wanted));
    all.iter().for_each(|shapes| shapes.butcher(sink));
    all.iter().for_each(|shapes| shapes.low_storage(pool, sink));
    all.iter().for_each(|shapes| shapes.of_two_registers(sink));
    all.iter().for_each(|shapes| shapes.of_two_matrices(pool, sink));
    for (alpha, beta) in pairs(pool) {
        let rows = balanced(&values(&alpha.rows), &values(&beta.rows));
        computed(sink, "α and β of Σ (αu − hβf) = 0", &[("alpha", alpha), ("beta", beta)], rows);
    }
    found
}
