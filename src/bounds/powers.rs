//! The exact norm of n cycles on one mode or one matrix, without forming their matrix: Lanczos on (Eⁿ)ᴴEⁿ.

use super::{metric::Metric, mode::Mode};
use crate::mgrit::cycle::{Pass, passes};
use crate::mgrit::modes::Lanes;
use crate::mgrit::stepper::AdjointStepper;
use crate::mgrit::{adjoint::Propagator, aliased::AliasSteps};
use crate::mgrit::{dense::DenseSteps, method::Method, multipliers::Multipliers};
use crate::numeric::lanczos::{Lanczos, dot};
use crate::numeric::{Complex, random::Random, scalar::Scalar};
use crate::problem::{aliases::AliasBlock, aliases::WIDEST_BLOCK, blocks::SystemBlock};

/// Relative accuracies: of a reported norm, and of one that only guides a search.
pub const FINE: f64 = 5e-5;
pub const ROUGH: f64 = 4e-3;
/// No norm is taken over more C-points than these, which bounds its memory.
pub const MAX_POINTS: usize = 1 << 21;

/// A part of a problem that the iteration never mixes with the other parts.
#[derive(Clone, Copy)]
pub enum Subsystem<'a> {
    /// The value of z = hξ.
    Mode(Complex),
    Block(SystemBlock),
    Matrix(&'a DenseSteps),
}

/// The powers of the propagator of one cycle, on one subsystem.
pub trait Powers {
    /// The length of the vectors that they act on.
    fn size(&self) -> usize;

    /// Runs cycles on one generic residual. After each, `goes_on` sees their number and how much is left of it, which is
    /// a lower bound on the norm of that many cycles.
    fn follow(&mut self, goes_on: &mut dyn FnMut(usize, f64) -> bool);

    /// `follow`, from a residual that is close to the worst for the cycles that reach the tolerance, or for `most` cycles.
    /// Finding it takes as long as following it, and `aims_on` sees the cycles of that and the share that is done.
    fn follow_worst(
        &mut self,
        tolerance: f64,
        most: usize,
        aims_on: &mut dyn FnMut(usize, f64) -> bool,
        goes_on: &mut dyn FnMut(usize, f64) -> bool,
    );

    /// Approaches the norm from below. Every `stride` steps, `is_done` sees the value so far and an estimate of what remains.
    fn estimate(&mut self, cycles: usize, is_done: &dyn Fn(f64, f64) -> bool, stride: usize) -> f64;

    fn norm(&mut self, cycles: usize, accuracy: f64) -> f64 {
        self.estimate(cycles, &|value, remaining| remaining <= accuracy * value, if accuracy < ROUGH { 4 } else { 2 })
    }

    /// Whether the norm is at most `level`. The search ends as soon as that is clear.
    fn is_below(&mut self, cycles: usize, level: f64) -> bool {
        let is_clear =
            |value, remaining| value > level || remaining <= ROUGH * value || value + 2.0 * remaining < level;
        self.estimate(cycles, &is_clear, 2) <= level
    }
}

