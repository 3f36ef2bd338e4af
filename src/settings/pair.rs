//! A fine and a coarse scheme, and the methods that a study makes of them.

use super::{problem::Problem, scheme::SelectedScheme};
use crate::error::Result;
use crate::mgrit::method::{Method, Shape, SpaceCoarsening, SpaceCorrection};
use crate::numeric::format::lossless;
use crate::scheme::Scheme;
use crate::study::{Study, fields::Key};
use std::sync::Arc;

/// A fine and a coarse scheme, with their variants. A study has its own pair, and perhaps pinned ones to compare with.
pub struct Pair {
    pub label: String,
    pub fine: Arc<SelectedScheme>,
    pub coarse: Arc<SelectedScheme>,
    pub mixed: Option<Arc<SelectedScheme>>,
    /// One for each hierarchy and relaxation, in that order.
    pub methods: Vec<Method>,
}

impl Pair {
    /// `scheme` gives the scheme in a field.
    pub(super) fn new(study: &Study, mut scheme: impl FnMut(Key) -> Result<Arc<SelectedScheme>>) -> Result<Self> {
        let (fine, coarse) = (scheme(Key::Fine)?, scheme(Key::Coarse)?);
        if coarse.scheme.stability.is_exponential() {
            return Err(Key::Coarse.error("the exact exponential can only be the fine scheme: choose a coarse scheme"));
        }
        let (hierarchies, sweeps) = (study.hierarchies()?, study.sweeps()?);
        let mixed_steps = study.whole(Key::MixedSteps, 0, 1 << 20)?;
        if let Some(short) = hierarchies.iter().find(|factors| factors[0] < mixed_steps) {
            return Err(Key::MixedSteps.error(format!("{mixed_steps} steps do not fit into k = {}", short[0])));
        }
        let mixed = (mixed_steps > 0).then(|| scheme(Key::Mixed)).transpose()?;
        let is_multilevel = hierarchies.iter().any(|factors| factors.len() > 1);
        let coarse_sweeps = study.used_if(is_multilevel, Key::CoarseRelax, |study, _| study.coarse_sweeps())?;
        let has_sweeps = sweeps != [0] || is_multilevel && coarse_sweeps > Some(0);
        let base = Method {
            fine: fine.scheme.clone(),
            coarse: coarse.scheme.clone(),
            mixed: mixed.as_ref().map(|mixed| (mixed.scheme.clone(), mixed_steps)),
            factors: Vec::new(),
            sweeps: 0,
            coarse_sweeps,
            shape: study.used_if(is_multilevel, Key::Cycle, |study, key| {
                study.option(key, &[("V", Shape::V), ("F", Shape::F)])
            })?,
            c_weight: study.used_if(has_sweeps, Key::CWeight, |study, key| study.number(key, 0.0, 10.0))?,
            correction_weight: study.number(Key::CorrectionWeight, 0.0, 10.0)?,
            thetas: study.thetas()?,
            coarse_steps: study.whole(Key::CoarseSteps, 1, 1 << 20)?,
            space: None,
            window: None,
        };
        let mut methods = Vec::new();
        for factors in hierarchies {
            methods.extend(sweeps.iter().map(|&sweeps| Method { factors: factors.clone(), sweeps, ..base.clone() }));
        }
        let mut label =
            if Arc::ptr_eq(&fine, &coarse) { fine.label.clone() } else { format!("{} / {}", fine.label, coarse.label) };
        label.extend(mixed.as_ref().map(|mixed| format!(", {mixed_steps} × {}", mixed.label)));
        label.extend((base.coarse_steps > 1).then(|| format!(", {} coarse steps", base.coarse_steps)));
        Ok(Self { label: label + &weights_label(&base), fine, coarse, mixed, methods })
    }

    /// Tells the methods what the problem has on its coarse level, and refuses what cannot go with that.
    pub(super) fn fit_to(&mut self, study: &Study, problem: &Problem) -> Result<()> {
        let forms = [("mgrit", SpaceCorrection::Mgrit), ("parareal", SpaceCorrection::Parareal)];
        let correction = study
            .used_if(problem.coarse_share().is_some(), Key::SpaceCorrection, |study, key| study.option(key, &forms))?;
        // The user's own P leads from the finest level to the next.
        let factors = study.with_meshes_written_out()?.mesh_factors()?;
        let halved = factors.into_iter().rev().fold(0, |bits, factor| bits << 1 | u32::from(factor == 2)).max(1);
        let space = problem.coarse_share().map(|share| SpaceCoarsening { correction, halved, share });
        for method in &mut self.methods {
            method.space = space;
            let is_coupled_pair = |scheme: &Scheme| {
                scheme.explicit.is_some() && scheme.tableau().is_some_and(|half| !half.is_lower_triangular())
            };
            if problem.system.is_split()
                && (is_coupled_pair(&method.coarse) || method.fine_parts().any(|part| is_coupled_pair(part.0)))
            {
                return Err(
                    Key::Explicit.error("an IMEX pair is analysed only if its implicit half is diagonally implicit")
                );
            }
        }
        Ok(())
    }

    pub fn schemes(&self) -> impl Iterator<Item = &Arc<SelectedScheme>> {
        [&self.fine, &self.coarse].into_iter().chain(&self.mixed)
    }
}

/// ", θ = 1, 0.5, w = 1.3": the weights that are not 1.
fn weights_label(method: &Method) -> String {
    let weights = [("θ", method.thetas.as_slice()), ("w", &[method.c_weight]), ("ω", &[method.correction_weight])];
    let listed = |values: &[f64]| values.iter().copied().map(lossless).collect::<Vec<_>>().join(", ");
    let changed = weights.into_iter().filter(|(_, values)| *values != [1.0]);
    changed.map(|(symbol, values)| format!(", {symbol} = {}", listed(values))).collect()
}

/// A method as the `focus` field names it.
pub fn focus_key(method: &Method) -> String {
    format!("{}:{}", method.hierarchy(), method.relaxation())
}
