//! From the bytes of a file to plain characters.

use crate::error::{Error, Result};

/// Windows-1252 where it differs from Latin-1. A decoding library would weigh more than the rest of
/// the reader, for these 32 characters.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and else Windows-1252.
pub fn decode(bytes: &[u8]) -> Result<String> {
    let zeros_at = |offset: usize| bytes.iter().take(400).skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
    let is_wide =
        |offset: usize| zeros_at(offset) * 4 > bytes.len().min(400) && zeros_at(1 - offset) * 4 < zeros_at(offset);
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        char::decode_utf16(bytes.as_chunks().0.iter().copied().map(unit)).map(|c| c.unwrap_or('\u{fffd}')).collect()
    };
    let utf32 = |unit: fn([u8; 4]) -> u32| {
        bytes.as_chunks().0.iter().map(|&four| char::from_u32(unit(four)).unwrap_or('\u{fffd}')).collect()
    };
    let text: String = match bytes {
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            return Err(Error::new(
                "this is a spreadsheet or an archive, not text: save it as CSV, or copy the cells and paste them",
            ));
        }
        _ if bytes.starts_with(b"MATLAB 7.3") || bytes.starts_with(b"\x89HDF") => {
            return Err(Error::new(
                "this is an HDF5 file, as MATLAB's version 7.3 is, which cannot be read here: save it again with save('data.mat', 'A', '-v7')",
            ));
        }
        [b'%', b'P', b'D', b'F', ..] => {
            return Err(Error::new("this is a PDF file, not text: copy the table in a PDF viewer and paste it"));
        }
        [0xff, 0xfe, 0, 0, ..] => utf32(u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] => utf32(u32::from_be_bytes),
        _ if bytes.starts_with(&[0xff, 0xfe]) || is_wide(1) => utf16(u16::from_le_bytes),
        _ if bytes.starts_with(&[0xfe, 0xff]) || is_wide(0) => utf16(u16::from_be_bytes),
        _ => match std::str::from_utf8(bytes) {
            Ok(text) => text.to_owned(),
            Err(_) => {
                let special = |byte: u8| WINDOWS_1252.chars().nth(usize::from(byte.checked_sub(0x80)?));
                bytes.iter().map(|&byte| special(byte).unwrap_or(byte.into())).collect()
            }
        },
    };
    if text.trim_end_matches('\0').contains('\0') {
        return Err(Error::new("this is a binary file, not text: export the numbers as text"));
    }
    Ok(with_unix_line_ends(&without_colours(text.trim_start_matches('\u{feff}').trim_end_matches(['\0', '\u{1a}']))))
}

/// Output that was saved from a terminal has its colours as `ESC [ digits m`.
fn without_colours(text: &str) -> String {
    let mut pieces = text.split("\u{1b}[");
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |kept, piece| {
        match piece.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';').strip_prefix(['m', 'K']) {
            Some(rest) => kept + rest,
            None => kept + "\u{1b}[" + piece,
        }
    })
}

pub fn with_unix_line_ends(text: &str) -> String {
    text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
}

/// Whether a text starts with what a spreadsheet puts in a cell that it cannot compute. It looks like a comment.
pub fn is_spreadsheet_error(text: &str) -> bool {
    ["#DIV/0", "#N/A", "#VALUE", "#REF!", "#NUM!", "#NAME?"].iter().any(|code| text.starts_with(code))
}

/// Stands for a character that takes no part in the text.
pub const INVISIBLE: char = '\u{200b}';

/// The plain character that a typographic one stands for.
pub fn plain(c: char) -> char {
    let offset = |base: char, by: u32| char::from_u32(base as u32 + by).unwrap_or(c);
    match c {
        '−' | '–' | '—' | '‐' | '‑' | '‒' | '─' | '━' | '═' | '―' => '-',
        '×' | '·' | '⋅' | '∗' | '∙' => '*',
        '÷' | '⁄' | '∕' => '/',
        '│' | '┃' | '║' | '¦' | '∣' => '|',
        '┼' | '╋' | '╬' | '┿' | '╂' | '╪' | '╫' | '├' | '┤' | '┬' | '┴' | '┌' | '┐' | '└' | '┘' => {
            '+'
        }
        '“' | '”' | '„' => '"',
        '‘' | '’' | '′' => '\'',
        '\u{a0}' | '\u{2000}'..='\u{200a}' | '\u{202f}' | '\u{205f}' | '\u{3000}' | '\u{c}' | '\u{b}' => ' ',
        '\u{2028}' | '\u{2029}' | '\u{85}' => '\n',
        '\u{200b}'..='\u{200f}' | '\u{2060}'..='\u{2064}' | '\u{feff}' | '\u{ad}' | '\r' => INVISIBLE,
        'µ' => 'μ',
        '\u{ff01}'..='\u{ff5e}' => offset('!', c as u32 - 0xff01),
        // The bold and italic alphabets that PDF viewers copy.
        '\u{1d400}'..='\u{1d6a3}' => match (c as u32 - 0x1d400) % 52 {
            upper @ ..26 => offset('A', upper),
            lower => offset('a', lower - 26),
        },
        '\u{1d6a8}'..='\u{1d7c9}' if (26..51).contains(&((c as u32 - 0x1d6a8) % 58)) => {
            offset('α', (c as u32 - 0x1d6a8) % 58 - 26)
        }
        _ => c,
    }
}

/// Whether commas between digits are decimal commas: cells are parted by something else, no cell has
/// two commas or a comma in a fraction, and no number has a decimal point.
pub fn has_decimal_commas(text: &str) -> bool {
    let mut found = false;
    let lines =
        text.lines().take(2000).filter(|line| line.bytes().filter(u8::is_ascii_alphabetic).count() * 2 <= line.len());
    for cell in lines.flat_map(|line| line.split([';', '\t', ' ', '|', '&'])) {
        let between_digits = |mark: u8| {
            cell.as_bytes().windows(3).any(|w| w[0].is_ascii_digit() && w[1] == mark && w[2].is_ascii_digit())
        };
        let comma = between_digits(b',');
        let is_complex = cell.ends_with(['i', 'j']);
        let crowded = cell.trim_end_matches(',').matches(',').count() > 1 + usize::from(is_complex);
        if between_digits(b'.') || crowded || comma && cell.contains(['/', '(', ')', '[', ']']) {
            return false;
        }
        found |= comma;
    }
    found && !text.contains("[[") && !text.contains("{{")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "½ – 1\n2";
        let units = || "½ – 1\r\n2".encode_utf16();
        let little: Vec<u8> = units().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = [0xfeff].into_iter().chain(units()).flat_map(u16::to_be_bytes).collect();
        for bytes in [
            &little[..],
            &big,
            b"\xbd \x96 1\r2",
            "\x1b[1;32m½\x1b[0m – 1\n2".as_bytes(),
            "\u{feff}½ – 1\n2".as_bytes(),
        ] {
            assert_eq!(decode(bytes).unwrap(), text);
        }
    }
}
