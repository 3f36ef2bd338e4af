//! From text to tokens. Comments, type suffixes, namespaces, quotes and markup end here.

use super::functions::is_type;
use super::literal::Literal;
use super::token::{Bracket, Kind, MAX_NESTING, Token, trim};
use crate::error::{Error, Place, Result};
use crate::input::text::{INVISIBLE, has_decimal_commas, is_spreadsheet_error, plain};
use crate::numeric::format::SUPERSCRIPTS;

const FRACTIONS: [(char, u8, u8); 18] = [
    ('½', 1, 2),
    ('⅓', 1, 3),
    ('⅔', 2, 3),
    ('¼', 1, 4),
    ('¾', 3, 4),
    ('⅕', 1, 5),
    ('⅖', 2, 5),
    ('⅗', 3, 5),
    ('⅘', 4, 5),
    ('⅙', 1, 6),
    ('⅚', 5, 6),
    ('⅐', 1, 7),
    ('⅛', 1, 8),
    ('⅜', 3, 8),
    ('⅝', 5, 8),
    ('⅞', 7, 8),
    ('⅑', 1, 9),
    ('⅒', 1, 10),
];

/// Walks through a text and collects its tokens. `words` and `latex` hold the rest of its methods.
pub(super) struct Lexer {
    pub chars: Vec<char>,
    pub at: usize,
    /// Where the current token began.
    pub start: usize,
    pub spaced: bool,
    pub tokens: Vec<Token>,
    /// The open groups, each with the tokens that came before it.
    pub open: Vec<(Token, Vec<Token>)>,
    line_starts: Vec<usize>,
    is_latex: bool,
    pub is_fortran: bool,
    has_declarations: bool,
    is_julia: bool,
    /// How many more entries Rust's `[x; n]` may stand for. None in other languages, where that is a column.
    repeats_left: Option<usize>,
    pub decimal_commas: bool,
    /// Set at an interpreter's prompt, where a lone name labels the output below it.
    pub at_prompt: bool,
    /// Whether `(*` opens a comment, as in Mathematica, and not a pointer's brackets, as in C.
    has_starred_comments: bool,
    /// Whether parts of the text may be passed over, as the prose around a tableau is.
    has_prose: bool,
    /// The name after the last `struct` or `class`.
    pub class: String,
}

pub fn tokens(text: &str) -> Result<Vec<Token>> {
    Lexer::new(text).run()
}

/// An equation is never Fortran, Rust or Mathematica, whatever its names look like. Only on paper has it decimal commas.
pub fn equation_tokens(text: &str, is_paper: bool) -> Result<Vec<Token>> {
    let usual = Lexer::new(text);
    let has_command = text.split('\\').skip(1).any(|rest| rest.starts_with(|c: char| c.is_ascii_alphabetic()));
    let (is_latex, decimal_commas) = (is_paper && (usual.is_latex || has_command), is_paper && usual.decimal_commas);
    let plain = Lexer { is_fortran: false, repeats_left: None, has_starred_comments: false, has_prose: false, ..usual };
    Lexer { is_latex, decimal_commas, ..plain }.run()
}

/// As the text before the star of C's `(double *)` does.
fn ends_with_type(text: &str) -> bool {
    let word = text.trim_end_matches([' ', '*']).rsplit([' ', '(', ',']).next().unwrap_or_default();
    is_type(word) || ["void", "int", "char"].contains(&word)
}

