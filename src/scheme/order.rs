//! Classical order by rooted trees, and stage order.
//!
//! A scheme has order p when bᵀg(t) = 1/γ(t) for every rooted tree t with at most p nodes (Butcher,
//! "Numerical Methods for Ordinary Differential Equations", chapter 3). Every tree but the single
//! node is a smaller `trunk` with one more `branch` on its root, and g(t) = g(trunk) ∘ A g(branch).

use super::precision::{ensemble, spread};
use super::tableau::Tableau;
use crate::numeric::{approx::Approx, lanczos::dot};

/// Conditions are checked up to this order: 53,272 trees.
pub const HIGHEST_ORDER: usize = 14;

#[derive(Clone, Copy, Debug)]
struct Tree {
    trunk: usize,
    branch: usize,
    density: f64,
}

/// All rooted trees up to some order, each once: branches are attached in the order of the list.
#[derive(Debug)]
pub struct Forest {
    trees: Vec<Tree>,
    /// The trees with n nodes are `ends[n - 1]..ends[n]`.
    ends: Vec<usize>,
}

impl Forest {
    fn new() -> Self {
        Self { trees: vec![Tree { trunk: 0, branch: 0, density: 1.0 }], ends: vec![0, 1] }
    }

    fn of_order(&mut self, order: usize) -> std::ops::Range<usize> {
        for n in self.ends.len()..=order {
            for trunk_nodes in 1..n {
                for trunk in self.ends[trunk_nodes - 1]..self.ends[trunk_nodes] {
                    let Tree { branch: latest, density, .. } = self.trees[trunk];
                    for branch in self.ends[n - trunk_nodes - 1].max(latest)..self.ends[n - trunk_nodes] {
                        let density = density / trunk_nodes as f64 * n as f64 * self.trees[branch].density;
                        self.trees.push(Tree { trunk, branch, density });
                    }
                }
            }
            self.ends.push(self.trees.len());
        }
        self.ends[order - 1]..self.ends[order]
    }

    /// bᵀg(t) − 1/γ(t) for one tree, with the entries listed as `Tableau::entries` lists them.
    pub fn residual(&self, tree: usize, entries: &[f64], stages: usize) -> f64 {
        dot(&entries[stages * stages..], &self.stage_weights(tree, entries, stages)) - self.trees[tree].density.recip()
    }

    fn stage_weights(&self, tree: usize, entries: &[f64], stages: usize) -> Vec<f64> {
        if tree == 0 {
            return vec![1.0; stages];
        }
        let Tree { trunk, branch, .. } = self.trees[tree];
        let (trunk, branch) = (self.stage_weights(trunk, entries, stages), self.stage_weights(branch, entries, stages));
        entries.chunks(stages).zip(trunk).map(|(row, weight)| weight * dot(row, &branch)).collect()
    }
}

/// The classical order of a tableau, and where the next one fails.
#[derive(Debug)]
pub struct Order {
    pub order: usize,
    /// No failing condition was found: the check ended at `HIGHEST_ORDER`, or ran out of digits.
    pub at_least: bool,
    /// Some of the trees with `order + 1` nodes whose condition fails, with the residuals.
    pub failures: Vec<(usize, Approx)>,
    pub forest: Forest,
}

/// g(t) and A g(t) of one member of the ensemble, for the trees seen so far.
struct Weights {
    entries: Vec<f64>,
    plain: Vec<f64>,
    lifted: Vec<f64>,
}

impl Weights {
    fn add(&mut self, index: usize, tree: Tree, s: usize) -> f64 {
        while index > 0 && self.lifted.len() <= tree.branch * s {
            let weights = &self.plain[self.lifted.len()..][..s];
            self.lifted.extend(self.entries.chunks(s).take(s).map(|row| dot(row, weights)));
        }
        for i in 0..s {
            self.plain.push(if index == 0 {
                1.0
            } else {
                self.plain[tree.trunk * s + i] * self.lifted[tree.branch * s + i]
            });
        }
        dot(&self.entries[s * s..], &self.plain[index * s..]) - tree.density.recip()
    }
}

pub fn classical_order(tableau: &Tableau) -> Order {
    let s = tableau.stages();
    let possible = match tableau.structure() {
        "ERK" => s,
        "fully implicit" => 2 * s,
        _ => s + 1,
    };
    let mut forest = Forest::new();
    let weights = |entries| Weights { entries, plain: Vec::new(), lifted: Vec::new() };
    let mut members: Vec<_> = ensemble(&tableau.entries()).into_iter().map(weights).collect();
    // Past 32 stages the last orders would take hundreds of megabytes.
    let last = possible.min(if s > 32 { HIGHEST_ORDER - 2 } else { HIGHEST_ORDER });
    for order in 1..=last {
        let (mut failures, mut telling) = (Vec::new(), false);
        for index in forest.of_order(order) {
            let tree = forest.trees[index];
            let mut residual = spread(members.iter_mut().map(|member| member.add(index, tree, s)));
            residual.error += 1e-14 / tree.density;
            telling |= residual.error * tree.density < 0.05;
            if !residual.agrees_with(Approx::exact(0.0)) || !residual.error.is_finite() {
                failures.push((index, residual));
            }
            if failures.len() == 12 {
                break;
            }
        }
        if !failures.is_empty() || !telling {
            return Order { order: order - 1, at_least: failures.is_empty(), failures, forest };
        }
    }
    Order { order: last, at_least: last < possible, failures: Vec::new(), forest }
}

/// The largest q with A cʲ⁻¹ = cʲ/j and bᵀcʲ⁻¹ = 1/j for all j ≤ q.
pub fn stage_order(tableau: &Tableau) -> usize {
    let s = tableau.stages();
    let members = ensemble(&tableau.entries());
    let nodes = |entries: &Vec<f64>| entries.chunks(s).take(s).map(|row| row.iter().sum()).chain([1.0]).collect();
    let nodes: Vec<Vec<f64>> = members.iter().map(nodes).collect();
    let holds = |j: i32, i: usize| {
        let residual = spread(members.iter().zip(&nodes).map(|(entries, c)| {
            let integral: f64 = entries[i * s..][..s].iter().zip(c).map(|(a, c)| a * c.powi(j - 1)).sum();
            integral - c[i].powi(j) / f64::from(j)
        }));
        residual.value.abs() <= residual.error + 1e-15
    };
    (1..=s as i32).take_while(|&j| (0..=s).all(|i| holds(j, i))).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_trees_are_counted_as_cayley_counted_them() {
        let mut forest = Forest::new();
        let counts: Vec<_> = (1..=HIGHEST_ORDER).map(|n| forest.of_order(n).len()).collect();
        assert_eq!(counts, [1, 1, 2, 4, 9, 20, 48, 115, 286, 719, 1842, 4766, 12486, 32973]);
    }
}
