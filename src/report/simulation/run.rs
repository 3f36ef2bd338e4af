//! The Simulate view and `pintscope simulate`: a real run, beside the prediction.

use super::measurement::{modes, residual_bound};
use super::{experiments, levels};
use crate::bounds::plane::{PlaneSamples, Window};
use crate::error::Result;
use crate::mgrit::method::Method;
use crate::mgrit::simulate::{self, History, Plan};
use crate::numeric::Complex;
use crate::numeric::format::{counted, factor, significant};
use crate::plot::chart::{Chart, Mark, Raster, Scale, Series};
use crate::plot::palette::ColourScale;
use crate::problem::spectrum::Spectrum;
use crate::report::document::{Block, Detail, Progress, Report, number, object};
use crate::report::session::Session;
use crate::report::table::{BLANK, Row, Table};
use crate::settings::checked::{Extra, Settings, Stepping};

struct Run<'a> {
    settings: &'a Settings,
    plan: Plan,
    /// Empty in physical space.
    modes: Vec<Complex>,
    unknowns: usize,
    bound: Option<f64>,
}

pub fn report(session: &mut Session, settings: &Settings, detail: Detail, progress: Progress<'_>) -> Result<Report> {
    let (method, problem, plan) =
        (settings.focused(), &settings.problem, Plan { pictures: detail == Detail::Page, ..settings.plan()? });
    method.check_steps(plan.steps)?;
    let operator = (settings.stepping()? == Stepping::InPhysicalSpace).then(|| problem.operator()).transpose()?;
    let modes = if operator.is_some() { Vec::new() } else { modes(settings, method, plan.steps)? };
    let simulated = if operator.is_some() { &problem.spectrum } else { &Spectrum::Points(modes.clone()) };
    let bound = (detail > Detail::Json).then(|| residual_bound(method, simulated, plan.steps)).flatten();
    let run = Run {
        settings,
        plan,
        unknowns: operator.as_ref().map_or(modes.len(), |operator| operator.size()),
        modes,
        bound,
    };
    let mut watch = |history: &History| progress(&|| run.so_far(history));
    let history = match &operator {
        Some(operator) => simulate::in_space(method, operator, problem.dt, plan, &mut watch)?,
        None => simulate::by_modes(method, &run.modes, plan, &mut watch)?,
    };
    let mut report = run.finished(&history, detail);
    report.data["link"] = settings.link().into();
    if detail < Detail::Page {
        (report.warnings, report.notes) = (settings.warnings(), [settings.notes(), report.notes].concat());
    }
    // What follows is slow, and is shown as it grows.
    let head = report.clone();
    let mut partial = |blocks: &dyn Fn() -> Vec<Block>, share: f64| {
        progress(&|| Report { progress: Some(share), blocks: [blocks(), head.blocks.clone()].concat(), ..head.clone() })
    };
    let experiment = experiments::run(session, settings, &mut partial)?;
    let extra = match experiment {
        None if settings.shows(Extra::Levels) => {
            Some(levels::run(&[(settings.own().label.clone(), settings)], &mut partial)?)
        }
        other => other,
    };
    if let Some((blocks, data)) = extra {
        report.blocks.splice(..0, blocks);
        report.data["cells"] = data.into();
    }
    Ok(report)
}

