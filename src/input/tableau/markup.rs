//! Tables in HTML, in Wikipedia's markup and in a docstring, rewritten as cells parted by `&`. Every character keeps
//! its position, so that a mend can be applied to the text as it was pasted.

pub fn as_plain_cells(text: &str) -> Option<String> {
    if text.contains("<td") {
        Some(from_html(text))
    } else if text.split_once(r"\begin{").is_some_and(|(before, _)| before.ends_with('\\') && !before.ends_with(r"\\"))
    {
        // The LaTeX in a string has its backslashes doubled.
        Some(text.replace(r"\\", r" \").replace(r"\ \", r" \\"))
    } else {
        (text.contains("{|") && text.contains("||"))
            .then(|| text.split('\n').map(from_wiki).collect::<Vec<_>>().join("\n"))
    }
}

fn blank(text: &str) -> String {
    " ".repeat(text.chars().count())
}

fn from_html(text: &str) -> String {
    let piece = |piece: &str| {
        // The lines before and after the table stay lines.
        let Some((content, tag)) = piece.split_once('<') else { return piece.into() };
        if tag.starts_with("table") {
            return format!("{content}\n{}", blank(tag));
        }
        let mark = match tag {
            "/td>" | "/th>" => '&',
            "/tr>" | "/p>" | "/caption>" | "/table>" => '\n',
            "sup>" => '^',
            _ => ' ',
        };
        format!(
            "{}{mark}{}",
            content.replace("&minus;", "      -").replace("&nbsp;", "      ").replace('\n', " "),
            blank(tag)
        )
    };
    text.split_inclusive('>').map(piece).collect()
}

fn from_wiki(line: &str) -> String {
    let row = line.trim_start_matches([':', ' ']);
    if ["{|", "|-", "|}", "|+"].iter().any(|mark| row.starts_with(mark)) {
        return blank(line);
    }
    if !row.starts_with('|') {
        return line.into();
    }
    // A cell's own bar ends its attributes.
    let cell = |cell: &str| match cell.rsplit_once('|') {
        Some((attributes, content)) => format!("{} {content}", blank(attributes)),
        None => cell.into(),
    };
    line.split("||").map(cell).collect::<Vec<_>>().join(" &").replace("&minus;", "      -")
}
