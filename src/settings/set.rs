//! A spectrum that is typed as a set: an axis, an interval or a point.

use super::typed::number;
use crate::error::{Error, Result, quoted};
use crate::numeric::{
    Complex,
    format::{lossless, significant},
};
use crate::problem::{models::MODELS, spectrum::Spectrum};
use crate::scheme::axis::Axis;
use crate::study::fields::Key;

/// `real`, `imag:0:3`, `point:1:2` and the like, in the field `key`.
pub fn read(spec: &str, key: Key) -> Result<Spectrum> {
    of_text(spec, key).map_err(|error| error.in_field(key.name()))
}

fn of_text(spec: &str, key: Key) -> Result<Spectrum> {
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
            let models =
                if key == Key::Spectrum { MODELS.map(|entry| entry.0).join(", ") } else { "model, none, auto".into() };
            return Err(Error::new(format!(
                "{} is no spectrum and no file: use real, imag, real:LO:HI, imag:LO:HI, point:RE:IM, or one of {models}",
                quoted(spec)
            )));
        }
    };
    let (low, high) = match parts[1..] {
        [] => (0.0, f64::INFINITY),
        [low, "inf" | "∞"] => (value(low)?, f64::INFINITY),
        ["-inf" | "−∞" | "-∞", high] => (f64::NEG_INFINITY, value(high)?),
        [low, high] => (value(low)?, value(high)?),
        _ => return Err(Error::new(format!("an interval is written {}:LO:HI", parts[0]))),
    };
    if axis == Axis::Real && low.min(high) < 0.0 && low.max(high) <= 0.0 {
        return Err(with_jacobians_signs(-low.max(high), -low.min(high), key));
    }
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

/// The message for a negative interval, which offers its mirror image.
fn with_jacobians_signs(low: f64, high: f64, key: Key) -> Error {
    let meant = format!("real:{}:{}", lossless(low), if high.is_finite() { lossless(high) } else { "inf".into() });
    let message = format!(
        "these are the signs of a Jacobian, J of u′ = Ju. Here ξ is an eigenvalue of L = −J, so decaying modes have ξ > 0: did you mean {meant}?"
    );
    Error { offers: vec![(format!("Use {meant}"), key.name(), meant)], ..Error::new(message) }
}
