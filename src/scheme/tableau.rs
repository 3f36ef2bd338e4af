//! Butcher tableaux and their structure.

use crate::numeric::approx::Approx;
use crate::numeric::format::subscript;

pub const MAX_STAGES: usize = 64;

/// The coefficients of a Runge-Kutta scheme, each with the precision that it was given in.
#[derive(Clone, Debug, PartialEq)]
pub struct Tableau {
    pub a: Vec<Vec<Approx>>,
    pub b: Vec<Approx>,
    /// The nodes as they were given. Every property is computed from the row sums of A.
    pub c: Vec<Option<Approx>>,
}

/// An entry of the tableau. Indices count from 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Position {
    A(usize, usize),
    B(usize),
    C(usize),
}

impl std::fmt::Display for Position {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&subscript(&match *self {
            Self::A(i, j) => format!("a{}{}{}", i + 1, if i.max(j) > 8 { "," } else { "" }, j + 1),
            Self::B(i) => format!("b{}", i + 1),
            Self::C(i) => format!("c{}", i + 1),
        }))
    }
}

impl Tableau {
    /// A tableau with R = P/Q, where P(0) = Q(0) = 1. It is right on linear problems only.
    ///
    /// With C the companion matrix of Q, (I − wC)⁻¹e₁ = (1, w, w², …)/Q, so R = 1 + w dᵀ(I − wC)⁻¹e₁ for
    /// d = (P − Q)/w. The running sums T turn e₁ into the vector of ones: A = TCT⁻¹ and bᵀ = dᵀT⁻¹.
    pub fn with_stability_function(p: &[f64], q: &[f64]) -> Self {
        let s = p.len().max(q.len()).max(2) - 1;
        let at = |f: &[f64], j: usize| f.get(j).copied().unwrap_or(0.0);
        let summed_companion = |i: usize, j: usize| f64::from(j < i) - at(q, j + 1);
        let differences = |entry: &dyn Fn(usize) -> f64| {
            (0..s).map(|j| Approx::exact(entry(j) - if j + 1 < s { entry(j + 1) } else { 0.0 })).collect()
        };
        let a = (0..s).map(|i| differences(&|j| summed_companion(i, j))).collect();
        Self { a, b: differences(&|j| at(p, j + 1) - at(q, j + 1)), c: vec![None; s] }
    }

    pub fn stages(&self) -> usize {
        self.b.len()
    }

    pub fn get(&self, position: Position) -> Approx {
        match position {
            Position::A(i, j) => self.a[i][j],
            Position::B(i) => self.b[i],
            Position::C(i) => self.c[i].unwrap_or_else(|| self.row_sum(i)),
        }
    }

    pub fn with(&self, position: Position, value: Approx) -> Self {
        let mut changed = self.clone();
        match position {
            Position::A(i, j) => changed.a[i][j] = value,
            Position::B(i) => changed.b[i] = value,
            Position::C(i) => changed.c[i] = Some(value),
        }
        changed
    }

    pub fn row_sum(&self, row: usize) -> Approx {
        Approx::sum(&self.a[row])
    }

    /// The rows of A, then b, as one list.
    pub fn entries(&self) -> Vec<Approx> {
        self.a.iter().chain([&self.b]).flatten().copied().collect()
    }

    pub fn is_lower_triangular(&self) -> bool {
        self.a.iter().enumerate().all(|(i, row)| row[i + 1..].iter().all(|entry| entry.value == 0.0))
    }

    fn diagonal(&self) -> Vec<Approx> {
        (0..self.stages()).map(|i| self.a[i][i]).collect()
    }

    /// The usual name of the pattern of A.
    pub fn structure(&self) -> &'static str {
        let constant = |entries: &[Approx]| entries.iter().all(|entry| entry.agrees_with(entries[0]));
        let diagonal = self.diagonal();
        if !self.is_lower_triangular() {
            "fully implicit"
        } else if diagonal.iter().all(|entry| entry.value == 0.0) {
            "ERK"
        } else if constant(&diagonal) {
            "SDIRK"
        } else if diagonal[0].value == 0.0 && constant(&diagonal[1..]) {
            "ESDIRK"
        } else {
            "DIRK"
        }
    }

    /// The number of stages that depend on themselves, directly or through others.
    pub fn linear_solves(&self) -> usize {
        let needed = self.reduced();
        (0..needed.stages()).filter(|&i| needed.reached_from(&needed.a[i])[i]).count()
    }

    pub fn is_stiffly_accurate(&self) -> bool {
        self.a[self.stages() - 1].iter().zip(&self.b).all(|(a, &b)| a.agrees_with(b))
    }

    /// The stages that a combination with these weights depends on.
    fn reached_from(&self, weights: &[Approx]) -> Vec<bool> {
        let mut reached = vec![false; self.stages()];
        let mut pending = vec![weights];
        while let Some(row) = pending.pop() {
            for (j, entry) in row.iter().enumerate() {
                if entry.value != 0.0 && !std::mem::replace(&mut reached[j], true) {
                    pending.push(&self.a[j]);
                }
            }
        }
        reached
    }

    /// Without the stages that have no effect on the result.
    pub fn reduced(&self) -> Self {
        let used = self.reached_from(&self.b);
        let kept: Vec<_> = (0..self.stages()).filter(|&i| used[i]).collect();
        let pick = |row: &[Approx]| kept.iter().map(|&j| row[j]).collect();
        Self {
            a: kept.iter().map(|&i| pick(&self.a[i])).collect(),
            b: pick(&self.b),
            c: kept.iter().map(|&i| self.c[i]).collect(),
        }
    }
}
