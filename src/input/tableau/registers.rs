//! The low-storage forms. In each, every register is a linear combination of u and the slopes so far. Following those
//! combinations gives the rows of A, and at the end the weights.

/// Rows of plain numbers. A short one ends with zeros.
pub type Numbers = Vec<Vec<f64>>;

/// dU ← ±Aᵢ dU + h f(U), then U ← U + Bᵢ dU (Williamson, "Low-storage Runge-Kutta schemes", 1980).
pub fn williamson(sign: f64, first: &[f64], second: &[f64]) -> Numbers {
    let (mut register, mut rows) = (vec![0.0; second.len()], vec![vec![0.0; second.len()]]);
    for (i, (keep, add)) in first.iter().zip(second).enumerate() {
        register.iter_mut().for_each(|x| *x *= sign * keep);
        register[i] = 1.0;
        rows.push(rows[i].iter().zip(&register).map(|(u, du)| u + add * du).collect());
    }
    rows
}

/// U ← U + h (γᵢ fᵢ + ζᵢ fᵢ₋₁) (Wray, "Minimal storage time advancement schemes for spectral methods", 1990).
pub fn wray(zeta: &[f64], gamma: &[f64]) -> Numbers {
    let row = |i: usize| (0..i).map(|j| gamma[j] + if j + 1 < i { zeta[j + 1] } else { 0.0 }).collect();
    (0..=gamma.len()).map(row).collect()
}

/// A has `first` below its diagonal, and further down the weights (van der Houwen's form with two registers).
pub fn two_registers(first: &[f64], weights: &[f64]) -> Numbers {
    let row = |i: usize| (0..i).map(|j| if j + 1 == i { first[i] } else { weights[j] }).collect();
    (0..weights.len()).map(row).chain([weights.to_vec()]).collect()
}

/// S₂ ← S₂ + δᵢ S₁, then S₁ ← γ₁ᵢ S₁ + γ₂ᵢ S₂ + βᵢ h f(S₁) (Ketcheson, "Runge-Kutta methods with minimum storage
/// implementations", 2010). None unless every stage has u once.
pub fn ketcheson([delta, keep, other, beta]: [&[f64]; 4]) -> Option<Numbers> {
    let s = beta.len();
    [delta, keep, other].iter().all(|vector| vector.len() == s).then_some(())?;
    // The last place holds the share of u.
    let (mut first, mut second, mut rows) = (vec![0.0; s + 1], vec![0.0; s + 1], vec![Vec::new()]);
    first[s] = 1.0;
    for i in 0..s {
        second.iter_mut().zip(&first).for_each(|(y, x)| *y += delta[i] * x);
        first.iter_mut().zip(&second).for_each(|(x, y)| *x = keep[i] * *x + other[i] * y);
        first[i] += beta[i];
        rows.push(first[..s].to_vec());
        ((first[s] - 1.0).abs() < 1e-4).then_some(())?;
    }
    Some(rows)
}

/// A has `first` below its diagonal, and nothing else.
pub fn subdiagonal(first: &[f64], weights: &[f64]) -> Numbers {
    let row = |i: usize| (0..i).map(|j| if j + 1 == i { first[i] } else { 0.0 }).collect();
    (0..weights.len()).map(row).chain([weights.to_vec()]).collect()
}
