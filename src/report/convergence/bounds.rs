//! The verdict and the table of bounds.

use super::curves;
use crate::bounds::supremum::Supremum;
use crate::error::Result;
use crate::examples::printed;
use crate::forecast::analysis::{Analysis, Verdict};
use crate::numeric::format::{complex, factor, significant};
use crate::report::document::{Block, Detail, Export, Report, number, object};
use crate::report::table::{BLANK, Row, Table};
use crate::report::verdict::{mends, sentences as verdict};
use crate::report::{outcome::Outcome, session::Session};
use crate::scheme::axis::Axis;
use crate::settings::checked::Settings;
use serde_json::Value;

impl Outcome {
    fn json(&self, steps: Option<usize>, tolerance: f64) -> Value {
        let Analysis { verdict, factor: phi, exact, lower, upper, stable_below, .. } = self.analysis;
        let mut data = object([
            ("k", if self.method.factors.len() == 1 { self.method.k().into() } else { self.method.hierarchy().into() }),
            ("relax", self.method.relaxation().into()),
            ("verdict", verdict::word(verdict).into()),
            ("max", number(phi.map(|phi| phi.value))),
            ("argmax", number(phi.map(|phi| phi.at.norm()))),
            ("argmax_z", phi.map(|phi| vec![number(phi.at.re), number(phi.at.im)]).into()),
            ("converges_below", number(phi.and_then(|phi| phi.converges_below))),
            ("limit_at_infinity", number(phi.and_then(|phi| phi.limit_at_infinity))),
            ("stable_below", number(stable_below)),
            ("z_max", number(self.plateau.map(|plateau| plateau.1))),
            ("contracts_up_to", number(self.contracts_up_to)),
            ("iterations", self.analysis.iterations(&self.method, steps, tolerance).map(|count| count as u64).into()),
        ]);
        if let Some(exact) = exact {
            for (key, value) in [
                ("lower", lower),
                ("upper", upper),
                ("exact", Some(exact.value)),
                ("exact_argmax", Some(exact.at.norm())),
                ("exact_of_cycles", self.of_cycles),
            ] {
                data[key] = number(value);
            }
        }
        data
    }
}

fn position(supremum: Supremum, axis: Option<Axis>, whole: (f64, f64), is_interval: bool) -> String {
    match supremum.at.norm() {
        f64::INFINITY => "→ ∞".into(),
        0.0 if is_interval && whole.0 == 0.0 => "→ 0".into(),
        distance if axis.is_some() => significant(distance, 4),
        _ => complex(supremum.at, 3),
    }
}

