//! The rows of the advice as a table, charts and JSON.

use super::families::Family;
use crate::advice::candidate::{Candidate, Goal};
use crate::forecast::cliff::headroom_of_run;
use crate::forecast::cost::{Machine, RunTime};
use crate::mgrit::method::Method;
use crate::numeric::format::{counted, lossless, significant};
use crate::numeric::search::log_spaced;
use crate::plot::chart::{Chart, Mark, Scale, Series};
use crate::report::document::{number, object};
use crate::report::table::{BLANK, Row, Table};
use crate::settings::checked::Settings;
use crate::settings::warning::{Action, Changes, Warning};
use crate::study::fields::{Key, PASTED};
use serde_json::Value;
use std::collections::BTreeMap;

/// A smaller speed-up is not called clearly faster, however slow the method that it is held against.
const LARGE_GAIN: f64 = 1.5;

/// A method that stops converging before h has grown by this factor stands at its cliff.
const AT_CLIFF: f64 = 1.25;

/// A candidate as the reader gets it.
#[derive(Clone)]
pub struct Offered {
    pub candidate: Candidate,
    /// The factor on h at which it stops converging, 1 if it is past that, and none where it cannot be found.
    pub cliff: Option<f64>,
    /// The other coarse schemes that give the same row.
    pub same_as: Vec<String>,
}

impl Offered {
    pub fn is_at_cliff(&self) -> bool {
        self.cliff.is_some_and(|times| times < AT_CLIFF)
    }

    /// Larger for a method that has more room, up to a tenfold h, and then for a simpler one.
    pub fn robustness(&self) -> (u32, isize) {
        let method = &self.candidate.method;
        let room = (4.0 * self.cliff.unwrap_or(10.0).min(10.0).ln()) as u32;
        (room, -((method.factors.len() + usize::from(method.is_weighted())) as isize))
    }

    fn cliff_cell(&self) -> String {
        match self.cliff {
            None => BLANK.into(),
            Some(..=1.0) => "past it".into(),
            Some(f64::INFINITY) => "none".into(),
            Some(times) => format!(
                "{}{} × h",
                if self.is_at_cliff() { "at it: " } else { "" },
                significant(times, if times > 2.0 { 2 } else { 3 })
            ),
        }
    }
}

/// ", w = 1.3", ", 2 coarse steps" and ", windows of 256".
pub fn variants(method: &Method) -> String {
    let weight = (method.sweeps > 0 && method.c_weight != 1.0).then(|| format!(", w = {}", method.c_weight));
    weight
        .into_iter()
        .chain((method.coarse_steps > 1).then(|| format!(", {} coarse steps", method.coarse_steps)))
        .chain(
            (method.space.is_some() && method.factors.len() > 1).then(|| format!(", meshes {}", method.mesh_factors())),
        )
        .chain(method.window.map(|window| format!(", windows of {window}")))
        .collect()
}

/// The fields that make a study one of this method alone.
pub fn changes_for<P>(settings: &Settings<P>, method: &Method, family: &Family) -> Changes {
    let mut changes = vec![
        (Key::K, method.hierarchy()),
        (Key::Relax, method.relaxation()),
        (Key::CoarseRelax, method.coarse_relaxation()),
        (Key::CWeight, lossless(method.c_weight)),
        (Key::CorrectionWeight, lossless(method.correction_weight)),
        (Key::Theta, method.thetas.iter().copied().map(lossless).collect::<Vec<_>>().join(",")),
        (Key::CoarseSteps, method.coarse_steps.to_string()),
        (Key::Cycle, format!("{:?}", method.shape)),
        (Key::Levels, String::new()),
        (Key::Method, Key::Method.default_value().into()),
    ];
    changes.extend([Key::Focus, Key::Compare, Key::Example].map(|key| (key, String::new())));
    match family.is_designed {
        true => changes.extend([(Key::Coarse, PASTED.into()), (Key::CoarseText, family.value.clone())]),
        false => changes.push((Key::Coarse, family.value.clone())),
    }
    changes.extend(settings.costs_with(method));
    changes.extend((!family.selected.embedded).then(|| (Key::CoarseWeights, "main".into())));
    changes
}

/// Apply stays in the Advice view, where the code for the row then is.
pub fn actions_for(changes: &Changes) -> Vec<Action> {
    let action = |label: &str, view: &str| Action {
        label: label.into(),
        changes: [changes.clone(), vec![(Key::View, view.into())]].concat(),
    };
    vec![action("Apply", "advice"), action("Simulate", "simulate")]
}

