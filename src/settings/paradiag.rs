//! A study of ParaDiag. It has the problem and the fine scheme of any other, and reads none of the fields of MGRIT.

use super::cache::Cache;
use super::checked::Settings;
use super::warning::Changes;
use super::{composite, given::has_propagators, problem};
use crate::error::Result;
use crate::paradiag::ParaDiag;
use crate::study::{Study, fields::BEST, fields::Key, link::PINNED};

/// The checked study. Its methods are not used.
pub struct ParaDiagSettings {
    pub shared: Settings,
    pub iteration: ParaDiag,
    /// Those of one window.
    pub steps: usize,
}

impl Study {
    pub(crate) fn is_paradiag(&self) -> Result<bool> {
        self.option(Key::Method, &[("mgrit", false), ("parareal", false), ("paradiag", true)])
    }
}

impl<P> Settings<P> {
    /// The advice takes such a study as one of MGRIT too, to compare the two.
    pub fn is_paradiag(&self) -> bool {
        self.study.is_paradiag() == Ok(true)
    }

    /// With this study's fine scheme and α.
    pub fn paradiag(&self) -> Result<ParaDiag> {
        Ok(ParaDiag { scheme: self.own().fine.scheme.clone(), alpha: self.study.number(Key::Alpha, 1e-300, 0.99)? })
    }

    /// The fields that make it a study of ParaDiag, without those that then do not apply.
    pub fn as_paradiag(&self) -> Changes {
        let of_mgrit = [
            Key::K,
            Key::Levels,
            Key::Relax,
            Key::CoarseRelax,
            Key::Cycle,
            Key::Cycles,
            Key::Compare,
            Key::Focus,
            Key::Example,
        ];
        let idle = PINNED[3..].iter().chain(&of_mgrit).filter(|key| key.selector().is_none());
        idle.filter(|&&key| self.study.peek(key) != BEST)
            .map(|&key| (key, key.default_value().into()))
            .chain([(Key::Method, "paradiag".into())])
            .collect()
    }
}

impl ParaDiagSettings {
    pub fn new(cache: &mut Cache, study: &Study) -> Result<Self> {
        let refusal = match () {
            () if study.has_equation() => Some("an equation: its shifted solves need one matrix for the whole window"),
            () if has_propagators(study)? => {
                Some("given propagators: it needs the scheme and the operator that they are made of")
            }
            () if composite::has_explicit_part(study)? => {
                Some("an IMEX splitting: its shifted solves have the whole operator in them")
            }
            () => None,
        };
        if let Some(what) = refusal {
            return Err(Key::Method.error(format!("ParaDiag does not apply to {what}")));
        }
        let own = [Key::Fine, Key::FineText, Key::FineWeights, Key::Steps, Key::FinalTime, Key::View];
        let stand_ins = [(Key::Coarse, "backward-euler"), (Key::K, "2"), (Key::Relax, "F"), (Key::Explicit, "none")];
        let mut shared = cache.settings(&study.only(&[&own[..], &problem::KEYS].concat()).with(&stand_ins))?;
        shared.study = study.clone();
        // Without a number of steps, there is one for each processor.
        let all = match shared.all_steps.or(study.window()?) {
            Some(steps) => steps,
            None => study.whole(Key::Processors, 1, 1 << 30)?,
        };
        let steps = study.window()?.map_or(all, |window| window.min(all));
        (shared.steps, shared.all_steps) = (Some(steps), Some(all));
        let pair = &mut shared.pairs[0];
        (pair.coarse, pair.label) = (pair.fine.clone(), pair.fine.label.clone());
        Ok(Self { iteration: shared.paradiag()?, shared, steps })
    }

    /// Whether the user has said how long a window is.
    pub fn has_steps(&self) -> bool {
        [Key::Steps, Key::FinalTime, Key::Window].iter().any(|&key| !self.shared.study.peek(key).is_empty())
    }

    /// Reads the fields that only some views need.
    pub fn read_for_all_views(&self) {
        let shared = &self.shared;
        // The page has these from its start, without the user's doing.
        let open = [Key::K, Key::Focus].into_iter().filter(|&key| shared.study.peek(key) == BEST);
        open.for_each(|key| shared.study.usage.note_read(key));
        let _ =
            (shared.plan(), shared.stepping(), shared.most_modes(), shared.machine(), shared.zooms(), shared.example());
    }
}
