//! The rows of the advice as a table, a chart and JSON.

use super::families::Family;
use crate::advice::search::{Candidate, Goal};
use crate::forecast::cost::{Machine, RunTime};
use crate::mgrit::method::Method;
use crate::numeric::format::{counted, lossless, significant};
use crate::plot::chart::{Chart, Mark, Scale, Series};
use crate::report::document::{number, object};
use crate::report::table::{BLANK, Row, Table};
use crate::settings::checked::Settings;
use crate::settings::warning::{Action, Changes};
use crate::study::fields::Key;
use serde_json::Value;

fn weight_of(method: &Method) -> String {
    if method.c_weight == 1.0 { String::new() } else { format!(", w = {}", method.c_weight) }
}

/// Presents the candidates of one search.
pub struct Adviser<'a> {
    pub goal: Goal<'a>,
    /// The coarse schemes that the candidates refer to.
    pub families: Vec<Family>,
}

impl Adviser<'_> {
    fn changes(&self, candidate: &Candidate) -> Changes {
        let (method, family) = (&candidate.method, &self.families[candidate.coarse]);
        let mut changes = vec![
            (Key::Coarse, family.value.clone()),
            (Key::K, method.hierarchy()),
            (Key::Relax, method.relaxation()),
            (Key::CWeight, lossless(method.c_weight)),
            (Key::Steps, self.goal.steps.to_string()),
        ];
        changes.extend(
            [
                (Key::Cycle, "V"),
                (Key::Theta, "1"),
                (Key::CorrectionWeight, "1"),
                (Key::Focus, ""),
                (Key::Compare, ""),
                (Key::Example, ""),
            ]
            .map(|(key, value)| (key, value.into())),
        );
        changes.extend((!family.selected.embedded).then(|| (Key::CoarseWeights, "main".into())));
        changes
    }

    pub fn name(&self, candidate: &Candidate, role: &str) -> String {
        let weight = weight_of(&candidate.method);
        format!("{}{role}, {}{weight}", self.families[candidate.coarse].selected.label, candidate.method.label())
    }

    fn row(&self, candidate: &Candidate, room: Option<Option<f64>>) -> Row {
        let (method, family) = (&candidate.method, &self.families[candidate.coarse]);
        let cliff = match room {
            None => BLANK.into(),
            Some(None) => "past it".into(),
            Some(Some(f64::INFINITY)) => "none".into(),
            Some(Some(times)) => format!("{} × h", significant(times, 2)),
        };
        let twins = family.others.iter().take(3).cloned().collect::<Vec<_>>().join("; ");
        let cells = vec![
            family.selected.label.clone(),
            method.hierarchy(),
            method.relaxation() + &weight_of(method),
            candidate.iterations.to_string(),
            significant(candidate.speedup, 3),
            cliff,
            if twins.is_empty() { BLANK.into() } else { twins },
        ];
        let action = |label: &str, view: &str| Action {
            label: label.into(),
            changes: [self.changes(candidate), vec![(Key::View, view.into())]].concat(),
        };
        Row { actions: vec![action("Apply", "convergence"), action("Simulate", "simulate")], ..cells.into() }
    }

    /// `room` gives each row's headroom, where that is known.
    pub fn table(&self, rows: &[Candidate], room: &[Option<f64>]) -> Table {
        let Goal { steps, machine, tolerance, .. } = self.goal;
        let speedup = format!("over sequential time stepping, on the critical path of {}", machine.schedule.label());
        let columns = [
            ("Coarse scheme", ""),
            ("k", "the coarsening factor; 16x4 is a hierarchy of three levels"),
            ("Relax", "F is Parareal, FCF adds a sweep, and w weights its C-relaxation"),
            ("Iterations", "enough to reach the tolerance from any initial guess"),
            ("Speed-up", &speedup),
            ("Cliff", "the step size at which it stops converging. “Past it”: the error may grow before it falls"),
            ("Same as", "schemes with the same stability function, which converge alike"),
        ];
        let processors = counted(machine.processors, "processor");
        let caption = format!(
            "The fastest methods for {steps} steps on {processors}, to {tolerance:e}, with {}",
            machine.schedule.label()
        );
        let rows = rows.iter().enumerate().map(|(i, candidate)| self.row(candidate, room.get(i).copied()));
        Table::new(caption, &columns, rows.collect()).compact()
    }

    pub fn json(&self, settings: &Settings, row: &Candidate, room: Option<f64>) -> Value {
        let family = &self.families[row.coarse];
        object([
            ("coarse", family.value.as_str().into()),
            ("k", row.method.hierarchy().into()),
            ("relax", row.method.relaxation().into()),
            ("c_weight", row.method.c_weight.into()),
            ("iterations", row.iterations.into()),
            ("speedup", row.speedup.into()),
            ("cliff", number(room)),
            ("same_as", family.others.clone().into()),
            ("link", settings.link_with(&self.changes(row)).into()),
        ])
    }

    pub fn chart(&self, rows: &[Candidate]) -> Chart {
        let Goal { steps, machine, .. } = self.goal;
        let most = steps.max(machine.processors).max(10);
        let mut counts: Vec<_> = crate::numeric::search::log_spaced(1.0, most as f64, 90)
            .map(|count| count.round() as usize)
            .chain([machine.processors])
            .collect();
        counts.sort_unstable();
        counts.dedup();
        let curve = |(i, row): (usize, &Candidate)| {
            let speedup = |&processors: &usize| {
                (
                    processors as f64,
                    RunTime::of(&row.method, steps, &Machine { processors, ..machine }).speedup(row.iterations),
                )
            };
            Series::new(self.name(row, ""), Some([6, 7, 8, 9][i]), Mark::Line, counts.iter().map(speedup)).dashed(i)
        };
        let mut series: Vec<_> = rows.iter().take(4).enumerate().map(curve).collect();
        let (least, top) = series
            .iter()
            .flat_map(|series| &series.y)
            .fold((1.0f64, 1.0f64), |(least, top), &y| (least.min(y), top.max(y)));
        series.push(Series::new(
            "your processors",
            None,
            Mark::Rings,
            rows.iter().take(4).map(|row| (machine.processors as f64, row.speedup)),
        ));
        let axes =
            (Scale::decades("processors", 1.0, most as f64), Scale::decades("speed-up", least.max(0.01), 1.1 * top));
        Chart::new("speedup", "Speed-up against processors", axes.0, axes.1, series).with_unit_line("sequential")
    }
}
