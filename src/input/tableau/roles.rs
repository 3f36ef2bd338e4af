//! What the name of a variable says about its part in a tableau.

use crate::input::syntax::token::stem_and_index;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Matrix,
    Weights,
    /// A second row of weights, or its difference from the first.
    Embedded,
    Nodes,
}

/// The words of `b_hat`, `bHat` or `RK4_A`, in lower case and without digits.
fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    for (previous, c) in [' '].into_iter().chain(name.chars()).zip(name.chars()) {
        if c.is_uppercase() && previous.is_lowercase() {
            spaced.push(' ');
        }
        spaced.push(if c.is_alphabetic() { c.to_ascii_lowercase() } else { ' ' });
    }
    spaced.split_whitespace().map(String::from).collect()
}

pub fn role(name: &str) -> Option<Role> {
    let words = words(name);
    let has = |list: &str| words.iter().any(|word| list.split_whitespace().any(|listed| listed == word));
    let weights = has("b bb bt bs bvec bvector weights weight bi be bsol");
    let second = "hat star tilde bar embed embedded emb err error low lo lower alt";
    if has("bhat bh bstar btilde bbar bembed bemb bembedded berr berror blow embedded")
        || weights && has(second)
        || words == ["d"]
        || words == ["e"]
    {
        Some(Role::Embedded)
    } else if weights {
        Some(Role::Weights)
    } else if has("c cc cs cvec cvector nodes abscissae abscissa abscissas ci ce") {
        Some(Role::Nodes)
    } else {
        has("a aa amat amatrix matrix aij ai ae").then_some(Role::Matrix)
    }
}

/// The role and the indices of one coefficient such as `a21`, `a2_1` or `bhat3`.
pub fn coefficient(name: &str, mut indices: Vec<usize>) -> Option<(Role, Vec<usize>)> {
    let (stem, index) = stem_and_index(name);
    let role = role(stem)?;
    if indices.is_empty() {
        indices = index.split('_').map(str::parse).collect::<Result<_, _>>().ok()?;
        if role == Role::Matrix && indices.len() == 1 && index.len() > 1 {
            // The row has at least as many digits as the column: a101 is a₁₀,₁.
            let (row, column) = index.split_at(index.len().div_ceil(2));
            indices = vec![row.parse().ok()?, column.parse().ok()?];
        }
    }
    (indices.len() == 1 + usize::from(role == Role::Matrix)).then_some((role, indices))
}
