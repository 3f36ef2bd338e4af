//! A short link for a study that holds a matrix.

use super::session::Session;
use crate::error::Result;
use crate::numeric::format::lossless;
use crate::problem::spectrum::Spectrum;
use crate::scheme::axis::Axis;
use crate::study::fields::{Key, PASTED};
use crate::study::{Study, link::is_complete};

/// The verdict and the iterations of each method.
fn answers(session: &mut Session, study: &Study) -> Result<Vec<String>> {
    let settings = session.settings(study)?;
    let outcomes = session.whole_outcomes(&settings, &mut |_, _| {})?;
    Ok(outcomes
        .all()
        .iter()
        .map(|one| format!("{} {} {:?}", one.method.label(), one.forecast.verdict.word(), one.iterations))
        .collect())
}

/// What stands in place of the data, and the link. That is the interval of the eigenvalues, or else their list, if it gives every
/// method the same verdict and the same iterations. None unless the problem is judged by its modes.
pub fn short_link(session: &mut Session, study: &Study) -> Result<Option<(&'static str, String)>> {
    let problem = session.cache.problem(study)?;
    if !problem.system.is_modal() {
        return Ok(None);
    }
    let spectrum = problem.system.spectrum().scaled(problem.dt.recip());
    let plain = [Key::Mass, Key::Variable, Key::Sign].map(|key| (key, key.default_value()));
    let (without, (low, high)) = (study.with(&plain), spectrum.extent());
    let interval = spectrum.axis().map(|axis| {
        let name = format!("{}:{}:{}", if axis == Axis::Real { "real" } else { "imag" }, lossless(low), lossless(high));
        ("the interval of the eigenvalues", without.with(&[(Key::Spectrum, name)]))
    });
    let list = match &spectrum {
        Spectrum::Points(points) if problem.is_users_matrix() => {
            let text: String = points.iter().map(|z| format!("{:.9e}{:+.9e}i\n", z.re, z.im)).collect();
            Some((
                "the eigenvalues",
                without.with(&[(Key::Spectrum, PASTED), (Key::SpectrumText, &text), (Key::Sign, "L")]),
            ))
        }
        _ => None,
    };
    let (expected, whole) = (answers(session, study)?, study.link());
    let mut shorter = interval
        .into_iter()
        .chain(list)
        .filter(|(_, short)| is_complete(&short.link()) && (short.link().len() < whole.len() || !is_complete(&whole)));
    Ok(shorter
        .find(|(_, short)| answers(session, short).is_ok_and(|found| found == expected))
        .map(|(name, short)| (name, short.link())))
}
