//! Readings that the shapes of a text's arrays allow: each array in each role of each known form.

use super::cells::{Coefficient, Rows};
use super::converted::{rosenbrock_rows, values};
use super::pool::PoolItem;
use super::registers::{Numbers, ketcheson, two_registers, williamson, wray};
use crate::scheme::tableau::MAX_STAGES;

/// The forms with more arrays than two are tried on so many vectors.
const MOST_VECTORS: usize = 6;

/// The rows of A, and then the weights.
pub enum Proposed {
    /// The entries of the text, with their formulas.
    Written(Rows),
    Computed(Numbers),
    /// The same, for a scheme that equals a Rosenbrock method on linear problems.
    Rosenbrock(Numbers),
}

/// One way to read some arrays.
pub struct Proposal<'a> {
    pub rows: Proposed,
    pub sources: Vec<&'a PoolItem>,
    pub form: &'static str,
}

impl Proposed {
    pub fn numbers(&self) -> Numbers {
        match self {
            Self::Written(rows) => values(rows),
            Self::Computed(rows) | Self::Rosenbrock(rows) => rows.clone(),
        }
    }
}

fn numbers(item: &PoolItem) -> Vec<f64> {
    values(&item.rows).concat()
}

/// The length of row i of a full, a strictly lower and a lower triangular matrix.
fn row_lengths(s: usize) -> [Vec<usize>; 3] {
    [vec![s; s], (0..s).collect(), (1..=s).collect()]
}

fn unpacked<T: Clone>(flat: &[T], lengths: &[usize]) -> Option<Vec<Vec<T>>> {
    let mut entries = flat.iter().cloned();
    (lengths.iter().sum::<usize>() == flat.len())
        .then(|| lengths.iter().map(|&length| entries.by_ref().take(length).collect()).collect())
}

/// The ways in which an array is the A of so many stages: full, ragged or packed.
pub fn matrices(item: &PoolItem, s: usize) -> Vec<Rows> {
    let own: Vec<_> = item.rows.iter().map(Vec::len).collect();
    if item.is_open && !item.is_vector {
        // Its indices may be written the other way round.
        let entry =
            |i: usize, j: usize| item.rows.get(i).and_then(|row| row.get(j)).cloned().unwrap_or_else(Coefficient::zero);
        let square = |entry: &dyn Fn(usize, usize) -> Coefficient| {
            (0..s).map(|i| (0..s).map(|j| entry(i, j)).collect()).collect()
        };
        let fits = own.iter().chain([&own.len()]).max() == Some(&s);
        return if fits { vec![square(&entry), square(&|i, j| entry(j, i))] } else { Vec::new() };
    }
    // An explicit scheme may leave out its first row and its last column.
    if !item.is_vector && own.iter().all(|&length| length + 1 == s) && (s - 1..=s).contains(&own.len()) {
        return vec![[vec![Vec::new(); s - own.len()], item.rows.clone()].concat()];
    }
    let fits = |lengths: &&Vec<usize>| {
        item.is_vector || lengths.iter().filter(|&&length| length > 0).eq(own.iter().filter(|&&length| length > 0))
    };
    row_lengths(s).iter().filter(fits).filter_map(|lengths| unpacked(&item.entries(), lengths)).collect()
}

fn butcher<'a>(matrix: &'a PoolItem, weights: &'a PoolItem) -> impl Iterator<Item = Proposal<'a>> {
    let mut b = weights.entries();
    // Weights that are set one by one leave out the zeros at their end.
    let size = matrix
        .rows
        .iter()
        .map(Vec::len)
        .chain([matrix.rows.len()])
        .max()
        .filter(|_| weights.is_open && !matrix.is_vector);
    b.resize_with(b.len().max(size.unwrap_or(0)), Coefficient::zero);
    let all = matrices(matrix, b.len()).into_iter();
    all.map(move |a| Proposal {
        rows: Proposed::Written([a, vec![b.clone()]].concat()),
        sources: vec![matrix, weights],
        form: "A and the weights",
    })
}

/// The first array has no entry for the first stage, or a zero there.
fn of_two_vectors<'a>(first: &'a PoolItem, second: &'a PoolItem) -> Vec<Proposal<'a>> {
    let (mut x, y) = (numbers(first), numbers(second));
    x.splice(..0, (x.len() + 1 == y.len()).then_some(0.0));
    if x.len() != y.len() || y.len() < 2 || x[0] != 0.0 {
        return Vec::new();
    }
    let forms = [
        (williamson(1.0, &x, &y), "Williamson's low-storage (2N) form"),
        (williamson(-1.0, &x, &y), "Williamson's low-storage (2N) form, with dU ← h f − A dU"),
        (wray(&x, &y), "Wray's low-storage form"),
        (two_registers(&x, &y), "van der Houwen's low-storage (2R) form"),
    ];
    forms
        .into_iter()
        .map(|(rows, form)| Proposal { rows: Proposed::Computed(rows), sources: vec![first, second], form })
        .collect()
}

