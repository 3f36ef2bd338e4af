//! Watch it iterate: the solution against time over the first slices, one frame for each iteration.

use crate::bounds::plane::{PlaneSamples, Window};
use crate::bounds::{metric::Metric, supremum::supremum};
use crate::error::{Error, Result};
use crate::mgrit::{method::Method, multipliers::Multipliers, physical::Physical, trace::iterates};
use crate::numeric::Complex;
use crate::numeric::format::{complex, significant};
use crate::plot::chart::{Chart, Mark, Raster, Scale, Series};
use crate::plot::palette::{ColourScale, Ramp};
use crate::problem::blocks::{SplitMode, SystemBlock};
use crate::problem::sample::Sampling;
use crate::problem::{dynamics::Dynamics, spectrum::Spectrum};
use crate::report::document::Block;
use crate::settings::{checked::Settings, display::Watched};

const MOST_SLICES: usize = 16;
const MOST_CYCLES: usize = 12;
/// Of the fine steps of a slice, at most so many are drawn.
const POINTS_PER_SLICE: usize = 16;
const PICTURE_ROWS: usize = 128;
/// Unknowns times k, beyond which the steps in space would delay the simulation.
const MOST_WORK: usize = 1 << 16;

/// The fine steps through each slice: for each, the values of the unknowns at some of its times, both ends included.
type Sweeps = Vec<Vec<Vec<f64>>>;

/// A short run, with the fine sweeps from each iterate.
struct Film {
    /// What is drawn, such as "the mode hξ = 0.5".
    subject: String,
    /// The fine steps within a slice after which a value is kept.
    kept: Vec<usize>,
    sequential: Sweeps,
    /// From the coarse guess, then from each iterate.
    frames: Vec<Sweeps>,
    /// The C-points of each of those.
    points: Vec<Vec<Vec<f64>>>,
}

fn kept_steps(k: usize) -> Vec<usize> {
    let count = k.min(POINTS_PER_SLICE);
    (0..=count).map(|i| i * k / count).collect()
}

/// None if the problem's modes are coupled, by a matrix that is not normal or by a coarser mesh.
fn watched_mode(settings: &Settings, watched: Watched, steps: usize) -> Option<SystemBlock> {
    let (system, plain) = (&settings.problem.system, settings.focused().plain(settings.focused().sweeps));
    let whole = |z: Complex| SystemBlock::Scalar(SplitMode::on_every_level([z, Complex::ZERO]));
    let distance = |z: Complex| match watched {
        Watched::ModeOfSize(size) => (z.norm() - size).abs(),
        Watched::Mode(wanted) => (z - wanted).norm(),
        _ => 0.0,
    };
    if let Some(blocks) = system.blocks() {
        let mismatch = |block: SystemBlock| {
            let [fine, coarse] = [0, 1].map(|level| plain.level_factor(block, level));
            (coarse - fine).norm() / (1.0 - coarse.norm()).max(1.0 / MOST_SLICES as f64)
        };
        let order = |a: &SystemBlock, b: &SystemBlock| {
            distance(a.position()).total_cmp(&distance(b.position())).then(mismatch(*b).total_cmp(&mismatch(*a)))
        };
        return blocks.grid().into_iter().filter(|_| blocks.is_scalar()).min_by(order);
    }
    Some(whole(match (watched, system.spectrum()) {
        (Watched::Mode(z), _) if system.has_one_operator() => z,
        _ if system.matrix().is_some() => return None,
        (Watched::ModeOfSize(size), Spectrum::Interval { axis, .. }) => axis.point(size),
        (Watched::ModeOfSize(_), Spectrum::Points(points)) => {
            *points.iter().min_by(|a, b| distance(**a).total_cmp(&distance(**b)))?
        }
        (_, spectrum) => {
            let worst = supremum(&plain, Metric::Exact(steps), spectrum).at;
            // A supremum that is only approached is stood for by the end of the modes that are simulated.
            let ends = spectrum.sample(Sampling::of_run(2, steps));
            match worst.norm() {
                0.0 => *ends.first()?,
                1e6.. if spectrum.extent().1.is_infinite() => *ends.last()?,
                _ => worst,
            }
        }
    }))
}

impl Film {
    /// u(0) = 1. A mode that soon decays gets fewer slices, so that it fills the picture.
    fn of_mode(method: &Method, mode: SystemBlock, most: usize) -> Self {
        let (interval, kept) = (method.level_factor(mode, 0), kept_steps(method.k()));
        let slices = (6..MOST_SLICES).find(|&n| interval.norm().powi(n as i32) < 0.02).unwrap_or(MOST_SLICES).min(most);

        let sweeps = |points: &[Complex]| -> Sweeps {
            points[..slices]
                .iter()
                .map(|start| kept.iter().map(|&n| vec![(start * method.fine_factor(mode, n)).re]).collect())
                .collect()
        };
        let runs = iterates(method, &mut Multipliers::of_block(method, mode), &Complex::ONE, slices, MOST_CYCLES);
        let part = if mode.position().im == 0.0 { "" } else { " (real part)" };
        Self {
            subject: format!("the mode hξ = {}{part}", complex(mode.position(), 3)),
            sequential: sweeps(&(0..slices).map(|n| interval.powu(n as u32)).collect::<Vec<_>>()),
            frames: runs.iter().map(|points| sweeps(points)).collect(),
            points: runs.iter().map(|points| points.iter().map(|u| vec![u.re]).collect()).collect(),
            kept,
        }
    }