impl Subsystem<'_> {
    /// With `of_residual`, those of the residual's propagator AEA⁻¹, and otherwise those of the error's, E.
    pub fn powers(self, method: &Method, steps: usize, of_residual: bool) -> Box<dyn Powers> {
        match self {
            Self::Mode(z) if z.im == 0.0 => of_mode(method, steps, of_z(method, z.re), of_residual),
            Self::Mode(z) => of_mode(method, steps, of_z(method, z), of_residual),
            Self::Block(block) => match (block, block.is_real()) {
                (SystemBlock::Aliases(block), is_real) => (match (block.meshes.block_width(), is_real) {
                    (..=4, true) => of_aliases::<f64, 4>,
                    (..=8, true) => of_aliases::<f64, 8>,
                    (_, true) => of_aliases::<f64, WIDEST_BLOCK>,
                    (..=2, false) => of_aliases::<Complex, 2>,
                    (_, false) => of_aliases::<Complex, WIDEST_BLOCK>,
                })(method, steps, &block, of_residual),
                (_, true) => of_mode::<f64>(method, steps, Multipliers::of_block(method, block), of_residual),
                (_, false) => of_mode::<Complex>(method, steps, Multipliers::of_block(method, block), of_residual),
            },
            Self::Matrix(dense) => {
                let propagator = Propagator::new(method, steps, dense.clone());
                Box::new(CyclePowers { propagator, of_residual, resonances: None })
            }
        }
    }

    /// The steps that are enough to judge so many cycles on. A mode that decays forgets its past, and then a stretch
    /// much longer than its memory gives the norm of the whole run.
    pub fn stretch(self, method: &Method, steps: usize, cycles: usize) -> usize {
        let multipliers = match self {
            Self::Mode(z) => of_z(method, z).0,
            Self::Block(SystemBlock::Aliases(block)) => {
                let largest =
                    |factors: &Lanes<Complex, WIDEST_BLOCK>| factors.0.iter().map(|x| x.modulus()).fold(0.0, f64::max);
                AliasSteps::new(method, &block).factors.iter().map(largest).map(Complex::from).collect()
            }
            Self::Block(block) => Multipliers::of_block(method, block).0,
            Self::Matrix(_) => return steps,
        };
        let k = method.k() as f64;
        let theta = method.thetas.iter().copied().fold(1.0, f64::max);
        let memory_of = |(multiplier, span): (&Complex, f64)| match multiplier.modulus() * theta {
            size if size < 1.0 => span / k * size / (1.0 - size),
            _ => f64::INFINITY,
        };
        let memory = multipliers.iter().zip([k].into_iter().chain(method.spans())).map(memory_of).fold(0.0, f64::max);
        let points = 8.0 * (cycles.max(25) * (method.sweeps + 1)) as f64 * (1.0 + memory);
        (k * points.clamp(2048.0, MAX_POINTS as f64).floor()).min(steps as f64) as usize
    }

    /// The norm of one cycle, where that has a closed form.
    pub fn closed_norm(self, method: &Method, steps: usize) -> Option<f64> {
        match self {
            _ if !method.has_closed_form() => None,
            Self::Mode(z) => Some(Metric::Exact(steps).at(method, z)),
            Self::Block(SystemBlock::Aliases(_)) | Self::Matrix(_) => None,
            Self::Block(block) => Some(Metric::Exact(steps).of(method, &Mode::of_block(method, block))),
        }
    }

    /// The work of one cycle, in steps of a real mode.
    pub fn work(self, method: &Method, steps: usize) -> f64 {
        let spans: Vec<_> = method.spans().collect();
        let steps_in = |pass: Pass| match pass {
            Pass::Relax(level) | Pass::Restrict(level) => steps as f64 / spans[level.saturating_sub(1)],
            Pass::Correct(level) => steps as f64 / spans[level],
        };
        let of_step = match self {
            Self::Mode(z) => 1.0 + f64::from(z.im != 0.0),
            Self::Block(SystemBlock::Scalar(_) | SystemBlock::Given(_)) => 2.0,
            Self::Block(SystemBlock::Aliases(block)) => 2.0 + block.meshes.block_width() as f64,
            Self::Matrix(dense) => 10.0 + dense.unknowns().pow(2) as f64 / 12.0,
        };
        of_step * passes(method).into_iter().map(steps_in).sum::<f64>()
    }
}

/// Those of the residual's propagator, with any stepper.
pub fn of_stepper<S: AdjointStepper>(method: &Method, steps: usize, stepper: S) -> impl Powers + use<S> {
    CyclePowers { propagator: Propagator::new(method, steps, stepper), of_residual: true, resonances: None }
}

fn of_z<T: Scalar>(method: &Method, z: T) -> Multipliers<T> {
    Multipliers::new(method, z, Mode::new(method, z).fine)
}

fn direction<T: Scalar>(x: T) -> T {
    if x.squared().is_normal() { x * x.modulus().recip() } else { T::one() }
}

fn of_aliases<T: Scalar, const N: usize>(
    method: &Method,
    steps: usize,
    block: &AliasBlock,
    of_residual: bool,
) -> Box<dyn Powers> {
    let stepper = AliasSteps::<T, N>::new(method, block);
    let resonances = Some([1, 0].map(|level| direction(stepper.factors[level].0[0])));
    Box::new(CyclePowers { propagator: Propagator::new(method, steps, stepper), of_residual, resonances })
}

fn of_mode<T: Scalar>(
    method: &Method,
    steps: usize,
    multipliers: Multipliers<T>,
    of_residual: bool,
) -> Box<dyn Powers> {
    let [fine, coarse] = [0, 1].map(|level| direction(multipliers.0[level]));
    Box::new(CyclePowers {
        propagator: Propagator::new(method, steps, multipliers),
        // On two levels E and A commute.
        of_residual: of_residual && method.factors.len() > 1,
        resonances: Some([coarse, if T::IS_REAL { -coarse } else { fine }]),
    })
}

