//! What the name of a variable says about its part in a tableau.

use crate::input::syntax::token::stem_and_index;

/// The start of the name of a list that the text gives none.
pub const NAMELESS: &str = "list ";
/// The same for a printed table.
pub const TABLE: &str = "table ";

/// A part of a Butcher tableau.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Matrix,
    /// The diagonal of A, where the matrix has only what is below it.
    Diagonal,
    Weights,
    /// A second row of weights, or its difference from the first.
    Embedded,
    Nodes,
    /// A Rosenbrock method's Γ, or the one number on a diagonal.
    Gamma,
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

/// Whether one of the words of a name is in a list.
pub fn has_word(name: &str, list: &str) -> bool {
    words(name).iter().any(|word| list.split_whitespace().any(|listed| listed == word))
}

pub fn role(name: &str) -> Option<Role> {
    let words = words(name);
    let has = |list: &str| words.iter().any(|word| list.split_whitespace().any(|listed| listed == word));
    // The halves of an IMEX pair are told apart by an ending.
    let is_half = |letter: char| {
        let endings = ["i", "e", "im", "ex", "imp", "exp", "impl", "expl"];
        words.iter().any(|word| word.strip_prefix(letter).is_some_and(|ending| endings.contains(&ending)))
    };
    let weights = has("b bb bt bs bvec bvector weights weight bsol rkb") || is_half('b');
    let second = "hat star tilde bar embed embedded emb err error low lo lower alt";
    if has("bhat bh bstar btilde bbar bembed bembedt bemb bembedded berr berror blow embedded db eest")
        || weights && has(second)
        || words == ["d"]
        || words == ["e"]
        || words == ["c", "error"]
    {
        Some(Role::Embedded)
    } else if weights || words == ["c", "sol"] {
        Some(Role::Weights)
    } else if has("diag diagonal") {
        Some(Role::Diagonal)
    } else if has("c cc cs ct cvec cvector nodes abscissae abscissa abscissas chat ctilde rkc") || is_half('c') {
        Some(Role::Nodes)
    } else {
        let is_matrix = has("a aa amat amatrix matrix aij ahat atilde rka") || is_half('a') || name == "At";
        is_matrix.then_some(Role::Matrix)
    }
}

/// The same once a name is known to be that of some numbers. In a statement, γ is a symbol like any other.
pub fn role_of_numbers(name: &str) -> Option<Role> {
    let is_gamma = has_word(name, "gamma Γ gam gammas g") && !name.ends_with(|c: char| c.is_ascii_digit());
    if is_gamma { Some(Role::Gamma) } else { role(name) }
}

/// What `A_im`, `b_im` and `c_im` have in common, or `ars2A_hat` and `ars2b_hat`: the name without its role. That is a word of
/// it, or else its first letter.
pub fn tag(name: &str) -> String {
    let mut words = words(name);
    let is_role = |word: &String| role(word).is_some() && (word.len() == 1 || word.len() > 4 && !word.contains("hat"));
    match words.iter().position(is_role).or((words.len() > 1 && role(&words[0]).is_none()).then(|| words.len() - 1)) {
        Some(at) => drop(words.remove(at)),
        None => words.iter_mut().take(1).for_each(|first| *first = first.chars().skip(1).collect()),
    }
    words.concat() + &name.replace(|c: char| !c.is_ascii_digit(), "")
}

/// The array and the indices that a name such as `a21`, `a2_1` or `bhat3` stands for. Two digits are a row and a column
/// if `is_matrix`. Of more digits, the row has at least as many as the column, so a101 is a₁₀,₁. But b710 follows b79.
pub fn suffixed_entry(name: &str, is_matrix: bool, is_defined: impl Fn(&str) -> bool) -> Option<(&str, Vec<usize>)> {
    let (stem, digits) = stem_and_index(name);
    let is_long_row = || ["9", "10"].iter().all(|column| is_defined(&format!("{stem}{}{column}", &digits[..1])));
    let parts = match digits.len() {
        3 if digits[1..].parse::<u8>().is_ok_and(|column| column > 9) && is_long_row() => {
            vec![&digits[..1], &digits[1..]]
        }
        2.. if !digits.contains('_') && (is_matrix || digits.len() > 2) => {
            <[_; 2]>::from(digits.split_at(digits.len().div_ceil(2))).to_vec()
        }
        _ => digits.split('_').collect(),
    };
    let indices = parts.into_iter().map(str::parse).collect::<Result<Vec<_>, _>>().ok()?;
    (!stem.is_empty() && indices.len() <= 2).then_some((stem, indices))
}
