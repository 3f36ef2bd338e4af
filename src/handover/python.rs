//! A typed equation as Python functions on NumPy arrays. Names are rewritten, so no text of the user's becomes code.

use crate::equation::ode::Ode;
use crate::input::equation::system::{Boundary, EquationSystem, NamedTerm, UnknownField};
use crate::input::equation::term::{Builtin, Term, TermKind, constant_named};
use crate::numeric::format::lossless;
use std::collections::{BTreeMap, BTreeSet};

/// Python's own words, and the names that the generated functions use.
const RESERVED: &str = "False None True and as assert async await break class continue def del elif else except finally for from global if import in is lambda nonlocal not or pass raise return try while with yield np mesh state t";

/// A Python float.
pub fn float(x: f64) -> String {
    let text = lossless(x);
    if text.contains(['.', 'e']) { text } else { text + ".0" }
}

/// Writes the formulas of one system.
struct PythonWriter<'a> {
    system: &'a EquationSystem,
    identifiers: BTreeMap<&'a str, String>,
}

impl<'a> PythonWriter<'a> {
    fn new(system: &'a EquationSystem) -> Self {
        let names =
            system.fields.iter().map(|field| &field.name).chain(system.definitions.iter().map(|named| &named.name));
        let (mut identifiers, mut taken) =
            (BTreeMap::new(), RESERVED.split(' ').map(String::from).collect::<BTreeSet<_>>());
        for name in names.chain(system.space.iter().map(|space| &space.variable)) {
            let spell = |c: char| match c {
                _ if c.is_ascii_alphanumeric() => c.to_string(),
                '\'' => "_t".into(),
                _ if c.is_ascii() => "_".into(),
                _ => format!("u{:x}", u32::from(c)),
            };
            let mut identifier: String = name.chars().map(spell).collect();
            identifier.insert_str(0, if identifier.starts_with(|c: char| c.is_ascii_alphabetic()) { "" } else { "v" });
            while !taken.insert(identifier.clone()) {
                identifier.push('_');
            }
            identifiers.insert(name.as_str(), identifier);
        }
        Self { system, identifiers }
    }

    /// With brackets, unless it binds as tightly as a name.
    fn operand(&self, term: &Term) -> String {
        match term.without_brackets().kind {
            TermKind::Sum(_) | TermKind::Product(_) | TermKind::Power(..) | TermKind::Number(..0.0) => {
                format!("({})", self.term(term))
            }
            _ => self.term(term),
        }
    }

    fn term(&self, term: &Term) -> String {
        let joined = |parts: &[(bool, Term)], signs: [&str; 2], is_bare: fn(&TermKind) -> bool| {
            let part = |(i, (mark, part)): (usize, &(bool, Term))| {
                let sign = if i > 0 {
                    signs[usize::from(*mark)]
                } else if *mark {
                    "-"
                } else {
                    ""
                };
                sign.to_owned()
                    + &if is_bare(&part.without_brackets().kind) { self.term(part) } else { self.operand(part) }
            };
            parts.iter().enumerate().map(part).collect::<String>()
        };
        match &term.without_brackets().kind {
            TermKind::Number(x) => float(*x),
            TermKind::Symbol(name) => {
                self.identifiers.get(name.as_str()).cloned().or(constant_named(name).map(float)).unwrap_or("t".into())
            }
            TermKind::Sum(terms) => {
                joined(terms, [" + ", " - "], |kind| matches!(kind, TermKind::Product(_) | TermKind::Power(..)))
            }
            TermKind::Product(factors) => joined(factors, [" * ", " / "], |kind| matches!(kind, TermKind::Power(..))),
            TermKind::Power(base, exponent) => format!("{} ** {}", self.operand(base), self.operand(exponent)),
            TermKind::Call(function, parts) => {
                let arguments = parts.iter().map(|part| self.term(part)).collect::<Vec<_>>().join(", ");
                match function {
                    Builtin::Explicit => format!("({arguments})"),
                    Builtin::Upwind | Builtin::Flux => format!("mesh.{}({arguments})", function.name()),
                    Builtin::Sech => format!("(1 / np.cosh({arguments}))"),
                    Builtin::Heaviside => format!("np.heaviside({arguments}, 0.5)"),
                    Builtin::Asin | Builtin::Acos | Builtin::Atan | Builtin::Atan2 => {
                        format!("np.arc{}({arguments})", &function.name()[1..])
                    }
                    Builtin::Min | Builtin::Max => format!("np.{}imum({arguments})", function.name()),
                    Builtin::Pow => format!("np.power({arguments})"),
                    _ => format!("np.{}({arguments})", function.name()),
                }
            }
            // The script differentiates a boundary value in time itself.
            TermKind::Derivative { of, by, .. } if by == "t" => self.term(of),
            TermKind::Derivative { of, order, .. } => format!("mesh.derivative({}, {order})", self.term(of)),
            TermKind::Apply(..) | TermKind::List(_) => String::new(),
        }
    }

    /// The definitions that some terms use, in their order.
    fn definitions(&self, terms: &[&Term]) -> Vec<&NamedTerm> {
        let symbols = |term: &Term| term.walk().filter_map(Term::symbol).map(String::from).collect::<Vec<_>>();
        let mut needed: BTreeSet<_> = terms.iter().flat_map(|term| symbols(term)).collect();
        let mut is_needed =
            |named: &&NamedTerm| needed.contains(&named.name).then(|| needed.extend(symbols(&named.term))).is_some();
        let mut used: Vec<_> = self.system.definitions.iter().rev().filter(&mut is_needed).collect();
        used.reverse();
        used
    }

