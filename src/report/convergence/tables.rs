//! The table of every method's figures, and that of the worst case over k.

use crate::bounds::supremum::Supremum;
use crate::error::Result;
use crate::examples::printed;
use crate::forecast::answer::{Count, Run};
use crate::numeric::format::{complex, factor, significant};
use crate::problem::spectrum::Spectrum;
use crate::report::table::{BLANK, Row, Table};
use crate::report::{badge::Badge, outcome::Outcome};
use crate::settings::checked::Settings;

/// A column: its heading, what it means, and its cell for a method if it has one.
type Column<'a> = (String, &'static str, Box<dyn Fn(&Outcome) -> Option<String> + 'a>);

fn column<'a>(heading: &str, meaning: &'static str, cell: impl Fn(&Outcome) -> Option<String> + 'a) -> Column<'a> {
    (heading.into(), meaning, Box::new(cell))
}

/// Where a supremum is, in the terms of the spectrum. None for a matrix.
fn position(supremum: Supremum, spectrum: &Spectrum) -> Option<String> {
    Some(match supremum.at.norm() {
        _ if supremum.at.is_nan() => return None,
        f64::INFINITY => "→ ∞".into(),
        0.0 if matches!(spectrum, Spectrum::Interval { low: 0.0, .. }) => "→ 0".into(),
        distance if spectrum.axis().is_some() => significant(distance, 4),
        _ => complex(supremum.at, 3),
    })
}

fn iterations(outcome: &Outcome) -> Option<String> {
    let Some(Run { count, .. }) = outcome.forecast.run else {
        return outcome.iterations.map(|count| significant(count, 6));
    };
    Some(match count {
        Count::Norms(count) => count.to_string(),
        Count::Measured(count) => format!("{count} (measured)"),
        Count::PowerOfNorm(count) | Count::Exactness(count) => format!("{count} (bound)"),
        Count::Overflow => "overflows".into(),
        Count::Rounding => "lost in rounding".into(),
        Count::Never => "never".into(),
        Count::Beyond(cycles) => format!("> {cycles}"),
    })
}

/// The method, and what its run does.
fn run_columns(settings: &Settings) -> Vec<Column<'_>> {
    vec![
        column("Schemes", "fine / coarse, or one name where they are the same", |outcome| {
            (settings.pairs.len() > 1).then(|| settings.pairs[outcome.pair].label.clone())
        }),
        column(
            "k",
            "the coarsening factor: one coarse step spans k fine steps. 4x2 is a hierarchy of three levels",
            |outcome| Some(outcome.method.hierarchy()),
        ),
        column("Relax", "F is Parareal; FCF is MGRIT's usual relaxation, at about twice the fine work", |outcome| {
            Some(outcome.method.relaxation())
        }),
        column("Verdict", "", |outcome| Some(outcome.forecast.verdict.word().into())),
        column(
            "Iterations",
            "enough to reduce the residual by the tolerance, from any initial guess unless measured",
            |outcome| outcome.forecast.run.and(iterations(outcome)),
        ),
        column("Growth", "the largest factor by which the residual can grow on the way", |outcome| {
            let run = outcome.forecast.run.filter(|run| run.growth > 1.0)?;
            Some(format!("{}{}", if run.grows_more { "> " } else { "" }, factor(run.growth, 3)))
        }),
    ]
}

/// The factors of one cycle.
fn factor_columns(settings: &Settings) -> Result<Vec<Column<'_>>> {
    Ok(vec![
        column(
            "Exact norm",
            "the largest factor by which one iteration can multiply the error, over this many steps",
            |outcome| {
                // A norm from the Lanczos process has fewer good digits.
                outcome.forecast.exact.map(|exact| factor(exact.value, if has_closed_form(outcome) { 4 } else { 3 }))
            },
        ),
        column(
            "Measured ρ",
            "the largest ratio of successive residuals in one run from nearly the worst guess",
            |outcome| outcome.forecast.run?.measured_ratio.map(|ratio| factor(ratio, 2)),
        ),
        column("Bounds", "the paper's lower and upper bound on that norm", |outcome| {
            Some(format!("{} to {}", factor(outcome.forecast.lower?, 4), factor(outcome.forecast.upper?, 4)))
        }),
        column(&format!("{} cycles", settings.cycles()?), "the exact norm of so many cycles in a row", |outcome| {
            outcome.of_cycles.map(|value| factor(value, 3))
        }),
        column(
            "max φ",
            "the largest factor by which one iteration can multiply the error, over any number of steps; with several θ, over the whole sequence",
            |outcome| outcome.forecast.factor.map(|phi| factor(phi.value, if phi.at.is_nan() { 3 } else { 4 })),
        ),
        column("Printed", "the paper's value", |outcome| {
            printed_bound(settings, outcome).map(|printed| printed.value.into())
        }),
    ])
}