    /// u(0) is a hump at the middle of the `size` unknowns that are shown.
    fn in_space(method: &Method, dynamics: &Dynamics, size: usize, slices: usize) -> Result<Self> {
        let (mut stepper, kept) = (Physical::new(method, dynamics, Vec::new())?, kept_steps(method.k()));
        let hump =
            |i: usize| if i < size { (-(((i as f64 + 0.5) / size as f64 - 0.5) / 0.08).powi(2)).exp() } else { 0.0 };
        let start: Vec<_> = (0..dynamics.size()).map(hump).collect();
        let points = iterates(method, &mut stepper, &start, slices, MOST_CYCLES);
        let mut sweep = |state: &mut Vec<f64>| {
            let mut values = vec![state.clone()];
            for span in kept.windows(2) {
                (span[0] + 1..=span[1]).for_each(|index| stepper.advance(index, state));
                values.push(state.clone());
            }
            values
        };
        let mut state = start.clone();
        let sequential = (0..slices).map(|_| sweep(&mut state)).collect();
        let frames =
            points.iter().map(|run| run[..slices].iter().map(|point| sweep(&mut point.clone())).collect()).collect();
        Ok(Self { subject: String::new(), kept, sequential, frames, points })
    }

    /// The frames up to the first whose error is below a millionth, after which nothing can be seen to move.
    fn length(&self) -> usize {
        let error = |frame: &Sweeps| {
            let pairs = frame.iter().flatten().flatten().zip(self.sequential.iter().flatten().flatten());
            pairs.map(|(u, exact)| (u - exact).abs()).fold(0.0, f64::max)
        };
        self.frames.iter().position(|frame| error(frame) < 1e-6).map_or(self.frames.len(), |last| last.max(1) + 1)
    }

    fn k(&self) -> usize {
        self.kept[self.kept.len() - 1]
    }

    fn time_axis(&self) -> Scale {
        Scale::linear("time step", 0.0, (self.k() * self.sequential.len()) as f64)
    }

    /// One unknown against time, broken between the slices.
    fn curve(&self, sweeps: &Sweeps, unknown: usize) -> Vec<(f64, f64)> {
        let slice = |(n, values): (usize, &Vec<Vec<f64>>)| {
            let points = self.kept.iter().zip(values).map(|(step, u)| ((n * self.k() + step) as f64, u[unknown]));
            points.chain([(f64::NAN, f64::NAN)]).collect::<Vec<_>>()
        };
        sweeps.iter().enumerate().flat_map(slice).collect()
    }

    fn chart(&self, iteration: usize, unknown: usize) -> Chart {
        let c_points = |iteration: usize| {
            self.points[iteration].iter().enumerate().map(move |(n, u)| ((n * self.k()) as f64, u[unknown]))
        };
        let exact = self.curve(&self.sequential, unknown);
        // One scale for all frames, which leaves out an iterate that has run away.
        let reach = 3.0 * exact.iter().map(|point| point.1.abs()).fold(1e-12, f64::max);
        let values = (0..self.length())
            .flat_map(c_points)
            .chain(exact.iter().copied())
            .map(|point| point.1.clamp(-reach, reach));
        let (low, high) = values.fold((0.0f64, 1e-12f64), |(low, high), u| (low.min(u), high.max(u)));
        let y = Scale::linear("solution u", low - 0.06 * (high - low), high + 0.06 * (high - low));

        let gap = (f64::NAN, f64::NAN);
        let borders = c_points(0).flat_map(|(t, _)| [(t, y.low), (t, y.high), gap]);
        let ends = self.frames[iteration].iter().map(|slice| slice[slice.len() - 1][unknown]);
        let jumps = c_points(iteration).skip(1).zip(ends).flat_map(|((t, u), end)| [(t, end), (t, u), gap]);
        let series = vec![
            Series::new("", None, Mark::Guide, borders).dashed(2),
            Series::new("sequential solution", None, Mark::Guide, exact),
            Series::new("coarse guess", Some(4), Mark::Line, c_points(0)).dashed(1),
            Series::new("fine sweeps", Some(0), Mark::Line, self.curve(&self.frames[iteration], unknown)),
            Series::new("jumps", Some(1), Mark::Line, jumps),
            Series::new("C-points", Some(0), Mark::Dots, c_points(iteration)),
        ];
        let stage = if iteration == 0 { "Coarse guess".into() } else { format!("Iteration {iteration}") };
        Chart::new("iteration", format!("{stage}: {}", self.subject), self.time_axis(), y, series)
    }

