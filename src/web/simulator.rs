//! The requests that share a simulation among a pool of workers. `www/app/simulator.js` carries the messages.

use super::convert::{Reply, receive, send};
use super::pool::MOST_WORKERS;
use crate::error::{Error, Result};
use crate::mgrit::{shared::Batch, simulate::History};
use crate::numeric::coroutine::{Halt, Paused};
use crate::report::simulation::pooled::{self, SweepRequest};
use crate::report::{document::Progress, session::Session, simulation::run};
use crate::study::Study;
use js_sys::{Array, Float64Array};
use std::cell::Cell;
use std::convert::Infallible;
use wasm_bindgen::JsValue;

/// Three for the leader, and two for the others.
pub const REQUESTS: [&str; 5] = ["count-helpers", "lead", "end-run", "step-batch", "predict"];

/// What this worker keeps from one request to the next.
enum PartInRun {
    Leads(Paused<SweepRequest, Vec<Batch>, Result<History>>),
    HasLed(History),
    Helps(Paused<Batch, Batch, Result<Infallible>>),
}

thread_local! {
    static PART: Cell<Option<PartInRun>> = const { Cell::new(None) };
}

fn batch_of(value: JsValue) -> Batch {
    Float64Array::from(value).to_vec()
}

fn array_of(batch: Batch) -> JsValue {
    Float64Array::from(&batch[..]).into()
}

pub fn answer(session: &mut Session, study: &Study, request: &str, argument: JsValue, progress: Progress<'_>) -> Reply {
    match (request, PART.take()) {
        // This comes before every simulation, and so drops what a stopped one has left.
        ("count-helpers", _) if study.is_paradiag()? || study.has_equation() => send(&0),
        ("count-helpers", _) => send(&pooled::helpers(&session.settings(study)?)?.min(MOST_WORKERS)),
        // It takes the batches of the last sweep, and gives those of the next, or null at the end.
        ("lead", part) => {
            let halt = match part {
                Some(PartInRun::Leads(run)) => run.resume(Array::from(&argument).iter().map(batch_of).collect()),
                _ => pooled::leader(session.settings(study)?),
            };
            match halt {
                Halt::Asks((batches, news), run) => {
                    PART.set(Some(PartInRun::Leads(run)));
                    news.iter().for_each(|report| progress(&|| report.clone()));
                    Ok(batches.into_iter().map(array_of).collect::<Array>().into())
                }
                Halt::Ends(history) => {
                    let history = history?;
                    let report = run::without_prediction(&session.settings(study)?, &history)?;
                    PART.set(Some(PartInRun::HasLed(history)));
                    progress(&|| report.clone());
                    Ok(JsValue::NULL)
                }
            }
        }
        ("end-run", Some(PartInRun::HasLed(history))) => {
            let settings = session.settings(study)?;
            send(&run::report_of(session, &settings, &history, receive(argument)?, progress)?)
        }
        ("step-batch", part) => {
            let halt = match part {
                Some(PartInRun::Helps(helper)) => helper.resume(batch_of(argument)),
                _ => pooled::helper(session.settings(study)?, batch_of(argument)),
            };
            match halt {
                Halt::Asks(batch, helper) => {
                    PART.set(Some(PartInRun::Helps(helper)));
                    Ok(array_of(batch))
                }
                Halt::Ends(Err(error)) => Err(error.into()),
            }
        }
        ("predict", _) => send(&pooled::prediction(&session.settings(study)?)?),
        _ => Err(Error::new("there is no run to end").into()),
    }
}