/// The iterations that follow from φ, where on the spectrum things happen, and the limits.
fn place_columns(settings: &Settings) -> Vec<Column<'_>> {
    vec![
        column("Iterations", "enough to reduce the error by the tolerance", |outcome| {
            iterations(outcome).filter(|_| outcome.forecast.run.is_none())
        }),
        column(
            &format!("at {}", settings.problem.system.spectrum().axis().map_or("hξ", |_| settings.problem.variable())),
            "where the factor is largest. h is the fine step, ξ an eigenvalue of L in u′ + Lu = f",
            |outcome| position(outcome.forecast.deciding(), settings.problem.system.spectrum()),
        ),
        column("Converges below", "one iteration contracts on every mode with a smaller |hξ|", |outcome| {
            let digits = if has_closed_form(outcome) || outcome.forecast.exact.is_none() { 4 } else { 2 };
            // A hierarchy can converge where one cycle does not contract.
            let limit = outcome.forecast.deciding().converges_below.filter(|_| outcome.iterations.is_none());
            limit.map(|z| significant(z, digits))
        }),
        column("φ(∞)", "the limit of φ for very stiff modes", |outcome| {
            outcome.forecast.factor?.limit_at_infinity.map(|limit| factor(limit, 4))
        }),
        column("ẑ max", "up to this hξ, φ stays below its first peak", |outcome| {
            outcome.plateau_end.map(|z| significant(z, 4))
        }),
        column("Steps at most", "an iteration contracts for up to this many fine steps", |outcome| {
            outcome.contracts_up_to.map(|steps| if steps < 1e9 { steps.to_string() } else { significant(steps, 3) })
        }),
        column("Why it differs", "", |outcome| printed_bound(settings, outcome)?.reason.map(String::from)),
    ]
}

fn has_closed_form(outcome: &Outcome) -> bool {
    outcome.method.has_closed_form() && !outcome.forecast.deciding().at.is_nan()
}

fn printed_bound(settings: &Settings, outcome: &Outcome) -> Option<printed::Printed> {
    printed::bound(settings, &settings.pairs[outcome.pair], &outcome.method)
}

pub fn table(settings: &Settings, outcomes: &[Outcome]) -> Result<Table> {
    let (tolerance, problem) = (settings.tolerance()?, &settings.problem);
    let repeats_the_norm = |heading: &str| {
        let is_same = |outcome: &Outcome| {
            let (forecast, exact) = (&outcome.forecast, outcome.forecast.exact.map(|exact| exact.value));
            let others = if heading == "Bounds" {
                [forecast.lower, forecast.upper]
            } else {
                [forecast.factor.map(|phi| phi.value); 2]
            };
            others.into_iter().flatten().all(|other| exact.is_some_and(|exact| (other - exact).abs() <= 5e-3 * exact))
        };
        ["Bounds", "max φ"].contains(&heading) && outcomes.iter().all(is_same)
    };
    let columns = [run_columns(settings), factor_columns(settings)?, place_columns(settings)];
    let columns: Vec<_> = columns.into_iter().flatten().filter(|column| !repeats_the_norm(&column.0)).collect();
    let row = |outcome: &Outcome| Row {
        cells: columns.iter().map(|(.., cell)| cell(outcome).unwrap_or(BLANK.into())).collect(),
        colour: Some(settings.colour(outcome.index)).filter(|_| settings.pairs.len() == 1),
        badge: Some(Badge::of(&outcome.forecast, &outcome.method, tolerance)),
        actions: Vec::new(),
    };
    let subject = if settings.pairs.len() > 1 || settings.focused().fine.is_given() {
        "Convergence"
    } else {
        &settings.own().label
    };
    let place = match problem.terms().place {
        _ if outcomes[0].with_growing_modes.is_some() => "the decaying modes alone".into(),
        Some(place) => place.into(),
        None => problem.range(),
    };
    let steps = settings.steps.or(outcomes[0].forecast.run.map(|run| run.steps));
    let caption = format!(
        "{subject} on {place}{}",
        steps.map(|steps| format!(", {}", settings.steps_in_words(steps))).unwrap_or_default()
    );
    let headings: Vec<_> = columns.iter().map(|(heading, meaning, _)| (heading, *meaning)).collect();
    Ok(Table::new(caption, &headings, outcomes.iter().map(row).collect()).compact())
}

/// For each pair and relaxation, the k with the largest factor.
pub fn worst_cases<'a>(settings: &Settings, outcomes: &'a [Outcome]) -> Vec<&'a Outcome> {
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

pub fn worst_table(settings: &Settings, outcomes: &[Outcome]) -> Table {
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
