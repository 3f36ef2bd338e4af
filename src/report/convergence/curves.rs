//! The charts of the Convergence view.

use crate::bounds::profile::{Profile, active_range};
use crate::bounds::{metric::Metric, mode::Mode};
use crate::error::Result;
use crate::mgrit::method::Method;
use crate::numeric::sort::sort_by_number;
use crate::numeric::{Complex, search::log_spaced};
use crate::plot::chart::{Chart, Mark, Scale, Series};
use crate::problem::spectrum::{Spectrum, thinned};
use crate::report::{document::Block, outcome::Outcome};
use crate::scheme::axis::Axis;
use crate::settings::checked::{Extra, Settings};

/// More curves than this cannot be told apart.
const MAX_CURVES: usize = 10;
const POINTS: usize = 220;

struct Drawer<'a> {
    settings: &'a Settings,
    x: Scale,
    /// None for eigenvalues off both axes, which are drawn as dots.
    axis: Option<Axis>,
    dots: Vec<Complex>,
    is_linear: bool,
}

pub fn charts(settings: &Settings, outcomes: &[Outcome], zoom: Option<(f64, f64)>) -> Result<Vec<Block>> {
    let drawer = Drawer::new(settings, outcomes, zoom, settings.shows(Extra::LinearScale));
    let pairs: Vec<_> = outcomes.chunks(settings.own().methods.len()).collect();
    let (relaxations, focus) = (settings.relaxations, settings.colour(settings.focus));
    let factors = pairs[0].len() / relaxations;
    let shown = |outcome: &&Outcome| settings.colour(outcome.index).is_multiple_of(factors.div_ceil(MAX_CURVES));
    let name_k = |outcome: &Outcome| format!("k = {}", outcome.method.hierarchy());
    let by_k = |outcome: &Outcome| (name_k(outcome), settings.colour(outcome.index), 0);
    let row = |id: &str, subject: String, members: Vec<&Outcome>, look: &dyn Fn(&Outcome) -> (String, usize, usize)| {
        let panel = |relaxation: usize| {
            drawer.bounds(
                id,
                &subject,
                &members
                    .iter()
                    .copied()
                    .filter(|outcome| outcome.index % relaxations == relaxation)
                    .collect::<Vec<_>>(),
                look,
            )
        };
        Block::Charts(drawer.with_one_scale((0..relaxations.min(4)).map(panel).collect()))
    };

    let mut blocks = Vec::new();
    let all_fit = pairs.len() * factors <= MAX_CURVES && (factors == 1 || pairs.len() <= 4);
    if pairs.len() > 1 {
        let label = |outcome: &Outcome| settings.pairs[outcome.pair].label.clone();
        blocks.push(if all_fit && factors > 1 {
            row("compare", String::new(), outcomes.iter().collect(), &|outcome| {
                (format!("{}, {}", label(outcome), name_k(outcome)), settings.colour(outcome.index), outcome.pair)
            })
        } else {
            let members = outcomes.iter().filter(|outcome| settings.colour(outcome.index) == focus).collect();
            row("compare", format!(", {}", name_k(&pairs[0][settings.focus])), members, &|outcome| {
                (label(outcome), outcome.pair, outcome.pair % 3)
            })
        });
    }
    for (i, pair) in pairs
        .iter()
        .enumerate()
        .filter(|&(i, _)| pairs.len() == 1 || !all_fit && factors > 1 && (i == 0 || pairs.len() <= 5))
    {
        let subject = if pairs.len() > 1 { format!(": {}", settings.pairs[i].label) } else { String::new() };
        blocks.push(row(&format!("bound{}", i + 1), subject, pair.iter().filter(shown).collect(), &by_k));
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
        let counts = settings.coarse_step_counts()?;
        let focused = settings
            .pairs
            .iter()
            .map(|pair| (pair, &pair.methods[settings.focus]))
            .filter(|(_, method)| method.has_closed_form());
        let charts: Vec<_> =
            focused.enumerate().map(|(i, (pair, method))| drawer.finite(i, &pair.label, method, &counts)).collect();
        let text = if charts.is_empty() {
            "The lower and upper bounds hold for two levels without weights, so there are none for this method."
        } else {
            "Nc is the number of coarse steps. Each solid curve is the exact norm, between the paper's lower and upper bound (dotted)."
        };
        blocks.extend([Block::Charts(drawer.with_one_scale(charts)), Block::Text(text.into())]);
    }
    Ok(blocks)
}

impl<'a> Drawer<'a> {
    fn new(settings: &'a Settings, outcomes: &[Outcome], zoom: Option<(f64, f64)>, is_linear: bool) -> Self {
        let spectrum = &settings.problem.spectrum;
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
        let (low, high) = self.settings.problem.spectrum.extent();
        let band = (self.axis.is_some() && (low > 0.0 || high.is_finite()))
            .then(|| (low, high.min(1e300), "your spectrum".into()));
        Chart { band, ..Chart::new(id, title, self.x.clone(), y, series) }
    }

    /// `look` gives each curve's label, colour and dash.
    fn bounds(
        &self,
        id: &str,
        subject: &str,
        outcomes: &[&Outcome],
        look: &dyn Fn(&Outcome) -> (String, usize, usize),
    ) -> Chart {
        let (mut series, mut peaks) = (Vec::new(), Vec::new());
        for outcome in outcomes {
            let (label, colour, dash) = look(outcome);
            let points = match self.settings.steps {
                None => self.curve(&outcome.method, Metric::Factor),
                Some(steps) if outcome.method.has_closed_form() => self.curve(&outcome.method, Metric::Exact(steps)),
                Some(_) => outcome.analysis.exact_curve.clone(),
            };
            let mark = if points.len() == 1 { Mark::Dots } else { self.mark() };
            // Such a curve is in the legend but nowhere on the chart.
            let label = if points.iter().all(|point| point.1.is_infinite()) { format!("{label} (∞)") } else { label };
            series.push(Series::new(label, Some(colour), mark, points).dashed(dash));
            let peak = outcome.analysis.deciding();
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
        let curves = charts
            .iter()
            .flat_map(|chart| &chart.series)
            .filter(|series| !series.label.is_empty() && series.mark != Mark::Guide);
        let tops: Vec<_> =
            curves.map(|series| series.y.iter().copied().fold(0.0, f64::max)).filter(|&top| top > 0.0).collect();
        let (least, most) = tops.iter().fold((1.0f64, 0.0f64), |(least, most), &top| (least.min(top), most.max(top)));
        for chart in &mut charts {
            let label = chart.y.label.clone();
            chart.y = match most {
                _ if self.is_linear => Scale::linear(&label, 0.0, (1.1 * most).clamp(1e-12, 2.0)),
                ..=1.5 => Scale { high: 2.0, ..Scale::decades(&label, (least / 30.0).max(1e-12), 1.0) },
                _ => Scale::decades(&label, (least / 30.0).clamp(1e-12, 1e-3), most.min(100.0)),
            };
        }
        charts
    }

    fn eigenvalues(&self, outcomes: &[&Outcome], fine: bool) -> Chart {
        let is_real = self.axis == Some(Axis::Real);
        let curve = |outcome: &&Outcome| {
            let value = |z: Complex| {
                let mode = Mode::new(&outcome.method, z);
                let factor = if fine { mode.fine } else { mode.coarse };
                if is_real { factor.re } else { factor.norm() }
            };
            Series::new(
                format!("k = {}", outcome.method.hierarchy()),
                Some(self.settings.colour(outcome.index)),
                self.mark(),
                self.along(value),
            )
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