impl Lexer {
    /// It tells the language from signs in the text.
    fn new(text: &str) -> Self {
        let chars: Vec<char> = text.chars().map(plain).collect();
        let line_starts =
            [0].into_iter().chain((0..chars.len()).filter(|&i| chars[i] == '\n').map(|i| i + 1)).collect();
        let lower = text.to_ascii_lowercase();
        Self {
            is_latex: ["\\frac", "\\tfrac", "\\dfrac", "\\begin", "\\sqrt", "\\hline", "\\gamma", "^{", "_{"]
                .iter()
                .any(|sign| text.contains(sign)),
            is_fortran: ["d0", "::", "_wp", "_dp"].iter().any(|sign| lower.contains(sign)),
            has_declarations: text.contains(" ::"),
            is_julia: ["big(", "convert(", "::Type"].iter().any(|sign| text.contains(sign)),
            repeats_left: ["vec!", "f64", "f32"].iter().any(|sign| text.contains(sign)).then_some(8192),
            decimal_commas: has_decimal_commas(text),
            chars,
            line_starts,
            at: 0,
            start: 0,
            spaced: false,
            tokens: Vec::new(),
            open: Vec::new(),
            at_prompt: false,
            has_starred_comments: !text.contains("(*this")
                && text.rsplit("*)").skip(1).any(|before| !ends_with_type(before)),
            has_prose: true,
            class: "this".into(),
        }
    }

    fn run(mut self) -> Result<Vec<Token>> {
        while self.at < self.chars.len() {
            self.start = self.at;
            let at_line_start = self.at == 0 || self.chars[self.at - 1] == '\n';
            if !(at_line_start && self.whole_line()) {
                self.token()?;
            }
        }
        self.finish()
    }

    pub fn peek(&self, ahead: usize) -> char {
        self.chars.get(self.at + ahead).copied().unwrap_or('\0')
    }

    fn before(&self) -> char {
        self.start.checked_sub(1).map_or('\n', |i| self.chars[i])
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = text.chars().enumerate().all(|(i, c)| self.peek(i) == c);
        self.at += if found { text.chars().count() } else { 0 };
        found
    }

    pub fn eat_while(&mut self, wanted: impl Fn(char) -> bool) -> String {
        let from = self.at;
        while self.at < self.chars.len() && wanted(self.chars[self.at]) {
            self.at += 1;
        }
        self.chars[from..self.at].iter().collect()
    }

    fn skip_past(&mut self, end: &str) {
        while self.at < self.chars.len() && !self.eat(end) {
            self.at += 1;
        }
        self.spaced = true;
    }

    fn skip_comment(&mut self) {
        self.eat_while(|c| c != '\n');
    }

    pub fn place(&self) -> Place {
        let line = self.line_starts.partition_point(|&start| start <= self.start);
        Place { line, column: self.start - self.line_starts[line - 1] + 1 }
    }

    fn make(&mut self, kind: Kind) -> Token {
        let spaced = std::mem::take(&mut self.spaced);
        Token { kind, place: self.place(), span: (self.start, self.at), spaced, owner: None }
    }

    pub fn push(&mut self, kind: Kind) {
        let token = self.make(kind);
        self.tokens.push(token);
    }

    pub fn mark(&mut self, mark: char) {
        self.push(Kind::Mark(mark));
        self.spaced = matches!(mark, '\n' | '\t');
    }

    pub fn inside(&self, bracket: Bracket) -> bool {
        self.open.iter().any(|(token, _)| token.group().is_some_and(|(open, _)| open == bracket))
    }

    pub fn open(&mut self, bracket: Bracket) -> Result<()> {
        if self.open.len() == MAX_NESTING {
            return Err(Error::at(
                self.place(),
                format!("brackets are nested more than {MAX_NESTING} deep, which is the limit"),
            ));
        }
        let token = self.make(Kind::Group(bracket, Vec::new()));
        self.open.push((token, std::mem::take(&mut self.tokens)));
        Ok(())
    }

