//! The one-click mends beside a bad verdict.

use crate::advice::mends::{Change, MendSearch};
use crate::error::Result;
use crate::forecast::analysis::Verdict;
use crate::numeric::format::{factor, listed, lossless, significant};
use crate::report::document::{number, object};
use crate::report::session::Session;
use crate::report::table::{BLANK, Row, Table};
use crate::settings::checked::Settings;
use crate::settings::warning::{Action, Changes};
use crate::study::fields::Key;
use serde::Serialize;

/// L-stable schemes of order 1, 2, 3 and 4.
const DAMPING: [&str; 4] = ["backward-euler", "sdirk22", "sdirk33", "sdirk54"];

#[derive(Serialize)]
pub struct Offer {
    action: Action,
    factor: String,
    alters_solution: bool,
    #[serde(skip)]
    value: f64,
}

#[derive(Serialize)]
pub struct Mends {
    heading: String,
    offers: Vec<Offer>,
}

/// For the method whose failure the verdict describes, unless the user has focused on another that fails.
pub fn find(session: &mut Session, settings: &Settings) -> Result<Option<Mends>> {
    let outcomes = session.outcomes(settings)?;
    let focused = Some(&outcomes[settings.focus])
        .filter(|outcome| settings.has_chosen_focus() && outcome.analysis.verdict != Verdict::Converges);
    let described = super::sentences::described_failure(&outcomes[..settings.own().methods.len()]);
    let Some(method) = focused.or(described).map(|outcome| &outcome.method) else { return Ok(None) };
    let damping = DAMPING.map(|id| session.cache.named(id)).into_iter().collect::<Result<Vec<_>>>()?;
    let schemes: Vec<_> = damping.iter().map(|selected| selected.scheme.clone()).collect();
    let describe = |change: &Change| -> (String, Changes) {
        match *change {
            Change::Sweeps(sweeps) => {
                let name = format!("F{}", "CF".repeat(sweeps));
                (format!("{name}-relaxation"), vec![(Key::Relax, name)])
            }
            Change::Factor(k) => (
                format!("k = {k}"),
                vec![(
                    Key::K,
                    [k].iter().chain(&method.factors[1..]).map(usize::to_string).collect::<Vec<_>>().join("x"),
                )],
            ),
            Change::Coarse(i) => (
                format!("{} on the coarse grid", damping[i].name()),
                vec![(Key::Coarse, DAMPING[i].into()), (Key::CoarseWeights, "main".into())],
            ),
            Change::Unweighted => (
                "no weights and θ = 1".into(),
                [Key::Theta, Key::CWeight, Key::CorrectionWeight].map(|key| (key, "1".into())).to_vec(),
            ),
            Change::Mixed(i, count) => (
                format!("{} for {count} of every k fine steps", damping[i].name()),
                vec![(Key::Mixed, DAMPING[i].into()), (Key::MixedSteps, count.to_string())],
            ),
            Change::Refine(times) => {
                let dt = settings.problem.dt / times as f64;
                let steps = settings.steps.map(|steps| (Key::Steps, (steps * times).to_string()));
                (
                    format!("h = {}, {times} times smaller", significant(dt, 4)),
                    [(Key::Dt, lossless(dt))].into_iter().chain(steps).collect(),
                )
            }
            Change::Window(steps) => {
                (format!("windows of {steps} steps, one after another"), vec![(Key::Steps, steps.to_string())])
            }
            Change::Fine(i) => (
                format!("{} on the fine grid", damping[i].name()),
                vec![(Key::Fine, DAMPING[i].into()), (Key::FineWeights, "main".into())],
            ),
        }
    };
    let offer = |mend: crate::advice::mends::Mend| {
        let (words, edits): (Vec<_>, Vec<_>) = mend.changes.iter().map(describe).unzip();
        let narrowed =
            vec![(Key::K, method.hierarchy()), (Key::Relax, method.relaxation()), (Key::Focus, String::new())];
        let action = Action { label: format!("Use {}", listed(&words)), changes: [narrowed, edits.concat()].concat() };
        Offer {
            action,
            factor: factor(mend.factor, 3),
            alters_solution: mend.changes.iter().any(|change| change.alters_solution()),
            value: mend.factor,
        }
    };
    let offers: Vec<_> =
        MendSearch { method, spectrum: &settings.problem.spectrum, steps: settings.steps, damping: &schemes }
            .mends()
            .into_iter()
            .map(offer)
            .collect();
    let heading = if offers.is_empty() { "No small change mends" } else { "The smallest changes that mend" };
    Ok(Some(Mends { heading: format!("{heading} {}", method.label()), offers }))
}

impl Mends {
    pub fn table(&self) -> Table {
        let row = |offer: &Offer| {
            Row::from(vec![
                offer.action.label.clone(),
                offer.factor.clone(),
                if offer.alters_solution { "changes the fine solution" } else { BLANK }.into(),
            ])
        };
        Table::new(
            self.heading.as_str(),
            &[("Change", ""), ("Factor", ""), ("Caveat", "")],
            self.offers.iter().map(row).collect(),
        )
        .compact()
    }

    pub fn json(&self, settings: &Settings) -> Vec<serde_json::Value> {
        let entry = |offer: &Offer| {
            let link = settings.link_with(&offer.action.changes);
            object([
                ("change", offer.action.label.as_str().into()),
                ("factor", number(offer.value)),
                ("alters_solution", offer.alters_solution.into()),
                ("link", link.into()),
            ])
        };
        self.offers.iter().map(entry).collect()
    }
}
