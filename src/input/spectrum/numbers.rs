//! Scans rows of real or complex numbers, as programs print them, in one pass and linear memory.

use super::data::{LARGEST_VALUE, MAX_EIGENVALUES, too_many};
use crate::error::{Error, Place, Result, quoted};
use crate::input::text::{INVISIBLE, has_decimal_commas, is_spreadsheet_error, plain};
use crate::numeric::Complex;

/// The numbers of a text, and what its layout says about them.
#[derive(Default)]
pub struct NumberRows {
    pub values: Vec<Complex>,
    /// The line that each row starts on, and its length.
    pub rows: Vec<(usize, usize)>,
    /// The column names above the first row, in lower case.
    pub heading: Vec<String>,
    pub has_complex_notation: bool,
    /// Rows in brackets within brackets.
    pub is_nested: bool,
    /// One list, however it was wrapped.
    pub is_flat_list: bool,
    /// Lines that were taken for titles, though they hold several numbers.
    pub skipped_lines: Vec<usize>,
}

/// Goes through a text line by line.
#[derive(Default)]
struct Scanner {
    table: NumberRows,
    decimal_commas: bool,
    depth: usize,
    /// Values since the last end of a row, and the line of the first.
    pending: (usize, usize),
    factor: f64,
    /// Where each of MATLAB's blocks of columns starts, as an index of a row.
    blocks: Vec<usize>,
    has_semicolon_rows: bool,
    outer_lists: usize,
}

/// A text that is one real or complex number.
pub fn one_value(text: &str) -> Option<Complex> {
    let text = text.trim();
    let bare = text
        .strip_prefix('(')
        .and_then(|inner| inner.strip_suffix(')'))
        .filter(|inner| !inner.contains(','))
        .unwrap_or(text);
    Scanner::default().value(bare).filter(|&(_, length)| length == bare.len()).map(|(value, _)| value)
}

pub fn scan(text: &str) -> Result<NumberRows> {
    let decimal_commas = has_decimal_commas(text) && is_comma_decimal(text);
    let mut scanner = Scanner { decimal_commas, factor: 1.0, ..Scanner::default() };
    let mut buffer = String::new();
    for (number, line) in text.split(['\n', '\r']).enumerate() {
        // Mathematica wraps a line after a sign, or within a number after a backslash.
        let goes_on =
            scanner.depth + usize::from(line.contains('{')) > 0 && line.trim_end().ends_with(['+', '-', '\\']);
        let is_buffered = goes_on || !buffer.is_empty() || !line.is_ascii();
        if is_buffered {
            let piece = if goes_on { line.trim_end().trim_end_matches('\\') } else { line };
            buffer.extend(piece.chars().map(plain).filter(|&c| c != INVISIBLE));
        }
        if !goes_on {
            scanner.line(if is_buffered { &buffer } else { line }, number + 1)?;
            buffer.clear();
        }
    }
    scanner.depth += usize::from(!buffer.is_empty());
    if scanner.depth > 0 {
        return Err(Error::new("a bracket is never closed: the text seems to be cut off"));
    }
    Ok(scanner.finish())
}

/// Lines such as `-3,25` could be one number or two. They are two where a heading names two columns.
fn is_comma_decimal(text: &str) -> bool {
    let first = text.lines().find(|line| !line.trim().is_empty()).unwrap_or_default();
    let has_signed_part = text.lines().take(2000).any(|line| line.contains(",-"));
    let names_two_columns = first.contains(',')
        && first.contains(char::is_alphabetic)
        && !first.contains(|c: char| c.is_ascii_digit() || c == ';' || c == '\t');
    !(has_signed_part || names_two_columns || text.contains(['[', '{']))
}

/// Wrappers that programs print around their numbers.
const WRAPPERS: [&str; 12] = [
    "np.",
    "numpy.",
    "array",
    "matrix",
    "complex128",
    "complex64",
    "complexf64",
    "complex",
    "float64",
    "float32",
    "vec!",
    "c",
];

