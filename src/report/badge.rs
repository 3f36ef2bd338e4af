//! The verdict as one word and a colour.

use crate::forecast::answer::{Forecast, Verdict};
use crate::mgrit::method::Method;
use serde::Serialize;

/// How good the news is, from the best. It sets the colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Tone {
    Good,
    Doubt,
    Bad,
    /// There is no answer yet.
    Open,
}

/// A word and its colour. The two can part: a method that converges at a crawl is no good news.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Badge {
    pub word: &'static str,
    pub tone: Tone,
}

impl Badge {
    pub fn of(forecast: &Forecast, method: &Method, tolerance: f64) -> Self {
        let tone = match forecast.verdict {
            Verdict::Converges if forecast.is_good_news(method, tolerance) => Tone::Good,
            Verdict::Converges | Verdict::Stalls => Tone::Doubt,
            Verdict::Diverges if forecast.run.is_some_and(|run| run.is_quick(method)) => Tone::Doubt,
            Verdict::Diverges | Verdict::Unstable | Verdict::BlowsUp => Tone::Bad,
            Verdict::Inconsistent => Tone::Open,
        };
        Self { word: forecast.verdict.word(), tone }
    }

    /// One badge for two methods.
    pub fn and(self, other: Self) -> Self {
        if self.word == other.word {
            Self { tone: if self.tone == other.tone { self.tone } else { Tone::Doubt }, ..self }
        } else {
            Self { word: "depends", tone: Tone::Doubt }
        }
    }
}
