//! A formula of an equation, as a tree.

use crate::error::{Error, Place, Result};
use std::f64::consts;

/// No formula is deeper than this, with the definitions that it uses. The code that walks one recurses.
pub const MAX_DEPTH: usize = 160;

/// A formula, and where it stands in the text.
#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    pub kind: TermKind,
    pub place: Place,
    /// Its extent in characters, if it was read as a whole.
    pub span: Option<(usize, usize)>,
}

/// A system that has been read has no `Apply` and no `List`, and a derivative in time only in a boundary value.
#[derive(Clone, Debug, PartialEq)]
pub enum TermKind {
    Number(f64),
    Symbol(String),
    /// Terms, each marked if it is subtracted. A sum of one term stands for brackets.
    Sum(Vec<(bool, Term)>),
    /// Factors, each marked if it divides. The first never does.
    Product(Vec<(bool, Term)>),
    Power(Box<Term>, Box<Term>),
    Call(Builtin, Vec<Term>),
    Derivative {
        of: Box<Term>,
        by: String,
        order: usize,
    },
    /// Something with brackets behind it: a call, an index, a value at a point, or a product.
    Apply(Box<Term>, Vec<Term>),
    List(Vec<Term>),
}

/// The functions that an equation may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Builtin {
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Sech,
    Exp,
    Log,
    Log10,
    Sqrt,
    Cbrt,
    Abs,
    Sign,
    Heaviside,
    Min,
    Max,
    Atan2,
    Pow,
    /// Marks what an IMEX pair steps explicitly.
    Explicit,
    /// upwind(a, u) is a u_x, one-sided by the sign of a.
    Upwind,
    /// flux(a, u) is (a u_x)_x, on three points.
    Flux,
}

/// Each function's own name, and then its others.
const NAMES: [(Builtin, &str); 25] = {
    use Builtin::*;
    [
        (Sin, "sin"),
        (Cos, "cos"),
        (Tan, "tan"),
        (Asin, "asin arcsin"),
        (Acos, "acos arccos"),
        (Atan, "atan arctan"),
        (Sinh, "sinh"),
        (Cosh, "cosh"),
        (Tanh, "tanh"),
        (Sech, "sech"),
        (Exp, "exp"),
        (Log, "log ln"),
        (Log10, "log10"),
        (Sqrt, "sqrt"),
        (Cbrt, "cbrt"),
        (Abs, "abs fabs absolute"),
        (Sign, "sign sgn"),
        (Heaviside, "heaviside"),
        (Min, "min minimum"),
        (Max, "max maximum"),
        (Atan2, "atan2 arctan2"),
        (Pow, "pow power"),
        (Explicit, "explicit"),
        (Upwind, "upwind"),
        (Flux, "flux"),
    ]
};

impl Builtin {
    pub fn named(name: &str) -> Option<Self> {
        NAMES
            .iter()
            .find(|(_, names)| names.split(' ').any(|known| known.eq_ignore_ascii_case(name)))
            .map(|entry| entry.0)
    }

    pub fn name(self) -> &'static str {
        NAMES[self as usize].1.split(' ').next().unwrap_or_default()
    }

    pub fn arguments(self) -> usize {
        if matches!(self, Self::Min | Self::Max | Self::Atan2 | Self::Pow | Self::Upwind | Self::Flux) { 2 } else { 1 }
    }

    /// A function of one argument ignores y. The differences in space have no value at one point.
    pub fn value(self, x: f64, y: f64) -> f64 {
        match self {
            Self::Sin => x.sin(),
            Self::Cos => x.cos(),
            Self::Tan => x.tan(),
            Self::Asin => x.asin(),
            Self::Acos => x.acos(),
            Self::Atan => x.atan(),
            Self::Sinh => x.sinh(),
            Self::Cosh => x.cosh(),
            Self::Tanh => x.tanh(),
            Self::Sech => x.cosh().recip(),
            Self::Exp => x.exp(),
            Self::Log => x.ln(),
            Self::Log10 => x.log10(),
            Self::Sqrt => x.sqrt(),
            Self::Cbrt => x.cbrt(),
            Self::Abs => x.abs(),
            Self::Sign => {
                if x == 0.0 {
                    0.0
                } else {
                    x.signum()
                }
            }
            Self::Heaviside => 0.5 + 0.5 * Self::Sign.value(x, y),
            // Unlike `f64::min`, these pass a NaN on.
            Self::Min => {
                if x < y || x.is_nan() {
                    x
                } else {
                    y
                }
            }
            Self::Max => {
                if x > y || x.is_nan() {
                    x
                } else {
                    y
                }
            }
            Self::Atan2 => x.atan2(y),
            Self::Pow => x.powf(y),
            Self::Explicit => x,
            Self::Upwind | Self::Flux => f64::NAN,
        }
    }
}

