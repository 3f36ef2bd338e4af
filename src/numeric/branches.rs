//! The parts of a sparse elimination that do not depend on each other.
//!
//! A step changes only its ancestors in the elimination tree (Liu, "The role of elimination trees in sparse factorization",
//! 1990). So what hangs below the tree's trunk can be shared between two cores.

use super::sparse::Sparse;
use std::collections::BinaryHeap;

/// The larger half may have this share of the work of both.
const BALANCED: f64 = 0.52;
/// With more of the work in the trunk, a second core gains too little.
const LARGEST_TRUNK: f64 = 0.5;

/// The parent of each step, for the symmetrised pattern. `step_of` has the step that eliminates each unknown.
pub fn elimination_tree(matrix: &Sparse, step_of: &[usize]) -> Vec<Option<usize>> {
    let steps = matrix.entries().map(|(row, column, _)| (step_of[row], step_of[column]));
    let mut links: Vec<_> = steps.map(|(i, j)| (i.max(j), i.min(j))).collect();
    links.sort_unstable();
    let (mut parents, mut shortcuts) = (vec![None; step_of.len()], vec![None; step_of.len()]);
    for (later, mut step) in links {
        while step < later {
            let next = shortcuts[step].replace(later);
            parents[step].get_or_insert(later);
            step = next.unwrap_or(later);
        }
    }
    parents
}

/// The steps of two halves and then those of the trunk, each in their order. None for a tree that is mostly trunk, as that of
/// a band is. `work` has that of each step.
pub fn halves_and_trunk(parents: &[Option<usize>], work: &[usize]) -> Option<[Vec<usize>; 3]> {
    const TRUNK: usize = 2;
    let (mut below, mut children) = (work.to_vec(), vec![Vec::new(); work.len()]);
    // Each with the work of its whole subtree.
    let mut branches = BinaryHeap::new();
    for (step, parent) in parents.iter().enumerate() {
        match *parent {
            Some(parent) => {
                below[parent] += below[step];
                children[parent].push((below[step], step));
            }
            None => branches.push((below[step], step)),
        }
    }
    let total: usize = work.iter().sum();
    let (mut shared, mut parts) = (total, vec![None; work.len()]);
    while !share_out(&branches, BALANCED * shared as f64, &mut parts) {
        let (_, root) = branches.pop().filter(|_| (total - shared) as f64 <= LARGEST_TRUNK * total as f64)?;
        (shared, parts[root]) = (shared - work[root], Some(TRUNK));
        branches.extend(&children[root]);
    }
    for step in (0..work.len()).rev() {
        parts[step] = parts[step].or_else(|| parts[parents[step]?]);
    }
    Some([0, 1, TRUNK].map(|part| (0..work.len()).filter(|&step| parts[step] == Some(part)).collect()))
}

/// Gives the root of each branch the half that has less work so far, the largest first, unless a half would get too much.
fn share_out(branches: &BinaryHeap<(usize, usize)>, most: f64, parts: &mut [Option<usize>]) -> bool {
    if branches.peek().is_none_or(|largest| largest.0 as f64 > most) {
        return false;
    }
    let (mut loads, mut given) = ([0; 2], Vec::new());
    for (work, root) in branches.clone().into_sorted_vec().into_iter().rev() {
        let half = usize::from(loads[1] < loads[0]);
        loads[half] += work;
        given.push((root, half));
    }
    let fits = loads.iter().all(|&load| load as f64 <= most);
    given.into_iter().filter(|_| fits).for_each(|(root, half)| parts[root] = Some(half));
    fits
}
