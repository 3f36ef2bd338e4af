//! The problem of a study: from its fields to a spectrum, and to an operator where there is one.

use super::data::OperatorData;
use super::engine::Engine;
use super::values::number;
use super::warning::{Action, Warning};
use crate::error::{Error, Result, quoted};
use crate::numeric::Complex;
use crate::numeric::format::{complex, counted, significant};
use crate::problem::Operator;
use crate::problem::models::{MODELS, Mesh, Model};
use crate::problem::spectrum::{Spectrum, looks_like_jacobian, remove_dust};
use crate::scheme::axis::Axis;
use crate::study::Study;
use crate::study::fields::{Key, PASTED};
use std::rc::Rc;

/// The fields that the problem depends on.
pub const KEYS: [Key; 9] = [
    Key::Spectrum,
    Key::SpectrumText,
    Key::Mass,
    Key::MassText,
    Key::Sign,
    Key::Dx,
    Key::Diffusivity,
    Key::Speed,
    Key::Dt,
];

#[derive(Debug)]
enum Origin {
    Set,
    Model(Model, Mesh),
    /// With the factor, 1 or −1, that makes it L.
    Data(Rc<OperatorData>, f64),
}

#[derive(Debug)]
pub struct Problem {
    origin: Origin,
    /// Of z = hξ.
    pub spectrum: Spectrum,
    pub dt: f64,
    pub label: String,
    pub notes: Vec<String>,
    pub warnings: Vec<Warning>,
}

fn model(name: &str) -> Option<(&'static str, Model)> {
    MODELS.iter().find(|entry| entry.0 == name.replace("heat", "diffusion")).map(|entry| (entry.1, entry.2))
}

/// `real`, `imag:0:3`, `point:1:2` and the like.
fn set(spec: &str) -> Result<Spectrum> {
    let parts: Vec<_> = spec.split(':').map(str::trim).collect();
    let value = |text: &str| {
        number(text).and_then(|x| {
            if x == 0.0 || (1e-60..1e25).contains(&x.abs()) {
                Ok(x)
            } else {
                Err(Error::new(format!("{} is outside the limits, 1e-60 to 1e25", quoted(text))))
            }
        })
    };
    let axis = match parts[0].to_lowercase().as_str() {
        "real" => Axis::Real,
        "imag" | "imaginary" => Axis::Imaginary,
        "point" if parts.len() == 3 => {
            return Ok(Spectrum::Points(vec![Complex::new(value(parts[1])?, value(parts[2])?)]));
        }
        "point" => return Err(Error::new("a point is written point:RE:IM")),
        _ => {
            let models = MODELS.map(|entry| entry.0).join(", ");
            return Err(Error::new(format!(
                "{} is no spectrum and no file: use real, imag, real:LO:HI, imag:LO:HI, point:RE:IM, or one of {models}",
                quoted(spec)
            )));
        }
    };
    let (low, high) = match parts[1..] {
        [] => (0.0, f64::INFINITY),
        [low, "inf" | "∞"] => (value(low)?, f64::INFINITY),
        [low, high] => (value(low)?, value(high)?),
        _ => return Err(Error::new(format!("an interval is written {}:LO:HI", parts[0]))),
    };
    if low > high {
        return Err(Error::new(format!(
            "the interval is reversed: it starts at {} and ends at {}",
            significant(low, 6),
            significant(high, 6)
        )));
    }
    if low < 0.0 && axis == Axis::Real {
        return Err(Error::new(
            "the interval must not be negative: ξ is an eigenvalue of L in u′ + Lu = f, so decaying modes have ξ > 0",
        ));
    }
    // The bounds are the same at iy and −iy.
    let (low, high) = (low.max(-high).max(0.0), high.max(-low));
    Ok(if low == high { Spectrum::Points(vec![axis.point(low)]) } else { Spectrum::Interval { axis, low, high } })
}