/// The symbols that need no definition.
pub fn constant_named(name: &str) -> Option<f64> {
    match name {
        "pi" | "Pi" | "PI" => Some(consts::PI),
        "e" | "ℯ" => Some(consts::E),
        _ => None,
    }
}

/// The two parts of a formula that is linear in some of its terms. None is zero.
pub struct LinearSplit {
    pub marked: Option<Term>,
    pub rest: Option<Term>,
}

impl Term {
    pub fn new(kind: TermKind, place: Place) -> Self {
        Self { kind, place, span: None }
    }

    /// Another term at the same place.
    pub fn with(&self, kind: TermKind) -> Self {
        Self::new(kind, self.place)
    }

    pub fn symbol(&self) -> Option<&str> {
        if let TermKind::Symbol(name) = &self.kind { Some(name) } else { None }
    }

    pub fn negated(self) -> Self {
        Self { place: self.place, span: None, kind: TermKind::Sum(vec![(true, self)]) }
    }

    /// At least one factor.
    pub fn product(mut factors: Vec<(bool, Self)>) -> Self {
        match &factors[..] {
            [(false, _)] => factors.swap_remove(0).1,
            [(true, first), ..] => {
                let one = first.with(TermKind::Number(1.0));
                Self::product([(false, one)].into_iter().chain(factors).collect())
            }
            _ => Self::new(TermKind::Product(factors.clone()), factors[0].1.place),
        }
    }

    pub fn without_brackets(&self) -> &Self {
        match &self.kind {
            TermKind::Sum(terms) if terms.len() == 1 && !terms[0].0 => terms[0].1.without_brackets(),
            _ => self,
        }
    }

    pub fn parts(&self) -> Vec<&Self> {
        match &self.kind {
            TermKind::Number(_) | TermKind::Symbol(_) => Vec::new(),
            TermKind::Sum(parts) | TermKind::Product(parts) => parts.iter().map(|part| &part.1).collect(),
            TermKind::Power(base, exponent) => vec![base, exponent],
            TermKind::Call(_, parts) | TermKind::List(parts) => parts.iter().collect(),
            TermKind::Derivative { of, .. } => vec![of],
            TermKind::Apply(head, arguments) => [&**head].into_iter().chain(arguments).collect(),
        }
    }

    /// The same kind of term, with each part changed.
    pub fn map(&self, change: &mut dyn FnMut(&Self) -> Result<Self>) -> Result<Self> {
        let mut marked =
            |parts: &[(bool, Self)]| parts.iter().map(|(mark, part)| Ok((*mark, change(part)?))).collect::<Result<_>>();
        let kind = match &self.kind {
            TermKind::Number(_) | TermKind::Symbol(_) => self.kind.clone(),
            TermKind::Sum(terms) => TermKind::Sum(marked(terms)?),
            TermKind::Product(factors) => TermKind::Product(marked(factors)?),
            TermKind::Power(base, exponent) => TermKind::Power(change(base)?.into(), change(exponent)?.into()),
            TermKind::Call(function, parts) => {
                TermKind::Call(*function, parts.iter().map(change).collect::<Result<_>>()?)
            }
            TermKind::List(parts) => TermKind::List(parts.iter().map(change).collect::<Result<_>>()?),
            TermKind::Derivative { of, by, order } => {
                TermKind::Derivative { of: change(of)?.into(), by: by.clone(), order: *order }
            }
            TermKind::Apply(head, parts) => {
                TermKind::Apply(change(head)?.into(), parts.iter().map(change).collect::<Result<_>>()?)
            }
        };
        Ok(Self { kind, ..*self })
    }

