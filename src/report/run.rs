//! The public way to run a study.

use super::advice::{code, design, ranking};
use super::document::{Detail, Progress, Report};
use super::equation::{self, session::EquationMemory, session::EquationSession};
use super::paradiag;
use super::session::Session;
use super::{convergence::bounds, scheme, simulation, spectrum};
use crate::error::{Error, Result, quoted};
use crate::settings::checked::Settings;
use crate::settings::engine::Engine;
use crate::settings::paradiag::ParaDiagSettings;
use crate::settings::warning::unused_fields;
use crate::study::usage::KeySet;
use crate::study::{Study, fields::Key};

/// What to find out about a study.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Command {
    /// The properties of the fine scheme.
    Scheme,
    /// The eigenvalues of the problem.
    Spectrum,
    /// The verdict and the convergence bounds.
    Bound,
    /// A run of the iteration.
    Simulate,
    /// The fastest methods.
    Advise,
    /// The coarse scheme with the least factor that can be found.
    Design,
}

/// The form of a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format<'a> {
    /// For people.
    Text,
    /// With the fields that `docs/command-line.md` lists.
    Json,
    /// `text`, `latex` or `json` of a scheme; `latex` or `markdown` of a table; `pymgrit`, `xbraid`,
    /// `xbraid-program` or ParaDiag's `scipy` code.
    Export(&'a str),
}

/// The result of running a study.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Output {
    /// In the format asked for.
    pub text: String,
    /// False if the study has a `require` field and a factor is above it.
    pub meets_requirement: bool,
    /// The warnings that an export has no place for. The other formats hold their own.
    pub warnings: Vec<String>,
}

/// A run and its code are about the focused method alone. The verdict is about them all, until it looks for mends.
fn note_methods_used<P>(settings: &Settings<P>, command: Command, is_code: bool) {
    if (is_code || command == Command::Simulate) && settings.example().is_empty() {
        settings.note_use_of_focus_alone();
    } else if command == Command::Bound {
        settings.note_idle(Key::Focus);
    }
}

impl Study {
    /// Where k is left open, the methods are known only once they have been judged.
    fn settings_for_verdict(&self, session: &mut Session, progress: Progress<'_>) -> Result<Settings> {
        let open = session.settings(self)?;
        if !open.wants_best_factor() {
            return Ok(open);
        }
        session.whole_outcomes(&open, &mut |session, share| progress(&|| bounds::so_far(session, &open, share)))?;
        session.settings(self)
    }

    fn report(
        &self,
        session: &mut Session,
        command: Command,
        format: Format<'_>,
        progress: Progress<'_>,
    ) -> Result<Report> {
        if matches!(command, Command::Scheme | Command::Spectrum) {
            self.usage.for_other_views(|| self.usage.note_all_read(KeySet::ALL));
        }
        let is_code = matches!(format, Format::Export("pymgrit" | "xbraid" | "xbraid-program" | "scipy"));
        let detail = if format == Format::Text { Detail::Text } else { Detail::Json };
        let settings = match command {
            Command::Scheme => return Ok(scheme::report(&*session.cache.scheme(self, Key::Fine)?)),
            _ if self.is_paradiag()?
                && (is_code || self.has_equation() || ![Command::Spectrum, Command::Advise].contains(&command)) =>
            {
                return self.report_on_paradiag(session, command, format, detail, progress);
            }
            _ if self.has_equation() => return self.report_on_equation(session, command, is_code, detail, progress),
            Command::Spectrum => return spectrum::report(&*session.cache.problem(self)?),
            Command::Design => &session.decided_settings(&self.for_design())?,
            Command::Bound if !is_code => &self.settings_for_verdict(session, progress)?,
            _ => &session.decided_settings(self)?,
        };
        self.usage.for_other_views(|| settings.read_for_all_views());
        note_methods_used(settings, command, is_code);
        match command {
            Command::Design if is_code => {
                let link = design::report(session, settings, progress)?.data["link"].take();
                Self::from_link(link.as_str().unwrap_or_default())?.report(session, Command::Advise, format, progress)
            }
            Command::Design => design::report(session, settings, progress),
            _ if is_code => code::hand_over(settings),
            Command::Simulate => simulation::run::report(session, settings, detail, progress),
            Command::Advise => ranking::report(session, settings, true, progress),
            _ => bounds::report(session, settings, detail, progress),
        }
    }