impl Problem {
    pub fn new(study: &Study, engine: Option<Engine>, load: impl FnOnce() -> Result<Rc<OperatorData>>) -> Result<Self> {
        let (spec, dt) = (study.text(Key::Spectrum), study.positive(Key::Dt)?);
        let mut problem = Self {
            origin: Origin::Set,
            spectrum: Spectrum::Points(Vec::new()),
            dt,
            label: String::new(),
            notes: Vec::new(),
            warnings: Vec::new(),
        };
        let spectrum = if spec == PASTED {
            problem.take_data(load()?, study.option(Key::Sign, &[("auto", "auto"), ("L", "L"), ("J", "J")])?)?
        } else if let Some((name, model)) = model(spec) {
            let width = if model.parameters().contains(&"dx") { study.number(Key::Dx, 1e-7, 0.5)? } else { 1.0 };
            let used = |key: Key| if model.parameters().contains(&key.name()) { study.positive(key) } else { Ok(1.0) };
            let mesh = Mesh {
                cells: width.recip().round() as usize,
                diffusivity: used(Key::Diffusivity)?,
                speed: used(Key::Speed)?,
            };
            if (mesh.cells as f64 * width - 1.0).abs() > 1e-9 {
                problem.notes.push(format!("The mesh width was rounded to 1/{}.", mesh.cells));
            }
            (problem.origin, problem.label) =
                (Origin::Model(model, mesh), format!("{name}, {} unknowns", model.unknowns(mesh)));
            model.spectrum(mesh, |degree| Ok((Engine::need(engine)?.star)(degree)))?
        } else {
            set(spec).map_err(|error| error.in_field("spectrum"))?
        };
        problem.spectrum = spectrum.scaled(dt);
        let (low, high) = problem.spectrum.extent();
        if low.max(if high.is_finite() { high } else { 0.0 }) > 1e25 {
            return Err(Error::of("dt", "|hξ| is larger than 1e25, which is the limit"));
        }
        Ok(problem)
    }

    fn take_data(&mut self, data: Rc<OperatorData>, sign: &str) -> Result<Spectrum> {
        let looks_like_j = looks_like_jacobian(&data.eigenvalues);
        let factor = if sign == "J" || sign == "auto" && looks_like_j { -1.0 } else { 1.0 };
        let mut values: Vec<_> = data.eigenvalues.iter().map(|xi| xi * factor + 0.0).collect();
        let cleaned = remove_dust(&mut values);
        self.notes = data.notes.clone();
        let reason = if sign != "auto" {
            ""
        } else if looks_like_j {
            ", since its real parts are negative"
        } else {
            ", since its real parts are not negative"
        };
        let (taken, other) =
            if factor < 0.0 { ("J of u′ = Ju, so ξ = −λ(J)", "L") } else { ("L of u′ + Lu = f", "J") };
        self.notes.push(format!("The data was taken as {taken}{reason}."));
        if cleaned > 0 {
            self.notes.push(format!(
                "Real parts below 1e-12 of the largest eigenvalue were taken as rounding, and set to zero, in {}.",
                counted(cleaned, "growing mode")
            ));
        }
        let growing = values.iter().filter(|xi| xi.re < 0.0).count();
        if growing > 0 {
            let text =
                format!("With this sign, {growing} of the {} modes grow in time, whatever the scheme.", values.len());
            self.warnings.push(Warning {
                text,
                action: (2 * growing > values.len()).then(|| Action {
                    label: format!("Read the data as {other}"),
                    changes: vec![(Key::Sign, other.into())],
                }),
            });
        }
        if !data.is_normal {
            self.warnings.push("The matrix is not normal, so bounds from its eigenvalues may mislead: the error can grow for a while though every mode converges. Simulate it in physical space.".to_owned().into());
        }
        self.label = data.operator.as_ref().map_or_else(
            || counted(values.len(), "eigenvalue"),
            |operator| format!("A {0} × {0} matrix", operator.size()),
        );
        let ends_only = data.ends_only;
        self.origin = Origin::Data(data, factor);
        let (low, high) =
            (values[0].re.min(values[values.len() - 1].re), values[0].re.max(values[values.len() - 1].re));
        if ends_only && low < 0.0 {
            return Err(Error::of(
                "spectrum",
                format!(
                    "with this sign the eigenvalues reach from {} to {}: an interval with growing modes cannot be analysed",
                    significant(low, 4),
                    significant(high, 4)
                ),
            ));
        }
        Ok(if ends_only && low < high {
            Spectrum::Interval { axis: Axis::Real, low, high }
        } else {
            Spectrum::Points(values)
        })
    }