impl Scanner {
    fn line(&mut self, line: &str, number: usize) -> Result<()> {
        if let Some(at) = line.find('#').filter(|&at| is_spreadsheet_error(&line[at..])) {
            return Err(Error::at(
                Place { line: number, column: at + 1 },
                "this cell holds a spreadsheet error, not a number",
            ));
        }
        let code = line.split(['#', '%', '!']).next().unwrap_or_default().split("//").next().unwrap_or_default();
        let text = code.trim();
        if self.takes_as_layout(line, text) {
            return Ok(());
        }
        let (start, is_named) = self.start_of_numbers(code);
        let is_setting = is_named && self.table.values.is_empty() && code[start..].trim().parse::<u32>().is_ok();
        let before = (self.table.values.len(), self.depth, self.pending, self.outer_lists);
        match self.numbers(code, start, number) {
            Err(error) if before.0 > 0 || !starts_with_word(text) || self.fits_heading(text) => return Err(error),
            // Above the first numbers, a line that cannot be read is a title.
            result if result.is_err() || is_setting => {
                let mut skipped_lines = std::mem::take(&mut self.table.skipped_lines);
                skipped_lines.extend((holds_data(text) && skipped_lines.len() < 4).then_some(number));
                self.table = NumberRows { skipped_lines, ..NumberRows::default() };
                (self.depth, self.pending, self.outer_lists) = (before.1, before.2, before.3);
                self.set_heading(text);
            }
            _ => {}
        }
        if self.depth < 2 && !text.ends_with("...") {
            self.end_row();
        }
        Ok(())
    }

    /// Deals with a line that has no values: a rule, a prompt, or what a program prints around an array. `text` is the
    /// line without its comment.
    fn takes_as_layout(&mut self, line: &str, text: &str) -> bool {
        let is_first = self.table.values.is_empty();
        let is_prompt =
            [">>", "julia>", "In [", "> ", "```", "Process ["].iter().any(|prompt| text.starts_with(prompt));
        let is_statement = ["= zeros(", "= spconvert("].iter().any(|call| text.contains(call)) && !text.contains('[');
        let is_columns = text.starts_with("Column")
            && text.ends_with(|c: char| c.is_ascii_digit() || c == ':')
            && !text.contains([',', ';', '\t']);
        if text.bytes().all(|byte| b"-=_+|: \t,;\"".contains(&byte)) {
            if is_first && line.contains(char::is_alphabetic) {
                self.set_heading(line.trim_start_matches(['#', '%', '!', '/', ' ']));
            }
        } else if is_first && self.table.heading.is_empty() && (text == ",0" || text.starts_with(",0,1")) {
            // pandas heads its columns with their numbers, after an empty corner.
            self.set_heading(&format!("index{text}"));
        } else if is_columns {
            self.blocks.push(self.table.rows.len());
        } else if let Some(factor) = text.strip_suffix('*').and_then(|factor| factor.trim().parse().ok()) {
            self.factor = factor;
        } else {
            return is_prompt || is_statement || text.ends_with("}:");
        }
        true
    }

    /// Where the values of a line begin: after a name as in "lambda = …" or "Out[3]: …", or after R's index of the line's
    /// first value. Also whether there is such a name.
    fn start_of_numbers(&mut self, code: &str) -> (usize, bool) {
        let text = code.trim();
        let may_be_named = self.depth == 0 && text.starts_with(|c: char| c.is_alphabetic() || c == '{' || c == '"');
        let name_end = code.find(['=', ':']).filter(|&at| may_be_named && !code[..at].contains("dtype"));
        let index = text.strip_prefix('[').and_then(|rest| rest.split_once("] "));
        let index_end =
            index.filter(|(index, rest)| index.parse::<u32>().is_ok() && !rest.starts_with('[')).and(code.find(']'));
        self.table.is_flat_list |= index_end.is_some();
        self.depth += usize::from(name_end.is_some() && text.starts_with('{'));
        (name_end.or(index_end).map_or(0, |at| at + 1), name_end.is_some())
    }

    /// Under a heading, a line with a number in its last cell is data, whatever its first cell holds.
    fn fits_heading(&self, text: &str) -> bool {
        self.table.heading.len() > 1
            && text.rsplit_once([',', ';', '\t']).is_some_and(|(_, last)| last.trim().parse::<f64>().is_ok())
            && text.split([',', ';', '\t']).count() == self.table.heading.len()
            && !text.contains(", ")
    }

    fn set_heading(&mut self, line: &str) {
        let separators: &[char] = if line.contains([',', ';', '\t']) { &[',', ';', '\t'] } else { &[' '] };
        let names = line.split(separators).map(|name| name.trim().to_lowercase());
        self.table.heading = names.filter(|name| !name.is_empty() && name != "part").take(16).collect();
    }

    fn end_row(&mut self) {
        if self.pending.0 > 0 {
            self.table.rows.push((self.pending.1, std::mem::take(&mut self.pending.0)));
        }
    }

