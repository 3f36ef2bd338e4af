//! The cycle of the full approximation scheme. Level l solves uᵢ = Φₗ(uᵢ₋₁) + gᵢ, with g = 0 on level 0.
//!
//! As in the linear cycle only C-points are stored, and each pass begins with its level's F-relaxation. A restriction
//! hands the C-points v to the next level, with gⱼ = wⱼ − Φₗ₊₁(vⱼ₋₁), where wⱼ is what a C-relaxation would put at point j.
//! That level's solution then replaces v.

use super::levels::{LevelSteps, Stepped, Tally, TimeGrid};
use crate::error::Result;
use crate::mgrit::cycle::{Pass, passes};
use crate::mgrit::method::Method;
use std::ops::Range;

/// States at points in time, one after another.
#[derive(Clone)]
pub struct Trajectory {
    size: usize,
    pub values: Vec<f64>,
}

impl Trajectory {
    pub fn zeros(size: usize, points: usize) -> Self {
        Self { size, values: vec![0.0; size * points] }
    }

    pub fn points(&self) -> usize {
        self.values.len() / self.size
    }

    pub fn at(&self, point: usize) -> &[f64] {
        &self.values[point * self.size..][..self.size]
    }

    pub fn at_mut(&mut self, point: usize) -> &mut [f64] {
        &mut self.values[point * self.size..][..self.size]
    }

    fn set(&mut self, point: usize, values: impl Iterator<Item = f64>) {
        self.at_mut(point).iter_mut().zip(values).for_each(|(x, value)| *x = value);
    }

    /// point ← (1 − weight) point + weight · values
    fn blend(&mut self, point: usize, weight: f64, values: impl Iterator<Item = f64>) {
        self.at_mut(point).iter_mut().zip(values).for_each(|(x, value)| *x = (1.0 - weight) * *x + weight * value);
    }
}

pub fn distance(these: &[f64], those: &[f64]) -> f64 {
    these.iter().zip(those).map(|(a, b)| (a - b) * (a - b)).sum::<f64>().sqrt()
}

/// The states of one level but the last.
struct FasLevel {
    k: usize,
    /// The fine steps from one of its C-points to the next.
    span: usize,
    points: Trajectory,
    /// At the same points: w after a sweep, and after a restriction g of the next level.
    sources: Trajectory,
    /// So many intervals from the start are solved to rounding, and are stepped no more. Only on two levels.
    settled: usize,
}

/// The iterate on one window of time, and the steppers that improve it.
pub struct FasCycle<'a, const L: usize> {
    method: &'a Method,
    size: usize,
    wide: LevelSteps<'a, L>,
    pub narrow: LevelSteps<'a, 1>,
    /// The fine step at which the window begins.
    first: usize,
    levels: Vec<FasLevel>,
}

/// A C-point whose residual is at most this share of it is exact, to rounding.
const SETTLED: f64 = 2.0 * f64::EPSILON;

/// These numbers in groups that fill the lanes.
fn batches(all: Range<usize>, lanes: usize) -> impl Iterator<Item = Range<usize>> {
    all.clone().step_by(lanes).map(move |start| start..all.end.min(start + lanes))
}

impl<'a, const L: usize> FasCycle<'a, L> {
    pub fn new(grid: TimeGrid<'a>, method: &'a Method) -> Result<Self> {
        Ok(Self {
            method,
            size: grid.ode.size(),
            wide: LevelSteps::new(grid, method)?,
            narrow: LevelSteps::new(grid, method)?,
            first: 0,
            levels: Vec::new(),
        })
    }

    /// Starts on these fine steps, with zero at every C-point but the first.
    pub fn open(&mut self, window: Range<usize>, start: &[f64]) {
        let level = |(&k, span): (&usize, f64)| {
            let mut points = Trajectory::zeros(self.size, window.len() / span as usize + 1);
            points.at_mut(0).copy_from_slice(start);
            FasLevel {
                k,
                span: span as usize,
                sources: Trajectory::zeros(self.size, points.points()),
                points,
                settled: 0,
            }
        };
        (self.first, self.levels) =
            (window.start, self.method.factors.iter().zip(self.method.spans()).map(level).collect());
    }

    /// The C-points of level 0.
    pub fn points(&self) -> &Trajectory {
        &self.levels[0].points
    }

    pub fn points_mut(&mut self) -> &mut Trajectory {
        &mut self.levels[0].points
    }

    /// Those of the fine level, and of the coarse ones together.
    pub fn tallies(&self) -> [Tally; 2] {
        [0, 1].map(|kind| {
            let (wide, narrow) = (self.wide.tallies[kind], self.narrow.tallies[kind]);
            Tally {
                steps: wide.steps + narrow.steps,
                solves: wide.solves + narrow.solves,
                work: wide.work + narrow.work,
            }
        })
    }

    /// Straight after `open`: the last level is stepped in sequence, and each finer one F-relaxed from it.
    pub fn guess_by_coarse_steps(&mut self) -> Stepped {
        (0..self.levels.len()).rev().try_for_each(|level| self.correct(level, 1.0, 1.0))
    }

