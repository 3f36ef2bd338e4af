//! Watch it iterate, for an equation: the real run, one frame for each iteration.

use super::charts::{self, MOST_MAPS, drawn_steps, map_rows, time_axis, value_axis};
use crate::equation::mesh::FieldLayout;
use crate::error::Result;
use crate::forecast::equation::sequential::{DRAWN_POINTS, Sequential};
use crate::mgrit::method::Method;
use crate::mgrit::nonlinear::levels::{LevelSteps, TimeGrid};
use crate::mgrit::nonlinear::{fas::Trajectory, windows::WindowRun};
use crate::numeric::format::significant;
use crate::plot::chart::{Chart, Mark, Series};
use crate::report::document::Block;
use crate::settings::display::Watched;

const MOST_FRAMES: usize = 25;
/// The arithmetic operations of one sweep, beyond which only C-points are drawn.
const MOST_WORK: f64 = 1e8;
/// So many C-points can be told apart as dots.
const MOST_DOTS: usize = 100;

/// The unknowns that are drawn, at one fine step.
struct Snapshot {
    step: usize,
    values: Vec<f64>,
    is_c_point: bool,
}

/// The iterates of a run, as far as they are drawn.
pub struct EquationFilm<'a> {
    grid: TimeGrid<'a>,
    sequential: &'a Sequential,
    steps: LevelSteps<'a, 1>,
    k: usize,
    /// The fine steps between two snapshots.
    every: usize,
    /// The unknown that is drawn against time, and its name.
    watched: (usize, String),
    /// The places in the state that a snapshot holds, in order.
    places: Vec<usize>,
    /// For each window and each of its iterates.
    reels: Vec<Vec<Vec<Snapshot>>>,
}

/// A point of the first field in space, or one of the fields of a system without space.
fn watched_unknown(grid: TimeGrid<'_>, watched: Watched) -> (usize, String) {
    let (layout, space) = (&grid.ode.layout, &grid.ode.system.space);
    let share = if let Watched::Point(share) = watched { Some(share) } else { None };
    let pick = |share: f64, count: usize| ((share * count as f64) as usize).min(count - 1);
    match space {
        Some(space) => {
            // The middle is often a point of symmetry, where nothing moves.
            let node = pick(share.unwrap_or(0.3), layout[0].nodes.len());
            let position = space.position((layout[0].nodes.start + node) as isize);
            (node, format!("{} at {} = {}", layout[0].label, space.variable, significant(position, 3)))
        }
        None => Some(&layout[pick(share.unwrap_or(0.0), layout.len())])
            .map(|field| (field.offset, field.label.clone()))
            .unwrap_or_default(),
    }
}

impl<'a> EquationFilm<'a> {
    pub fn new(grid: TimeGrid<'a>, method: &'a Method, sequential: &'a Sequential, watched: Watched) -> Result<Self> {
        let watched = watched_unknown(grid, watched);
        let mut places: Vec<_> = grid.ode.layout.iter().take(MOST_MAPS).flat_map(map_rows).chain([watched.0]).collect();
        places.sort_unstable();
        let every = sequential.stride * (grid.steps / sequential.stride / DRAWN_POINTS).max(1);
        Ok(Self {
            grid,
            sequential,
            steps: LevelSteps::new(grid, method)?,
            k: method.k(),
            every,
            watched,
            places,
            reels: Vec::new(),
        })
    }

    fn shows_sweeps(&self) -> bool {
        self.k > self.every && self.sequential.tally.work <= MOST_WORK
    }

    /// Keeps an iterate, with the fine steps from its C-points where those can be seen.
    pub fn record(&mut self, own: &WindowRun, points: &Trajectory) {
        if own.iterations() == 0 {
            self.reels.push(Vec::new());
        } else if own.iterations() >= MOST_FRAMES {
            return;
        }
        let mut snapshots = Vec::new();
        for point in (0..points.points()).step_by((self.every / self.k).max(1)) {
            let (mut step, mut state) = (own.window.start + point * self.k, points.at(point).to_vec());
            let end = if self.shows_sweeps() { own.window.end.min(step + self.k) } else { step };
            let mut keep = |step, state: &[f64], is_c_point| {
                snapshots.push(Snapshot {
                    step,
                    values: self.places.iter().map(|&place| state[place]).collect(),
                    is_c_point,
                })
            };
            keep(step, &state, true);
            while step < end && self.steps.march(step, self.every.min(end - step), &mut state).is_ok() {
                step = end.min(step + self.every);
                keep(step, &state, false);
            }
        }
        self.reels.last_mut().into_iter().for_each(|reel| reel.push(std::mem::take(&mut snapshots)));
    }

    /// A window that has ended keeps its last iterate.
    fn iterate(&self, iteration: usize) -> Vec<&Snapshot> {
        self.reels.iter().filter_map(|reel| reel.get(iteration).or(reel.last())).flatten().collect()
    }