    fn numbers(&mut self, line: &str, mut at: usize, number: usize) -> Result<()> {
        let bytes = line.as_bytes();
        let fail = |at: usize, message: String| {
            Error::at(Place { line: number, column: line[..at].chars().count() + 1 }, message)
        };
        while at < bytes.len() {
            let rest = &line[at..];
            if let Some((value, length)) = self.value(rest) {
                if value.re.abs().max(value.im.abs()) > LARGEST_VALUE {
                    return Err(fail(at, format!("this number is larger than {LARGEST_VALUE:e}, which is the limit")));
                }
                if self.table.values.len() > 5 * MAX_EIGENVALUES {
                    return Err(too_many());
                }
                self.table.values.push(value * self.factor);
                self.pending = (self.pending.0 + 1, if self.pending.0 == 0 { number } else { self.pending.1 });
                at += length;
                continue;
            }
            match bytes[at] {
                b'[' | b'{' => {
                    self.outer_lists += usize::from(self.depth == 0);
                    self.depth += 1;
                    self.table.is_nested |= self.depth > 1 && !line.starts_with("{\"") && self.outer_lists > 0;
                }
                b']' | b'}' => {
                    self.depth = self.depth.saturating_sub(1);
                    self.end_row();
                }
                b';' if self.depth > 0 => {
                    self.has_semicolon_rows = true;
                    self.end_row();
                }
                b'.' if rest.trim_end() == "..." && self.table.rows.len() + self.pending.0 > 0 && at > 0 => break,
                b'.' | 0xe2 if rest.starts_with("...") || rest.starts_with(['…', '⋮']) => {
                    return Err(fail(at, "the print-out leaves values out here: save all of them to a file".into()));
                }
                b'(' if !line[..at].ends_with(char::is_alphanumeric)
                    && self.magnitude(&rest[1..]).is_some_and(|(_, after)| after.starts_with(')')) =>
                {
                    return Err(fail(
                        at,
                        "a number in brackets could be negative, as in accounts: write its sign".into(),
                    ));
                }
                b' ' | b'\t' | b',' | b';' | b'(' | b')' | b'"' | b'\'' | b'|' => {}
                _ if rest.starts_with("dtype") => break,
                _ => {
                    let wrapper = WRAPPERS.iter().find(|wrapper| {
                        rest.get(..wrapper.len()).is_some_and(|word| word.eq_ignore_ascii_case(wrapper))
                            && (wrapper.ends_with('.') || rest[wrapper.len()..].starts_with(['(', '[']))
                    });
                    let word = rest.split([' ', '\t', ',', ';', ']', ')']).next().unwrap_or(rest);
                    let cause = if is_not_finite(word) { "is not a finite number" } else { "is not a number" };
                    at += wrapper.ok_or_else(|| fail(at, format!("{} {cause}", quoted(word))))?.len() - 1;
                }
            }
            at += 1;
        }
        Ok(())
    }

    /// A real or complex number at the start of `text`, and its length.
    fn value(&mut self, text: &str) -> Option<(Complex, usize)> {
        let left = |rest: &str| text.len() - rest.len();
        if let Some(inner) = text.strip_prefix('(').or_else(|| text.strip_prefix("Complex[")) {
            let (re, false, rest) = self.term(inner.trim_start())? else { return None };
            let (im, false, rest) = self.term(rest.trim_start().strip_prefix(',')?.trim_start())? else { return None };
            let rest = rest.trim_start().strip_prefix([')', ']'])?;
            self.table.has_complex_notation = true;
            return Some((Complex::new(re, im), left(rest)));
        }
        let (first, is_imaginary, rest) = self.term(text)?;
        let second = Some(rest.trim_start_matches(' '))
            .filter(|next| !is_imaginary && next.starts_with(['+', '-']))
            .and_then(|next| self.term(next));
        let (value, rest) = match second {
            Some((im, true, rest)) => (Complex::new(first, im), rest),
            _ => (if is_imaginary { Complex::new(0.0, first) } else { first.into() }, rest),
        };
        // Fortran's fixed columns can run into a minus sign, but a date must not read as three numbers.
        let runs_on = rest.starts_with(|c: char| c.is_alphanumeric() || "./:*+".contains(c))
            || rest.starts_with('-') && !text[..left(rest)].contains('.');
        self.table.has_complex_notation |= !runs_on && (is_imaginary || second.is_some_and(|term| term.1));
        (!runs_on).then_some((value, left(rest)))
    }