    /// This and all its parts, from left to right.
    pub fn walk(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.parts().into_iter().rev());
            Some(next)
        })
    }

    pub fn mentions(&self, name: &str) -> bool {
        self.walk().any(|part| part.symbol() == Some(name))
    }

    pub fn depth(&self) -> usize {
        1 + self.parts().into_iter().map(Self::depth).max().unwrap_or(0)
    }

    pub fn within_depth(self) -> Result<Self> {
        if self.depth() > MAX_DEPTH { Err(too_deep(self.place)) } else { Ok(self) }
    }

    /// Its value, if `symbol` knows that of each symbol in it.
    pub fn value(&self, symbol: &dyn Fn(&str) -> Option<f64>) -> Option<f64> {
        let fold = |parts: &[(bool, Self)], start, join: fn(f64, bool, f64) -> f64| {
            parts.iter().try_fold(start, |so_far, (mark, part)| Some(join(so_far, *mark, part.value(symbol)?)))
        };
        match &self.kind {
            TermKind::Number(x) => Some(*x),
            TermKind::Symbol(name) => symbol(name),
            TermKind::Sum(terms) => fold(terms, 0.0, |sum, subtracts, x| if subtracts { sum - x } else { sum + x }),
            TermKind::Product(factors) => {
                fold(factors, 1.0, |product, divides, x| if divides { product / x } else { product * x })
            }
            TermKind::Power(base, exponent) => Some(base.value(symbol)?.powf(exponent.value(symbol)?)),
            TermKind::Call(Builtin::Upwind | Builtin::Flux, _) => None,
            TermKind::Call(function, parts) => {
                Some(function.value(parts[0].value(symbol)?, parts.last()?.value(symbol)?))
            }
            _ => None,
        }
    }

    /// Parts a formula by the terms that `mark` knows, each of which it replaces. The error is the place where the
    /// formula is not linear in them.
    pub fn split(&self, mark: &dyn Fn(&Self) -> Option<Self>) -> std::result::Result<LinearSplit, Place> {
        let has_mark = |term: &Self| term.walk().any(|part| mark(part).is_some());
        if !has_mark(self) {
            return Ok(LinearSplit { marked: None, rest: Some(self.clone()) });
        }
        match (&self.kind, mark(self)) {
            (_, marked @ Some(_)) => Ok(LinearSplit { marked, rest: None }),
            (TermKind::Sum(terms), _) => {
                let (mut marked, mut rest) = (Vec::new(), Vec::new());
                for (subtracts, term) in terms {
                    let parts = term.split(mark)?;
                    marked.extend(parts.marked.map(|part| (*subtracts, part)));
                    rest.extend(parts.rest.map(|part| (*subtracts, part)));
                }
                let [marked, rest] =
                    [marked, rest].map(|terms| (!terms.is_empty()).then(|| self.with(TermKind::Sum(terms))));
                Ok(LinearSplit { marked, rest })
            }
            (TermKind::Product(factors), _) => {
                let holders: Vec<_> = (0..factors.len()).filter(|&i| has_mark(&factors[i].1)).collect();
                let [i] = holders[..] else { return Err(self.place) };
                let parts = if factors[i].0 { Err(self.place) } else { factors[i].1.split(mark) }?;
                let times_others =
                    |part: Self| Self::product([&factors[..i], &[(false, part)], &factors[i + 1..]].concat());
                Ok(LinearSplit { marked: parts.marked.map(times_others), rest: parts.rest.map(times_others) })
            }
            _ => Err(self.place),
        }
    }
}

pub fn too_deep(place: Place) -> Error {
    Error::at(
        place,
        format!("this formula and its definitions are nested more than {MAX_DEPTH} deep, which is the limit"),
    )
}

/// The terms that may still be made by copying, which bounds what nested functions can expand to.
pub struct TermBudget(usize);

impl Default for TermBudget {
    fn default() -> Self {
        Self(400_000)
    }
}

impl TermBudget {
    pub fn spend(&mut self, count: usize, place: Place) -> Result<()> {
        let message = "written out, the equation has more than 400,000 terms, which is the limit";
        self.0 = self.0.checked_sub(count).ok_or_else(|| Error::at(place, message))?;
        Ok(())
    }

    pub fn copy(&mut self, term: &Term) -> Result<Term> {
        self.spend(term.walk().count(), term.place).map(|()| term.clone())
    }
}
