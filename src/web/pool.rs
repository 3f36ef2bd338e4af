//! The requests that share the work on a matrix among a pool of workers. One worker says which places are waiting, each
//! worker of the pool does some, and the first takes their results.

use super::convert::{Reply, receive, send};
use crate::report::document::{Progress, Report};
use crate::report::{advice::errands, convergence::bounds, session::Session};
use crate::study::Study;
use wasm_bindgen::JsValue;

/// Three for the verdict's methods, and three for the advice.
pub const REQUESTS: [&str; 6] = ["waiting", "judge", "take", "waiting-errands", "run-errand", "take-errand"];

/// With fewer unknowns, a worker takes longer to start than a method to judge.
const POOLED_UNKNOWNS: usize = 100;
pub const MOST_WORKERS: usize = 8;

pub fn answer(session: &mut Session, study: &Study, request: &str, argument: JsValue, progress: Progress<'_>) -> Reply {
    let settings = &session.settings(study)?;
    let is_heavy = settings.problem.system.matrix().is_some_and(|matrix| matrix.dynamics.size() >= POOLED_UNKNOWNS);
    let with_workers = |(places, fitting): (Vec<usize>, usize)| send(&(places, fitting.min(MOST_WORKERS)));
    let mut show = |share| progress(&|| Report { progress: Some(share), ..Report::default() });
    match request {
        "waiting" | "waiting-errands" if !is_heavy => with_workers((Vec::new(), 1)),
        "waiting" => with_workers(session.waiting(settings)?),
        "waiting-errands" => with_workers(errands::waiting(session, settings)?),
        "judge" => send(&Session::judge(settings)?(&receive(argument)?, &mut show)?),
        "run-errand" => send(&errands::run(session, settings, receive(argument)?, &mut show)?),
        "take" => {
            let (place, judgement) = receive(argument)?;
            session.take(settings, place, judgement)?;
            send(&bounds::so_far(session, settings, 0.0))
        }
        _ => {
            session.errands(settings).push(receive(argument)?);
            Ok(JsValue::NULL)
        }
    }
}
