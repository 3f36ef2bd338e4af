//! The explicit half of an IMEX pair, and the order of the two halves together.
//!
//! A pair has order p when the condition of every rooted tree with at most p nodes holds for each way of giving its nodes
//! one of two colours. The root's colour chooses the weights, and that of any other node the matrix that leads to it
//! (Kennedy and Carpenter, "Additive Runge-Kutta schemes for convection-diffusion-reaction equations", 2003).

use super::diagnosis::Diagnosis;
use super::precision::{ensemble, spread};
use super::step::RungeKutta;
use super::tableau::Tableau;
use crate::numeric::lanczos::dot;

/// The coupling conditions are checked up to this order.
const HIGHEST_ORDER: usize = 7;

/// The tableau that an IMEX pair steps the explicit part of the operator with.
#[derive(Debug)]
pub struct ExplicitHalf {
    pub tableau: Tableau,
    pub diagnosis: Diagnosis,
    /// The order of the pair, which can be below that of either half.
    pub pair_order: usize,
    /// Both halves, ready to step with.
    pub pair: RungeKutta,
}

/// A tree whose root has no colour yet.
struct ColouredTree {
    /// Its last branch, as twice that tree's place plus its colour. Branches are attached in that order, so each tree comes once.
    last_branch: usize,
    density: f64,
    /// g(t), for each member of the ensemble.
    weights: Vec<Vec<f64>>,
}

impl ExplicitHalf {
    pub fn new(implicit: &(Tableau, Diagnosis), explicit: Tableau) -> Self {
        let (tableau, diagnosis) = Diagnosis::of(explicit);
        let pair_order = pair_order([&implicit.0, &tableau], implicit.1.order.min(diagnosis.order).min(HIGHEST_ORDER));
        Self { pair: RungeKutta::new(&implicit.0, Some(&tableau)), tableau, diagnosis, pair_order }
    }
}

fn pair_order(halves: [&Tableau; 2], most: usize) -> usize {
    let s = halves[0].stages();
    let members = ensemble(&halves.map(Tableau::entries).concat());
    // Row s of a half is its weights.
    let row = |member: usize, colour: usize, i: usize| &members[member][(colour * (s + 1) + i) * s..][..s];
    let mut trees = vec![ColouredTree { last_branch: 0, density: 1.0, weights: vec![vec![1.0; s]; members.len()] }];
    let mut ends = vec![0, 1];
    for order in 2..=most {
        for (nodes, trunk) in
            (1..order).flat_map(|nodes| (ends[nodes - 1]..ends[nodes]).map(move |trunk| (nodes, trunk)))
        {
            for last_branch in (2 * ends[order - nodes - 1]).max(trees[trunk].last_branch)..2 * ends[order - nodes] {
                let (trunk, branch, colour) = (&trees[trunk], &trees[last_branch / 2], last_branch % 2);
                let of_member = |m: usize| {
                    (0..s).map(|i| trunk.weights[m][i] * dot(row(m, colour, i), &branch.weights[m])).collect()
                };
                let density = trunk.density / nodes as f64 * order as f64 * branch.density;
                trees.push(ColouredTree { last_branch, density, weights: (0..members.len()).map(of_member).collect() });
            }
        }
        let holds = |tree: &ColouredTree, colour: usize| {
            let sum = spread(tree.weights.iter().enumerate().map(|(m, weights)| dot(row(m, colour, s), weights)));
            (sum.value - tree.density.recip()).abs() <= sum.error + 1e-14
        };
        if !trees[ends[order - 1]..].iter().all(|tree| holds(tree, 0) && holds(tree, 1)) {
            return order - 1;
        }
        ends.push(trees.len());
    }
    most
}
