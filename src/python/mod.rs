//! The compiled half of the Python package. It reads flags as the command line does, and has no logic of its own.
//! `python/pintscope` turns arguments into flags, and JSON into objects.

use crate::cli::{self, arguments::COMMANDS, arguments::is_used, flags};
use crate::plot::print::{sheet::Sheet, svg};
use crate::report::document::{Block, Report};
use crate::report::run::output;
use crate::report::session::Session;
use crate::settings::engine::Engine;
use crate::{Command, Field, Figure, Format, Study};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

/// How often a waiting call looks for Ctrl-C.
const PATIENCE: Duration = Duration::from_millis(50);

fn refused(message: impl ToString) -> PyErr {
    PyValueError::new_err(message.to_string())
}

/// Does the work on a thread of its own, without the interpreter. After Ctrl-C the call returns at once, and the work ends
/// when it next calls the function that it is given.
fn interruptible<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce(&dyn Fn()) -> Result<T, String> + Send + 'static,
) -> PyResult<T> {
    let ((sender, receiver), is_dropped) = (channel(), Arc::new(AtomicBool::new(false)));
    let flag = is_dropped.clone();
    let stop_if_dropped = move || {
        if flag.load(Ordering::Relaxed) {
            std::panic::resume_unwind(Box::new(()));
        }
    };
    // The readers recurse, and count on the stack of a main thread.
    std::thread::Builder::new().stack_size(8 << 20).spawn(move || drop(sender.send(work(&stop_if_dropped))))?;
    py.detach(move || {
        loop {
            match receiver.recv_timeout(PATIENCE) {
                Ok(result) => return result.map_err(refused),
                Err(RecvTimeoutError::Disconnected) => return Err(PyRuntimeError::new_err("the computation failed")),
                Err(RecvTimeoutError::Timeout) => Python::attach(|py| py.check_signals())
                    .inspect_err(|_| is_dropped.store(true, Ordering::Relaxed))?,
            }
        }
    })
}

fn command_named(name: &str) -> PyResult<Command> {
    COMMANDS
        .iter()
        .find(|entry| entry.0 == name)
        .map(|entry| entry.1)
        .ok_or_else(|| refused("there is no such command"))
}

/// One study, with what has been worked out for it, so that a figure does not repeat the work.
#[pyclass(frozen)]
struct Analysis {
    command: Command,
    study: Study,
    known: Arc<Mutex<(Session, Report)>>,
}

/// A table's caption, its headings and its rows.
type TableCells = (String, Vec<String>, Vec<Vec<String>>);

#[pymethods]
impl Analysis {
    /// `files` are the bytes of those flags that are given as arrays.
    #[new]
    fn new(
        name: &str,
        given: BTreeMap<String, String>,
        files: BTreeMap<String, Bound<'_, pyo3::types::PyBytes>>,
    ) -> PyResult<Self> {
        let command = command_named(name)?;
        let mut study = flags::study(command, &|key| given.get(key)).map_err(refused)?;
        for (key, bytes) in files {
            study.set_file(&format!("{key}-text"), bytes.as_bytes()).map_err(refused)?;
        }
        Ok(Self { command, study, known: Arc::new(Mutex::new((Session::new(Some(Engine::FULL)), Report::default()))) })
    }

    /// The JSON or the export, whether the required factor is met, and the warnings.
    fn run(&self, py: Python<'_>, export: Option<String>) -> PyResult<(String, bool, Vec<String>)> {
        let (command, study, known) = (self.command, self.study.clone(), self.known.clone());
        interruptible(py, move |check| {
            let (session, kept) = &mut *known.lock().unwrap_or_else(PoisonError::into_inner);
            let format = export.as_deref().map_or(Format::Json, Format::Export);
            let report = study.whole_report(session, command, format, &mut |_| check());
            *kept = report.map_err(|error| cli::message(command, &error))?;
            let output = output(kept.clone(), format).map_err(|error| error.to_string())?;
            Ok((
                output.text,
                output.meets_requirement,
                kept.warnings.iter().map(|warning| warning.text.clone()).collect(),
            ))
        })
    }

    /// What `run` has found: as text, its tables, and its first chart as SVG if it has one.
    fn shown(&self) -> (String, Vec<TableCells>, Option<String>) {
        let (_, report) = &mut *self.known.lock().unwrap_or_else(PoisonError::into_inner);
        let cells = |block: &Block| {
            let Block::Table(table) = block else { return None };
            let rows = table.rows.iter().map(|row| row.cells.clone()).collect();
            Some((table.caption.clone(), table.columns.iter().map(|column| column.0.clone()).collect(), rows))
        };
        let (text, tables) = (report.to_string(), report.blocks.iter().filter_map(cells).collect());
        let (chart, figure) =
            (report.blocks.iter_mut().flat_map(Block::charts_mut).next(), Figure { width: 130.0, ..Figure::default() });
        (text, tables, chart.and_then(|chart| svg::write(&Sheet::new(chart, &figure).ok()?, &chart.title).ok()))
    }

    /// The bytes of a file with this name. `style` is its width, its resolution, and whether it has a title and is grey.
    fn figure(
        &self,
        py: Python<'_>,
        name: &str,
        view: Option<&str>,
        chart: String,
        style: (f64, f64, bool, bool),
    ) -> PyResult<Vec<u8>> {
        let (mut study, known, (width, dpi, has_title, is_grey)) = (self.study.clone(), self.known.clone(), style);
        view.map(|view| study.set("view", view)).transpose().map_err(refused)?;
        let figure = Figure { format: cli::format_of(name), width, dpi, has_title, is_grey };
        interruptible(py, move |_| {
            let (session, _) = &mut *known.lock().unwrap_or_else(PoisonError::into_inner);
            study.figure_in(session, &chart, &figure).map_err(|error| error.to_string())
        })
    }
}

/// A field's key, kind, default and help, and whether a command's help lists it.
type FieldEntry = (&'static str, String, &'static str, &'static str, bool);

/// What a command does, and its fields.
#[pyfunction]
fn describe(name: &str) -> PyResult<(&'static str, Vec<FieldEntry>)> {
    let command = command_named(name)?;
    let entry = |field: &Field| {
        (field.key(), format!("{:?}", field.kind), field.default_value(), field.help(), is_used(command, field.key()))
    };
    let about = COMMANDS.iter().find(|entry| entry.1 == command).map_or("", |entry| entry.2);
    Ok((about, Field::all().iter().map(entry).collect()))
}

#[pyfunction]
fn catalogue(words: &str) -> PyResult<String> {
    crate::catalogue(words, Format::Json).map(|output| output.text).map_err(refused)
}

#[pyfunction]
fn command_line(py: Python<'_>, arguments: Vec<std::ffi::OsString>) -> u8 {
    py.detach(|| cli::run(arguments))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Analysis>()?;
    module.add_function(wrap_pyfunction!(describe, module)?)?;
    module.add_function(wrap_pyfunction!(catalogue, module)?)?;
    module.add_function(wrap_pyfunction!(command_line, module)?)
}
