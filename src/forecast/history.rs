//! The norm of n cycles on the residual, against n: the worst that a run can look like.

use super::answer::{Count, Run};
use super::run::Setup;
use crate::bounds::powers::{Powers, Subsystem};
use crate::error::Result;
use crate::mgrit::method::Method;
use crate::numeric::sort::sort_by_number;
use crate::problem::system::System;

/// The norms here are good to about this.
const ACCURACY: f64 = 5e-3;
/// For each n, the norm is computed on so many subsystems: those on which the probes did worst.
const CANDIDATES: usize = 3;
/// The work that one norm may take, per step of the Lanczos process. Past that the probes' values stand in.
const NORM_WORK: f64 = 4e8;

/// The largest norm of n cycles over all subsystems, for any n up to a last one.
pub struct NormHistory<'a> {
    setup: &'a Setup<'a>,
    last: usize,
    /// Each subsystem, and what was left of its probe after 1, 2, … cycles.
    probes: Vec<(Subsystem<'a>, Vec<f64>)>,
    /// Whether every value so far was a norm, and none a probe's lower bound.
    pub is_exact: bool,
}

impl<'a> NormHistory<'a> {
    pub fn new(setup: &'a Setup<'a>, last: usize, tolerance: f64) -> Self {
        let mut history = Self { setup, last, probes: Vec::new(), is_exact: true };
        for subsystem in setup.subsystems() {
            // A mode that is below the tolerance after one cycle never leads.
            if subsystem.closed_norm(setup.method, setup.steps).is_some_and(|norm| norm < tolerance)
                && !history.probes.is_empty()
            {
                continue;
            }
            let mut left = Vec::new();
            history.powers(subsystem).follow(&mut |cycles, value| {
                left.push(value);
                cycles < last && (1e-3 * tolerance..1e100).contains(&value)
            });
            history.probes.push((subsystem, left));
        }
        history
    }

    fn stretch(&self, subsystem: Subsystem<'_>) -> usize {
        subsystem.stretch(self.setup.method, self.setup.steps, self.last)
    }

    fn powers(&self, subsystem: Subsystem<'_>) -> Box<dyn Powers> {
        subsystem.powers(self.setup.method, self.stretch(subsystem), true)
    }

    /// The largest norm of so many cycles.
    pub fn at(&mut self, cycles: usize) -> f64 {
        let left = |probe: &Vec<f64>| probe.get(cycles - 1).copied().filter(|left| !left.is_nan()).unwrap_or(0.0);
        let mut ranked: Vec<_> = self.probes.iter().map(|(subsystem, probe)| (*subsystem, left(probe))).collect();
        sort_by_number(&mut ranked, |entry| -entry.1);
        let mut largest = ranked.first().map_or(0.0, |entry| entry.1);
        // After a cycle or two a probe has not yet found the worst direction, and says little.
        for &(subsystem, _) in ranked.iter().take(if cycles <= 2 { 8 * CANDIDATES } else { CANDIDATES }) {
            if cycles as f64 * subsystem.work(self.setup.method, self.stretch(subsystem))
                > NORM_WORK / ranked.len().min(24) as f64
            {
                self.is_exact = false;
                continue;
            }
            let is_clear =
                |value: f64, remaining: f64| remaining <= ACCURACY * value || value + 2.0 * remaining < largest;
            let norm = self.powers(subsystem).estimate(cycles, &is_clear, 2);
            // The Lanczos process squares the norm twice, and overflows long before a run does.
            self.is_exact &= norm.is_finite();
            largest = if norm.is_finite() { largest.max(norm) } else { largest };
        }
        largest
    }

    /// 1, 2, 3, 4, 6, 9, … and the last n.
    fn grid(&self) -> Vec<usize> {
        let spaced = std::iter::successors(Some(1), |&n: &usize| Some(n + (n / 2).max(1)));
        spaced.take_while(|&n| 8 * n < 7 * self.last).chain([self.last]).collect()
    }

    /// The norm at a spread of n, from 0 to the last.
    fn curve(&mut self) -> Vec<(usize, f64)> {
        let mut grid = self.grid();
        // A run that ends by exactness falls only in its last cycle, and a line from further back would pass below it.
        if let [.., before, last] = grid[..]
            && before + 1 < last
        {
            grid.insert(grid.len() - 1, last - 1);
        }
        [(0, 1.0)].into_iter().chain(grid.into_iter().map(|cycles| (cycles, self.at(cycles)))).collect()
    }

    /// The largest norm over all n.
    pub fn growth(&mut self) -> f64 {
        let (mut best, mut stride) = ((1, 0.0), 1);
        for cycles in self.grid() {
            let norm = self.at(cycles);
            if norm > best.1 {
                (best, stride) = ((cycles, norm), cycles.div_ceil(4));
            }
            // Once some power has a norm below 1, no later one can exceed all the earlier ones.
            if norm < 1.0 {
                break;
            }
        }
        while best.1 > 1.0 && stride > 0 {
            let trials = [best.0.saturating_sub(stride), best.0 + stride];
            for cycles in trials.into_iter().filter(|&cycles| cycles > 1 && cycles <= self.last).collect::<Vec<_>>() {
                let norm = self.at(cycles);
                best = if norm > best.1 { (cycles, norm) } else { best };
            }
            stride = if trials.contains(&best.0) { stride } else { stride / 2 };
        }
        best.1
    }
}

/// The curve that the count of a run was read from. It is empty where that count came from something else.
pub fn norm_history(method: &Method, system: &System, run: Run, tolerance: f64) -> Result<Vec<(usize, f64)>> {
    let Count::Norms(last) = run.count else { return Ok(Vec::new()) };
    let setup = Setup::new(method, system, run.steps)?;
    let mut history = NormHistory::new(&setup, last, tolerance);
    let curve = history.curve();
    Ok(if history.is_exact { curve } else { Vec::new() })
}