    /// The eigenvalues ξ, with a file's signs as written, or the two ends of an interval.
    pub fn eigenvalues(&self) -> Vec<Complex> {
        match (&self.origin, &self.spectrum) {
            (Origin::Data(data, _), _) => data.eigenvalues.clone(),
            (_, Spectrum::Points(points)) => points.iter().map(|z| z / self.dt).collect(),
            (_, &Spectrum::Interval { axis, low, high }) => [low, high].map(|end| axis.point(end / self.dt)).to_vec(),
        }
    }

    /// "L" or "J", for a user's data.
    pub fn sign(&self) -> Option<&'static str> {
        if let Origin::Data(_, factor) = self.origin { Some(if factor < 0.0 { "J" } else { "L" }) } else { None }
    }

    pub fn is_normal(&self) -> bool {
        !matches!(&self.origin, Origin::Data(data, _) if !data.is_normal)
    }

    /// Whether it is a matrix that the user gave.
    pub fn is_users_matrix(&self) -> bool {
        matches!(&self.origin, Origin::Data(data, _) if data.operator.is_some())
    }

    pub fn operator(&self) -> Result<Operator> {
        match &self.origin {
            Origin::Model(model, mesh) if model.unknowns(*mesh) > 3e5 => Err(Error::of(
                "dx",
                "stepping in physical space is limited to 300000 unknowns: use a coarser mesh, or step by modes",
            )),
            Origin::Model(model, mesh) => Ok(model.operator(*mesh)),
            Origin::Data(data, factor) => data
                .operator
                .as_ref()
                .map(|operator| Operator { stiffness: operator.stiffness.scaled(*factor), mass: operator.mass.clone() })
                .ok_or_else(no_operator),
            Origin::Set => Err(no_operator()),
        }
    }

    /// Where z lies, in words.
    pub fn range(&self) -> String {
        let (low, high) = self.spectrum.extent();
        let ends = format!("from {} to {}", significant(low, 4), significant(high, 4));
        match (&self.spectrum, self.spectrum.axis()) {
            (Spectrum::Points(points), _) if points.len() == 1 => format!("hξ = {}", complex(points[0], 4)),
            (_, Some(Axis::Real)) if low == 0.0 && high.is_infinite() => "every real hξ > 0".into(),
            (_, Some(Axis::Imaginary)) if low == 0.0 && high.is_infinite() => "every imaginary hξ".into(),
            (_, Some(Axis::Real)) => format!("real hξ {ends}"),
            (_, Some(Axis::Imaginary)) => format!("imaginary hξ, |hξ| {ends}"),
            (_, None) => format!("complex hξ, |hξ| {ends}"),
        }
    }

    pub fn description(&self) -> String {
        if self.label.is_empty() { self.range() } else { format!("{}: {}", self.label, self.range()) }
    }

    /// The name of the quantity along the curves.
    pub fn variable(&self) -> &'static str {
        if self.spectrum.axis() == Some(Axis::Real) { "hξ" } else { "|hξ|" }
    }
}

fn no_operator() -> Error {
    Error::of(
        "stepper",
        "stepping in physical space needs a model problem or a matrix: eigenvalues alone can only be stepped by modes",
    )
}
