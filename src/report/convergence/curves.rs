//! The charts of the Convergence view.

use super::blocks;
use crate::bounds::{grid::active_range, profile::Profile};
use crate::bounds::{metric::Metric, mode::Mode};
use crate::error::Result;
use crate::mgrit::method::Method;
use crate::numeric::sort::sort_by_number;
use crate::numeric::{Complex, search::log_spaced};
use crate::plot::chart::{Chart, Mark, Scale, Series};
use crate::problem::sample::thinned;
use crate::problem::spectrum::Spectrum;
use crate::report::{document::Block, outcome::Outcome};
use crate::scheme::axis::Axis;
use crate::settings::checked::{Extra, Settings};

/// More curves than this cannot be told apart.
const MAX_CURVES: usize = 10;
const POINTS: usize = 220;
/// Curves that stay above this get a linear scale, on which they can be told from 1.
const NEAR_ONE: f64 = 0.3;

/// Draws quantities against |z|, all over one range.
struct Drawer<'a> {
    settings: &'a Settings,
    x: Scale,
    /// None for eigenvalues off both axes, which are drawn as dots.
    axis: Option<Axis>,
    dots: Vec<Complex>,
    is_linear: bool,
}

/// How a curve is told from the others: its label, colour and dash.
type Look<'a> = &'a dyn Fn(&Outcome) -> (String, usize, usize);

fn name_k(outcome: &Outcome) -> String {
    format!("k = {}", outcome.method.hierarchy())
}

/// For a matrix, the curves of its eigenvalues would mislead. Without steps, its φ is drawn against the frequency.
fn matrix_charts(settings: &Settings, own: &[Outcome]) -> Vec<Block> {
    let chart = |first: usize| {
        let curve = |outcome: &Outcome| {
            Series::new(
                name_k(outcome),
                Some(settings.colour(outcome.index)),
                Mark::Line,
                outcome.forecast.curve.clone(),
            )
        };
        let series: Vec<_> = own[first..].iter().step_by(settings.relaxations).take(MAX_CURVES).map(curve).collect();
        let top = series.iter().flat_map(|series| &series.y).copied().reduce(f64::max)?;
        let x = Scale::linear("frequency of the error (radians per coarse step)", 0.0, std::f64::consts::PI);
        let (y, relaxation) =
            (Scale::linear("φ of the matrix", 0.0, 1.1 * top.clamp(1.0, 20.0)), own[first].method.relaxation());
        Some(
            Chart::new(format!("frequency-{relaxation}"), format!("{relaxation}-relaxation"), x, y, series)
                .with_unit_line("φ = 1"),
        )
    };
    let charts: Vec<_> =
        (0..settings.relaxations.min(4)).filter_map(chart).filter(|_| settings.steps.is_none()).collect();
    Vec::from_iter((!charts.is_empty()).then_some(Block::Charts(charts)))
}

pub fn charts(settings: &Settings, outcomes: &[Outcome], zoom: Option<(f64, f64)>) -> Result<Vec<Block>> {
    let pairs: Vec<_> = outcomes.chunks(settings.own().methods.len()).collect();
    if settings.problem.system.matrix().is_some() {
        return Ok(matrix_charts(settings, pairs[0]));
    }
    if settings.problem.system.blocks().is_some() {
        return Ok(blocks::charts(settings, pairs[0]));
    }
    let drawer = Drawer::new(settings, outcomes, zoom, settings.shows(Extra::LinearScale));
    let (relaxations, factors) = (settings.relaxations, pairs[0].len() / settings.relaxations);
    let shown = |outcome: &&Outcome| settings.colour(outcome.index).is_multiple_of(factors.div_ceil(MAX_CURVES));
    let all_fit = pairs.len() * factors <= MAX_CURVES && (factors == 1 || pairs.len() <= 4);
    let mut blocks = Vec::from_iter((pairs.len() > 1).then(|| drawer.comparison(outcomes, all_fit && factors > 1)));
    // Where the comparison cannot show every k, a few pairs also get charts of their own.
    let own_charts = match pairs.len() {
        1 => 1,
        _ if all_fit || factors == 1 => 0,
        count @ ..=5 => count,
        _ => 1,
    };
    for (i, pair) in pairs.iter().enumerate().take(own_charts) {
        let subject = if pairs.len() > 1 { format!(": {}", settings.pairs[i].label) } else { String::new() };
        let by_k = |outcome: &Outcome| (name_k(outcome), settings.colour(outcome.index), 0);
        blocks.push(drawer.row(&format!("bound{}", i + 1), &subject, pair.iter().filter(shown).collect(), &by_k));
    }
    if pairs.len() > 1 {
        drawer.give_one_scale(blocks.iter_mut().flat_map(Block::charts_mut).collect());
    }
    if factors > MAX_CURVES {
        blocks.push(Block::Text(format!(
            "The charts show one in {} of the values of k. The table has them all.",
            factors.div_ceil(MAX_CURVES)
        )));
    }
    if settings.shows(Extra::Eigenvalues) {
        let members: Vec<_> = pairs[0].iter().step_by(relaxations).filter(shown).collect();
        blocks.push(Block::Charts([true, false].map(|fine| drawer.eigenvalues(&members, fine)).to_vec()));
        blocks.push(Block::Text("λ is what one fine step multiplies a mode by, and μ one coarse step. The iteration is fast where μ is close to λᵏ and |μ| is well below 1.".into()));
    }
    if settings.shows(Extra::FiniteBounds) {
        blocks.extend(drawer.finite_charts()?);
    }
    Ok(blocks)
}

