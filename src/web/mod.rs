//! The wasm-bindgen surface: names of requests, and conversions. It has no logic of its own.
//!
//! There are two modules. `page` loads first, and runs both on the main thread, to draw and for light
//! studies, and in a worker, for the others. It is built for size. `engine` is built for speed, and adds pasted schemes, spectra and equations, the norms of n cycles, the mends, the
//! Schemes view, the map of the complex plane, the simulator, the advice and the figures for print.

mod canvas;
mod convert;
mod equation;
mod figure;
mod paradiag;
mod pool;
mod simulator;
#[cfg(test)]
mod tests;

use crate::error::Error;
use crate::report::convergence::{bounds, norms};
use crate::report::document::{Block, Detail, Report};
use crate::report::verdict::{headline, mends};
use crate::report::{advice::design, advice::ranking, figure::provenance, session::Session, sharing};
use crate::report::{inputs, plane, scheme, simulation};
use crate::settings::{display::zoom_of, engine::Engine, form::PartialSettings, light::is_light};
use crate::study::fields::{Field, Key};
use crate::study::{Study, file_as_text, link::is_complete};
pub use canvas::draw;
use convert::{Reply, receive, send};
use js_sys::{Array, Function, Uint8Array};
use std::cell::RefCell;
use wasm_bindgen::JsValue;

/// Milliseconds between two reports of progress, at least.
const PROGRESS_INTERVAL: f64 = 80.0;

thread_local! {
    static STATE: RefCell<Option<(Session, Study)>> = const { RefCell::new(None) };
    static WORK: RefCell<Option<crate::workloads::Work>> = const { RefCell::new(None) };
}

fn values(study: &Study) -> Reply {
    send(&Field::all().iter().map(|field| (field.key(), study.get(field.key()))).collect::<Vec<_>>())
}

fn with_state(engine: Option<Engine>, work: impl FnOnce(&mut Session, &mut Study) -> Reply) -> Reply {
    STATE.with_borrow_mut(|state| {
        let (session, study) = state.get_or_insert_with(|| (Session::new(engine), Study::default()));
        work(session, study)
    })
}

fn throttled(progress: &Function) -> impl FnMut(&dyn Fn() -> Report) {
    let mut last = 0.0;
    move |report| {
        if js_sys::Date::now() - last >= PROGRESS_INTERVAL {
            // A listener that fails is no reason to lose the result.
            drop(send(&report()).and_then(|report| progress.call1(&JsValue::NULL, &report)));
            last = js_sys::Date::now();
        }
    }
}

fn convergence(session: &mut Session, study: &Study, zooms: JsValue) -> Result<Report, JsValue> {
    let (settings, zoom) = (session.settings(study)?, zoom_of(&receive::<Vec<_>>(zooms)?, "curves"));
    Ok(bounds::page(&settings, &session.outcomes(&settings)?, zoom.map(|window| window.x))?)
}

fn shared(session: &mut Session, study: &mut Study, request: &str, argument: JsValue) -> Reply {
    match request {
        "choices" => send(&inputs::choices()),
        "open-link" => match receive::<String>(argument)?.as_str() {
            "" => values(&Study::fresh()),
            link => values(&Study::from_link(link)?),
        },
        "open-example" => values(&Study::example(&receive::<String>(argument)?)?),
        "fresh-link" => send(&Study::fresh().link()),
        "set" => {
            let (site, changes): (String, Vec<(String, String)>) = receive(argument)?;
            session.cache.site = site;
            for (key, value) in changes {
                match key.as_str() {
                    "verdicts-focus" => session.cache.verdicts_focus = value,
                    field => study.put(Key::named(field)?, &value),
                }
            }
            Ok(JsValue::NULL)
        }
        "is-light" => Ok(is_light(study).into()),
        "link" => {
            let link = study.link();
            send(&(is_complete(&link), link, study.holds_data()))
        }
        "file" => send(&study.to_file()),
        "inputs" => {
            let mut read = PartialSettings::new(&mut session.cache, study)?;
            let added = read.settings.as_mut().map_or(Ok(()), |settings| session.add_best_factor(settings));
            if let Err(error) = added
                && error.needs_engine()
            {
                return Err(error.into());
            }
            send(&inputs::echo(read, inputs::ProblemEcho::new))
        }
        _ if study.is_paradiag()? => Err(Error::for_engine().into()),
        "verdict" => send(&headline::page(session, study)?),
        "convergence" => send(&convergence(session, study, argument)?),
        _ => Err(Error::for_engine().into()),
    }
}

