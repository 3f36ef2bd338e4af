//! Searches along a line.

/// The point between `inside` and `outside` where `holds` stops holding, to the last digit.
pub fn boundary(mut inside: f64, mut outside: f64, mut holds: impl FnMut(f64) -> bool) -> f64 {
    for _ in 0..200 {
        let far_apart = inside > 0.0 && outside > 0.0 && !(0.25..4.0).contains(&(inside / outside));
        let middle = if far_apart { inside.sqrt() * outside.sqrt() } else { 0.5 * (inside + outside) };
        if middle == inside || middle == outside {
            break;
        }
        if holds(middle) {
            inside = middle;
        } else {
            outside = middle;
        }
    }
    inside
}

/// A root of `f` between two points `(x, f(x))` of opposite sign, by the Illinois rule.
pub fn root(mut old: (f64, f64), mut new: (f64, f64), f: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..100 {
        let x = new.0 - new.1 * (new.0 - old.0) / (new.1 - old.1);
        if !x.is_finite() || (x - new.0).abs() <= 1e-15 * x.abs() {
            break;
        }
        let next = (x, f(x));
        old = if (next.1 < 0.0) == (new.1 < 0.0) { (old.0, 0.5 * old.1) } else { new };
        new = next;
    }
    new.0
}

/// Climbs from `start`, a point `(x, f(x))`, to a local maximum in `[low, high]`: parabolic steps
/// guarded by golden sections (Brent, 1973). `resolution` is the share of the bracket to reach.
pub fn climb(
    mut low: f64,
    mut high: f64,
    start: (f64, f64),
    resolution: f64,
    mut f: impl FnMut(f64) -> f64,
) -> (f64, f64) {
    let grain = (resolution * (high - low)).max(4.0 * f64::EPSILON * start.0.abs());
    let [mut best, mut second, mut third] = [start; 3];
    let (mut step, mut earlier_step) = (0.0f64, 0.0f64);
    for _ in 0..100 {
        if (best.0 - low).max(high - best.0) <= 2.0 * grain {
            break;
        }
        let (d2, d3) = (second.0 - best.0, third.0 - best.0);
        let (r2, r3) = (d2 * (third.1 - best.1), d3 * (second.1 - best.1));
        let vertex = 0.5 * (d2 * r2 - d3 * r3) / (r2 - r3);
        let wider_side = if high - best.0 > best.0 - low { high - best.0 } else { low - best.0 };
        if vertex.abs() < 0.5 * earlier_step.abs() && (low..high).contains(&(best.0 + vertex)) {
            let cramped = best.0 + vertex - low < 2.0 * grain || high - best.0 - vertex < 2.0 * grain;
            (earlier_step, step) = (step, if cramped { grain.copysign(wider_side) } else { vertex });
        } else {
            (earlier_step, step) = (wider_side, 0.381_966 * wider_side);
        }
        let x = best.0 + if step.abs() < grain { grain.copysign(step) } else { step };
        let trial = (x, f(x));
        if trial.1 > best.1 {
            *(if x > best.0 { &mut low } else { &mut high }) = best.0;
            (best, second, third) = (trial, best, second);
        } else {
            *(if x < best.0 { &mut low } else { &mut high }) = x;
            if trial.1 >= second.1 || second.0 == best.0 {
                (second, third) = (trial, second);
            } else if trial.1 >= third.1 || third.0 == best.0 || third.0 == second.0 {
                third = trial;
            }
        }
    }
    best
}

/// The highest point of `f`, given `samples` of it in order that show every peak. Each sampled peak
/// that could be the highest, or could exceed `to_beat`, is climbed.
pub fn summit(samples: &[(f64, f64)], to_beat: f64, resolution: f64, mut f: impl FnMut(f64) -> f64) -> (f64, f64) {
    let mut best = samples[0];
    for &sample in samples {
        if sample.1 > best.1 {
            best = sample;
        }
    }
    let mut contender = 0.7 * best.1.max(to_beat);
    for (i, &sample) in samples.iter().enumerate() {
        if sample.1 <= contender {
            continue;
        }
        let (left, right) = (samples[i.saturating_sub(1)], samples[(i + 1).min(samples.len() - 1)]);
        let is_peak = !(sample.1 < left.1 || sample.1 < right.1) && sample.1 - left.1.min(right.1) > 1e-13 * sample.1;
        if is_peak && sample.1.is_finite() {
            let top = climb(left.0, right.0, sample, resolution, &mut f);
            if top.1 > best.1 {
                (best, contender) = (top, contender.max(0.7 * top.1));
            }
        }
    }
    best
}

/// `count` points from `low` to `high`, evenly spaced in the logarithm, with exact ends.
pub fn log_spaced(low: f64, high: f64, count: usize) -> impl Iterator<Item = f64> {
    let ratio = ((high.ln() - low.ln()) / (count.max(2) - 1) as f64).exp();
    let mut next = low;
    (0..count.max(1)).map(move |i| {
        let x = if i + 1 < count { next } else { high };
        next *= ratio;
        x
    })
}

/// Sorts positions and drops those that differ from their neighbour only by rounding.
pub fn sort_distinct(positions: &mut Vec<f64>) {
    positions.sort_by(f64::total_cmp);
    positions.dedup_by(|next, kept| *next - *kept <= 1e-9 * kept.abs());
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn summit_prefers_the_higher_of_two_peaks_even_when_sampled_lower() {
        let f = |x: f64| (1.0 - (x - 1.0).powi(2)).max(1.05 - (x - 4.4).powi(2));
        let samples: Vec<_> = (0..7).map(|i| (f64::from(i), f(f64::from(i)))).collect();
        let (x, height) = summit(&samples, 0.0, 1e-8, f);
        assert!((x - 4.4).abs() < 1e-6 && (height - 1.05).abs() < 1e-12);
    }

    #[test]
    fn root_and_boundary_reach_the_last_digits() {
        assert!((root((0.0, -2.0), (2.0, 2.0), |x| x * x - 2.0) - 2f64.sqrt()).abs() < 1e-14);
        assert!((boundary(1e-20, 1e20, |x| x * x < 2.0) - 2f64.sqrt()).abs() < 1e-15);
    }
}
