//! The built-in schemes. Each is a file in `schemes/`, in the form that `tableau::listed` describes.

use super::other_methods;
use super::syntax::{self, literal::Precision};
use super::tableau::{listed, symbolic::SymbolicTableau};
use crate::error::{Error, Result, quoted};
use crate::numeric::format::lossless;

macro_rules! files {
    ($($id:literal)*) => { &[$(Listing { id: $id, text: include_str!(concat!("../../schemes/", $id, ".txt")) }),*] };
}

/// In the order of the picker. Of schemes with one stability function, advice names the first.
pub const CATALOGUE: &[Listing] = files! {
    "backward-euler" "implicit-midpoint" "trapezoid" "theta" "sdirk22" "sdirk22-large" "sdirk212" "sdirk23" "sdirk33"
    "sdirk34" "sdirk54" "esdirk32" "esdirk33" "tr-bdf2" "bathe" "pareschi-russo" "qin-zhang" "ars443"
    "kencarp3" "kencarp4" "kencarp5" "esdirk436" "kvaerno3" "kvaerno4" "kvaerno4-sundials" "kvaerno5" "gauss4" "gauss6" "gauss8"
    "gauss10" "gauss12" "radau-iia3" "radau-iia5" "radau-ia3" "radau-ia5" "radau-iia7" "radau-iia9"
    "lobatto-iiia4" "lobatto-iiia6" "lobatto-iiib2" "lobatto-iiib4" "lobatto-iiib6" "lobatto-iiic2"
    "lobatto-iiic4" "lobatto-iiic6" "forward-euler" "erk2" "erk3" "erk4" "explicit-midpoint" "ralston2"
    "ralston3" "heun3" "rk3-petsc" "three-eighths" "ssprk33" "ssprk32" "ssprk43" "ssprk54" "ssprk104" "bogacki-shampine"
    "bogacki-shampine5" "merson" "fehlberg" "cash-karp" "dormand-prince"
    "imex-euler" "ars122" "ars222" "ars232" "ars233" "ars343" "ark3" "ark4" "ark5" "imex-ssp222" "imex-ssp322"
    "imex-ssp332" "imex-ssp433"
};

/// The name of the exponential, which can stand in for a fine scheme.
pub const EXACT: &str = "exact";

/// One file of `schemes/`: lines of `# key: value`, and then a tableau.
#[derive(Debug)]
pub struct Listing {
    pub id: &'static str,
    pub text: &'static str,
}

/// Names match whatever their case and punctuation.
fn folded(name: &str) -> String {
    name.to_lowercase().replace('æ', "ae").replace('ø', "o").chars().filter(|c| c.is_alphanumeric()).collect()
}

impl Listing {
    /// The value of a `# key: value` line.
    pub fn header(&self, key: &str) -> Option<&'static str> {
        self.text.lines().find_map(|line| line.strip_prefix("# ")?.strip_prefix(key)?.strip_prefix(": "))
    }

    pub fn name(&self) -> &'static str {
        self.header("name").unwrap_or(self.id)
    }

    fn names(&self) -> impl Iterator<Item = String> {
        [self.id, self.name()].into_iter().chain(self.header("aliases").unwrap_or_default().split("; ")).map(folded)
    }

    /// If libraries mean another scheme by this name of it: that scheme's id, and how the two differ.
    pub fn namesake(&self, name: &str) -> Option<(&'static str, &'static str)> {
        let (shared, rest) = self.header("namesake")?.split_once("; ")?;
        rest.split_once("; ").filter(|_| folded(shared) == folded(name))
    }

    /// Whether it is an IMEX pair, whose file has two tableaux with a blank line between them.
    pub fn is_pair(&self) -> bool {
        self.text.contains("\n\n")
    }

    /// "order 2, L-stable", from its file's heading.
    pub fn summary(&self) -> String {
        let header = |key| self.header(key).unwrap_or_default();
        let stability =
            if header("stability").len() == 1 { format!("{}-stable", header("stability")) } else { "explicit".into() };
        format!("{}order {}, {stability}", if self.is_pair() { "IMEX pair, " } else { "" }, header("order"))
    }

    /// Whether each word of a query is part of one of its names, of its summary or of its source.
    pub fn matches(&self, query: &str) -> bool {
        let texts: Vec<_> =
            self.names().chain([folded(&self.summary()), folded(self.header("source").unwrap_or_default())]).collect();
        let query = query.to_lowercase().replace("order ", "order");
        query.split_whitespace().map(folded).all(|word| texts.iter().any(|text| text.contains(&word)))
    }

    /// The parameter's name and its default, as written.
    pub fn parameter(&self) -> Option<(&'static str, &'static str)> {
        let name = self.header("parameter")?;
        self.text.lines().find_map(|line| Some((name, line.strip_prefix(name)?.strip_prefix(" = ")?)))
    }

    pub fn read(&self, parameter: Option<&str>) -> Result<SymbolicTableau> {
        let Some(value) = parameter else { return listed::read(self.text) };
        let (name, default) =
            self.parameter().ok_or_else(|| Error::new(format!("{} takes no parameter", self.name())))?;
        let blame = |error: Error| Error::new(format!("with {name} = {}: {}", quoted(value), error.message));
        let number = syntax::constant(value.rsplit('=').next().unwrap_or(value)).map_err(blame)?;
        let text = self.text.replace(&format!("{name} = {default}"), &format!("{name} = {}", lossless(number)));
        let mut symbolic = listed::read(&text).map_err(blame)?;
        symbolic.precision = Precision::Exact;
        Ok(symbolic)
    }
}

fn lookup(name: &str) -> Option<&'static Listing> {
    let by_id = CATALOGUE.iter().find(|listing| listing.id == name);
    by_id.or_else(|| CATALOGUE.iter().find(|listing| listing.names().any(|known| known == folded(name))))
}

/// The scheme that `spec` names, and its parameter: `tr-bdf2`, `tr-bdf2:0.5` or `tr-bdf2(0.5)`.
pub fn find(spec: &str) -> Result<(&'static Listing, Option<&str>)> {
    let call = spec.strip_suffix(')').and_then(|open| open.split_once('(')).filter(|_| lookup(spec).is_none());
    let (name, parameter) = spec.split_once(':').or(call).map_or((spec, None), |(name, value)| (name, Some(value)));
    lookup(name.trim()).map(|listing| (listing, parameter)).ok_or_else(|| {
        let wanted = folded(&name.chars().take(40).collect::<String>());
        if let Some(advice) = other_methods::advice(&wanted) {
            return Error::new(format!("{} is {advice}", quoted(name)));
        }
        let distance =
            |listing: &Listing| listing.names().map(|known| edit_distance(&known, &wanted)).min().unwrap_or(usize::MAX);
        let nearest = CATALOGUE
            .iter()
            .min_by_key(|listing| distance(listing))
            .filter(|listing| distance(listing) <= 2.min(wanted.len() / 3));
        let hint = nearest.map(|listing| format!(": did you mean “{}”?", listing.id)).unwrap_or_default();
        Error::new(format!("there is no scheme named {}{hint}", quoted(name)))
    })
}

fn edit_distance(a: &str, b: &str) -> usize {
    let mut row: Vec<_> = (0..=b.chars().count()).collect();
    for x in a.chars() {
        let mut diagonal = row[0];
        row[0] += 1;
        for (j, y) in b.chars().enumerate() {
            let best = (diagonal + usize::from(x != y)).min(row[j].min(row[j + 1]) + 1);
            diagonal = std::mem::replace(&mut row[j + 1], best);
        }
    }
    row[row.len() - 1]
}
