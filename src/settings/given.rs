//! A study whose steps the user gives themselves: how it is read, what cannot go with it, and the words for it.

use super::composite::{Composite, of_matrices, second_operator, unpaired};
use super::parts::{MatrixParts, Part, has_file};
use super::scheme::{SelectedScheme, Source};
use super::terms::Terms;
use crate::error::Result;
use crate::input::spectrum::{Remarks, Wanted};
use crate::mgrit::method::Method;
use crate::numeric::format::counted;
use crate::problem::blocks::{BlockSet, Blocks};
use crate::problem::dynamics::{Dynamics, Makeup};
use crate::problem::given::{GivenMode, Propagators, complement};
use crate::problem::{Operator, system::System};
use crate::scheme::Scheme;
use crate::study::{Study, fields::Key};

pub const TERMS: Terms = Terms {
    scope: "with these propagators",
    place: Some("the given propagators"),
    abscissa: "|1 − λ| of each mode",
    mismatch: "the coarse propagator is too far from the k fine steps that it stands for",
};

pub fn has_propagators(study: &Study) -> Result<bool> {
    Ok(has_file(study, Key::FinePropagator)? || has_file(study, Key::CoarsePropagator)?)
}

/// What is in the place of both schemes.
pub fn scheme() -> SelectedScheme {
    SelectedScheme::without_tableau(Source::Named(String::new()), "Given propagator", Scheme::given())
}

/// Refuses the methods that two given steps do not make.
pub fn check(methods: &[Method]) -> Result<()> {
    let first = &methods[0];
    match () {
        () if first.factors.len() > 1 || methods.iter().any(|method| method.factors != first.factors) => {
            Err(Key::K.error("the coarse propagator spans one number of fine steps, on two levels: give that one k"))
        }
        () if first.coarse_steps > 1 => {
            Err(Key::CoarseSteps.error("the coarse propagator is the whole coarse step: multiply its steps together"))
        }
        () if first.mixed.is_some() => Err(Key::MixedSteps.error("given propagators cannot be mixed with a scheme")),
        () => Ok(()),
    }
}

fn as_given(complements: Operator) -> Dynamics {
    Dynamics::Given(Propagators::of_complements(&complements).into())
}

pub fn read(study: &Study) -> Result<Composite> {
    if let Some(key) = second_operator(study)? {
        return Err(key.error(
            "this cannot be combined with given propagators, which already hold the operator: put it into them",
        ));
    }
    if has_file(study, Key::Mass)? {
        return Err(Key::Mass.error("given propagators are judged in the plain 2-norm, so they take no mass matrix"));
    }
    let mut remarks = Remarks::default();
    let mut read = |key: Key| match has_file(study, key)? {
        true => Part::of_file(study, key, Wanted::ListOrSquare, &mut remarks),
        false => Err(key.error("both propagators are needed: one fine step, and one coarse step that spans k of them")),
    };
    let (fine, coarse) = (read(Key::FinePropagator)?, read(Key::CoarsePropagator)?);
    let (system, label) = match (&fine, &coarse) {
        (Part::List(lambdas), Part::List(mus)) if lambdas.len() == mus.len() => {
            let modes = lambdas.iter().zip(mus).map(|(&fine, &coarse)| GivenMode { fine, coarse });
            (
                System::Blocks(Blocks::new(BlockSet::Given(modes.collect()), Makeup::Propagators)),
                counted(lambdas.len(), "mode"),
            )
        }
        (Part::List(_), Part::List(_)) => return Err(unpaired(Key::CoarsePropagator, &coarse, &fine)),
        _ => {
            let parts =
                MatrixParts { main: &fine, explicit: None, coarse: Some(&coarse), coarse_key: Key::CoarsePropagator };
            let mut operator = parts.operator(study, 1.0, &mut remarks)?;
            operator.stiffness = complement(&operator.stiffness);
            operator
                .coarse
                .iter_mut()
                .for_each(|coarse| coarse.operator.stiffness = complement(&coarse.operator.stiffness));
            (of_matrices(operator, parts.is_complex(), &mut remarks, as_given)?, fine.description())
        }
    };
    let label = format!("Given propagators, for {label}");
    Ok(Composite::of_system(system, label, remarks))
}
