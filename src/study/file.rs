//! Study files. `docs/formats.md` describes them.

use super::Study;
use super::fields::Key;
use super::version::{VERSION, defaults_of};
use crate::error::{Error, Result, quoted};

const FILE_HEADING: &str = "pintscope study";

impl Study {
    /// The text of a study file, which holds data of any size.
    pub fn to_file(&self) -> String {
        // Each line of a text is indented, so that no text can pass for a field.
        let fields = self.changed().map(|(key, value)| format!("{}: {}\n", key.name(), value.replace('\n', "\n  ")));
        format!("{FILE_HEADING} {VERSION}\n{}end\n", fields.collect::<String>())
    }

    /// Opens a study file.
    pub fn from_file(bytes: &[u8]) -> Result<Self> {
        let fail = |message: &str| Error::of("study", message);
        let text = crate::input::text::decode(bytes).map_err(|error| error.in_field("study"))?;
        let (heading, body) = text.trim_start().split_once('\n').unwrap_or_default();
        let version = heading
            .strip_prefix(FILE_HEADING)
            .ok_or_else(|| fail("this is not a study file: it does not begin with “pintscope study”"))?;
        let mut study = defaults_of(version.trim()).map_err(|error| fail(&error.message.replace("link", "file")))?;
        let body = body
            .trim_end()
            .strip_suffix("end")
            .filter(|body| body.is_empty() || body.ends_with('\n'))
            .ok_or_else(|| fail("this file is cut off: its last line is not “end”"))?;
        let mut fields: Vec<(&str, String)> = Vec::new();
        for line in body.split_terminator('\n') {
            // Editors strip the indent from blank lines.
            match (line.strip_prefix("  ").or(line.is_empty().then_some("")), fields.last_mut(), line.split_once(':')) {
                (Some(more), Some((_, value)), _) => value.extend(["\n", more]),
                (Some(""), None, _) => {}
                (_, _, Some((key, value))) => fields.push((key, value.strip_prefix(' ').unwrap_or(value).into())),
                _ => return Err(fail(&format!("this file is damaged: {} is not a setting", quoted(line)))),
            }
        }
        for (key, value) in &fields {
            let key = Key::named(key).map_err(|error| error.in_field("study"))?;
            study.put_as_given(key, if key.selector().is_some() { value } else { value.trim_end_matches('\n') });
        }
        study.usage.set_all_as_stored();
        Ok(study)
    }
}
