//! The one-click mends beside a bad verdict.

use super::method_label;
use crate::advice::mends::{Change, MendSearch};
use crate::bounds::analysis::Verdict;
use crate::error::Result;
use crate::numeric::format::{factor, listed, lossless, significant};
use crate::study::report::{Action, number, object};
use crate::study::table::{BLANK, Row, Table};
use crate::study::{Study, session::Session};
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
pub fn find(session: &mut Session, study: &Study) -> Result<Option<Mends>> {
    let settings = session.settings(study)?;
    let outcomes = session.outcomes(study, &settings)?;
    let focused = Some(&outcomes[settings.focus])
        .filter(|outcome| !study.text("focus").is_empty() && outcome.analysis.verdict != Verdict::Converges);
    let described = super::verdict::described_failure(&outcomes[..settings.own().methods.len()]);
    let Some(method) = focused.or(described).map(|outcome| &outcome.method) else { return Ok(None) };
    let damping = DAMPING.map(|id| session.named(id)).into_iter().collect::<Result<Vec<_>>>()?;
    let schemes: Vec<_> = damping.iter().map(|selected| selected.scheme.clone()).collect();
    let describe = |change: &Change| -> (String, Vec<(&'static str, String)>) {
        match *change {
            Change::Sweeps(sweeps) => {
                let name = format!("F{}", "CF".repeat(sweeps));
                (format!("{name}-relaxation"), vec![("relax", name)])
            }
            Change::Factor(k) => (
                format!("k = {k}"),
                vec![("k", [k].iter().chain(&method.factors[1..]).map(usize::to_string).collect::<Vec<_>>().join("x"))],
            ),
            Change::Coarse(i) => (
                format!("{} on the coarse grid", damping[i].name()),
                vec![("coarse", DAMPING[i].into()), ("coarse-weights", "main".into())],
            ),
            Change::Unweighted => (
                "no weights and θ = 1".into(),
                ["theta", "c-weight", "correction-weight"].map(|key| (key, "1".into())).to_vec(),
            ),
            Change::Mixed(i, count) => (
                format!("{} for {count} of every k fine steps", damping[i].name()),
                vec![("mixed", DAMPING[i].into()), ("mixed-steps", count.to_string())],
            ),
            Change::Refine(times) => {
                let dt = settings.problem.dt / times as f64;
                let steps = settings.steps.map(|steps| ("steps", (steps * times).to_string()));
                (
                    format!("h = {}, {times} times smaller", significant(dt, 4)),
                    [("dt", lossless(dt))].into_iter().chain(steps).collect(),
                )
            }
            Change::Window(steps) => {
                (format!("windows of {steps} steps, one after another"), vec![("steps", steps.to_string())])
            }
            Change::Fine(i) => (
                format!("{} on the fine grid", damping[i].name()),
                vec![("fine", DAMPING[i].into()), ("fine-weights", "main".into())],
            ),
        }
    };
    let offer = |mend: crate::advice::mends::Mend| {
        let (words, edits): (Vec<_>, Vec<_>) = mend.changes.iter().map(describe).unzip();
        let narrowed = vec![("k", method.hierarchy()), ("relax", method.relaxation()), ("focus", String::new())];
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
    Ok(Some(Mends { heading: format!("{heading} {}", method_label(method)), offers }))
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

    pub fn json(&self, session: &Session, study: &Study) -> Vec<serde_json::Value> {
        let entry = |offer: &Offer| {
            let link = session.link(&study.with(&offer.action.changes));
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
