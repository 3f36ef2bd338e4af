//! Turns a study into checked settings, and remembers the slow parts from one study to the next.

use super::Study;
use super::fields::PASTED;
use super::outcome::Outcome;
use super::problem::{self, OperatorData, Problem};
use super::report::Warning;
use super::schemes::{SelectedScheme, Source};
use crate::error::{Error, Result, quoted};
use crate::mgrit::method::{Method, Shape};
use crate::numeric::format::lossless;
use crate::problem::models;
use std::rc::Rc;

/// The parts that are large. The page's first module is built without them, and hands a study that
/// needs one to the second.
#[derive(Clone, Copy)]
pub struct Engine {
    pub load: fn(&Study) -> Result<OperatorData>,
    pub star: fn(usize) -> Vec<f64>,
}

impl Engine {
    pub const FULL: Self = Self { load: OperatorData::new, star: models::stored_star };

    pub fn need(engine: Option<Self>) -> Result<Self> {
        engine.ok_or_else(|| Error::of("engine", "this study needs the engine module"))
    }
}

/// The last result, and the fields that it came from.
struct Memo<T>(Option<(Study, Rc<T>)>);

impl<T> Memo<T> {
    fn get(&mut self, key: Study, make: impl FnOnce() -> Result<T>) -> Result<Rc<T>> {
        let value = match self.0.take().filter(|(known, _)| *known == key) {
            Some((_, value)) => value,
            None => Rc::new(make()?),
        };
        self.0 = Some((key, value.clone()));
        Ok(value)
    }
}

pub struct Session {
    engine: Option<Engine>,
    /// The address that links start with.
    pub site: String,
    schemes: Vec<Rc<SelectedScheme>>,
    data: Memo<OperatorData>,
    problem: Memo<Problem>,
    outcomes: Memo<Vec<Outcome>>,
}

/// A fine and a coarse scheme, with their variants.
pub struct Pair {
    pub label: String,
    pub fine: Rc<SelectedScheme>,
    pub coarse: Rc<SelectedScheme>,
    pub mixed: Option<Rc<SelectedScheme>>,
    /// One for each hierarchy and relaxation, in that order.
    pub methods: Vec<Method>,
}

pub struct Settings {
    /// The study's own pair, then the pinned ones.
    pub pairs: Vec<Pair>,
    pub problem: Rc<Problem>,
    pub steps: Option<usize>,
    /// The number of relaxations.
    pub relaxations: usize,
    /// The place of the focused method in each pair.
    pub focus: usize,
}

impl Settings {
    pub fn own(&self) -> &Pair {
        &self.pairs[0]
    }

    pub fn focused(&self) -> &Method {
        &self.own().methods[self.focus]
    }

    /// A method's colour is that of its k.
    pub fn colour(&self, method: usize) -> usize {
        method / self.relaxations
    }

    pub fn warnings(&self) -> Vec<Warning> {
        let Pair { fine, coarse, mixed, .. } = self.own();
        let schemes = [
            (Some(fine), "Fine", "fine-text"),
            (Some(coarse).filter(|coarse| !Rc::ptr_eq(coarse, fine)), "Coarse", "coarse-text"),
            (mixed.as_ref(), "Mixed", "mixed-text"),
        ];
        let of_schemes = schemes.into_iter().flat_map(|(selected, role, key)| {
            selected
                .into_iter()
                .flat_map(move |selected| selected.warnings(key))
                .map(move |warning| Warning { text: format!("{role} scheme: {}", warning.text), ..warning })
        });
        of_schemes.chain(self.problem.warnings.iter().cloned()).collect()
    }

    /// How the texts were read.
    pub fn notes(&self) -> Vec<String> {
        let Pair { fine, coarse, .. } = self.own();
        fine.notes
            .iter()
            .chain(coarse.notes.iter().filter(|_| !Rc::ptr_eq(coarse, fine)))
            .chain(&self.problem.notes)
            .cloned()
            .collect()
    }
}

/// As the `focus` field names it.
pub fn focus_key(method: &Method) -> String {
    format!("{}:{}", method.hierarchy(), method.relaxation())
}

pub fn check_steps(method: &Method, steps: usize) -> Result<()> {
    match method.spans().last() {
        Some(span) if span > steps as f64 => Err(Error::of(
            "steps",
            format!("k = {} needs at least {span} steps, and there are {steps}", method.hierarchy()),
        )),
        _ => Ok(()),
    }
}

impl Session {
    pub fn new(engine: Option<Engine>) -> Self {
        Self {
            engine,
            site: String::new(),
            schemes: Vec::new(),
            data: Memo(None),
            problem: Memo(None),
            outcomes: Memo(None),
        }
    }

    pub fn link(&self, study: &Study) -> String {
        format!("{}{}", self.site, study.link())
    }

    pub fn named(&mut self, name: &str) -> Result<Rc<SelectedScheme>> {
        self.cached(Source::Named(name.into()), false)
    }

    fn cached(&mut self, source: Source, embedded: bool) -> Result<Rc<SelectedScheme>> {
        if let Some(known) = self.schemes.iter().find(|known| known.source == source && known.embedded == embedded) {
            return Ok(known.clone());
        }
        // Every keystroke in a pasted text makes a new entry, so the oldest go.
        if self.schemes.len() >= 100 {
            self.schemes.remove(0);
        }
        let selected = Rc::new(SelectedScheme::new(source, embedded)?);
        self.schemes.push(selected.clone());
        Ok(selected)
    }

