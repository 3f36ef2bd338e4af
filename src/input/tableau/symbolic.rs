//! A tableau as it was written: expressions, symbols, and their places in the text.

use super::cells::{Coefficient, Coefficients, sum};
use crate::error::{Error, Result};
use crate::input::syntax::evaluate::{Definition, Evaluator};
use crate::input::syntax::lexer::tokens;
use crate::input::syntax::literal::Precision;
use crate::input::syntax::parser::{Expression, Node, parse};
use crate::input::syntax::print::Style;
use crate::numeric::format::{fraction, lossless, significant};
use crate::scheme::tableau::{Position, Tableau};

const LARGEST_COEFFICIENT: f64 = 1e12;

/// A tableau with its formulas, which is what is shown back to the user and exported.
#[derive(Clone, Debug)]
pub struct SymbolicTableau {
    pub parts: Coefficients,
    /// The symbols that the entries use.
    pub definitions: Vec<Definition>,
    pub precision: Precision,
}

/// The definitions that some expressions need, directly or through others, and the precision of all the literals involved.
pub fn context<'a>(
    expressions: impl Iterator<Item = &'a Expression>,
    all: &[Definition],
) -> (Vec<Definition>, Precision) {
    let (mut evaluator, mut literals) = (Evaluator::new(all, Precision::Exact), Vec::new());
    let mut visit = |part: &Expression| match &part.node {
        Node::Symbol(_) => drop(evaluator.value(part)),
        Node::Number(literal) => literals.push(literal.clone()),
        _ => {}
    };
    expressions.for_each(|expression| expression.walk(&mut visit));
    let used = evaluator.used();
    for expression in used.iter().flat_map(|definition| &definition.expression) {
        expression.walk(&mut |part| {
            literals.extend(if let Node::Number(literal) = &part.node { Some(literal.clone()) } else { None })
        });
    }
    (used, Precision::of(&literals.iter().collect::<Vec<_>>()))
}

impl SymbolicTableau {
    /// The explicit half of an IMEX pair, as a tableau of its own.
    pub fn explicit_half(&self) -> Option<Self> {
        let parts = *self.parts.explicit.clone()?;
        Some(Self { parts, definitions: self.definitions.clone(), precision: self.precision })
    }

    pub fn new(parts: Coefficients, definitions: &[Definition]) -> Result<Self> {
        if let Some(large) = parts.entries().find(|entry| entry.value.abs() > LARGEST_COEFFICIENT) {
            let message = format!("this coefficient is larger than {LARGEST_COEFFICIENT:e}, which is the limit");
            return Err(Error::at(large.expression.place, message));
        }
        let (definitions, precision) = context(parts.entries().map(|entry| &entry.expression), definitions);
        Ok(Self { parts, definitions, precision })
    }

    /// The numbers, with the embedded row as the weights if `embedded` and there is one.
    pub fn tableau(&self, embedded: bool) -> Result<Tableau> {
        let mut evaluator = Evaluator::new(&self.definitions, self.precision);
        let Coefficients { a, b, c, embedded: second, .. } = &self.parts;
        let c = c
            .iter()
            .map(|node| node.as_ref().map(|node| evaluator.value(&node.expression)).transpose())
            .collect::<Result<_>>()?;
        let mut row = |row: &Vec<Coefficient>| {
            row.iter().map(|entry| evaluator.value(&entry.expression)).collect::<Result<Vec<_>>>()
        };
        Ok(Tableau {
            a: a.iter().map(&mut row).collect::<Result<_>>()?,
            b: row(second.as_ref().filter(|_| embedded).unwrap_or(b))?,
            c,
        })
    }

    pub fn entry_mut(&mut self, position: Position, embedded: bool, in_explicit_half: bool) -> &mut Coefficient {
        let half = if in_explicit_half { self.parts.explicit.get_or_insert_default() } else { &mut self.parts };
        let Coefficients { a, b, c, embedded: second, .. } = half;
        match position {
            Position::A(i, j) => &mut a[i][j],
            Position::B(i) => &mut second.as_mut().filter(|_| embedded).unwrap_or(b)[i],
            Position::C(i) => c[i].get_or_insert_with(Coefficient::zero),
        }
    }

    /// The rows of c and A, then the rows of weights under a blank corner.
    pub fn table(&self, style: Style) -> Vec<Vec<String>> {
        let Coefficients { a, b, c, embedded, .. } = &self.parts;
        let node = |i: usize| match c.get(i) {
            Some(Some(node)) => style.print(&node.expression),
            Some(None) => row_sum(&a[i], style),
            None => String::new(),
        };
        let row = |(i, row): (usize, &Vec<Coefficient>)| {
            [node(i)].into_iter().chain(row.iter().map(|entry| style.print(&entry.expression))).collect()
        };
        a.iter().chain([b]).chain(embedded).enumerate().map(row).collect()
    }

