//! A simulation in pictures: its residuals, and its error over time.

use super::setup::SimulatedRun;
use crate::bounds::plane::{PlaneSamples, Window};
use crate::mgrit::simulate::{self, History};
use crate::numeric::format::significant;
use crate::plot::chart::{Chart, Mark, Raster, Scale, Series};
use crate::plot::palette::{ColourScale, Ramp};

impl SimulatedRun<'_> {
    pub fn chart(&self, history: &History) -> Chart {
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
        let envelope = &self.prediction.envelope;
        let most = envelope.iter().map(|point| point.1).fold(most, f64::max);
        let last =
            history.iterations().max(envelope.last().map_or(4, |point| point.0.min(2 * history.iterations()))).max(4)
                as f64;
        let mut series = vec![
            Series::new("residual", Some(self.settings.colour(self.settings.focus)), Mark::Steps, residuals),
            Series::new("error", None, Mark::Line, errors).dashed(2),
        ];
        if !envelope.is_empty() {
            let points = envelope.iter().map(|&(cycles, norm)| (cycles as f64, norm));
            series.push(Series::new("predicted envelope", Some(9), Mark::Line, points).dashed(1));
        }
        series.push(Series::new("tolerance", None, Mark::Guide, [0.0, last].map(|x| (x, self.plan.tolerance))));
        let y = Scale::decades(
            "relative to the initial guess",
            least.min(self.plan.tolerance / 2.0).max(1e-17),
            2.0 * most,
        );
        Chart::new("history", "Residual and error", Scale::linear("Iteration", 0.0, last), y, series)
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