impl<'a> Drawer<'a> {
    fn new(settings: &'a Settings, outcomes: &[Outcome], zoom: Option<(f64, f64)>, is_linear: bool) -> Self {
        let spectrum = settings.problem.system.spectrum();
        // Without steps, growing modes have no bound to draw.
        let decaying = outcomes[0].with_growing_modes.as_ref().and_then(|_| spectrum.decaying_part());
        let spectrum = decaying.as_ref().unwrap_or(spectrum);
        let axis = spectrum.axis();
        let dots = match spectrum {
            Spectrum::Points(points) if axis.is_none() => thinned(points, 400),
            _ => Vec::new(),
        };
        let ranges = outcomes.iter().map(|outcome| active_range(&outcome.method, axis.unwrap_or(Axis::Real)));
        let (mut low, mut high) =
            ranges.fold((f64::MAX, 0.0f64), |(low, high), range| (low.min(range.0 / 8.0), high.max(range.1 * 20.0)));
        let (start, end) = spectrum.extent();
        if axis.is_none() {
            (low, high) =
                (dots.iter().map(|z| z.norm()).filter(|&r| r > 1e-8 * end).fold(end, f64::min) / 1.2, end * 1.2);
        } else if end.is_finite() && end > 0.0 {
            // Some way past the user's range, to show what a larger step would meet.
            (low, high) = (low.min(end / 30.0), high.min(30.0 * end.max(low * 10.0)).max(2.0 * end));
        } else {
            high = high.max(10.0 * start);
        }
        let label = if axis == Some(Axis::Real) {
            "hξ (step size × eigenvalue)"
        } else {
            "|hξ| (step size × |eigenvalue|)"
        };
        let whole = Scale::decades(label, low, high);
        let x = zoom
            .filter(|&(low, high)| 1e-200 < low && low < high && high < 1e29)
            .map_or(whole.clone(), |(low, high)| Scale { low, high, ..whole });
        Self { settings, x, axis, dots, is_linear }
    }

    fn along(&self, f: impl Fn(Complex) -> f64) -> Vec<(f64, f64)> {
        match self.axis {
            Some(axis) => log_spaced(self.x.low, self.x.high, POINTS).map(|t| (t, f(axis.point(t)))).collect(),
            None => self.dots.iter().map(|&z| (z.norm(), f(z))).collect(),
        }
    }

    fn mark(&self) -> Mark {
        if self.axis.is_some() { Mark::Line } else { Mark::Dots }
    }

    /// Even samples for smoothness, and the profile's own for the narrow features.
    fn curve(&self, method: &Method, metric: Metric) -> Vec<(f64, f64)> {
        let mut points = self.along(|z| metric.at(method, z));
        if let Some(axis) = self.axis {
            points.extend(Profile::new(method, metric, axis, self.x.low, self.x.high).samples.into_iter().take(3000));
            sort_by_number(&mut points, |point| point.0);
        }
        points
    }