    fn report_on_paradiag(
        &self,
        session: &mut Session,
        command: Command,
        format: Format<'_>,
        detail: Detail,
        progress: Progress<'_>,
    ) -> Result<Report> {
        let settings = &ParaDiagSettings::new(&mut session.cache, self)?;
        self.usage.for_other_views(|| settings.read_for_all_views());
        match (command, format) {
            (Command::Design, _) => Err(Key::Method.error("ParaDiag has no coarse scheme to design")),
            (_, Format::Export("scipy")) => paradiag::simulation::hand_over(settings),
            (_, Format::Export("pymgrit" | "xbraid" | "xbraid-program")) => {
                Err(Error::of("export", "that solver runs MGRIT: ParaDiag's export is scipy"))
            }
            (Command::Simulate, _) => paradiag::simulation::report(settings, detail, progress),
            _ => paradiag::verdict::report(settings, detail),
        }
    }

    fn report_on_equation(
        &self,
        session: &mut Session,
        command: Command,
        is_code: bool,
        detail: Detail,
        progress: Progress<'_>,
    ) -> Result<Report> {
        let memory = &mut EquationMemory::default();
        let mut session = EquationSession { cache: &mut session.cache, memory };
        let settings = &session.decided_settings(self)?;
        self.usage.for_other_views(|| settings.read_for_all_views());
        note_methods_used(settings, command, is_code);
        match command {
            Command::Design => Err(equation::advice::no_design()),
            Command::Spectrum => equation::plane::spectrum(settings),
            _ if is_code => equation::code::hand_over(settings),
            Command::Simulate => equation::simulation::report(settings, detail, progress),
            Command::Advise => equation::advice::report(&mut session, settings, true, progress),
            _ => equation::bounds::report(&mut session, settings, detail),
        }
    }

    /// Runs a command on this study.
    pub fn run(&self, command: Command, format: Format<'_>) -> Result<Output> {
        output(self.whole_report(&mut Session::new(Some(Engine::FULL)), command, format, &mut |_| {})?, format)
    }

    /// Like `run`. Some ten times a second, long work tells `progress` the share that is done, and what is known so far.
    #[cfg(not(target_arch = "wasm32"))]
    pub fn run_with_progress(
        &self,
        command: Command,
        format: Format<'_>,
        progress: &mut dyn FnMut(f64, &str),
    ) -> Result<Output> {
        let mut last = std::time::Instant::now();
        let report = self.whole_report(&mut Session::new(Some(Engine::FULL)), command, format, &mut |so_far| {
            if last.elapsed().as_millis() >= 100 {
                let report = so_far();
                progress(report.progress.unwrap_or(0.0), &report.summary.join(" "));
                last = std::time::Instant::now();
            }
        });
        output(report?, format)
    }

    /// With the warnings of fields that had no effect.
    pub(crate) fn whole_report(
        &self,
        session: &mut Session,
        command: Command,
        format: Format<'_>,
        progress: Progress<'_>,
    ) -> Result<Report> {
        let study = self.unread();
        let mut report = study.report(session, command, format, progress)?;
        report.warnings.extend(unused_fields(&study));
        Ok(report)
    }
}

/// Lists the built-in schemes that match every word of a query, such as `radau` or `L-stable order 3`. An empty one lists all.
pub fn catalogue(query: &str, format: Format<'_>) -> Result<Output> {
    output(super::catalogue::report(query)?, format)
}

pub fn output(report: Report, format: Format<'_>) -> Result<Output> {
    let missing = |id: &str| {
        let cause = if id == "xbraid-program" {
            ": it needs schemes with tableaux, and a problem that is small enough to write out"
        } else {
            ""
        };
        Error::of("export", format!("this result has no export named {}{cause}", quoted(id)))
    };
    let text = match format {
        Format::Text => report.to_string(),
        Format::Json => report.json(),
        Format::Export(id) => report.export(id).ok_or_else(|| missing(id))?.into(),
    };
    let warnings = report
        .warnings
        .into_iter()
        .map(|warning| warning.text)
        .filter(|_| matches!(format, Format::Export(_)))
        .collect();
    Ok(Output { text, meets_requirement: !report.misses_requirement, warnings })
}