    fn value(&self, snapshot: &Snapshot, place: usize) -> f64 {
        snapshot.values[self.places.partition_point(|&kept| kept < place)]
    }

    /// The sequential solution, the iterate and its C-points. `point` gets a fine step, and the state there by place.
    fn curves(&self, iterate: &[&Snapshot], point: impl Fn(usize, &dyn Fn(usize) -> f64) -> (f64, f64)) -> Vec<Series> {
        let of = |snapshot: &Snapshot| point(snapshot.step, &|place| self.value(snapshot, place));
        let exact = drawn_steps(self.sequential).map(|step| point(step, &|place| self.sequential.at(step)[place]));
        let gap = |snapshot: &Snapshot| (snapshot.is_c_point && self.shows_sweeps()).then_some((f64::NAN, f64::NAN));
        let line = iterate.iter().flat_map(|snapshot| gap(snapshot).into_iter().chain([of(snapshot)]));
        let dots = iterate.iter().filter(|snapshot| snapshot.is_c_point).map(|snapshot| of(snapshot));
        let mut series = vec![
            Series::new("sequential solution", None, Mark::Guide, exact),
            Series::new(if self.shows_sweeps() { "fine sweeps" } else { "iterate" }, Some(0), Mark::Line, line),
        ];
        series.extend(
            (self.grid.steps / self.k <= MOST_DOTS).then(|| Series::new("C-points", Some(1), Mark::Dots, dots)),
        );
        series
    }

    fn maps(&self, iterate: &[&Snapshot], field: &FieldLayout, tolerance: f64) -> [Chart; 2] {
        let nearest = |step: usize| {
            iterate
                .get(iterate.partition_point(|snapshot| snapshot.step < step))
                .or(iterate.last())
                .filter(|near| near.step + self.every + self.k > step)
        };
        let value = |step, place| nearest(step).map_or(f64::NAN, |near| self.value(near, place));
        let error = |step, place| {
            let near = nearest(step).filter(|near| near.step.is_multiple_of(self.sequential.stride));
            near.map_or(f64::NAN, |near| (self.value(near, place) - self.sequential.at(near.step)[place]).abs())
        };
        let colours = charts::colours_of(field, self.sequential);
        let of_errors = charts::colours_of_errors(0.5 * (colours.high - colours.low), tolerance);
        [
            charts::space_time(
                "iterate",
                &format!("The iterate {} over space and time", field.label),
                self.grid,
                field,
                colours,
                value,
            ),
            charts::space_time("iterate-error", "Its error", self.grid, field, of_errors, error),
        ]
    }

    /// The axes are those of the sequential solution, so an iterate that runs away leaves the picture.
    fn frame(&self, iteration: usize, tolerance: f64) -> Vec<Chart> {
        let (grid, iterate, (watched, name)) = (self.grid, self.iterate(iteration), &self.watched);
        let stage = if iteration == 0 { "The guess".into() } else { format!("Iteration {iteration}") };
        let roomy = |label: &str, values: &[f64]| {
            value_axis(
                label,
                Some(value_axis(label, values.iter().copied())).into_iter().flat_map(|axis| [axis.low, axis.high]),
            )
        };
        let series = self.curves(&iterate, |step, state| (grid.time(step), state(*watched)));
        let mut charts = vec![Chart::new(
            "iteration",
            format!("{stage}: {name}"),
            time_axis(grid),
            roomy(name, &series[0].y),
            series,
        )];
        match &grid.ode.layout[..] {
            [field, ..] if grid.ode.system.space.is_some() => charts.extend(self.maps(&iterate, field, tolerance)),
            [first, second, ..] => {
                let series = self.curves(&iterate, |_, state| (state(first.offset), state(second.offset)));
                charts.push(Chart::new(
                    "phase",
                    "The phase portrait",
                    roomy(&first.label, &series[0].x),
                    roomy(&second.label, &series[0].y),
                    series,
                ));
            }
            _ => {}
        }
        charts
    }

    pub fn blocks(&self, tolerance: f64) -> Vec<Block> {
        let frames: Vec<_> = (0..self.reels.iter().map(Vec::len).max().unwrap_or(0))
            .map(|iteration| self.frame(iteration, tolerance))
            .collect();
        let windows = if self.reels.len() > 1 {
            " The windows are solved one after another, and shown side by side."
        } else {
            ""
        };
        let text = format!(
            "The real run. The fine sweeps of all slices run at once, and each iteration closes the jumps between them.{windows}"
        );
        if frames.is_empty() {
            Vec::new()
        } else {
            vec![Block::Heading("Watch it iterate".into()), Block::Frames(frames), Block::Text(text)]
        }
    }
}