    fn chart(&self, id: String, title: String, y: Scale, series: Vec<Series>) -> Chart {
        let (low, high) = self.settings.problem.system.spectrum().extent();
        let band = (self.axis.is_some() && (low > 0.0 || high.is_finite()))
            .then(|| (low, high.min(1e300), "your spectrum".into()));
        Chart { band, ..Chart::new(id, title, self.x.clone(), y, series) }
    }

    /// One chart for each relaxation, side by side.
    fn row(&self, id: &str, subject: &str, members: Vec<&Outcome>, look: Look<'_>) -> Block {
        let relaxations = self.settings.relaxations;
        let panel = |relaxation: usize| {
            let own: Vec<_> =
                members.iter().copied().filter(|outcome| outcome.index % relaxations == relaxation).collect();
            self.bounds(id, subject, &own, look)
        };
        Block::Charts(self.with_one_scale((0..relaxations.min(4)).map(panel).collect()))
    }

    /// All pairs in one row of charts: for every k, or for the focused one.
    fn comparison(&self, outcomes: &[Outcome], every_k: bool) -> Block {
        let settings = self.settings;
        let label = |outcome: &Outcome| settings.pairs[outcome.pair].label.clone();
        if every_k {
            let look = |outcome: &Outcome| {
                (format!("{}, {}", label(outcome), name_k(outcome)), settings.colour(outcome.index), outcome.pair)
            };
            return self.row("compare", "", outcomes.iter().collect(), &look);
        }
        let members =
            outcomes.iter().filter(|outcome| settings.colour(outcome.index) == settings.colour(settings.focus));
        let subject = format!(", {}", name_k(&outcomes[settings.focus]));
        self.row("compare", &subject, members.collect(), &|outcome| (label(outcome), outcome.pair, outcome.pair % 3))
    }

    fn finite_charts(&self) -> Result<[Block; 2]> {
        let settings = self.settings;
        let counts = settings.coarse_step_counts()?;
        let focused = settings
            .pairs
            .iter()
            .map(|pair| (pair, &pair.methods[settings.focus]))
            .filter(|(_, method)| method.has_closed_form());
        let charts: Vec<_> =
            focused.enumerate().map(|(i, (pair, method))| self.finite(i, &pair.label, method, &counts)).collect();
        let text = if charts.is_empty() {
            "The lower and upper bounds hold for two levels without weights, so there are none for this method."
        } else {
            "Nc is the number of coarse steps. Each solid curve is the exact norm, between the paper's lower and upper bound (dotted)."
        };
        Ok([Block::Charts(self.with_one_scale(charts)), Block::Text(text.into())])
    }

    fn bounds(&self, id: &str, subject: &str, outcomes: &[&Outcome], look: Look<'_>) -> Chart {
        let (mut series, mut peaks) = (Vec::new(), Vec::new());
        for outcome in outcomes {
            let (label, colour, dash) = look(outcome);
            let points = match self.settings.steps {
                None => self.curve(&outcome.method, Metric::Factor),
                Some(steps) if outcome.method.has_closed_form() => self.curve(&outcome.method, Metric::Exact(steps)),
                Some(_) => outcome.forecast.curve.clone(),
            };
            let mark = if points.len() == 1 { Mark::Dots } else { self.mark() };
            // Such a curve is in the legend but nowhere on the chart.
            let label = if points.iter().all(|point| point.1.is_infinite()) { format!("{label} (∞)") } else { label };
            series.push(Series::new(label, Some(colour), mark, points).dashed(dash));
            let peak = outcome.forecast.deciding();
            // A peak that is only approached is marked at the edge, unless that has been zoomed away.
            let at = if peak.at.norm().is_infinite() {
                self.x.high
            } else if peak.at.norm() == 0.0 {
                self.x.low
            } else {
                peak.at.norm()
            };
            peaks
                .extend(peak.value.is_finite().then(|| Series::new("", Some(colour), Mark::Rings, [(at, peak.value)])));
        }
        series.extend(peaks);
        series.push(Series::new("peak", None, Mark::Rings, []));
        let relaxation = outcomes[0].method.relaxation();
        let (symbol, y) = if self.settings.steps.is_some() {
            ("norm", "exact norm of one iteration")
        } else {
            ("φ", "φ (error factor per iteration)")
        };
        let y = if outcomes[0].method.thetas.len() > 1 { format!("{symbol} over the θ sequence") } else { y.into() };
        let title = format!(
            "{relaxation}-relaxation{}{subject}",
            if relaxation == "F" && subject.is_empty() { " (Parareal)" } else { "" }
        );
        self.chart(format!("{id}-{relaxation}"), title, Scale::linear(&y, 0.0, 1.0), series)
            .with_unit_line(&format!("{symbol} = 1"))
    }

