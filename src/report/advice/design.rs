//! `pintscope design`, and the same in the Advice view: a coarse scheme designed to order.

use super::answers::has_coupled_stages;
use crate::advice::design::{brief::Brief, brief::Poles, realisation::partial_fractions};
use crate::error::{Error, Result};
use crate::forecast::answer::{Basis, Forecast, Question};
use crate::forecast::{full, stability::unstable_eigenvalues};
use crate::input::catalogue::CATALOGUE;
use crate::mgrit::method::Method;
use crate::numeric::format::{capitalised, complex, counted, factor, significant};
use crate::plot::chart::{Chart, Mark, Scale, Series};
use crate::problem::sample::Sampling;
use crate::problem::spectrum::Spectrum;
use crate::report::document::{Block, Card, Progress, Report, number};
use crate::report::{scheme, session::Session, verdict::headline};
use crate::settings::warning::{Action, Changes};
use crate::settings::{
    checked::{Extra, Settings},
    scheme::SelectedScheme,
};
use crate::study::fields::{Key, PASTED};
use std::sync::Arc;

/// A catalogue scheme within this factor of the design is as good.
const AS_GOOD: f64 = 1.02;

/// A coarse scheme, with its factor on the brief's spectrum.
#[derive(Clone)]
struct Contender {
    selected: Arc<SelectedScheme>,
    /// The fields that make it the coarse scheme.
    changes: Changes,
    factor: f64,
}

fn check(settings: &Settings) -> Result<()> {
    let (system, method) = (&settings.problem.system, settings.focused());
    let (field, message) = match () {
        () if !system.has_one_operator() => ("spectrum", "a scheme is designed for one operator on both levels: not for an explicit part, a coarse operator, a coarser mesh or given propagators".into()),
        () if !method.fine.is_consistent() => ("fine", headline::inconsistency(settings).unwrap_or_default()),
        () if unstable_eigenvalues(method, system).is_some() => ("fine", "the fine scheme is unstable on this spectrum, which no coarse scheme can mend".into()),
        () if settings.lacks_steps() => ("steps", "some modes grow, so a design needs the number of steps".into()),
        () => return settings.steps.map_or(Ok(()), |steps| method.plain(0).check_steps(steps)),
    };
    Err(Error::of(field, message))
}

/// The best scheme of the catalogue that is of the brief's kind and cost.
fn best_listed(session: &mut Session, brief: &Brief<'_>) -> Result<Option<Contender>> {
    let mut contenders = Vec::new();
    for listing in CATALOGUE.iter().filter(|listing| !listing.is_pair()) {
        let selected = Some(session.cache.named(listing.id)?).filter(|selected| brief.admits(&selected.scheme));
        contenders.extend(selected.map(|selected| Contender {
            factor: brief.factor(&selected.scheme),
            changes: vec![(Key::Coarse, listing.id.into())],
            selected,
        }));
    }
    Ok(contenders.into_iter().min_by(|a, b| a.factor.total_cmp(&b.factor)))
}

/// The study with this coarse scheme, and the plain two-level method that it was designed for.
fn changes(best: &Contender, method: &Method) -> Changes {
    let plain = [
        Key::Theta,
        Key::CWeight,
        Key::CorrectionWeight,
        Key::CoarseSteps,
        Key::CoarseWeights,
        Key::Focus,
        Key::Compare,
        Key::Example,
    ];
    let plain = plain.map(|key| (key, key.default_value().into()));
    [best.changes.clone(), vec![(Key::K, method.hierarchy()), (Key::Relax, method.relaxation())], plain.to_vec()]
        .concat()
}

fn stability_sentence(brief: &Brief<'_>, best: &Contender) -> String {
    match brief.stable_up_to(&best.selected.scheme) {
        _ if best.selected.scheme.stability.is_a_stable() => {
            "It is A-stable, so it is stable at every step size.".into()
        }
        f64::INFINITY => "It is not A-stable, but on this spectrum it is stable at every larger step size.".into(),
        times => format!(
            "It is not A-stable. On this spectrum it stays stable until h is {} times as large.",
            significant(times, 3)
        ),
    }
}

