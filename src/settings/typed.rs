//! One number as people type it: with thousands separators, with a decimal comma, or as a formula.

use crate::error::{Error, Result, quoted};
use crate::input::syntax::constant;

/// The marks that can only group digits.
const GROUPING: [char; 7] = [' ', '_', '\'', '’', '\u{a0}', '\u{202f}', '\u{2009}'];

/// The digits of "20,000" or "1 000 000" without their marks. None unless the groups after the first have three digits.
fn ungrouped(text: &str, marks: &[char]) -> Option<String> {
    let groups: Vec<_> = text.split(marks).collect();
    let first = groups[0].trim_start_matches(['-', '+']);
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let is_grouped = groups.len() > 1
        && (1..=3).contains(&first.len())
        && is_digits(first)
        && !first.starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3 && is_digits(group));
    is_grouped.then(|| groups.concat())
}

/// With a decimal point and no separators. In a field for a whole number `20,000` has only one sensible meaning, but
/// `20.000` has two. In any other field it is the other way round.
fn in_plain_digits(text: &str, is_whole: bool) -> Result<String> {
    let doubtful = if is_whole { '.' } else { ',' };
    if let Some(thousands) = ungrouped(text, &[doubtful]).filter(|_| text.matches(doubtful).count() == 1) {
        let decimal = text.replace(',', ".");
        let decimal = decimal.trim_end_matches('0').trim_end_matches('.');
        return Err(Error::new(format!("{} could be {thousands} or {decimal}: write one of those", quoted(text))));
    }
    let grouped = |text: &str| [&GROUPING[..], &[','], &['.']].into_iter().find_map(|marks| ungrouped(text, marks));
    // In 1,234.5 and 1.234,5 the last mark is the decimal one.
    let with_decimals =
        || text.rsplit_once(['.', ',']).and_then(|(whole, decimals)| Some(format!("{}.{decimals}", grouped(whole)?)));
    let is_decimal = !is_whole && text.matches('.').count() == 1 && !text.contains(',') && !text.contains(GROUPING);
    Ok(grouped(text).or_else(with_decimals).filter(|_| !is_decimal).unwrap_or_else(|| text.into()))
}

/// A number, or a formula such as 1/4096.
pub fn number(text: &str) -> Result<f64> {
    typed(text, false)
}

/// The same, in a field that takes a whole number.
pub fn count(text: &str) -> Result<f64> {
    typed(text, true)
}

fn typed(text: &str, is_whole: bool) -> Result<f64> {
    let text = match text.trim() {
        "" => return Err(Error::new("a number is needed here")),
        text if text.len() > 200 => return Err(Error::new("this is too long to be a number")),
        text => text,
    };
    // Each side of 1/20,000 is a number of its own.
    let parts = text.split('/').map(|part| in_plain_digits(part.trim(), is_whole)).collect::<Result<Vec<_>>>()?;
    let plain = parts.join("/");
    let plain =
        if plain.matches(',').count() == 1 && !plain.contains(['.', '(']) { plain.replace(',', ".") } else { plain };
    plain.parse().ok().filter(|x: &f64| x.is_finite()).map_or_else(|| constant(&plain), Ok).map_err(|error| {
        Error::new(if error.message.contains("symbol") {
            format!("{} is not a number", quoted(text))
        } else if error.message.starts_with('“') {
            error.message
        } else {
            format!("in {}: {}", quoted(text), error.message)
        })
    })
}

/// Refuses a list in which `2,048` could be one number or two. No number in a list starts with a zero.
pub fn check_list(text: &str) -> Result<()> {
    let items: Vec<_> = text.split([',', ' ', ';']).filter(|item| !item.is_empty()).collect();
    let is_group =
        |item: &str| item.len() == 3 && item.starts_with('0') && item.bytes().all(|byte| byte.is_ascii_digit());
    items.windows(2).find(|pair| is_group(pair[1])).map_or(Ok(()), |pair| {
        let (first, second) = (quoted(pair[0]), quoted(pair[1]));
        Err(Error::new(format!(
            "{first} and {second} could be two items of the list, or the one number {}: write it without a separator",
            quoted(&pair.concat())
        )))
    })
}