pub fn table(settings: &Settings, outcomes: &[Outcome]) -> Result<Table> {
    let (tolerance, problem) = (settings.tolerance()?, &settings.problem);
    let (axis, extent, z) = (problem.spectrum.axis(), problem.spectrum.extent(), problem.variable());
    let is_interval = matches!(problem.spectrum, crate::problem::spectrum::Spectrum::Interval { .. });
    let or_blank = |text: Option<String>| text.unwrap_or(BLANK.into());
    let row = |outcome: &Outcome| {
        let Outcome { method, analysis, .. } = outcome;
        let (pair, deciding) = (&settings.pairs[outcome.pair], analysis.deciding());
        // A norm from the Lanczos process has fewer good digits.
        let exact = |value: f64| factor(value, if method.has_closed_form() { 4 } else { 3 });
        let printed = printed::bound(settings, pair, method);
        let cells = vec![
            Some(pair.label.clone()).filter(|_| settings.pairs.len() > 1),
            Some(method.hierarchy()),
            Some(method.relaxation()),
            Some(verdict::word(analysis.verdict).into()),
            analysis.exact.map(|supremum| exact(supremum.value)),
            analysis
                .lower
                .zip(analysis.upper)
                .map(|(lower, upper)| format!("{} to {}", factor(lower, 4), factor(upper, 4))),
            outcome.of_cycles.map(|value| factor(value, 3)),
            analysis.factor.map(|phi| factor(phi.value, 4)),
            printed.as_ref().map(|printed| printed.value.into()),
            Some(position(deciding, axis, extent, is_interval)),
            deciding
                .converges_below
                .map(|z| significant(z, if method.has_closed_form() || analysis.exact.is_none() { 4 } else { 2 })),
            analysis.factor.and_then(|phi| phi.limit_at_infinity).map(|limit| factor(limit, 4)),
            outcome.plateau.map(|(_, z)| significant(z, 4)),
            outcome.contracts_up_to.map(|steps| if steps < 1e9 { steps.to_string() } else { significant(steps, 3) }),
            analysis.iterations(method, settings.steps, tolerance).map(|count| significant(count, 6)),
            printed.and_then(|printed| printed.reason).map(String::from),
        ];
        Row {
            cells: cells.into_iter().map(or_blank).collect(),
            colour: Some(settings.colour(outcome.index)).filter(|_| settings.pairs.len() == 1),
            verdict: Some(analysis.verdict),
            actions: Vec::new(),
        }
    };
    let columns: [(String, &str); 16] = [
        ("Schemes".into(), "fine / coarse, or one name where they are the same"),
        ("k".into(), "the coarsening factor: one coarse step spans k fine steps. 4x2 is a hierarchy of three levels"),
        ("Relax".into(), "F is Parareal; FCF is MGRIT's usual relaxation, at about twice the fine work"),
        ("Verdict".into(), ""),
        ("Exact norm".into(), "the largest factor by which one iteration can multiply the error, over this many steps"),
        ("Bounds".into(), "the paper's lower and upper bound on that norm"),
        (format!("{} cycles", settings.cycles()?), "the exact norm of so many cycles in a row"),
        (
            "max φ".into(),
            "the largest factor by which one iteration can multiply the error, over any number of steps; with several θ, over the whole sequence",
        ),
        ("Printed".into(), "the paper's value"),
        (format!("at {z}"), "where the factor is largest. h is the fine step, ξ an eigenvalue of L in u′ + Lu = f"),
        ("Converges below".into(), "the iteration converges on every mode with a smaller |hξ|"),
        ("φ(∞)".into(), "the limit of φ for very stiff modes"),
        ("ẑ max".into(), "up to this hξ, φ stays below its first peak"),
        ("Steps at most".into(), "an iteration contracts for up to this many fine steps"),
        ("Iterations".into(), "enough to reduce the error by the tolerance"),
        ("Why it differs".into(), ""),
    ];
    let steps = settings.steps.map(|steps| format!(", {steps} steps")).unwrap_or_default();
    let subject = if settings.pairs.len() > 1 { "Convergence".into() } else { settings.own().label.clone() };
    Ok(Table::new(format!("{subject} on {}{steps}", problem.range()), &columns, outcomes.iter().map(row).collect())
        .compact())
}

/// For each pair and relaxation, the k with the largest factor.
fn worst_cases<'a>(settings: &Settings, outcomes: &'a [Outcome]) -> Vec<&'a Outcome> {
    let worst = |pair: &'a [Outcome], relaxation: usize| {
        pair.iter()
            .skip(relaxation)
            .step_by(settings.relaxations)
            .reduce(|worst, next| if next.value() > worst.value() { next } else { worst })
    };
    outcomes
        .chunks(settings.own().methods.len())
        .flat_map(|pair| (0..settings.relaxations).filter_map(move |relaxation| worst(pair, relaxation)))
        .collect()
}