    /// The same cells, as decimals of so many digits.
    pub fn rounded_table(&self, digits: usize) -> Vec<Vec<String>> {
        let Coefficients { a, b, c, embedded, .. } = &self.parts;
        let row = |(i, row): (usize, &Vec<Coefficient>)| {
            let values = row.iter().map(|entry| entry.value);
            // Adding 1 and taking it away drops the dust from a sum that should be zero.
            let node =
                c.get(i).map(|node| node.as_ref().map_or(values.clone().sum::<f64>() + 1.0 - 1.0, |node| node.value));
            let node = node.map(|node| significant(node, digits)).unwrap_or_default();
            [node].into_iter().chain(values.map(|value| significant(value, digits))).collect()
        };
        a.iter().chain([b]).chain(embedded).enumerate().map(row).collect()
    }

    /// Each symbol as "name = value".
    pub fn symbols(&self, style: Style) -> Vec<String> {
        let defined = self
            .definitions
            .iter()
            .filter_map(|definition| Some((&definition.name, definition.expression.as_ref().ok()?)));
        defined.map(|(name, expression)| format!("{} = {}", style.name(name), style.print(expression))).collect()
    }

    pub fn plain(&self) -> String {
        let explicit = self.explicit_half().map(|half| [vec![String::new()], half.plain_lines()].concat());
        [self.plain_lines(), explicit.unwrap_or_default(), self.symbols(Style::Plain)].concat().join("\n") + "\n"
    }

    fn plain_lines(&self) -> Vec<String> {
        let table = self.table(Style::Plain);
        let widths: Vec<_> =
            (0..table[0].len()).map(|j| table.iter().map(|row| row[j].chars().count()).max().unwrap_or(0)).collect();
        let line = |row: &Vec<String>| {
            let cells: Vec<_> = row
                .iter()
                .zip(&widths)
                .map(|(cell, &width)| cell.clone() + &" ".repeat(width - cell.chars().count()))
                .collect();
            format!("{} | {}", cells[0], cells[1..].join("  ")).trim_end().to_owned()
        };
        let mut lines: Vec<_> = table.iter().map(line).collect();
        lines.insert(
            self.parts.a.len(),
            format!("{}+{}", "-".repeat(widths[0] + 1), "-".repeat(widths[1..].iter().map(|width| width + 2).sum())),
        );
        lines
    }

    pub fn latex(&self) -> String {
        let explicit = self.explicit_half().map(|half| format!("\\qquad\n{}", half.latex_array())).unwrap_or_default();
        let symbols: String = self.symbols(Style::Latex).iter().map(|symbol| format!("\\qquad {symbol}\n")).collect();
        format!("{}{explicit}{symbols}", self.latex_array())
    }

    fn latex_array(&self) -> String {
        let mut rows: Vec<_> =
            self.table(Style::Latex).iter().map(|row| format!("  {} \\\\\n", row.join(" & "))).collect();
        rows.insert(self.parts.a.len(), "  \\hline\n".into());
        format!("\\begin{{array}}{{c|{}}}\n{}\\end{{array}}\n", "c".repeat(self.parts.a.len()), rows.concat())
    }

    pub fn json(&self) -> String {
        let explicit =
            self.explicit_half().map(|half| format!(",\n{}", half.json_fields("_explicit"))).unwrap_or_default();
        format!("{{\n{}{explicit}\n}}\n", self.json_fields(""))
    }

    fn json_fields(&self, ending: &str) -> String {
        let Coefficients { a, b, c, embedded, .. } = &self.parts;
        let list = |values: Vec<f64>| format!("[{}]", values.into_iter().map(lossless).collect::<Vec<_>>().join(", "));
        let row = |row: &Vec<Coefficient>| list(row.iter().map(|entry| entry.value).collect());
        let nodes = c.iter().zip(a).map(|(node, row)| node.as_ref().map_or_else(|| sum(row), |node| node.value));
        let embedded =
            embedded.as_ref().map(|embedded| format!(",\n  \"bhat{ending}\": {}", row(embedded))).unwrap_or_default();
        let matrix = a.iter().map(row).collect::<Vec<_>>().join(",\n    ");
        format!(
            "  \"A{ending}\": [\n    {matrix}\n  ],\n  \"b{ending}\": {},\n  \"c{ending}\": {}{embedded}",
            row(b),
            list(nodes.collect())
        )
    }
}

/// A node that was not given: a simple fraction, or else the sum as it stands.
fn row_sum(row: &[Coefficient], style: Style) -> String {
    let terms: Vec<_> =
        row.iter().filter(|entry| entry.value != 0.0).map(|entry| (false, entry.expression.clone())).collect();
    let simple = fraction(sum(row), 4e-16)
        .filter(|text| text.len() < 8)
        .and_then(|text| parse(&tokens(&text).ok()?, Default::default(), &mut Vec::new()).ok());
    match simple {
        Some(expression) => style.print(&expression),
        None if style == Style::Html && terms.len() > 1 => significant(sum(row), 6),
        None => style.print(&Expression { node: Node::Sum(terms), place: Default::default() }),
    }
}