    /// A selection of code may end inside a block, and prose has stray brackets and half-open intervals. Those become plain
    /// marks, which are a mistake only in a formula that is needed. A table or a list of numbers must be closed.
    fn abandon_innermost(&mut self) -> Result<()> {
        let Some((token @ Token { kind: Kind::Group(bracket, _), .. }, earlier)) = self.open.pop() else {
            return Ok(());
        };
        let is_value = earlier.last().is_some_and(|last| last.is("=,"));
        let opens_next = self.tokens.iter().all(|token| token.is("\n"))
            && earlier.iter().any(|token| token.is(";") || token.group().is_some());
        let is_block = (opens_next || self.tokens.iter().any(|token| token.is("=;"))) && !is_value;
        let is_interval = token.spaced && earlier.last().is_some_and(|last| last.name().is_some() || last.is("∈"));
        let may_stray = self.has_prose && !is_value;
        let is_prose = may_stray && self.tokens.first().and_then(Token::name).is_some() && !earlier.is_empty();
        let goes_on = may_stray && trim(&self.tokens, "\n").iter().any(|token| token.is("\n"));
        let cut_off = |what: &str| Err(Error::at(token.place, format!("this {what}: the text seems to be cut off")));
        let mark = match bracket {
            Bracket::Round => '(',
            Bracket::Curly if is_block => '\n',
            Bracket::Square if is_interval => '\n',
            Bracket::Square if is_prose => '[',
            Bracket::Curly if is_prose => '{',
            Bracket::Silent if goes_on => '{',
            Bracket::Table => return cut_off("\\begin has no \\end"),
            Bracket::Square => return cut_off("“[” is never closed"),
            Bracket::Curly | Bracket::Silent => return cut_off("“{” is never closed"),
        };
        let inner = std::mem::replace(&mut self.tokens, earlier);
        self.tokens.extend([Token { kind: Kind::Mark(mark), ..token }].into_iter().chain(inner));
        Ok(())
    }

    pub fn close(&mut self, bracket: Bracket, mark: char) -> Result<()> {
        if !self.inside(bracket) {
            self.mark(mark);
            return Ok(());
        }
        while self.open.last().and_then(|(token, _)| token.group()).is_some_and(|(open, _)| open != bracket) {
            self.abandon_innermost()?;
        }
        if let Some((token, earlier)) = self.open.pop() {
            if bracket == Bracket::Square {
                self.expand_repeat();
            }
            let inner = std::mem::replace(&mut self.tokens, earlier);
            self.tokens.push(Token { kind: Kind::Group(bracket, inner), span: (token.span.0, self.at), ..token });
        }
        self.spaced = false;
        Ok(())
    }

    /// Rewrites the content of Rust's `[0.5; 2]` as `0.5, 0.5`.
    fn expand_repeat(&mut self) {
        let [entry @ .., semicolon, Token { kind: Kind::Number(count), .. }] = self.tokens.as_slice() else { return };
        let is_flat = |tokens: &[Token]| tokens.iter().all(|token| token.group().is_none());
        // The entry may be a row, as in `[[0.0; 3]; 3]`.
        let entries = match entry.first().and_then(Token::group) {
            Some((Bracket::Square, row)) if entry.len() == 1 && is_flat(row) => row.len().div_ceil(2),
            _ if entry.len() < 8 && is_flat(entry) && !entry.iter().any(|token| token.is(",;")) => entry.len().min(1),
            _ => 0,
        };
        let fits = |&count: &usize| count > 0 && Some(count.saturating_mul(entries)) <= self.repeats_left;
        if let Some(count) = count.text.parse().ok().filter(fits).filter(|_| entries > 0 && semicolon.is(";")) {
            self.repeats_left = self.repeats_left.map(|left| left - count * entries);
            self.tokens = vec![entry; count].join(&Token { kind: Kind::Mark(','), ..semicolon.clone() });
        }
    }

    fn finish(mut self) -> Result<Vec<Token>> {
        while !self.open.is_empty() {
            self.abandon_innermost()?;
        }
        Ok(self.tokens)
    }