    /// A signed number, whether an imaginary unit follows it, and the rest of the text.
    fn term<'a>(&self, text: &'a str) -> Option<(f64, bool, &'a str)> {
        let unsigned = text.trim_start_matches(['+', '-']);
        let sign = if text[..text.len() - unsigned.len()].matches('-').count() % 2 == 1 { -1.0 } else { 1.0 };
        let unsigned = if unsigned.len() < text.len() { unsigned.trim_start_matches(' ') } else { unsigned };
        let (size, rest) = self.magnitude(unsigned).unwrap_or((1.0, unsigned));
        let has_digits = rest.len() < unsigned.len();
        let unit = ["im", "i", "j", "I", "J", "*I", " I", "*im", "*i", "*1i", "*1j"]
            .iter()
            .find_map(|unit| rest.strip_prefix(unit).filter(|after| !after.starts_with(char::is_alphanumeric)));
        let is_bare_unit = unit.is_some() && (unsigned.len() < text.len() || rest.starts_with('I'));
        (has_digits || is_bare_unit).then_some((sign * size + 0.0, unit.is_some(), unit.unwrap_or(rest)))
    }

    fn magnitude<'a>(&self, text: &'a str) -> Option<(f64, &'a str)> {
        let bytes = text.as_bytes();
        let digits = |from: usize| from + bytes[from..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        let whole = digits(0);
        let has_point = bytes.get(whole) == Some(&b'.')
            || self.decimal_commas && whole > 0 && bytes.get(whole) == Some(&b',') && digits(whole + 1) > whole + 1;
        let mantissa = if has_point { digits(whole + 1) } else { whole };
        if mantissa == usize::from(has_point) {
            return None;
        }
        let tail = text[mantissa..]
            .strip_prefix('`')
            .map_or(&text[mantissa..], |tail| tail.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.'));
        let after_mark = ["e", "E", "d", "D", "*^", "*10^", " * 10^"]
            .iter()
            .find_map(|mark| tail.strip_prefix(mark))
            .map(|after| text.len() - after.len());
        let exponent = after_mark
            .map(|from| (from, from + usize::from(text[from..].starts_with(['+', '-']))))
            .filter(|&(_, first)| digits(first) > first);
        let (exponent, end) = exponent
            .map_or(("0", text.len() - tail.len()), |(from, first)| (&text[from..digits(first)], digits(first)));
        let value = text[..end]
            .parse()
            .or_else(|_| format!("{}e{exponent}", text[..mantissa].replace(',', ".")).parse())
            .ok()?;
        Some((value, &text[end..]))
    }

    fn finish(mut self) -> NumberRows {
        let mut table = std::mem::take(&mut self.table);
        let height = self.blocks.get(1).copied().unwrap_or(table.rows.len());
        if self.blocks.len() > 1 && height > 0 && table.rows.len() == height * self.blocks.len() {
            let mut values = table.values.into_iter();
            let mut joined = vec![Vec::new(); height];
            table.rows.iter().enumerate().for_each(|(i, row)| joined[i % height].extend(values.by_ref().take(row.1)));
            table.rows = joined.iter().zip(&table.rows).map(|(row, first)| (first.0, row.len())).collect();
            table.values = joined.concat();
        }
        // One pair of brackets holds a list, unless it is a MATLAB matrix.
        let is_square = table.rows.iter().all(|row| row.1 == table.rows.len());
        let is_two_columns =
            table.rows.iter().all(|row| row.1 == 2) && table.rows.len() > 2 && !table.has_complex_notation;
        table.is_flat_list |= self.outer_lists == 1
            && !table.is_nested
            && !self.has_semicolon_rows
            && (!is_square && !is_two_columns || table.has_complex_notation);
        table.is_nested |= self.has_semicolon_rows;
        table
    }
}

/// Whether a title has at least two numbers with decimals, or three of any kind in brackets.
fn holds_data(text: &str) -> bool {
    let numbers = || text.split(|c: char| " \t,;[]{}()".contains(c)).filter(|word| word.parse::<f64>().is_ok());
    numbers().filter(|word| word.contains('.')).count() > 1 || text.contains(['[', '{']) && numbers().count() > 2
}

fn is_not_finite(word: &str) -> bool {
    let lower = word.trim_start_matches(['+', '-', '(', '[']).to_lowercase();
    lower.starts_with("nan") || ["inf", "infinity", "na"].contains(&lower.as_str())
}

/// Whether a line that cannot be read may be a title.
fn starts_with_word(text: &str) -> bool {
    let text = text.trim_start_matches(['"', ',', ';', '|', ' ', '*']);
    let first = text.split([' ', '\t', ',', ';']).next().unwrap_or_default();
    let letters = text.chars().filter(|c| c.is_alphabetic()).count();
    !is_not_finite(first)
        && !text.contains("([")
        && !text.contains("= [")
        && (text.starts_with(char::is_alphabetic) || 2 * letters > text.len())
}