    /// The solution and its error over time and the first `size` unknowns.
    fn maps(&self, iteration: usize, size: usize) -> [Chart; 2] {
        let (time, rows) = (self.time_axis(), size.min(PICTURE_ROWS));
        let window = Window { x: (time.low, time.high), y: (0.0, 1.0) };
        let cells = |sweeps: &Sweeps| -> Vec<f64> {
            let row = |row: usize| sweeps.iter().flat_map(|slice| &slice[1..]).map(move |u| u[row * size / rows]);
            (0..rows).rev().flat_map(row).collect()
        };
        let (solution, exact) = (cells(&self.frames[iteration]), cells(&self.sequential));
        let error = solution.iter().zip(&exact).map(|(u, exact)| (u - exact).abs()).collect();
        let (low, high) = exact.iter().fold((0.0f64, 1e-12f64), |(low, high), &u| (low.min(u), high.max(u)));
        let map = |id: &str, title: &str, values: Vec<f64>, scale: ColourScale| {
            let field = PlaneSamples {
                window,
                columns: values.len() / rows,
                values: values.iter().map(|&u| u as f32).collect(),
            };
            Chart {
                raster: Some(Raster::new(&field, &scale.label, false, |value| scale.colour_of(value.into()))),
                colour_bar: Some(scale),
                ..Chart::new(id, title, time.clone(), Scale::linear("x", 0.0, 1.0), Vec::new())
            }
        };
        [
            map(
                "solution",
                "The iterate over space and time",
                solution,
                ColourScale { label: "u".into(), low, high, ramp: Ramp::Linear },
            ),
            map(
                "space-error",
                "The error of the iterate",
                error,
                ColourScale { label: "error".into(), low: -7.0, high: 0.0, ramp: Ramp::Decades },
            ),
        ]
    }
}

/// The heading, the frames and their explanation. Empty if the problem has neither modes nor a small operator.
pub fn blocks(settings: &Settings) -> Result<Vec<Block>> {
    let (method, steps, watched) = (settings.focused(), settings.plan()?.steps, settings.watched()?);
    let (problem, slices) = (&settings.problem, (steps / method.k()).clamp(1, MOST_SLICES));
    let mode = watched_mode(settings, watched, steps).filter(|_| !matches!(watched, Watched::Point(_)));
    let line = settings.points_on_a_line().filter(|size| size * method.k() <= MOST_WORK);
    let dynamics = (line.is_some() || mode.is_none()).then(|| problem.dynamics().ok()).flatten();
    let dynamics = dynamics.filter(|dynamics| dynamics.size() * method.k() <= 8 * MOST_WORK && dynamics.size() <= 5000);
    let size = line.or(dynamics.as_ref().map(Dynamics::size)).unwrap_or(0);
    // The exact exponential, for one, cannot be stepped in space.
    let mut space = dynamics.and_then(|dynamics| Film::in_space(method, &dynamics, size, slices).ok());
    let share = if let Watched::Point(share) = watched { share } else { 0.5 };
    let unknown = ((share * size as f64) as usize).min(size.saturating_sub(1));
    if let Some(film) = &mut space {
        film.subject = if line.is_some() {
            format!("the point x = {}", significant(share, 3))
        } else {
            format!("unknown {}", unknown + 1)
        };
    }
    let of_mode = mode.map(|mode| Film::of_mode(method, mode, slices));
    let (film, unknown) = match (&of_mode, &space) {
        (Some(film), _) => (film, 0),
        (None, Some(film)) => (film, unknown),
        _ if matches!(watched, Watched::Point(_)) => {
            return Err(Error::of("watch", "this problem has no mesh of up to 5000 unknowns to pick a point from"));
        }
        _ => return Ok(Vec::new()),
    };
    let maps = space.as_ref().filter(|_| line.is_some());
    let frame = |iteration: usize| {
        [film.chart(iteration, unknown)]
            .into_iter()
            .chain(maps.into_iter().flat_map(|film| film.maps(iteration, size)))
            .collect()
    };
    let frames = (0..film.length().max(maps.map_or(0, Film::length))).map(frame).collect();
    let start = if maps.is_some() || of_mode.is_none() { " In space, u(0) is a hump." } else { "" };
    Ok(vec![
        Block::Heading("Watch it iterate".into()),
        Block::Frames(frames),
        Block::Text(format!(
            "The first slices of the run, from the coarse guess. The fine sweeps of all slices run at once, and each iteration closes the jumps between them.{start} To pick another mode, click a curve under Convergence or a point of the complex plane."
        )),
    ])
}