    /// Lines that mean something as a whole: rules, prompts and the headings that interpreters print.
    fn whole_line(&mut self) -> bool {
        let line: String =
            self.chars[self.at..].iter().take_while(|&&c| c != '\n').filter(|&&c| c != INVISIBLE).collect();
        let text = line.trim();
        let is_rule = text.chars().all(|c| "-_=+|: \t,;".contains(c))
            && ["--", "__", "==", "-+-", "-|"].iter().any(|run| text.contains(run));
        let is_heading =
            text.ends_with("}:") && text.starts_with(|c: char| c.is_ascii_digit()) || text.starts_with("```");
        let is_columns = text.starts_with("Column")
            && text.ends_with(|c: char| c.is_ascii_digit() || c == ':')
            && !text.contains(['\t', ',', ';']);
        if is_rule || is_heading || is_columns {
            self.skip_comment();
            if !is_heading {
                self.push(if is_rule { Kind::Rule } else { Kind::MoreColumns });
            }
            return true;
        }
        // A lone name labels the rows below it.
        if let label @ ("A" | "b" | "c" | "bhat") = text.trim_matches([',', ';', '\t', '"']) {
            self.push(Kind::Name(label.into()));
            self.mark('=');
            self.skip_comment();
            return true;
        }
        let is_numbered = (text.starts_with("In") || text.starts_with("Out["))
            && text.chars().take(12).collect::<String>().contains("]:");
        if is_numbered {
            self.skip_past("]:");
        }
        self.at_prompt = is_numbered && text.starts_with("In")
            || [">>>", ">>", "julia>", "> "].iter().any(|prompt| self.eat(prompt));
        self.at_prompt || is_numbered
    }

    fn token(&mut self) -> Result<()> {
        let (c, next) = (self.peek(0), self.peek(1));
        if c.is_ascii_digit() || c == '.' && next.is_ascii_digit() {
            return self.number();
        }
        if c.is_alphabetic() && c != 'ᵀ' {
            self.name(String::new());
            return Ok(());
        }
        self.at += 1;
        if c == '_' && next.is_alphabetic() && " \t\n([,*/+-=".contains(self.before()) && !self.is_latex {
            let letters = self.eat_while(char::is_alphabetic);
            self.name(format!("_{letters}"));
            return Ok(());
        }
        if !(self.skip_layout(c, next)? || self.bracket(c, next)?) {
            self.punctuation(c, next)?;
        }
        Ok(())
    }