    /// The scheme in the field `fine`, `coarse` or `mixed`.
    pub fn scheme(&mut self, study: &Study, key: &'static str) -> Result<Rc<SelectedScheme>> {
        let weights = match key {
            "coarse" if study.text(key) == "same" => return self.scheme(study, "fine"),
            "coarse" => study.option("coarse-weights", &["main", "embedded"])?,
            "fine" => study.option("fine-weights", &["main", "embedded"])?,
            _ => "main",
        };
        let source = match study.text(key) {
            PASTED => Source::Text(study.text(&format!("{key}-text")).into()),
            name => Source::Named(name.into()),
        };
        self.cached(source, weights == "embedded").map_err(|error| error.in_field(key))
    }

    pub fn problem(&mut self, study: &Study) -> Result<Rc<Problem>> {
        let (engine, data) = (self.engine, &mut self.data);
        let load = || data.get(study.only(&problem::DATA_FIELDS), || (Engine::need(engine)?.load)(study));
        self.problem.get(study.only(&problem::FIELDS), || Problem::new(study, engine, load))
    }

    fn pair(&mut self, study: &Study) -> Result<Pair> {
        let (fine, coarse) = (self.scheme(study, "fine")?, self.scheme(study, "coarse")?);
        if coarse.scheme.stability.is_exponential() {
            return Err(Error::of(
                "coarse",
                "the exact exponential can only be the fine scheme: choose a coarse scheme",
            ));
        }
        let (hierarchies, sweeps) = (study.hierarchies()?, study.sweeps()?);
        let mixed_steps = study.whole("mixed-steps", 0, 1 << 20)?;
        if let Some(short) = hierarchies.iter().find(|factors| factors[0] < mixed_steps) {
            return Err(Error::of("mixed-steps", format!("{mixed_steps} steps do not fit into k = {}", short[0])));
        }
        let mixed = (mixed_steps > 0).then(|| self.scheme(study, "mixed")).transpose()?;
        let base = Method {
            fine: fine.scheme.clone(),
            coarse: coarse.scheme.clone(),
            mixed: mixed.as_ref().map(|mixed| (mixed.scheme.clone(), mixed_steps)),
            factors: Vec::new(),
            sweeps: 0,
            shape: if study.option("cycle", &["V", "F"])? == "V" { Shape::V } else { Shape::F },
            c_weight: study.number("c-weight", 0.0, 10.0)?,
            correction_weight: study.number("correction-weight", 0.0, 10.0)?,
            thetas: study.thetas()?,
        };
        let mut label =
            if Rc::ptr_eq(&fine, &coarse) { fine.label.clone() } else { format!("{} / {}", fine.label, coarse.label) };
        label.extend(mixed.as_ref().map(|mixed| format!(", {mixed_steps} × {}", mixed.label)));
        for (symbol, values) in
            [("θ", base.thetas.as_slice()), ("w", &[base.c_weight]), ("ω", &[base.correction_weight])]
        {
            label.extend((values != [1.0]).then(|| {
                format!(", {symbol} = {}", values.iter().copied().map(lossless).collect::<Vec<_>>().join(", "))
            }));
        }
        let methods = hierarchies
            .iter()
            .flat_map(|factors| {
                sweeps.iter().map(|&sweeps| Method { factors: factors.clone(), sweeps, ..base.clone() })
            })
            .collect();
        Ok(Pair { label, fine, coarse, mixed, methods })
    }

    pub fn settings(&mut self, study: &Study) -> Result<Settings> {
        let mut pairs = vec![self.pair(study)?];
        for (_, pinned) in study.pins()? {
            pairs.push(self.pair(&pinned).map_err(|error| Error::of("compare", format!("in a pinned pair, {error}")))?);
        }
        // Pasted schemes have no names to tell them apart.
        for i in 1..pairs.len() {
            if pairs[..i].iter().any(|earlier| earlier.label == pairs[i].label) {
                pairs[i].label += &format!(" (pin {i})");
            }
        }
        let focus = match study.text("focus") {
            "" => 0,
            key => pairs[0].methods.iter().position(|method| focus_key(method).eq_ignore_ascii_case(key)).ok_or_else(
                || {
                    Error::of(
                        "focus",
                        format!(
                            "{} is not among the study's k and relaxations, such as {}",
                            quoted(key),
                            focus_key(&pairs[0].methods[0])
                        ),
                    )
                },
            )?,
        };
        study.option("view", &["convergence", "schemes", "plane", "simulate", "advice"])?;
        super::paper::example(study)?;
        Ok(Settings {
            pairs,
            problem: self.problem(study)?,
            steps: study.steps()?,
            relaxations: study.sweeps()?.len(),
            focus,
        })
    }

    /// The analysis of every method of every pair, kept while only the display changes.
    pub fn outcomes(&mut self, study: &Study, settings: &Settings) -> Result<Rc<Vec<Outcome>>> {
        let keys = [&super::link::PINNED[..], &problem::FIELDS, &["k", "relax", "steps", "cycle", "cycles", "compare"]]
            .concat();
        self.outcomes.get(study.only(&keys), || Outcome::all(study, settings))
    }
}
