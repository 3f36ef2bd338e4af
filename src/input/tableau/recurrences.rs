//! The forms that are not Butcher's. Each is a linear recurrence for the stages, and one evaluator follows them all.

/// Rows of plain numbers.
pub type Numbers = Vec<Vec<f64>>;

/// Shares that should add up to 1 may miss it by this much, since they are printed with few digits.
pub const PRINTED: f64 = 5e-3;

/// X with xᵢ = Σⱼ αᵢⱼ xⱼ + βᵢ, for a lower triangular α. With xᵢ the weights of the slopes in stage i, that is the form of
/// Shu and Osher ("Efficient implementation of essentially non-oscillatory shock-capturing schemes", 1988).
fn followed(
    count: usize,
    alpha: impl Fn(usize, usize) -> f64,
    beta: impl Fn(usize, usize) -> f64,
    s: usize,
) -> Numbers {
    let mut rows: Numbers = Vec::new();
    for i in 0..count {
        let earlier = |slope: usize| rows.iter().enumerate().map(|(j, row)| alpha(i, j) * row[slope]).sum::<f64>();
        rows.push((0..s).map(|slope| (earlier(slope) + beta(i, slope)) / (1.0 - alpha(i, i))).collect());
    }
    rows
}

/// The rows of A and then the weights, from matrices with a row for each stage and one for the result.
pub fn shu_osher(alpha: &Numbers, beta: &Numbers) -> Option<Numbers> {
    let s = alpha.len() - 1;
    let is_lower = alpha.iter().enumerate().all(|(i, row)| row[i + 1..].iter().all(|&x| x == 0.0));
    let is_explicit_result = beta.iter().all(|row| row[s] == 0.0);
    (is_lower && is_explicit_result && s > 0).then(|| followed(s + 1, |i, j| alpha[i][j], |i, j| beta[i][j], s))
}

/// Σⱼ (αᵢⱼ uⱼ − h βᵢⱼ f(uⱼ)) = 0, with one column more than rows. u₀ is the start, and the last u the result.
pub fn balanced(alpha: &Numbers, beta: &Numbers) -> Option<Numbers> {
    let size = alpha.len() + 1;
    (beta.len() == alpha.len() && alpha.iter().chain(beta).all(|row| row.len() == size)).then_some(())?;
    alpha.iter().all(|row| row.iter().sum::<f64>().abs() < PRINTED).then_some(())?;
    let scaled = |of: &Numbers, i: usize, j: usize| if i == 0 { 0.0 } else { of[i - 1][j] / alpha[i - 1][i] };
    let rows = followed(size, |i, j| if j < i { -scaled(alpha, i, j) } else { 0.0 }, |i, j| scaled(beta, i, j), size);
    // A first or a last u that no slope is taken at is no stage.
    let stages: Vec<_> = (0..size).filter(|&j| rows.iter().any(|row| row[j] != 0.0)).collect();
    Some(stages.iter().chain([&(size - 1)]).map(|&i| stages.iter().map(|&j| rows[i][j]).collect()).collect())
}

/// Each stage is the one before, plus these weights of the slopes.
fn by_increments(s: usize, increment: impl Fn(usize, usize) -> f64) -> Numbers {
    followed(s + 1, |i, j| f64::from(j + 1 == i), |i, j| if j < i { increment(i - 1, j) } else { 0.0 }, s)
}

/// dU ← ±Aᵢ dU + h f(U), then U ← U + Bᵢ dU (Williamson, "Low-storage Runge-Kutta schemes", 1980).
pub fn williamson(sign: f64, keep: &[f64], add: &[f64]) -> Numbers {
    by_increments(add.len(), |i, j| add[i] * keep[j + 1..=i].iter().map(|a| sign * a).product::<f64>())
}

/// U ← U + h (γᵢ fᵢ + ζᵢ fᵢ₋₁) (Wray, "Minimal storage time advancement schemes for spectral methods", 1990).
pub fn wray(zeta: &[f64], gamma: &[f64]) -> Numbers {
    by_increments(gamma.len(), |i, j| [gamma[i], zeta[i], 0.0][(i - j).min(2)])
}

/// A has `first` below its diagonal, and further down `share` times the weights. With 1 that is van der Houwen's form.
pub fn subdiagonal(share: f64, first: &[f64], weights: &[f64]) -> Numbers {
    let entry = |i: usize, j: usize| match i.saturating_sub(j) {
        _ if i == weights.len() => weights[j],
        0 => 0.0,
        1 => first[i],
        _ => share * weights[j],
    };
    followed(weights.len() + 1, |_, _| 0.0, entry, weights.len())
}

/// u ← wᵢ u + (1 − wᵢ) u⁰ + βᵢ h f(u). That is Shu and Osher's form with two registers, and for w = 0 Jameson's.
pub fn two_registers(keep: impl Fn(usize) -> f64, beta: &[f64]) -> Numbers {
    let last = |i: usize, j: usize| f64::from(j + 1 == i);
    followed(
        beta.len() + 1,
        |i, j| if j < i { last(i, j) * keep(j) } else { 0.0 },
        |i, j| last(i, j) * beta[j],
        beta.len(),
    )
}

/// S₂ ← S₂ + δᵢ S₁, then S₁ ← γ₁ᵢ S₁ + γ₂ᵢ S₂ + βᵢ h f(S₁) (Ketcheson, "Runge-Kutta methods with minimum storage
/// implementations", 2010). His 3S* form adds the multiple of u that makes the shares sum to 1, which changes no weight.
pub fn ketcheson([delta, keep, other, beta]: [&[f64]; 4]) -> Option<Numbers> {
    let s = beta.len();
    ([delta, keep, other].iter().all(|vector| vector.len() == s)
        && (keep[0] + other[0] * delta[0] - 1.0).abs() < PRINTED)
        .then_some(())?;
    let alpha =
        |i: usize, j: usize| if j < i { other[i - 1] * delta[j] + f64::from(j + 1 == i) * keep[j] } else { 0.0 };
    Some(followed(s + 1, alpha, |i, j| f64::from(j + 1 == i) * beta[j], s))
}

/// The rows of A + Γ and the weights of a Rosenbrock method in the form that codes use, with a = AΓ⁻¹, C = I/γ − Γ⁻¹ and
/// m = bΓ⁻¹ (Hairer and Wanner, "Solving Ordinary Differential Equations II", section IV.7).
pub fn rosenbrock(a: &Numbers, c: &Numbers, m: &[f64], gamma: f64) -> Numbers {
    let s = m.len();
    let matrix = followed(s, |i, j| gamma * c[i][j], |i, j| gamma * f64::from(i == j), s);
    let times = |row: &[f64], j: usize| row.iter().zip(&matrix).map(|(entry, of)| entry * of[j]).sum::<f64>();
    let stage = |(row, own): (&Vec<f64>, &Vec<f64>)| (0..s).map(|j| times(row, j) + own[j]).collect();
    a.iter().zip(&matrix).map(stage).chain([(0..s).map(|j| times(m, j)).collect()]).collect()
}