/// The verdict's line on a method that the advice has found. `steps` are named where the study has none.
pub fn faster_way(name: &str, speedup: f64, steps: Option<usize>, changes: &Changes) -> Warning {
    let run = steps.map(|steps| format!(" for {steps} steps")).unwrap_or_default();
    let how = if speedup < LARGE_GAIN { "Faster" } else { "Clearly faster" };
    let text = format!("{how}, with a speed-up of {}{run}: {name}.", significant(speedup, 2));
    Warning::with_action(text, "Use it", [changes.clone(), vec![(Key::View, "advice".into())]].concat())
}

/// Presents the candidates of one study.
pub struct Adviser<'a> {
    pub settings: &'a Settings,
    pub goal: &'a Goal<'a>,
    /// The coarse schemes that the candidates refer to.
    pub families: Vec<Family>,
}

impl Adviser<'_> {
    pub fn family(&self, candidate: &Candidate) -> &Family {
        &self.families[candidate.coarse]
    }

    pub fn offered(&self, candidate: &Candidate) -> Offered {
        let (system, &Goal { steps, tolerance, .. }) = (&self.settings.problem.system, self.goal);
        // A cliff is found on modes, which describe no other problem.
        let cliff = system.is_modal().then(|| {
            headroom_of_run(&candidate.method, system.spectrum(), candidate.method.steps_at_once(steps), tolerance)
                .unwrap_or(1.0)
        });
        Offered { candidate: candidate.clone(), cliff, same_as: self.family(candidate).others.clone() }
    }

    /// Rows that differ only in the name of the coarse scheme become one, under the user's own or the most robust.
    pub fn merged(&self, rows: &[Candidate]) -> Vec<Offered> {
        let mut merged: Vec<Offered> = Vec::new();
        for mut row in rows.iter().map(|row| self.offered(row)) {
            let Some(twin) = merged.iter_mut().find(|kept| kept.candidate.is_twin_of(&row.candidate)) else {
                merged.push(row);
                continue;
            };
            let merit =
                |row: &Offered| (row.robustness(), row.candidate.coarse == 0, !self.family(&row.candidate).is_designed);
            if merit(&row) > merit(twin) {
                std::mem::swap(twin, &mut row);
            }
            if row.candidate.coarse != twin.candidate.coarse {
                twin.same_as.insert(0, self.family(&row.candidate).selected.label.clone());
                twin.same_as.extend(row.same_as);
            }
        }
        merged
    }

    pub fn changes(&self, candidate: &Candidate) -> Changes {
        let mut changes = changes_for(self.settings, &candidate.method, self.family(candidate));
        let window = candidate.method.window.map(|window| window.to_string()).unwrap_or_default();
        changes.extend([(Key::Steps, self.goal.steps.to_string()), (Key::Window, window)]);
        changes
            .extend(self.settings.has_model_meshes().then(|| (Key::SpaceCoarsening, candidate.method.mesh_factors())));
        changes
    }

    pub fn name(&self, candidate: &Candidate, role: &str) -> String {
        format!(
            "{}{role}, {}{}",
            self.family(candidate).selected.label,
            candidate.method.label(),
            variants(&candidate.method)
        )
    }

    pub fn actions(&self, candidate: &Candidate) -> Vec<Action> {
        actions_for(&self.changes(candidate))
    }

    fn row(&self, row: &Offered, remark: Option<String>) -> Row {
        let (candidate, method) = (&row.candidate, &row.candidate.method);
        let cells = vec![
            significant(candidate.speedup, 3),
            self.family(candidate).selected.label.clone(),
            method.hierarchy(),
            method.relaxations() + &variants(method),
            candidate.iterations.to_string(),
            row.cliff_cell(),
            Some(row.same_as[..row.same_as.len().min(2)].join("; "))
                .filter(|names| !names.is_empty())
                .unwrap_or(BLANK.into()),
            remark.unwrap_or(BLANK.into()),
        ];
        Row { actions: self.actions(candidate), ..cells.into() }
    }

    /// `remark` says what a row has to do with the answers.
    pub fn table(&self, rows: &[Offered], remark: &dyn Fn(&Offered) -> Option<String>) -> Table {
        let Goal { steps, machine, tolerance, .. } = *self.goal;
        let speedup = format!("over sequential time stepping, on the critical path of {}", machine.schedule.label());
        let columns = [
            ("Speed-up", speedup.as_str()),
            ("Coarse scheme", ""),
            ("k", "the coarsening factor; 16x4 is a hierarchy of three levels"),
            (
                "Relax",
                "F is Parareal, FCF adds a sweep, and w weights its C-relaxation. F over FCF has that sweep on the coarse levels alone",
            ),
            ("Iterations", "enough to reach the tolerance from any initial guess"),
            ("Cliff", "the step size at which it stops converging. “Past it”: the error may grow before it falls"),
            ("Same as", "coarse schemes that give the same iterations at the same cost"),
            ("Answer", ""),
        ];
        let processors = counted(machine.processors, "processor");
        let caption = format!(
            "The fastest methods for {steps} steps on {processors}, to {tolerance:e}, with {}",
            machine.schedule.label()
        );
        Table::new(caption, &columns, rows.iter().map(|row| self.row(row, remark(row))).collect()).compact()
    }

    pub fn json(&self, row: &Offered) -> Value {
        let (candidate, family) = (&row.candidate, self.family(&row.candidate));
        object([
            ("coarse", family.value.as_str().into()),
            ("name", family.selected.label.as_str().into()),
            ("designed", family.is_designed.into()),
            ("k", candidate.method.hierarchy().into()),
            ("relax", candidate.method.relaxation().into()),
            ("coarse_relax", candidate.method.coarse_relaxation().into()),
            ("c_weight", candidate.method.c_weight.into()),
            ("coarse_steps", candidate.method.coarse_steps.into()),
            ("window", candidate.method.window.into()),
            ("space_coarsening", candidate.method.mesh_factors().into()),
            ("iterations", candidate.iterations.into()),
            ("speedup", candidate.speedup.into()),
            ("cliff", number(row.cliff.filter(|&times| times > 1.0))),
            ("at_cliff", row.is_at_cliff().into()),
            ("same_as", row.same_as.clone().into()),
            ("link", self.settings.link_with(&self.changes(candidate)).into()),
        ])
    }

    fn speedup_chart(id: &str, title: &str, x: Scale, series: Vec<Series>) -> Chart {
        let (least, top) = series
            .iter()
            .flat_map(|series| &series.y)
            .fold((1.0f64, 1.0f64), |(least, top), &y| (least.min(y), top.max(y)));
        Chart::new(id, title, x, Scale::decades("speed-up", least.max(0.01), 1.1 * top), series)
            .with_unit_line("sequential")
    }

    /// The study's own schemes, for each k that was `tried`. The line breaks where the tolerance is not reached.
    pub fn chart_against_k(&self, scanned: &[Candidate], tried: &[usize]) -> Chart {
        let curve = |(i, method): (usize, &Method)| {
            // A k that was tried in vain leaves a gap.
            let mut speedups: BTreeMap<_, _> = tried.iter().map(|&k| (k, f64::NAN)).collect();
            let rows = scanned.iter().filter(|row| row.method.sweeps == method.sweeps);
            speedups.extend(rows.map(|row| (row.method.k(), row.speedup)));
            let points = speedups.into_iter().map(|(k, speedup)| (k as f64, speedup));
            Series::new(method.relaxation(), Some([6, 7, 8, 9][i % 4]), Mark::Steps, points).dashed(i)
        };
        let series = self.settings.own().methods[..self.settings.relaxations].iter().enumerate().map(curve).collect();
        let widest = scanned.iter().map(|row| row.method.k()).max().unwrap_or(10);
        Self::speedup_chart(
            "speedup-k",
            "Your schemes: speed-up against k",
            Scale::decades("coarsening factor k", 1.0, widest as f64),
            series,
        )
    }

    pub fn chart_against_processors(&self, rows: &[&Candidate]) -> Chart {
        let Goal { steps, machine, .. } = *self.goal;
        let most = steps.max(machine.processors).max(10);
        let mut counts: Vec<_> =
            log_spaced(1.0, most as f64, 90).map(|count| count.round() as usize).chain([machine.processors]).collect();
        counts.sort_unstable();
        counts.dedup();
        let curve = |(i, row): (usize, &&Candidate)| {
            let speedup = |&processors: &usize| {
                (
                    processors as f64,
                    RunTime::of(&row.method, steps, &Machine { processors, ..machine }).speedup(row.iterations),
                )
            };
            Series::new(self.name(row, ""), Some([6, 7, 8, 9][i % 4]), Mark::Line, counts.iter().map(speedup)).dashed(i)
        };
        let own = Series::new(
            "your processors",
            None,
            Mark::Rings,
            rows.iter().map(|row| (machine.processors as f64, row.speedup)),
        );
        let series = rows.iter().enumerate().map(curve).chain([own]).collect();
        Self::speedup_chart(
            "speedup",
            "Speed-up against processors",
            Scale::decades("processors", 1.0, most as f64),
            series,
        )
    }
}