/// Answers a request in the `page` module. Bad input is thrown as `{kind, field, place, message}`.
pub fn page(request: &str, argument: JsValue) -> Reply {
    with_state(None, |session, study| shared(session, study, request, argument))
}

/// Answers a request in the `engine` module.
pub fn engine(request: &str, argument: JsValue, progress: &Function) -> Reply {
    with_state(Some(Engine::FULL), |session, study| match request {
        _ if simulator::REQUESTS.contains(&request) => {
            simulator::answer(session, study, request, argument, &mut throttled(progress))
        }
        _ if paradiag::REQUESTS.contains(&request) && study.is_paradiag()? => {
            paradiag::answer(session, study, request, argument, &mut throttled(progress))
        }
        _ if equation::REQUESTS.contains(&request) && study.has_equation() => {
            equation::answer(session, study, request, argument, &mut throttled(progress))
        }
        // Afterwards "verdict" and "convergence" are no longer provisional.
        "forecast" => {
            let (settings, mut progress) = (session.settings(study)?, throttled(progress));
            session.whole_outcomes(&settings, &mut |session, share| {
                progress(&|| bounds::so_far(session, &settings, share))
            })?;
            Ok(JsValue::NULL)
        }
        _ if pool::REQUESTS.contains(&request) => {
            pool::answer(session, study, request, argument, &mut throttled(progress))
        }
        "convergence" => {
            let (mut report, settings) = (convergence(session, study, argument)?, session.settings(study)?);
            let norms = norms::blocks(&settings, session.outcomes(&settings)?.own())?;
            // After the curves, which then stay in place when the provisional report is replaced.
            let place = usize::from(matches!(report.blocks.first(), Some(Block::Charts(_))));
            report.blocks.splice(place..place, norms);
            send(&report)
        }
        "grid" => send(
            &session
                .cache
                .scheme(study, Key::named(&receive::<String>(argument)?)?)
                .ok()
                .as_deref()
                .and_then(inputs::grid),
        ),
        "name-files" => {
            receive::<Vec<(String, String)>>(argument)?.iter().try_for_each(|(key, name)| study.set_path(key, name))?;
            Ok(JsValue::NULL)
        }
        "open-file" => values(&Study::from_file(&Uint8Array::new(&argument).to_vec())?),
        "decode" => {
            let parts = Array::from(&argument);
            let key = Key::named(&receive::<String>(parts.get(0))?)?;
            send(&file_as_text(key, &Uint8Array::new(&parts.get(1)).to_vec())?)
        }
        "schemes" => {
            let (fine, coarse) = (session.cache.scheme(study, Key::Fine)?, session.cache.scheme(study, Key::Coarse)?);
            let zooms: Vec<_> = receive(argument)?;
            send(&scheme::page(&fine, &coarse, &|id| zoom_of(&zooms, id)))
        }
        "plane" => {
            let zoom = zoom_of(&receive::<Vec<_>>(argument)?, plane::CHART);
            send(&plane::page(&session.settings(study)?, zoom, &mut throttled(progress))?)
        }
        "simulate" => {
            let settings = session.settings(study)?;
            send(&simulation::run::report(session, &settings, Detail::Page, &mut throttled(progress))?)
        }
        "advice" => {
            let settings = session.settings(study)?;
            send(&ranking::report(session, &settings, false, &mut throttled(progress))?)
        }
        "mends" => {
            let settings = session.settings(study)?;
            send(&mends::find(session, &settings)?)
        }
        "leads" => {
            let settings = session.settings(study)?;
            send(&ranking::leads(session, &settings)?)
        }
        "design" => {
            let settings = session.settings(&study.for_design())?;
            send(&design::as_coarse_scheme(session, &settings)?)
        }
        "short-link" => send(&sharing::short_link(session, study)?),
        "figure" => {
            let settings = session.settings(study)?;
            figure::write(&argument, &provenance(&settings, settings.problem.range()))
        }
        "png" => figure::png(&argument),
        "prepare-workload" => {
            let (name, scale): (String, usize) = receive(argument)?;
            WORK.set(Some(crate::workloads::prepare(&name, scale)?));
            Ok(JsValue::NULL)
        }
        "run-workload" => {
            let repeats: usize = receive(argument)?;
            WORK.with_borrow(|work| {
                send(&work.as_ref().map(|work| (0..repeats).fold(Vec::new(), |_, _| std::hint::black_box(work()))))
            })
        }
        _ => shared(session, study, request, argument),
    })
}