    /// A function that returns `result`, in which `terms` stand.
    fn function(&self, head: &str, about: &str, terms: &[&Term], result: &str) -> String {
        let mut lines = vec![format!("def {head}:"), format!("\"\"\"{about}\"\"\"")];
        lines.extend(
            self.system.space.iter().map(|space| format!("{} = mesh.nodes", self.identifiers[space.variable.as_str()])),
        );
        let fields: Vec<_> =
            self.system.fields.iter().map(|field| self.identifiers[field.name.as_str()].as_str()).collect();
        lines.extend(head.contains("state").then(|| format!("[{}] = mesh.fields(t, state)", fields.join(", "))));
        lines.extend(
            self.definitions(terms)
                .iter()
                .map(|named| format!("{} = {}", self.identifiers[named.name.as_str()], self.term(&named.term))),
        );
        lines.push(format!("return {result}"));
        lines.join("\n    ") + "\n"
    }

    /// A function that gives one formula for each field, as a state. None is zero.
    fn state_function(&self, head: &str, about: &str, formula: fn(&UnknownField) -> Option<&Term>) -> String {
        let formulas: Vec<_> = self.system.fields.iter().map(formula).collect();
        let rows: String = formulas
            .iter()
            .map(|term| format!("        {},\n", term.map_or("0.0".into(), |term| self.term(term))))
            .collect();
        self.function(
            head,
            about,
            &formulas.into_iter().flatten().collect::<Vec<_>>(),
            &format!("mesh.state([\n{rows}    ])"),
        )
    }

    /// How many nodes away a term reads the fields. `known` has that for the definitions.
    fn reach(term: &Term, known: &BTreeMap<&str, usize>) -> usize {
        let own = match &term.kind {
            TermKind::Derivative { order, .. } => order.div_ceil(2),
            TermKind::Call(Builtin::Upwind | Builtin::Flux, _) => 1,
            _ => term.symbol().and_then(|name| known.get(name).copied()).unwrap_or(0),
        };
        own + term.parts().into_iter().map(|part| Self::reach(part, known)).max().unwrap_or(0)
    }

    fn mesh(&self) -> String {
        let mut known = BTreeMap::new();
        for named in &self.system.definitions {
            known.insert(named.name.as_str(), Self::reach(&named.term, &known));
        }
        let reach = self
            .system
            .fields
            .iter()
            .flat_map(UnknownField::terms)
            .map(|term| Self::reach(term, &known))
            .max()
            .unwrap_or(0);
        let kind = |end: &Boundary| match end {
            Boundary::Open => "open".to_owned(),
            Boundary::Dirichlet(term) | Boundary::Neumann(term) => {
                let is_rate = matches!(&term.kind, TermKind::Derivative { by, .. } if by == "t");
                format!(
                    "{}{}",
                    if matches!(end, Boundary::Dirichlet(_)) { "dirichlet" } else { "neumann" },
                    if is_rate { " rate" } else { "" }
                )
            }
        };
        let ends: Vec<_> = self.system.fields.iter().map(|field| field.ends.each_ref().map(kind)).collect();
        let (interval, cells, is_periodic) = self
            .system
            .space
            .as_ref()
            .map_or(([0.0, 1.0], 1, true), |space| (space.ends, space.cells, space.is_periodic));
        let periodic = if is_periodic { "True" } else { "False" };
        format!(
            "mesh = Mesh(interval=({}, {}), cells={cells}, periodic={periodic}, reach={reach}, ends={ends:?})\n",
            float(interval[0]),
            float(interval[1])
        )
    }

    fn boundary_values(&self) -> String {
        let value = |end: &'a Boundary| {
            if let Boundary::Dirichlet(term) | Boundary::Neumann(term) = end { Some(term) } else { None }
        };
        let ends: Vec<_> = self.system.fields.iter().map(|field| field.ends.each_ref().map(value)).collect();
        let pairs: Vec<_> = ends
            .iter()
            .map(|ends| format!("({})", ends.map(|term| term.map_or("0.0".into(), |term| self.term(term))).join(", ")))
            .collect();
        let terms: Vec<_> = ends.into_iter().flatten().flatten().collect();
        self.function(
            "boundary_values(t: float) -> list",
            "For each field, what is given at its two ends.",
            &terms,
            &format!("[{}]", pairs.join(", ")),
        )
    }
}

/// The mesh, `initial_value`, `boundary_values`, `rates` and `explicit_rates`.
pub fn functions(ode: &Ode) -> String {
    let writer = PythonWriter::new(&ode.system);
    let head = |name: &str| format!("{name}(t: float, state: np.ndarray) -> np.ndarray");
    [
        writer.mesh(),
        writer.state_function("initial_value(t: float) -> np.ndarray", "The fields at the start.", |field| {
            Some(&field.initial)
        }),
        writer.boundary_values(),
        writer.state_function(&head("rates"), "The right-hand side, without its explicit part.", |field| {
            Some(&field.rate)
        }),
        writer.state_function(&head("explicit_rates"), "The part that an IMEX pair steps explicitly.", |field| {
            field.explicit_rate.as_ref()
        }),
    ]
    .join("\n\n")
}
