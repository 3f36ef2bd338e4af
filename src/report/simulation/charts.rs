//! A simulation in pictures: its residuals, and its error over time.

use super::history;
use super::setup::SimulatedRun;
use crate::bounds::plane::{PlaneSamples, Window};
use crate::mgrit::simulate::{self, History};
use crate::numeric::format::significant;
use crate::plot::chart::{Chart, Raster, Scale};
use crate::plot::palette::{ColourScale, Ramp};

impl SimulatedRun<'_> {
    pub fn chart(&self, history: &History) -> Chart {
        history::chart(history, self.plan, self.settings.colour(self.settings.focus), &self.prediction.envelope)
    }

    pub fn frames(&self, history: &History) -> Vec<Vec<Chart>> {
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
            ramp: Ramp::Decades,
        };
        let window = Window { x: (0.0, self.plan.steps as f64), y: (0.5, self.unknowns() as f64 + 0.5) };
        let rows = match self.fine_modes().as_slice() {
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
                    scale.colour_of(value.into())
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
        history.pictures.iter().enumerate().map(|picture| vec![frame(picture)]).collect()
    }
}