/// The packed triangles a and C, the weights m, and γ as the first entry of a fourth array.
fn packed_rosenbrock([a, c, m, gamma]: [&[f64]; 4]) -> Option<Numbers> {
    let lengths = &row_lengths(m.len())[1];
    let square = |flat: &[f64]| {
        unpacked(flat, lengths).map(|rows| {
            rows.into_iter().map(|row| [row, vec![0.0; m.len()]].concat()[..m.len()].to_vec()).collect::<Numbers>()
        })
    };
    (gamma.len() == m.len() && gamma[0] > 0.0).then_some(())?;
    Some(rosenbrock_rows(&square(a)?, &square(c)?, m, gamma[0]))
}

/// Σⱼ (αᵢⱼ uⱼ − h βᵢⱼ f(uⱼ)) = 0, with one column more than rows. u₀ is the start, and the last u the result.
fn two_wide(alpha: &Numbers, beta: &Numbers) -> Option<Numbers> {
    let size = alpha.len() + 1;
    (beta.len() == alpha.len() && alpha.iter().chain(beta).all(|row| row.len() == size)).then_some(())?;
    let mut rows = vec![vec![0.0; size]];
    for (i, (alpha, beta)) in (1..).zip(alpha.iter().zip(beta)) {
        (alpha[i + 1..].iter().all(|&x| x == 0.0) && alpha.iter().sum::<f64>().abs() < 1e-4).then_some(())?;
        rows.push(
            (0..size)
                .map(|j| (beta[j] - rows.iter().zip(alpha).map(|(row, x)| x * row[j]).sum::<f64>()) / alpha[i])
                .collect(),
        );
    }
    // A first or a last u that no slope is taken at is no stage.
    let stages: Vec<_> = (0..size).filter(|&j| rows.iter().any(|row| row[j] != 0.0)).collect();
    Some(stages.iter().chain([&(size - 1)]).map(|&i| stages.iter().map(|&j| rows[i][j]).collect()).collect())
}

/// The choices of so many different items, in every order.
fn arrangements<const N: usize>(count: usize) -> impl Iterator<Item = [usize; N]> {
    let digits = move |n: usize| std::array::from_fn(|place| n / count.pow((N - 1 - place) as u32) % count);
    (0..count.pow(N as u32)).map(digits).filter(|chosen: &[usize; N]| (1..N).all(|i| !chosen[..i].contains(&chosen[i])))
}

/// The plainest forms come first, and win ties.
pub fn proposals(pool: &[PoolItem]) -> Vec<Proposal<'_>> {
    let is_row = |item: &PoolItem| item.is_vector && item.rows[0].len() <= MAX_STAGES;
    let pairs = || arrangements(pool.len()).map(|[i, j]| (&pool[i], &pool[j]));
    let mut found: Vec<_> =
        pairs().filter(|(_, weights)| is_row(weights)).flat_map(|(matrix, weights)| butcher(matrix, weights)).collect();
    found.extend(
        pairs()
            .filter(|(first, second)| is_row(first) && is_row(second))
            .flat_map(|(first, second)| of_two_vectors(first, second)),
    );
    for (alpha, beta) in pairs().filter(|(alpha, beta)| !alpha.is_vector && !beta.is_vector) {
        let proposal = |rows| Proposal {
            rows: Proposed::Computed(rows),
            sources: vec![alpha, beta],
            form: "α and β of Σ (αu − hβf) = 0",
        };
        found.extend(two_wide(&values(&alpha.rows), &values(&beta.rows)).map(proposal));
    }
    let vectors: Vec<_> =
        pool.iter().filter(|item| is_row(item)).take(MOST_VECTORS).map(|item| (item, numbers(item))).collect();
    for chosen in arrangements::<4>(vectors.len()) {
        let (sources, entries) = (chosen.map(|i| vectors[i].0).to_vec(), chosen.map(|i| &vectors[i].1[..]));
        let forms = [
            (ketcheson(entries).map(Proposed::Computed), "δ, γ₁, γ₂ and β of Ketcheson's low-storage (2S) form"),
            (packed_rosenbrock(entries).map(Proposed::Rosenbrock), "a, C, m and γ of a Rosenbrock method"),
        ];
        found.extend(
            forms.into_iter().filter_map(|(rows, form)| Some(Proposal { rows: rows?, sources: sources.clone(), form })),
        );
    }
    found
}
