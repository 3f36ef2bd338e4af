//! The report of the Convergence view, and of `pintscope bound`.

use super::{curves, json, tables};
use crate::error::Result;
use crate::forecast::answer::Verdict;
use crate::numeric::format::{counted, factor, significant};
use crate::report::document::{Block, Detail, Progress, Report, table_exports};
use crate::report::outcome::Outcome;
use crate::report::session::{Outcomes, Session};
use crate::report::verdict::{decision::fastest_of, headline, mends};
use crate::settings::checked::Settings;

fn table_blocks(settings: &Settings, outcomes: &[Outcome]) -> Result<Vec<Block>> {
    let has_many =
        settings.own().methods.len() / settings.relaxations > 7 || settings.factors_as_typed().contains("..");
    let worst = has_many.then(|| Block::Table(tables::worst_table(settings, outcomes)));
    let table = tables::table(settings, outcomes)?;
    let exports = table_exports(&table, &settings.citation());
    Ok(worst.into_iter().chain([Block::Table(table), Block::Exports(exports)]).collect())
}

/// The curves and the tables. `zoom` is the range of |z| for the curves, where the user has chosen one.
pub fn page(settings: &Settings, outcomes: &Outcomes, zoom: Option<(f64, f64)>) -> Result<Report> {
    let blocks = match outcomes.all() {
        [] => Vec::new(),
        all => [curves::charts(settings, all, zoom)?, table_blocks(settings, all)?].concat(),
    };
    Ok(Report { blocks, ..Report::default() })
}

/// The methods that have been judged so far. Beside closed forms, which are then shown, it is only the share of the work.
pub fn so_far(session: &Session, settings: &Settings, share: f64) -> Report {
    let (outcomes, all) = (session.so_far(), settings.compared_pairs().len() * settings.own().methods.len());
    let mut report = Report { progress: Some(share), ..Report::default() };
    if !outcomes.is_empty() && settings.problem.system.matrix().is_some() {
        let best = fastest_of(settings, &outcomes).and_then(|best| {
            let count = counted(best.outcome.iterations? as usize, "iteration");
            Some(format!("The fastest so far is {}, with {count}.", best.outcome.method.label()))
        });
        report.summary = [format!("{} of {all} methods judged…", outcomes.len())].into_iter().chain(best).collect();
        report.blocks.extend(tables::table(settings, &outcomes).map(Block::Table));
    }
    report
}

/// The sentence for `--require`, if some method misses it.
fn missed_requirement(settings: &Settings, own: &[Outcome], required: f64) -> Option<String> {
    let is_unstable = |outcome: &Outcome| outcome.forecast.verdict == Verdict::Unstable;
    let is_inconsistent = |outcome: &Outcome| outcome.forecast.verdict == Verdict::Inconsistent;
    let miss = own.iter().find(|outcome| {
        is_unstable(outcome) || is_inconsistent(outcome) || settings.lacks_steps() || outcome.value() > required
    })?;
    let cause = match () {
        () if is_inconsistent(miss) => "a scheme has order 0".into(),
        () if is_unstable(miss) => "the fine scheme is unstable".into(),
        () if settings.lacks_steps() => "no factor holds for the growing modes without a number of steps".into(),
        () => format!("the factor is {}", factor(miss.value(), 6)),
    };
    Some(format!("The required factor, {}, is missed: with {} {cause}.", significant(required, 6), miss.method.label()))
}

pub fn report(session: &mut Session, settings: &Settings, detail: Detail, progress: Progress<'_>) -> Result<Report> {
    let required = settings.required_factor()?;
    let outcomes =
        session.whole_outcomes(settings, &mut |session, share| progress(&|| so_far(session, settings, share)))?;
    let mut report = Report {
        notes: settings.notes(),
        blocks: table_blocks(settings, outcomes.all())?,
        data: json::data(settings, outcomes.all()),
        ..headline::report(settings, &outcomes)?
    };
    let missed = required.and_then(|required| missed_requirement(settings, outcomes.own(), required));
    report.note_missed_requirement(missed);
    if detail == Detail::Text {
        report.end_with(mends::find(session, settings)?.map(|mends| mends.block()), &settings.citation());
    }
    Ok(report)
}