fn worst_table(settings: &Settings, outcomes: &[Outcome]) -> Table {
    let row = |outcome: &Outcome| {
        let pair = &settings.pairs[outcome.pair];
        let printed = printed::worst_case(settings, pair, &outcome.method).unwrap_or(BLANK);
        Row::from(vec![
            pair.label.clone(),
            outcome.method.relaxation(),
            factor(outcome.value(), 4),
            outcome.method.hierarchy(),
            printed.into(),
        ])
    };
    let columns =
        [("Schemes", ""), ("Relax", ""), ("Largest factor", ""), ("at k", ""), ("Printed", "the paper's value")];
    Table::new(
        format!("The worst case over k = {}", settings.factors_as_typed()),
        &columns,
        worst_cases(settings, outcomes).into_iter().map(row).collect(),
    )
    .compact()
}

pub fn table_exports(table: &Table, link: &str) -> Vec<Export> {
    vec![
        Export { id: "latex", label: "LaTeX table", file: "table.tex", text: table.latex(link) },
        Export { id: "markdown", label: "Markdown table", file: "table.md", text: table.markdown(link) },
    ]
}

/// The sentences and warnings alone.
pub fn verdict(session: &mut Session, settings: &Settings) -> Result<Report> {
    let outcomes = session.outcomes(settings)?;
    let own = &outcomes[..settings.own().methods.len()];
    let first = own[0].analysis.verdict;
    Ok(Report {
        verdict: own.iter().all(|outcome| outcome.analysis.verdict == first).then_some(first),
        summary: verdict::sentences(settings, own, settings.tolerance()?),
        warnings: settings.warnings(),
        ..Report::default()
    })
}

/// `zoom` is the range of |z| for the curves, where the user has selected one.
pub fn report(session: &mut Session, settings: &Settings, detail: Detail, zoom: Option<(f64, f64)>) -> Result<Report> {
    let tolerance = settings.tolerance()?;
    let required = settings.required_factor()?;
    let outcomes = session.outcomes(settings)?;
    let (own, link) = (&outcomes[..settings.own().methods.len()], settings.link());
    let mut report = if detail < Detail::Page {
        Report { notes: settings.notes(), ..verdict(session, settings)? }
    } else {
        Report::default()
    };
    if let Some(required) = required
        && let Some(miss) =
            own.iter().find(|outcome| outcome.analysis.verdict == Verdict::Unstable || outcome.value() > required)
    {
        report.misses_requirement = true;
        let cause = if miss.analysis.verdict == Verdict::Unstable {
            "the fine scheme is unstable".into()
        } else {
            format!("the factor is {}", factor(miss.value(), 6))
        };
        report.summary.push(format!(
            "The required factor, {}, is missed: with {} {cause}.",
            significant(required, 6),
            miss.method.label()
        ));
    }
    if detail == Detail::Page {
        report.blocks = curves::charts(settings, &outcomes, zoom)?;
    } else {
        let results = |pair: &[Outcome]| pair.iter().map(|outcome| outcome.json(settings.steps, tolerance)).collect();
        let compared = |pair: &[Outcome]| {
            object([("schemes", settings.pairs[pair[0].pair].label.as_str().into()), ("results", results(pair))])
        };
        report.data = object([
            ("fine", settings.own().fine.label.as_str().into()),
            ("coarse", settings.own().coarse.label.as_str().into()),
            ("results", results(own)),
            (
                "worst",
                worst_cases(settings, own).iter().map(|outcome| outcome.json(settings.steps, tolerance)).collect(),
            ),
            ("compared", outcomes.chunks(own.len()).skip(1).map(compared).collect()),
            ("link", link.as_str().into()),
        ]);
    }
    if own.len() / settings.relaxations > 7 || settings.factors_as_typed().contains("..") {
        report.blocks.push(Block::Table(worst_table(settings, &outcomes)));
    }
    let table = table(settings, &outcomes)?;
    let exports = table_exports(&table, &link);
    report.blocks.extend([Block::Table(table), Block::Exports(exports)]);
    if detail == Detail::Text {
        report.blocks.extend(mends::find(session, settings)?.map(|mends| Block::Table(mends.table())));
        report.blocks.push(Block::Text(format!("Link: {link}")));
    }
    Ok(report)
}