    /// White space, comments and markup, which begin with `c`. False if it begins something else.
    fn skip_layout(&mut self, c: char, next: char) -> Result<bool> {
        let is_rounded_value = |lexer: &Self| (0..3).any(|i| lexer.peek(i).is_ascii_digit()) && lexer.spaced;
        match c {
            INVISIBLE => {}
            // Julia's macros, such as @big. NumPy's product stands alone.
            '@' if next == ' ' && self.tokens.last().is_some_and(Token::ends_operand) => self.mark('*'),
            '@' => drop(self.eat_while(char::is_alphanumeric)),
            '~' if !self.is_latex && (self.eat("=") || is_rounded_value(self)) => self.mark('≈'),
            ' ' | '$' | '~' | '…' | '`' => self.spaced = true,
            '\n' if self.inside(Bracket::Table) => self.spaced = true,
            '\t' if !self.open.is_empty() => self.spaced = true,
            '!' if matches!(next, '[' | '(') && self.before().is_alphabetic() => {}
            '!' if self.before().is_ascii_digit() && !self.is_fortran => self.mark('!'),
            '%' if self.before().is_ascii_digit() && !self.is_latex => self.mark('%'),
            '%' if self.is_fortran && (self.before().is_alphanumeric() || self.is_at_spaced_component()) => {
                self.tokens.pop();
            }
            '#' if is_spreadsheet_error(&self.chars[self.start..].iter().take(8).collect::<String>()) => {
                return Err(Error::at(self.place(), "this cell holds a spreadsheet error, not a number"));
            }
            '#' if self.eat("define") => self.definition(),
            '#' | '%' | '!' => self.skip_comment(),
            '/' if self.eat("*") => self.skip_past("*/"),
            '/' if self.eat("/") => self.double_slash(),
            '(' if self.has_starred_comments && next == '*' && self.peek(1) != '*' => self.skip_past("*)"),
            '<' if self.eat("math") || self.eat("/math") => self.skip_past(">"),
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// False if `c` is no bracket.
    fn bracket(&mut self, c: char, next: char) -> Result<bool> {
        let curly = if self.is_latex { Bracket::Silent } else { Bracket::Curly };
        match c {
            // In C++ a class that is an array fills itself.
            '(' if next == '*' && self.eat("*this)") => self.push(Kind::Name(self.class.clone())),
            '(' if self.eat("/") => self.open(Bracket::Square)?,
            '/' if self.eat(")") => self.close(Bracket::Square, ')')?,
            '(' => self.open(Bracket::Round)?,
            // Go's `[]float64{…}`.
            '[' if next == ']' && !self.before().is_alphanumeric() && self.is_before_type() => {
                self.eat_while(|c| c.is_alphanumeric() || "[]".contains(c));
            }
            '[' => self.open(Bracket::Square)?,
            '{' if self.is_brace_initialiser() => {
                self.mark('=');
                self.open(curly)?;
            }
            '{' => self.open(curly)?,
            ')' => self.close(Bracket::Round, c)?,
            ']' => self.close(Bracket::Square, c)?,
            '}' => self.close(curly, c)?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Operators, separators and quotes. Each has one mark, however a language spells it.
    fn punctuation(&mut self, c: char, next: char) -> Result<()> {
        const TRANSPOSES: [&str; 7] = ["T", "{T}", "\\top", "{\\top}", "\\intercal", "{\\mathrm{T}}", "{\\mathsf{T}}"];
        let follows_operand = self.tokens.last().is_some_and(|last| last.ends_operand() || last.is("'"));
        match c {
            '\\' => self.command()?,
            '<' if self.eat("-") || self.eat("<") => self.mark('='),
            ':' if self.eat("=") => self.mark('='),
            ':' if self.eat(":") => self.spaced = true,
            '-' if self.eat(">") => self.mark('='),
            '=' if self.eat("=") => self.mark('≟'),
            '≃' | '≅' => self.mark('≈'),
            '*' if self.eat("*") => self.mark('^'),
            '^' if TRANSPOSES.iter().any(|sign| self.eat(sign)) => self.mark('\''),
            'ᵀ' | '⊤' => self.mark('\''),
            '.' if self.eat("..") => self.continue_line(),
            '.' if "*/^'=".contains(next) => {}
            '.' if next.is_alphabetic() && !self.spaced => self.method(),
            '&' if !self.inside(Bracket::Table) && (next == '=' || !self.is_latex && next == '[') => {}
            '&' if !self.is_latex && (self.is_fortran || !self.open.is_empty()) => self.continue_line(),
            '\'' if follows_operand && !self.spaced => self.mark('\''),
            '"' | '\'' => self.string(c),
            _ if SUPERSCRIPTS.contains(&c) || c == '⁻' => self.superscript(),
            _ => match FRACTIONS.iter().find(|fraction| fraction.0 == c) {
                Some(&(_, top, bottom)) => self.push(Kind::Fraction(top, bottom)),
                None => self.mark(c),
            },
        }
        Ok(())
    }

    /// After the % of Fortran's `f % eval(x)`. That language is known by its `::` here, since MATLAB's comments look alike.
    fn is_at_spaced_component(&self) -> bool {
        let length = self.word_length(1);
        self.has_declarations
            && self.tokens.last().and_then(Token::name).is_some()
            && length > 0
            && self.peek(length + 1) == '('
    }

    /// How many characters of a name stand so far ahead.
    pub fn word_length(&self, ahead: usize) -> usize {
        (ahead..40).take_while(|&i| self.peek(i).is_alphanumeric() || self.peek(i) == '_').count()
    }

    fn is_before_type(&self) -> bool {
        let brackets = (0..8).take_while(|&i| "[]".contains(self.peek(i))).count();
        self.chars[self.at + brackets..].starts_with(&['f', 'l', 'o', 'a', 't'])
    }

    /// C++'s `b{0.5, 0.5}`, as opposed to Julia's `SVector{2}`.
    fn is_brace_initialiser(&self) -> bool {
        let is_variable = |name: &str| name.len() < 6 || name.starts_with(char::is_lowercase);
        !self.is_latex
            && !self.spaced
            && !self.peek(0).is_alphabetic()
            && self.tokens.last().and_then(Token::name).is_some_and(is_variable)
    }

    /// C's `#define NAME value`.
    fn definition(&mut self) {
        self.eat_while(|c| c == ' ');
        self.start = self.at;
        if self.peek(0).is_alphabetic() {
            self.name(String::new());
            self.mark('=');
        }
    }

    /// Julia's `1//2`, or a comment.
    fn double_slash(&mut self) {
        let after_operand = self.tokens.last().is_some_and(Token::ends_operand);
        let gap = usize::from(self.spaced && self.peek(0) == ' ');
        let digits = (gap..).take_while(|&i| self.peek(i).is_ascii_digit()).count();
        let is_prose = self.peek(gap + digits).is_alphabetic()
            || self.peek(gap + digits) != '\n' && self.peek(gap + digits + 1).is_alphabetic() && self.spaced;
        // In 1//big(3) and (1 + g)//2 nothing stands between the parts, and a long fraction may break after its sign.
        let is_tight = self.is_julia && (!self.spaced && self.peek(0).is_alphanumeric() || self.peek(0) == '\n');
        if after_operand && (digits > 0 && !is_prose || is_tight) { self.mark('/') } else { self.skip_comment() }
    }

    /// MATLAB's `...` and Fortran's `&` join lines. Directly after a number, dots mean "and so on".
    fn continue_line(&mut self) {
        let is_after_name = self.tokens.last().and_then(Token::name).is_some();
        if is_after_name || !self.before().is_ascii_digit() || !self.open.is_empty() {
            self.eat_while(|c| c == ' ');
            if matches!(self.peek(0), '!' | '%') {
                self.skip_comment();
            }
            self.eat("\n");
        }
        self.spaced = true;
    }

    fn method(&mut self) {
        match self.eat_while(|c| c.is_alphanumeric() || c == '_').as_str() {
            "T" | "transpose" => {
                self.eat("()");
                self.mark('\'');
            }
            name => self.push(Kind::Method(name.into())),
        }
    }

    fn superscript(&mut self) {
        self.at -= 1;
        self.mark('^');
        if self.eat("⁻") {
            self.mark('-');
        }
        let digits = self.eat_while(|c| SUPERSCRIPTS.contains(&c));
        let value = digits
            .chars()
            .take(4)
            .filter_map(|c| SUPERSCRIPTS.iter().position(|&s| s == c))
            .fold(0, |n, digit| 10 * n + digit as u32);
        self.push(Kind::Number(Literal::whole(value)));
    }

    /// Quotes around a number or a key vanish. Quoted prose becomes one word.
    fn string(&mut self, quote: char) {
        let rest = self.chars[self.at..].iter().take(300).take_while(|&&c| c != '\n');
        let Some(length) = rest.clone().position(|&c| c == quote) else { return };
        let (content, end): (String, _) = (rest.take(length).collect(), self.at + length);
        let is_key = self.chars[end + 1..].iter().take(4).find(|&&c| c != ' ') == Some(&':');
        let balanced = content.matches('(').count() == content.matches(')').count();
        if is_key {
            self.at = end + 1;
            self.skip_past(":");
            self.push(Kind::Name(content.replace('*', "hat").replace(|c: char| !c.is_alphanumeric(), "_")));
            self.mark('=');
        } else if !balanced
            || content.contains(['=', '[', ']', '{', '}', '#', '%', '!', ':', ';', '\'', '"'])
            || content.contains(", ")
        {
            self.at = end + 1;
            self.push(Kind::Name("text".into()));
        } else {
            self.chars[end] = INVISIBLE;
            if content.matches(',').count() == 1 && content.chars().all(|c| c.is_ascii_digit() || "+-,eE".contains(c)) {
                self.chars[self.at..end].iter_mut().filter(|c| **c == ',').for_each(|c| *c = '.');
            }
        }
    }
}