    /// Its norm over the C-points. The fine steps that this takes are the first of the next cycle.
    pub fn residual(&mut self) -> Stepped<f64> {
        self.sweep(0, 1.0)?;
        let is_two_level = self.levels.len() == 1;
        let FasLevel { points, sources, settled, .. } = &mut self.levels[0];
        let is_exact = |&point: &usize| {
            points.at(point).iter().zip(sources.at(point)).all(|(x, stepped)| (x - stepped).abs() <= SETTLED * x.abs())
        };
        *settled += (*settled + 1..points.points()).take_while(|point| is_two_level && is_exact(point)).count();
        Ok(distance(&points.values[self.size..], &sources.values[self.size..]))
    }

    /// The residual that rounding alone would leave: what the last digit of the iterate does to its fine steps.
    pub fn rounding(&mut self) -> Stepped<f64> {
        let (points, stepped) = (self.levels[0].points.clone(), self.levels[0].sources.clone());
        self.levels[0]
            .points
            .values
            .iter_mut()
            .enumerate()
            .for_each(|(i, x)| *x = if i % 3 == 0 { x.next_up() } else { x.next_down() });
        let swept = self.sweep(0, 1.0);
        let moved = std::mem::replace(&mut self.levels[0].sources, stepped);
        self.levels[0].points = points;
        swept.map(|()| distance(&moved.values, &self.levels[0].sources.values))
    }

    /// One cycle, straight after `residual`, with every coarse step weighted by `theta`.
    pub fn resume(&mut self, theta: f64) -> Stepped {
        for (i, pass) in passes(self.method).into_iter().enumerate() {
            if let Pass::Relax(level) | Pass::Restrict(level) = pass
                && i > 0
            {
                self.sweep(level, theta)?;
            }
            match pass {
                Pass::Relax(level) => {
                    let FasLevel { points, sources, settled, .. } = &mut self.levels[level];
                    (*settled + 1..points.points())
                        .for_each(|point| points.blend(point, self.method.c_weight, sources.at(point).iter().copied()));
                }
                Pass::Restrict(level) => self.restrict(level, theta)?,
                Pass::Correct(level) => self.correct(level, theta, self.method.correction_weight)?,
            }
        }
        Ok(())
    }

    /// Steps across each interval of a level, and leaves the results in its sources.
    fn sweep(&mut self, level: usize, theta: f64) -> Stepped {
        let (above, below) = self.levels.split_at_mut(level);
        let FasLevel { k, span, points, sources, settled } = &mut below[0];
        for batch in batches(*settled..points.points() - 1, L) {
            self.wide.load(batch.clone().map(|point| (self.first + point * *span, points.at(point))));
            for step in 1..=*k {
                self.wide.step(level)?;
                if let Some(parent) = above.last() {
                    batch
                        .clone()
                        .enumerate()
                        .for_each(|(lane, point)| self.wide.add(lane, theta, parent.sources.at(point * *k + step)));
                }
            }
            self.wide.check()?;
            batch.enumerate().for_each(|(lane, point)| sources.set(point + 1, self.wide.values(lane)));
        }
        Ok(())
    }

    fn restrict(&mut self, level: usize, theta: f64) -> Stepped {
        let (above, below) = self.levels.split_at_mut(level + 1);
        let FasLevel { span, points, sources, settled, .. } = &mut above[level];
        for batch in batches(*settled..points.points() - 1, L) {
            self.wide.load(batch.clone().map(|point| (self.first + point * *span, points.at(point))));
            self.wide.step(level + 1)?;
            self.wide.check()?;
            for (lane, point) in batch.enumerate() {
                sources
                    .at_mut(point + 1)
                    .iter_mut()
                    .zip(self.wide.values(lane))
                    .for_each(|(source, stepped)| *source -= theta * stepped);
            }
        }
        if let Some(next) = below.first_mut() {
            (1..next.points.points())
                .for_each(|point| next.points.at_mut(point).copy_from_slice(points.at(point * next.k)));
        }
        Ok(())
    }

    /// Moves the C-points of a level towards the solution of the next: that level's own C-points and what F-relaxation
    /// makes of them, or for the last level all its steps in sequence.
    fn correct(&mut self, level: usize, theta: f64, weight: f64) -> Stepped {
        let (above, below) = self.levels.split_at_mut(level + 1);
        let FasLevel { span, points, sources, settled, .. } = &mut above[level];
        let mut last_anchor = (*settled, points.at(*settled).to_vec());
        if let Some(FasLevel { k, points: anchors, .. }) = below.first() {
            for batch in batches(0..anchors.points() - 1, L) {
                self.wide.load(batch.clone().map(|anchor| (self.first + anchor * k * *span, anchors.at(anchor))));
                for step in 1..*k {
                    self.wide.step(level + 1)?;
                    for (lane, anchor) in batch.clone().enumerate() {
                        self.wide.add(lane, theta, sources.at(anchor * k + step));
                        points.blend(anchor * k + step, weight, self.wide.values(lane));
                    }
                }
                self.wide.check()?;
            }
            (1..anchors.points())
                .for_each(|anchor| points.blend(anchor * k, weight, anchors.at(anchor).iter().copied()));
            last_anchor = ((anchors.points() - 1) * k, anchors.at(anchors.points() - 1).to_vec());
        }
        self.narrow.load([(self.first + last_anchor.0 * *span, &last_anchor.1[..])].into_iter());
        for point in last_anchor.0 + 1..points.points() {
            self.narrow.step(level + 1)?;
            self.narrow.add(0, theta, sources.at(point));
            self.narrow.check()?;
            points.blend(point, weight, self.narrow.values(0));
        }
        Ok(())
    }
}
