//! Permalinks. `docs/formats.md` describes them.

use super::Study;
use super::fields::{Key, PASTED};
use super::version::{VERSION, damaged, defaults_of};
use crate::error::{Error, Result, quoted};
use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use miniz_oxide::inflate::{TINFLStatus, decompress_to_vec_zlib_with_limit};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const MAX_INFLATED: usize = 8 << 20;
/// Browsers take more, but mail and chat programs do not.
const MAX_LINK: usize = 200_000;
/// Marks a link whose data was too big for it.
const OMITTED: &str = "omitted";

/// The marks between the fields of a study, or of a pinned pair within one.
struct Syntax {
    between: char,
    equals: char,
    escaped: &'static AsciiSet,
}

const IN_PIN: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b',').remove(b':').remove(b'/');
const LINK: Syntax = Syntax { between: '&', equals: '=', escaped: &IN_PIN.remove(b';').remove(b'!') };
const PIN: Syntax = Syntax { between: ';', equals: ':', escaped: IN_PIN };

/// The fields that a pinned pair has of its own. It shares the others with the study.
pub const PINNED: [Key; 13] = [
    Key::Fine,
    Key::FineText,
    Key::FineWeights,
    Key::Coarse,
    Key::CoarseText,
    Key::CoarseWeights,
    Key::CWeight,
    Key::CorrectionWeight,
    Key::Theta,
    Key::MixedSteps,
    Key::Mixed,
    Key::MixedText,
    Key::CoarseSteps,
];

impl Study {
    /// The fragment of a permalink, from `#` on. Data too big for a link is left out and marked so, and
    /// such a link refuses to open: use [`Study::to_file`] for those.
    pub fn link(&self) -> String {
        let size: usize = self
            .changed()
            .filter(|(key, _)| key.selector().is_none_or(|selector| self.selects_text(selector)))
            .map(|(_, value)| value.len())
            .sum();
        let whole = (size <= 2 << 20).then(|| self.encode(&LINK, true)).filter(|fields| fields.len() <= MAX_LINK);
        let fields = whole.unwrap_or_else(|| format!("{}&{OMITTED}=data", self.encode(&LINK, false)));
        format!("#v={VERSION}{}{fields}", if fields.is_empty() { "" } else { "&" })
    }

    /// Opens a permalink: a whole URL, or its fragment.
    pub fn from_link(url: &str) -> Result<Self> {
        let fragment = match url.trim().split_once('#') {
            Some((_, fragment)) => fragment,
            None if url.contains("://") => {
                return Err(Error::of("link", "this address has no study in it: the part from “#v=” on is missing"));
            }
            None => url.trim(),
        };
        if fragment.is_empty() {
            return Ok(Self::default());
        }
        let (first, fields) = fragment.split_once('&').unwrap_or((fragment, ""));
        let version =
            first.strip_prefix("v=").ok_or_else(|| damaged("it does not begin with its version, such as “v=2”"))?;
        defaults_of(version)?.decode(fields, &LINK)
    }

    fn selects_text(&self, selector: Key) -> bool {
        self.as_typed(selector).trim() == PASTED
    }

    /// Whether a field such as `mass` holds the spectrum's file once more, and `variable` says what to take of it. That
    /// selects the file anyway, so a link stores it once.
    fn shares_file(&self, selector: Key) -> bool {
        let is_named = |entry: &str| entry.split_once(':').is_some_and(|(field, _)| field.trim() == selector.name());
        selector != Key::Spectrum
            && self.has_pasted(Key::Spectrum)
            && selector.pasted_text().is_some_and(|text| self.as_typed(text) == self.as_typed(Key::SpectrumText))
            && self.as_typed(Key::Variable).split(',').any(is_named)
    }

