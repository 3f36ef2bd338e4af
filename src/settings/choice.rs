//! Which methods the user chose, and which choices are left to the forecast.

use super::checked::Settings;
use super::pair::focus_key;
use super::values::MAX_FACTOR;
use crate::error::{Result, quoted};
use crate::mgrit::method::Method;
use crate::study::Study;
use crate::study::fields::{BEST, Key};

impl Study {
    /// What the page opens with.
    pub(crate) fn fresh() -> Self {
        Self::default().with(&[(Key::K, BEST), (Key::Focus, BEST)])
    }
}

impl<P> Settings<P> {
    pub(super) fn find_focus(&mut self) -> Result<()> {
        let wanted = self.study.text(Key::Focus).to_owned();
        if self.has_chosen_focus() { self.focus_on(&wanted) } else { Ok(()) }
    }

    /// Takes the best method from a verdict that was made elsewhere. False if there is none, or the study wants none.
    pub fn follow_verdict(&mut self, focus: &str) -> Result<bool> {
        let follows = !focus.is_empty() && self.wants_best_focus();
        follows.then(|| self.focus_on(focus)).transpose().map(|_| follows)
    }

    fn focus_on(&mut self, wanted: &str) -> Result<()> {
        let factor = wanted.split(':').next().and_then(|k| k.parse().ok()).filter(|k| (2..=MAX_FACTOR).contains(k));
        factor.filter(|_| self.wants_best_factor()).into_iter().for_each(|k| self.add_factor(k));
        let methods = &self.own().methods;
        self.focus =
            methods.iter().position(|method| focus_key(method).eq_ignore_ascii_case(wanted)).ok_or_else(|| {
                let first = focus_key(&methods[0]);
                Key::Focus
                    .error(format!("{} is not among the study's k and relaxations, such as {first}", quoted(wanted)))
            })?;
        Ok(())
    }

    pub fn wants_best_factor(&self) -> bool {
        self.study.text(Key::K) == BEST
    }

    pub fn wants_best_focus(&self) -> bool {
        self.study.text(Key::Focus) == BEST
    }

    /// Whether the focused method is the verdict's best over all k.
    pub fn leaves_all_to_verdict(&self) -> bool {
        self.wants_best_factor() && self.wants_best_focus()
    }

    /// One method for each relaxation, from which those of any other k follow.
    pub fn methods_of_one_factor(&self) -> &[Method] {
        &self.own().methods[..self.relaxations]
    }

    /// Gives every pair two-level methods with this k, after its others, unless it has them.
    pub fn add_factor(&mut self, k: usize) {
        let fits = |method: &Method| method.mixed.as_ref().is_none_or(|mixed| mixed.1 <= k);
        if self.own().methods.iter().all(|method| method.factors != [k])
            && self.pairs.iter().all(|pair| fits(&pair.methods[0]))
        {
            for pair in &mut self.pairs {
                let added = (0..self.relaxations).map(|i| Method { factors: vec![k], ..pair.methods[i].clone() });
                pair.methods.extend(added.collect::<Vec<_>>());
            }
        }
    }

    /// Some of the study's fields, with the values of k that its methods really have.
    pub(super) fn fields_of_methods(&self, keys: &[Key]) -> Study {
        let factors: Vec<_> = self.own().methods.iter().step_by(self.relaxations).map(Method::hierarchy).collect();
        self.study.only(keys).with(&[(Key::K, factors.join(","))])
    }

    pub fn all_but_display(&self) -> Study {
        self.study.with(&[Key::View, Key::Zoom, Key::Watch, Key::Show].map(|key| (key, "")))
    }

    /// The fields that the best k depends on.
    pub fn choice_fields(&self) -> Study {
        self.all_but_display().with(&[(Key::Focus, "")])
    }

    /// Whether the user named the focused method, which is otherwise the best or just the first.
    pub fn has_chosen_focus(&self) -> bool {
        !["", BEST].contains(&self.study.text(Key::Focus))
    }

    /// Whether the study is about one method, or the user has named one of several.
    pub fn has_one_method(&self) -> bool {
        self.has_chosen_focus() || self.own().methods.len() == 1
    }

    /// Whether the methods are the user's own choice, and not the range of k that a new study starts with.
    pub fn has_chosen_methods(&self) -> bool {
        self.has_chosen_focus() || ![Key::K.default_value(), BEST].contains(&self.study.text(Key::K))
    }
}