fn how_to_step(best: &Contender) -> Option<String> {
    // Rounding splits the repeated pole of an SDIRK into complex ones.
    let stability = Some(&best.selected.scheme.stability).filter(|_| has_coupled_stages(&best.selected.scheme))?;
    let terms = partial_fractions(stability)?.into_iter().zip(1..).map(|((gamma, weight), j)| {
        let term = if gamma.im == 0.0 {
            format!("{} y{j}", significant(weight.re, 12))
        } else {
            format!("2 Re(({}) y{j})", complex(weight, 12))
        };
        (format!("(I + ({}) H L) y{j} = u", complex(gamma, 12)), term)
    });
    let (solves, terms): (Vec<_>, Vec<_>) = terms.unzip();
    Some(format!(
        "For a real L, its two coupled stages are one complex solve. With the coarse step H = kh, solve {}. The next u is {} u + {}.",
        solves.join(" and "),
        significant(stability.at_infinity(), 12),
        terms.join(" + ")
    ))
}

fn chart(settings: &Settings, brief: &Brief<'_>, best: &Contender) -> Chart {
    let k = brief.method.k() as f64;
    let modes = brief.spectrum.sample(Sampling::Spread { count: 400, window: (3e-3 / k, 3e3) });
    let mark = if matches!(brief.spectrum, Spectrum::Interval { .. }) { Mark::Line } else { Mark::Dots };
    let curve = |name: &str, selected: &SelectedScheme, colour: usize| {
        let method = brief.with(&selected.scheme);
        let points = modes.iter().filter(|z| z.norm() > 0.0).map(|&z| (z.norm(), brief.metric().at(&method, z)));
        Series::new(format!("{name}: {}", selected.label), Some(colour), mark, points).dashed(usize::from(colour == 1))
    };
    let series = vec![curve("before", &settings.own().coarse, 1), curve("after", &best.selected, 0)];
    let (low, high) = (series[0].x.first().copied().unwrap_or(0.1), series[0].x.last().copied().unwrap_or(1.0));
    let x = Scale::decades(
        &format!("{} (step size × eigenvalue)", settings.problem.variable()),
        low.max(1e-9 * high),
        high,
    );
    let y = Scale::decades(
        if brief.steps.is_some() { "exact norm of one iteration" } else { "φ (error factor per iteration)" },
        (best.factor / 100.0).clamp(1e-12, 0.01),
        1.5,
    );
    Chart::new("design", format!("Before and after: {}", brief.method.label()), x, y, series).with_unit_line("factor 1")
}

/// What the user's own problem makes of the design, which for a matrix is not what its stand-in modes do.
fn outcome(forecast: &Forecast, method: &Method, tolerance: f64) -> String {
    let place = if forecast.basis == Basis::Modes { "" } else { " on the matrix itself" };
    let value = factor(forecast.deciding().value, 3);
    match forecast.iterations(method, tolerance) {
        Some(count) => format!("factor {value}{place}, {} to {tolerance:e}", counted(count as usize, "iteration")),
        None => format!("factor {value}{place}, which {}", forecast.verdict.word()),
    }
}

fn comparison(best: &Contender, listed: Option<&Contender>) -> Option<String> {
    let listed = listed?;
    let (name, value) = (listed.selected.name(), factor(listed.factor, 3));
    Some(match () {
        () if best.selected.listing.is_some() => {
            "The search found nothing better than this scheme of the catalogue.".into()
        }
        () if listed.factor <= AS_GOOD * best.factor => format!("The catalogue is as good: {name} gives {value}."),
        () => format!("The best of its kind and cost in the catalogue is {name}, with {value}."),
    })
}