impl Run<'_> {
    fn method(&self) -> &Method {
        self.settings.focused()
    }

    /// Whether the run ended by the exactness property and not by contraction.
    fn is_by_exactness(&self, history: &History) -> bool {
        let (needed, used) = (self.method().exact_after(self.plan.steps).unwrap_or(usize::MAX), history.iterations());
        let is_late_collapse = history.rho().is_some_and(|rho| rho >= 0.9) && 3 * used >= needed;
        history.converged && (used >= needed || is_late_collapse)
    }

    fn setting(&self) -> String {
        let space = if self.modes.is_empty() {
            format!("{} in physical space", counted(self.unknowns, "unknown"))
        } else {
            counted(self.unknowns, "mode")
        };
        let cycle =
            if self.method().factors.len() > 1 { format!(", {:?}-cycles", self.method().shape) } else { String::new() };
        format!("{}{cycle}, {}, {space}", self.method().label(), counted(self.plan.steps, "step"))
    }

    fn so_far(&self, history: &History) -> Report {
        let fallen = (history.residuals[history.iterations()] / history.residuals[0]).ln() / self.plan.tolerance.ln();
        let share = (history.iterations() as f64 / self.plan.max_iterations as f64).max(fallen).min(1.0);
        Report {
            summary: vec![format!("Iteration {}: {}.", history.iterations(), self.setting())],
            progress: Some(share),
            blocks: vec![Block::Charts(vec![self.chart(history)])],
            ..Report::default()
        }
    }

    fn sentences(&self, history: &History) -> Vec<String> {
        let (count, tolerance) = (counted(history.iterations(), "iteration"), self.plan.tolerance);
        let last = history.residuals[history.iterations()];
        let change = significant(last / history.residuals[0].max(f64::MIN_POSITIVE), 2);
        let outcome = match () {
            () if history.converged => format!("Reached {tolerance:e} in {count}"),
            () if history.overflowed => format!("Diverged to overflow after {count}"),
            () if last <= history.floor => format!(
                "Reached rounding level, {change} of the first residual, and stayed there until the limit of {count}"
            ),
            () => format!("Not converged after {count}: the residual is {change} times the first"),
        };
        let mut sentences = vec![format!("{outcome} ({}).", self.setting())];
        let per_sequence = self.method().thetas.len() > 1;
        match (history.rho(), self.bound.filter(|_| !per_sequence)) {
            (Some(rho), Some(bound)) => {
                sentences.push(format!(
                    "The measured factor ρ is {}, and the bound is {}.",
                    factor(rho, 3),
                    factor(bound, 3)
                ));
                sentences.extend(self.difference(history, rho, bound).map(String::from));
            }
            (Some(rho), None) => sentences.push(format!("The measured factor ρ is {}.", factor(rho, 3))),
            (None, _) => sentences.push("There are too few residuals above rounding to measure a factor ρ.".into()),
        }
        if self.is_by_exactness(history) {
            let needed = self.method().exact_after(self.plan.steps).unwrap_or(0);
            sentences.push(format!("This is the exactness property, not convergence: after {needed} iterations the exact solution has been passed along the whole time grid, at more than the cost of sequential time stepping."));
        }
        sentences
    }

    fn difference(&self, history: &History, rho: f64, bound: f64) -> Option<&'static str> {
        let is_short =
            self.method().exact_after(self.plan.steps).is_some_and(|needed| needed < 2 * history.iterations());
        Some(match rho / bound {
            1.005.. if !self.settings.problem.is_normal() => {
                "It is above the bound because the matrix is not normal: its eigenvalues alone do not bound the error."
            }
            1.005.. if self.method().has_closed_form() => {
                "It is above the bound because rounding errors reach the last residuals."
            }
            1.005.. => "It is above the bound because that was taken over a sample of the modes.",
            0.85.. => return None,
            _ if self.plan.seed.is_none() => {
                "It is lower because a zero guess puts all the error at the start of the time grid, while the bound is for the worst error there is."
            }
            _ if is_short => {
                "It is lower because there are so few coarse steps that the exactness property helps from the start."
            }
            _ => {
                "It is lower because the bound is for the worst error of the worst mode, which is a small part of a random guess: the ratios only creep up to it."
            }
        })
    }

    fn chart(&self, history: &History) -> Chart {
        let relative = |values: &[f64]| {
            values.iter().enumerate().map(|(i, value)| (i as f64, (value / values[0]).max(1e-300))).collect::<Vec<_>>()
        };
        let (residuals, errors) = (relative(&history.residuals), relative(&history.errors));
        let (least, most) = residuals
            .iter()
            .chain(&errors)
            .map(|point| point.1)
            .filter(|value| value.is_finite())
            .fold((1.0f64, 1.0f64), |(least, most), value| (least.min(value), most.max(value)));
        let last = history.iterations().max(4) as f64;
        let mut series = vec![
            Series::new("residual", Some(self.settings.colour(self.settings.focus)), Mark::Steps, residuals),
            Series::new("error", None, Mark::Line, errors).dashed(2),
        ];
        if let Some(bound) = self.bound {
            let period = self.method().thetas.len();
            series.push(
                Series::new(
                    "predicted envelope",
                    Some(9),
                    Mark::Line,
                    (0..=last as usize / period).map(|n| ((n * period) as f64, bound.powi(n as i32))),
                )
                .dashed(1),
            );
        }
        series.push(Series::new("tolerance", None, Mark::Guide, [0.0, last].map(|x| (x, self.plan.tolerance))));
        let y = Scale::decades(
            "relative to the initial guess",
            least.min(self.plan.tolerance / 2.0).max(1e-17),
            2.0 * most,
        );
        Chart::new("history", "Residual and error", Scale::linear("Iteration", 0.0, last), y, series)
    }

    fn frames(&self, history: &History) -> Vec<Chart> {
        let top = history
            .pictures
            .iter()
            .flat_map(|picture| &picture.cells)
            .copied()
            .fold(0.0, f32::max)
            .min(12.0)
            .ceil()
            .into();
        let scale = ColourScale {
            label: "error".into(),
            low: (self.plan.tolerance.max(1e-14).log10() - 2.0).floor(),
            high: top,
            diverging: false,
        };
        let window = Window { x: (0.0, self.plan.steps as f64), y: (0.5, self.unknowns as f64 + 0.5) };
        let rows = match self.modes.as_slice() {
            [first, .., last] => {
                format!("mode, |hξ| from {} to {}", significant(first.norm(), 2), significant(last.norm(), 2))
            }
            [_] => "mode".into(),
            [] => "unknown in space".into(),
        };
        let frame = |(i, picture): (usize, &simulate::Picture)| {
            let values =
                picture.cells.chunks(picture.columns).rev().flatten().map(|exponent| 10f32.powf(*exponent)).collect();
            let raster =
                Raster::new(&PlaneSamples { window, columns: picture.columns, values }, "error", false, |value| {
                    scale.colour(value.log10().into())
                });
            let title = if i == 0 { "Error of the initial guess".into() } else { format!("Error after iteration {i}") };
            let axes =
                (Scale::linear("time step", window.x.0, window.x.1), Scale::linear(&rows, window.y.0, window.y.1));
            Chart {
                raster: Some(raster),
                colour_bar: Some(scale.clone()),
                ..Chart::new("error", title, axes.0, axes.1, Vec::new())
            }
        };
        history.pictures.iter().enumerate().map(frame).collect()
    }

    fn finished(&self, history: &History, detail: Detail) -> Report {
        let History { residuals, errors, .. } = history;
        let row = |i: usize| {
            let ratio = if i > 0 && residuals[i] > history.floor {
                factor(residuals[i] / residuals[i - 1], 3)
            } else {
                BLANK.into()
            };
            Row::from(vec![i.to_string(), format!("{:.3e}", residuals[i]), ratio, format!("{:.3e}", errors[i])])
        };
        let columns = [
            ("Iteration", ""),
            (
                "Residual",
                "the 2-norm over space and time of what the iterate leaves of the fine time-stepping equations",
            ),
            ("Ratio", "to the residual before. ρ is the largest from iteration 2 on, above rounding"),
            ("Error", "the distance from sequential time stepping, at the coarse time points"),
        ];
        let table = Block::Table(Table::new("The run", &columns, (0..residuals.len()).map(row).collect()));
        let pictures = (detail == Detail::Page).then(|| {
            Block::Columns(vec![
                vec![Block::Charts(vec![self.chart(history)])],
                vec![Block::Frames(self.frames(history))],
            ])
        });
        let data = object([
            ("k", self.method().hierarchy().into()),
            ("relax", self.method().relaxation().into()),
            ("steps", self.plan.steps.into()),
            ("initial_residual", number(residuals[0])),
            ("residuals", residuals[1..].iter().copied().map(number).collect()),
            ("errors", errors[1..].iter().copied().map(number).collect()),
            ("rho", number(history.rho())),
            ("iterations", history.iterations().into()),
            ("converged", history.converged.into()),
            ("by_exactness", self.is_by_exactness(history).into()),
            ("overflowed", history.overflowed.into()),
        ]);
        let hides_transients = !self.settings.problem.is_normal() && !self.modes.is_empty();
        let notes = Vec::from_iter(hides_transients.then(|| "Stepping by modes treats the matrix as if it were normal. Step in physical space to see what it really does.".into()));
        Report {
            summary: self.sentences(history),
            notes,
            blocks: pictures.into_iter().chain([table]).collect(),
            data,
            ..Report::default()
        }
    }
}
