//! A tableau that stands in a comment.

/// With spaces in place of the comment signs that begin lines, so that every position stays.
pub fn uncommented(text: &str) -> String {
    let is_fortran =
        text.lines().filter(|line| line.starts_with(['C', 'c']) && line[1..].starts_with("  ")).count() > 2;
    let blank = |line: &str| {
        // In fixed-form Fortran a C in the first column starts a comment, and in Lua two dashes do.
        let code =
            line.strip_prefix(['C', 'c']).filter(|rest| is_fortran && (rest.is_empty() || rest.starts_with(' ')));
        let trimmed = line.trim_start_matches([' ', '\t']);
        let rest =
            code.or(trimmed.strip_prefix("-- ")).unwrap_or(trimmed.trim_start_matches(['/', '*', '#', '%', '!', '>']));
        let rest = if trimmed.starts_with("#define") { trimmed } else { rest };
        format!("{}{}", " ".repeat(line.len() - rest.len()), rest.replace("*/", "  "))
    };
    text.split('\n').map(blank).collect::<Vec<_>>().join("\n")
}

/// If a comment has the bars of a drawn tableau: the text with its comments laid open, and those alone.
pub fn with_drawn_tableau(text: &str) -> Option<[String; 2]> {
    let open = uncommented(text);
    let alone: Vec<_> =
        open.split('\n').zip(text.split('\n')).map(|(open, line)| if open == line { "" } else { open }).collect();
    let alone = (alone.iter().filter(|line| line.contains('|')).count() > 1).then(|| alone.join("\n"))?;
    Some([open, alone])
}
