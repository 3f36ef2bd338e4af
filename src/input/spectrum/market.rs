//! Matrix Market files (Boisvert, Pozo and Remington, "The Matrix Market Exchange Formats", 1996).

use super::data::{LARGEST_VALUE, Mirror, RawMatrix};
use crate::error::{Error, Place, Result, quoted};
use crate::numeric::Complex;

/// None if the text has no Matrix Market banner.
pub fn read(text: &str) -> Option<Result<RawMatrix>> {
    let is_banner = |line: &str| {
        line.trim_start()
            .trim_start_matches('%')
            .trim_start()
            .get(..12)
            .is_some_and(|word| word.eq_ignore_ascii_case("matrixmarket"))
    };
    let (at, banner) = text.lines().enumerate().take(20).find(|(_, line)| is_banner(line))?;
    let numbers_in =
        |line: &str| line.split(|c: char| " \t,;[]{}()".contains(c)).filter(|word| word.parse::<f64>().is_ok()).count();
    if let Some(line) = text.lines().take(at).position(|line| numbers_in(line) > 1 && !line.starts_with(['%', '#'])) {
        let message = "these numbers stand above a Matrix Market file, and are no part of it: remove them";
        return Some(Err(Error::at(Place { line: line + 1, column: 1 }, message)));
    }
    let lines = text.lines().enumerate().skip(at + 1).map(|(i, line)| (i + 1, line.trim()));
    Some(body(&banner.to_lowercase(), at + 1, lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('%'))))
}

fn numbers((line, text): (usize, &str), expected: usize) -> Result<[f64; 4]> {
    let place = Place { line, column: 1 };
    let words = || text.split(|c: char| c.is_whitespace() || c == ',').filter(|word| !word.is_empty());
    if words().count() != expected {
        return Err(Error::at(
            place,
            format!("this line has {} numbers, where the banner calls for {expected}", words().count()),
        ));
    }
    let mut values = [0.0; 4];
    for (value, word) in values.iter_mut().zip(words()) {
        let parsed = word.parse().or_else(|_| word.replace(['d', 'D'], "e").replace('−', "-").parse::<f64>());
        *value = parsed
            .ok()
            .filter(|x| x.abs() <= LARGEST_VALUE)
            .ok_or_else(|| Error::at(place, format!("{} is not a finite number", quoted(word))))?;
    }
    Ok(values)
}

/// What the first line of a file says about its entries.
struct Banner {
    is_sparse: bool,
    is_complex: bool,
    /// The entry across the diagonal from a given one, where only one triangle is stored.
    mirror: Option<Mirror>,
}

impl Banner {
    fn new(line: &str) -> Result<Self> {
        const KNOWN: &str =
            "matrix vector coordinate array real double integer complex general symmetric skew-symmetric hermitian";
        let words = || line.split_whitespace().skip_while(|word| !word.contains("matrixmarket")).skip(1);
        let has = |word: &str| words().any(|part| part == word);
        if has("pattern") {
            return Err(Error::new("a pattern file says where the entries are, but not their values"));
        }
        if let Some(word) = words().find(|word| !KNOWN.split(' ').any(|known| known == *word)) {
            let choices =
                "coordinate or array; real, integer or complex; and general, symmetric, skew-symmetric or hermitian";
            return Err(Error::new(format!("the banner has the unknown word {}: it must say {choices}", quoted(word))));
        }
        if !has("coordinate") && !has("array") {
            return Err(Error::new("the banner must say “coordinate” or “array”"));
        }
        let mirrors: [(_, Mirror); 3] = [("symmetric", |x| x), ("skew-symmetric", |x| -x), ("hermitian", |x| x.conj())];
        let mirror = mirrors.into_iter().find(|(word, _)| has(word)).map(|(_, mirror)| mirror);
        Ok(Self { is_sparse: has("coordinate"), is_complex: has("complex"), mirror })
    }

    /// An array lists its columns, from the diagonal down if the rest is mirrored. A skew one has zeros there.
    fn first_row(&self, column: usize) -> usize {
        self.mirror.map_or(0, |mirror| column + usize::from(mirror(Complex::ONE).re < 0.0))
    }
}

fn at_line(line: usize) -> impl Fn(Error) -> Error {
    move |error| Error { place: Some(Place { line, column: 1 }), ..error }
}

/// The empty matrix that the size line describes, and the number of entries that it promises.
fn sizes(banner: &Banner, line: (usize, &str)) -> Result<(RawMatrix, f64)> {
    let sizes = numbers(line, 2 + usize::from(banner.is_sparse))?;
    if sizes.iter().any(|size| *size < 0.0 || size.fract() != 0.0) || sizes[0] * sizes[1] == 0.0 {
        return Err(Error::new("the sizes must be positive whole numbers"));
    }
    let matrix = RawMatrix::new(sizes[0] as usize, sizes[1] as usize)?;
    let in_column = |column: usize| matrix.rows.saturating_sub(banner.first_row(column)) as f64;
    let promised = if banner.is_sparse { sizes[2] } else { (0..matrix.columns).map(in_column).sum() };
    Ok((matrix, promised))
}

fn body<'a>(banner: &str, banner_line: usize, mut lines: impl Iterator<Item = (usize, &'a str)>) -> Result<RawMatrix> {
    let fail = |line: usize, message: String| Err(Error::at(Place { line, column: 1 }, message));
    let banner = Banner::new(banner).map_err(at_line(banner_line))?;
    let Some(size_line) = lines.next() else {
        return fail(banner_line, "the line with the size of the matrix is missing".into());
    };
    let (mut matrix, promised) = sizes(&banner, size_line).map_err(at_line(size_line.0))?;
    let (rows, columns) = (matrix.rows, matrix.columns);
    let mut positions = (0..columns).flat_map(|column| (banner.first_row(column)..rows).map(move |row| (row, column)));
    let mut count = 0.0;
    for line in lines {
        let [a, b, c, d] = numbers(line, 1 + 2 * usize::from(banner.is_sparse) + usize::from(banner.is_complex))?;
        count += 1.0;
        if count > promised {
            return fail(line.0, format!("there are more entries than the {promised} that the size line promises"));
        }
        let is_outside = |(index, size): (f64, usize)| index < 1.0 || index > size as f64 || index.fract() != 0.0;
        if banner.is_sparse && [(a, rows), (b, columns)].into_iter().any(is_outside) {
            return fail(
                line.0,
                format!("the position ({a}, {b}) is outside the matrix, whose rows count from 1 to {rows}"),
            );
        }
        let ((row, column), value) = match banner.is_sparse {
            true => ((a as usize - 1, b as usize - 1), Complex::new(c, d)),
            false => (positions.next().unwrap_or_default(), Complex::new(a, b)),
        };
        matrix.add_mirrored(row, column, value, banner.mirror).map_err(at_line(line.0))?;
    }
    if count < promised {
        return fail(
            size_line.0,
            format!("{promised} entries are promised here, but only {count} follow: the file seems to be cut off"),
        );
    }
    Ok(matrix)
}