struct CyclePowers<S: AdjointStepper> {
    propagator: Propagator<S>,
    of_residual: bool,
    /// For a mode, the turn from one C-point to the next of the two waves that the coarse levels amplify most.
    resonances: Option<[S::Entry; 2]>,
}

impl<S: AdjointStepper> CyclePowers<S> {
    /// Noise, plus smooth waves at the resonances, which makes it close to the worst vector.
    fn start(&self, noise: f64) -> Vec<S::Entry> {
        let (n, mut random) = (self.size(), Random(4));
        let turns = self.resonances.unwrap_or([0.0.into(); 2]);
        let mut waves: [S::Entry; 2] = [1.0.into(), 0.7.into()];
        let width = self.propagator.width();
        let entry = |i: usize| {
            let x = (i + 1) as f64 / (n + 1) as f64;
            if i.is_multiple_of(width) {
                waves = [waves[0] * turns[0], waves[1] * turns[1]];
            }
            (waves[0] + waves[1]) * (4.0 * x.sqrt() * (1.0 - x)) + S::Entry::from(noise * random.signed())
        };
        (0..n).map(entry).collect()
    }

    /// Between the residual and the error, if the residual's propagator is wanted.
    fn convert(&mut self, inverse: bool, adjoint: bool) {
        if self.of_residual {
            self.propagator.apply_fine_steps(inverse, adjoint);
        }
    }

    /// x ← (Eⁿ)ᴴEⁿ x
    fn apply_square(&mut self, x: &mut [S::Entry], cycles: usize) {
        self.propagator.load(x);
        self.convert(true, false);
        (0..cycles).for_each(|cycle| self.propagator.run(cycle));
        self.convert(false, false);
        self.convert(false, true);
        self.propagator.run_adjoint(cycles);
        self.convert(true, true);
        self.propagator.store(x);
    }
}

impl<S: AdjointStepper> Powers for CyclePowers<S> {
    fn size(&self) -> usize {
        self.propagator.points() * self.propagator.width()
    }

    fn follow(&mut self, goes_on: &mut dyn FnMut(usize, f64) -> bool) {
        let mut x = self.start(0.5);
        let initial = dot(&x, &x).sqrt().max(f64::MIN_POSITIVE);
        self.propagator.load(&x);
        if self.of_residual {
            self.convert(true, false);
            self.propagator.residual();
        }
        for cycle in 0.. {
            let left = if self.of_residual {
                self.propagator.resume(cycle);
                self.propagator.residual()
            } else {
                self.propagator.run(cycle);
                self.propagator.store(&mut x);
                dot(&x, &x).sqrt()
            };
            if !goes_on(cycle + 1, left / initial) {
                return;
            }
        }
    }

    fn follow_worst(
        &mut self,
        tolerance: f64,
        most: usize,
        aims_on: &mut dyn FnMut(usize, f64) -> bool,
        goes_on: &mut dyn FnMut(usize, f64) -> bool,
    ) {
        if !self.propagator.aim(tolerance, most, aims_on) {
            return;
        }
        let initial = self.propagator.residual().max(f64::MIN_POSITIVE);
        for cycle in 0.. {
            self.propagator.resume(cycle);
            if !goes_on(cycle + 1, self.propagator.residual() / initial) {
                return;
            }
        }
    }

    fn estimate(&mut self, cycles: usize, is_done: &dyn Fn(f64, f64) -> bool, stride: usize) -> f64 {
        let n = self.size();
        if n == 0 {
            return 0.0;
        }
        let mut process = Lanczos::new(self.start(1.0), dot);
        let mut earlier = 0.0;
        loop {
            let going = process.step(|x| self.apply_square(x, cycles), dot) && process.steps() < 600.min(2 * n + 4);
            if !going || process.steps() % stride == 0 {
                // In a dense spectrum the error falls as 1/steps², so it is steps/2 times the change of a step.
                let value = process.largest().max(0.0).sqrt();
                let remaining = (value - earlier) * (process.steps() as f64 / (2 * stride) as f64).max(2.0);
                if !going || is_done(value, remaining) {
                    return value;
                }
                earlier = value;
            }
        }
    }
}