    /// Gives charts that stand side by side the same range of factors.
    fn with_one_scale(&self, mut charts: Vec<Chart>) -> Vec<Chart> {
        self.give_one_scale(charts.iter_mut().collect());
        charts
    }

    fn give_one_scale(&self, charts: Vec<&mut Chart>) {
        let curves = charts
            .iter()
            .flat_map(|chart| &chart.series)
            .filter(|series| !series.label.is_empty() && series.mark != Mark::Guide);
        let tops: Vec<_> =
            curves.map(|series| series.y.iter().copied().fold(0.0, f64::max)).filter(|&top| top > 0.0).collect();
        let (least, most) = tops.iter().fold((1.0f64, 0.0f64), |(least, most), &top| (least.min(top), most.max(top)));
        let lowest =
            charts.iter().flat_map(|chart| &chart.series).flat_map(|series| &series.y).copied().fold(1.0, f64::min);
        for chart in charts {
            let label = chart.y.label.clone();
            chart.y = match most {
                ..=2.0 if lowest >= NEAR_ONE => Scale::linear(&label, 0.9 * lowest, 1.1 * most.max(1.0)),
                _ if self.is_linear => Scale::linear(&label, 0.0, (1.1 * most).clamp(1e-12, 2.0)),
                ..=1.5 => Scale { high: 2.0, ..Scale::decades(&label, (least / 30.0).max(1e-12), 1.0) },
                _ => Scale::decades(&label, (least / 30.0).clamp(1e-12, 1e-3), most.min(100.0)),
            };
        }
    }

    fn eigenvalues(&self, outcomes: &[&Outcome], fine: bool) -> Chart {
        let is_real = self.axis == Some(Axis::Real);
        let curve = |outcome: &&Outcome| {
            let value = |z: Complex| {
                let mode = Mode::new(&outcome.method, z);
                let factor = if fine { mode.fine } else { mode.coarse };
                if is_real { factor.re } else { factor.norm() }
            };
            Series::new(name_k(outcome), Some(self.settings.colour(outcome.index)), self.mark(), self.along(value))
        };
        let (id, symbol, title) =
            if fine { ("fine", "λᵏ", "k fine steps") } else { ("coarse", "μ", "One coarse step") };
        let y =
            if is_real { Scale::linear(symbol, -1.1, 1.1) } else { Scale::linear(&format!("|{symbol}|"), 0.0, 1.2) };
        self.chart(id.into(), title.into(), y, outcomes.iter().map(curve).collect())
    }

    fn finite(&self, index: usize, subject: &str, method: &Method, counts: &[usize]) -> Chart {
        let mut series = Vec::new();
        for (i, &count) in counts.iter().enumerate() {
            // These colours are not those of a k, so they come from the palette's other end.
            let (steps, colour) = (count.saturating_mul(method.k()), Some([6, 7, 8, 9, 5, 4][i]));
            series.push(Series::new(
                format!("Nc = {count}"),
                colour,
                self.mark(),
                self.curve(method, Metric::Exact(steps)),
            ));
            for (name, metric) in [("lower", Metric::Lower(steps)), ("upper", Metric::Upper(steps))] {
                let points =
                    self.along(|z| Some(metric.at(method, z)).filter(|value| value.is_finite()).unwrap_or(f64::NAN));
                series.push(Series::new(format!("{name} bound, Nc = {count}"), colour, Mark::Thin, points).dashed(2));
            }
        }
        series.push(Series::new("φ (any Nc)", None, self.mark(), self.curve(method, Metric::Factor)).dashed(1));
        self.chart(
            format!("finite{}", index + 1),
            format!("{subject}, {}", method.label()),
            Scale::linear("error factor per iteration", 0.0, 1.0),
            series,
        )
        .with_unit_line("")
    }
}