pub fn report(session: &mut Session, settings: &Settings, progress: Progress<'_>) -> Result<Report> {
    check(settings)?;
    let ((solves, poles), system, tolerance) =
        (settings.design_budget()?, &settings.problem.system, settings.tolerance()?);
    let spectrum = system.stand_in_modes();
    let brief = Brief::new(settings.focused(), &spectrum, settings.steps, solves, poles);
    let searching =
        |share: f64| Report { summary: vec!["Designing…".into()], progress: Some(share), ..Report::default() };
    let designed = brief.design(&mut |share| progress(&|| searching(share))).map(|design| {
        let changes = vec![(Key::Coarse, PASTED.into()), (Key::CoarseText, design.text.clone())];
        Ok::<_, Error>(Contender { selected: session.cache.pasted(&design.text)?, changes, factor: design.factor })
    });
    let (designed, listed) = (designed.transpose()?, best_listed(session, &brief)?);
    let best = listed.clone().into_iter().chain(designed).min_by(|a, b| a.factor.total_cmp(&b.factor));
    let best = best.ok_or_else(|| Error::of("spectrum", "no scheme with so few solves is stable on this spectrum"))?;

    let method = brief.with(&best.selected.scheme);
    let forecast = full::forecast(&method, Question { system, steps: settings.steps, tolerance }, &mut |_| {})?;
    let (found, before) =
        (outcome(&forecast, &method, tolerance), factor(brief.factor(&settings.own().coarse.scheme), 3));
    let kind = if poles == Poles::Repeated { "one factorisation" } else { "any poles" };
    let mut report = scheme::report(&best.selected);
    report.summary =
        vec![format!("The best found with {} and {kind}, for {}: {found}.", counted(solves, "solve"), method.label())];
    let modes = if system.is_modal() { "" } else { "It was designed on modes that stand for the matrix. On those, " };
    report.summary.push(format!("{modes}{} as the coarse scheme gives {before}.", settings.own().coarse.label));
    report.summary.extend(comparison(&best, listed.as_ref()));
    report.summary.insert(1, stability_sentence(&brief, &best));

    let changes = [changes(&best, &method), settings.costs_with(&method)].concat();
    let with_comparison = [
        changes.clone(),
        vec![(Key::Compare, settings.own_pin()), (Key::View, "convergence".into()), (Key::Show, String::new())],
    ]
    .concat();
    let actions = vec![Action { label: "Make it the coarse scheme".into(), changes: with_comparison }];
    let lines = how_to_step(&best)
        .into_iter()
        .chain(
            [format!("Link: {}", settings.citation_with(&changes))]
                .into_iter()
                .filter(|_| !settings.shows(Extra::Design)),
        )
        .collect();
    let card = Card { heading: best.selected.label.clone(), figure: capitalised(&found), lines, actions };
    report.blocks.splice(..1, [Block::Cards(vec![card]), Block::Charts(vec![chart(settings, &brief, &best)])]);
    report.data["link"] = settings.link_with(&changes).into();
    report.data["max"] = number(forecast.factor.map(|phi| phi.value));
    report.data["exact"] = number(forecast.exact.map(|exact| exact.value));
    report.data["iterations"] = forecast.iterations(&method, tolerance).map(|count| count as u64).into();
    report.data["designed"] = best.selected.listing.is_none().into();
    report.data["stable_up_to"] = number(brief.stable_up_to(&best.selected.scheme));
    Ok(Report { warnings: settings.warnings(), notes: Vec::new(), ..report })
}

/// The fields that make the designed scheme the study's coarse one, for the method that it was designed for.
pub fn as_coarse_scheme(session: &mut Session, settings: &Settings) -> Result<Changes> {
    let offered = report(session, settings, &mut |_| {})?.blocks.into_iter().find_map(|block| match block {
        Block::Cards(mut cards) => cards.pop()?.actions.pop(),
        _ => None,
    });
    let changes = offered.into_iter().flat_map(|action| action.changes);
    Ok(changes.filter(|change| ![Key::Compare, Key::View, Key::Show].contains(&change.0)).collect())
}