    fn encode(&self, syntax: &Syntax, with_texts: bool) -> String {
        let has_text =
            |selector: Key| with_texts && selector.pasted_text().is_some_and(|text| !self.as_typed(text).is_empty());
        let fields = self.changed().filter_map(|(key, value)| {
            let encoded = match key.selector() {
                // A text that is not in use stays private.
                Some(selector) if self.shares_file(selector) => return None,
                Some(selector) if with_texts && self.selects_text(selector) => {
                    URL_SAFE_NO_PAD.encode(miniz_oxide::deflate::compress_to_vec_zlib(value.as_bytes(), 6))
                }
                Some(_) => return None,
                None if value == PASTED && has_text(key) || !with_texts && value.len() > 2000 => return None,
                None => utf8_percent_encode(value, syntax.escaped).to_string(),
            };
            Some(format!("{}{}{encoded}", key.name(), syntax.equals))
        });
        fields.collect::<Vec<_>>().join(&syntax.between.to_string())
    }

    /// With the encoded fields set.
    fn decode(self, fields: &str, syntax: &Syntax) -> Result<Self> {
        let (mut study, mut seen, mut room) = (self, Vec::new(), MAX_INFLATED);
        for field in fields.split(syntax.between).filter(|field| !field.is_empty()) {
            let (key, encoded) = field
                .split_once(syntax.equals)
                .ok_or_else(|| damaged(format!("{} has no value, so the link may be cut off", quoted(field))))?;
            if key == OMITTED {
                return Err(Error::of(
                    "link",
                    "the data of this study was too big for a link: ask its sender for the saved study file",
                ));
            }
            // A text implies its selector, so the two cannot both be given.
            let slot = key.trim_end_matches("-text");
            if seen.contains(&slot)
                && !(key != slot && Key::named(slot).is_ok_and(|slot| study.selects_text(slot)) || encoded == PASTED)
            {
                return Err(damaged(format!("{} is given twice", quoted(slot))));
            }
            seen.push(slot);
            let value = if key == slot { unescaped(key, encoded)? } else { inflated(key, encoded, room)? };
            room = room.checked_sub(value.len()).ok_or_else(too_big)?;
            study.set(key, &value).map_err(|error| damaged(error.message))?;
        }
        study.usage.set_all_as_stored();
        Ok(study)
    }

    /// This study's pair of schemes and its variants, as one entry of `compare`.
    pub(crate) fn pin(&self) -> String {
        Some(self.only(&PINNED).encode(&PIN, true))
            .filter(|pin| !pin.is_empty())
            .unwrap_or_else(|| format!("fine:{}", self.as_typed(Key::Fine).trim()))
    }

    /// Each entry of `compare`, and the study that it stands for.
    pub(crate) fn pins(&self) -> Result<Vec<(&str, Self)>> {
        let read = |pin| {
            let own = Self::default()
                .decode(pin, &PIN)
                .map_err(|error| Error::of("compare", error.message.replace("this link", "a pinned pair")))?;
            if own.only(&PINNED) != own {
                return Err(Error::of("compare", "a pinned pair can only set the schemes and their variants"));
            }
            Ok((pin, self.with(&PINNED.map(|key| (key, own.as_typed(key))))))
        };
        match self.as_typed(Key::Compare).trim().split('!').filter(|pin| !pin.is_empty()) {
            pins if pins.clone().count() > 11 => Err(Error::of("compare", "at most 11 pairs can be pinned")),
            pins => pins.map(read).collect(),
        }
    }
}

pub fn is_complete(link: &str) -> bool {
    !link.ends_with(&format!("&{OMITTED}=data"))
}

fn too_big() -> Error {
    Error::of("link", "this link holds more than 8 MB of text, which is the limit")
}

fn unescaped(key: &str, encoded: &str) -> Result<String> {
    let is_well_formed =
        encoded.split('%').skip(1).all(|rest| rest.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2);
    let value = percent_decode_str(encoded).decode_utf8().ok().filter(|_| is_well_formed);
    value.map(String::from).ok_or_else(|| damaged(format!("the value of {} has a broken % escape", quoted(key))))
}

/// zlib's checksum catches a text that was cut or changed.
fn inflated(key: &str, encoded: &str, room: usize) -> Result<String> {
    let broken = || damaged(format!("the text in {} is cut off or changed", quoted(key)));
    let packed = URL_SAFE_NO_PAD.decode(encoded).map_err(|_| broken())?;
    let bytes = decompress_to_vec_zlib_with_limit(&packed, room)
        .map_err(|error| if error.status == TINFLStatus::HasMoreOutput { too_big() } else { broken() })?;
    String::from_utf8(bytes).map_err(|_| broken())
}
