//! The lexer's handling of what follows a backslash.

use super::lexer::Lexer;
use super::literal::Literal;
use super::token::{Bracket, Kind, greek_letter};
use crate::error::Result;
use crate::input::text::INVISIBLE;

const SPACING: &str = "displaystyle textstyle scriptstyle quad qquad centering small footnotesize scriptsize tiny normalsize large \
    nonumber notag ldots dots cdots strut bf rm it hfill noindent enspace thinspace";
const SIZES: &str = "left right big Big bigg Bigg bigl bigr Bigl Bigr biggl biggr";
const FONTS: &str =
    "text textrm textbf textit mathrm mathbf mathit mathsf mathcal boldsymbol bm mbox operatorname num vec ensuremath";
const IGNORED_WITH_ARGUMENT: &str = "label caption phantom hphantom vphantom hspace vspace tag cite ref eqref noalign color textcolor \
    section subsection usepackage documentclass addlinespace";
const IGNORED_WITH_TWO: &str = "setlength rule multicolumn";
const RULES: &str = "hline midrule toprule bottomrule hdashline";
const RULES_WITH_ARGUMENT: &str = "cline cmidrule Xhline hhline";

fn among(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|listed| listed == word)
}

impl Lexer {
    pub(super) fn command(&mut self) -> Result<()> {
        let word = self.eat_while(|c| c.is_ascii_alphabetic());
        match word.as_str() {
            "" => self.control_symbol()?,
            // Doxygen's marks around a formula.
            "f" if "$[]".contains(self.peek(0)) => (self.at, self.spaced) = (self.at + 1, true),
            "begin" | "end" => self.environment(word == "begin")?,
            "frac" | "tfrac" | "dfrac" | "cfrac" | "nicefrac" | "sfrac" => {
                self.push(Kind::Frac);
                if self.single_digit() {
                    self.single_digit();
                }
            }
            "sqrt" => {
                self.mark('√');
                self.single_digit();
            }
            "cdot" | "times" | "ast" => self.mark('*'),
            "over" => self.mark('÷'),
            "approx" | "sim" | "simeq" | "doteq" => self.mark('≈'),
            "coloneqq" | "equiv" => self.mark('='),
            "pm" | "mp" => self.mark('±'),
            "vline" | "vert" | "mid" => self.mark('|'),
            "cr" | "tabularnewline" => self.mark('\n'),
            "hat" | "widehat" | "tilde" | "widetilde" | "bar" | "overline" => {
                let accented = self
                    .argument()
                    .rsplit(['{', ' '])
                    .next()
                    .unwrap_or_default()
                    .replace(|c: char| !c.is_alphanumeric(), "");
                let (stem, index) = super::token::stem_and_index(&accented);
                self.name(format!("{stem}hat{index}"));
            }
            "newcommand" | "renewcommand" | "def" => self.macro_definition(),
            "arraycolsep" | "tabcolsep" => drop(self.eat_while(|c| c.is_alphanumeric() || "=.".contains(c))),
            _ if among(SPACING, &word) => self.spaced = true,
            _ if among(SIZES, &word) => drop(self.eat(".")),
            _ if among(FONTS, &word) => {
                if let Some(end) = self.end_of_braces() {
                    self.chars[end] = INVISIBLE;
                    self.eat_while(|c| c == ' ');
                    self.at += 1;
                }
            }
            _ if among(RULES, &word) => self.push(Kind::Rule),
            _ if among(RULES_WITH_ARGUMENT, &word) => {
                self.argument();
                self.push(Kind::Rule);
            }
            _ if among(IGNORED_WITH_ARGUMENT, &word) => drop(self.argument()),
            _ if among(IGNORED_WITH_TWO, &word) => drop((self.argument(), self.argument())),
            _ => {
                self.name(word.strip_prefix("var").filter(|rest| greek_letter(rest).is_some()).unwrap_or(&word).into())
            }
        }
        Ok(())
    }

    /// A macro for a number defines a symbol. Any other is skipped.
    fn macro_definition(&mut self) {
        let name = self.argument().replace('\\', "");
        let body_start = self.at;
        let body = self.argument();
        if body.contains(|c: char| c.is_ascii_digit()) && !body.contains('#') && !name.contains("stretch") {
            self.at = body_start;
            self.push(Kind::Name(name));
            self.mark('=');
        }
    }

    fn control_symbol(&mut self) -> Result<()> {
        let symbol = self.peek(0);
        self.at = self.chars.len().min(self.at + 1);
        match symbol {
            '\\' => {
                self.option();
                self.mark('\n');
            }
            '{' => self.open(Bracket::Curly)?,
            '}' => self.close(Bracket::Curly, '}')?,
            // Mathematica's \[Gamma].
            '[' if self.peek(0).is_ascii_uppercase() && self.peek(1).is_ascii_lowercase() => {
                let name = self.eat_while(|c| c.is_ascii_alphabetic()).to_lowercase();
                self.eat("]");
                self.name(name);
            }
            '[' | ']' => self.mark('\n'),
            '%' => self.mark('%'),
            _ => self.spaced = true,
        }
        Ok(())
    }

    fn environment(&mut self, begins: bool) -> Result<()> {
        let name = self.argument();
        let has_columns = ["array", "tabular", "tabu", "NiceArray"].iter().any(|start| name.starts_with(start));
        if !has_columns && !name.contains("matrix") {
            self.option();
            self.mark('\n');
        } else if begins {
            if name == "tabular*" || name == "tabularx" {
                self.argument();
            }
            if has_columns {
                self.argument();
            }
            self.open(Bracket::Table)?;
        } else {
            self.close(Bracket::Table, '\n')?;
        }
        Ok(())
    }

    /// An argument without braces is one digit: \frac12 is a half.
    fn single_digit(&mut self) -> bool {
        self.eat_while(|c| c == ' ');
        let Some(digit) = self.peek(0).to_digit(10) else { return false };
        self.start = self.at;
        self.at += 1;
        self.push(Kind::Number(Literal::whole(digit)));
        true
    }

    /// Skips an optional argument such as `[8pt]`.
    fn option(&mut self) {
        if self.peek(0) == '['
            && let Some(length) = (1..30).find(|&i| self.peek(i) == ']')
        {
            self.at += length + 1;
        }
    }

    /// Where the braces that open next, after any spaces, close. The look-ahead is bounded, so that
    /// unclosed braces cannot make the work quadratic.
    fn end_of_braces(&self) -> Option<usize> {
        let first = (0..80).find(|&i| self.peek(i) != ' ').filter(|&i| self.peek(i) == '{')?;
        let mut depth = 0;
        (first..first + 1000).map(|i| self.at + i).find(|&i| {
            depth += self.chars.get(i).map_or(0, |&c| i32::from(c == '{') - i32::from(c == '}'));
            depth == 0
        })
    }

    /// Consumes one argument and returns its text.
    fn argument(&mut self) -> String {
        self.option();
        self.eat_while(char::is_whitespace);
        let from = self.at;
        if let Some(end) = self.end_of_braces() {
            self.at = end + 1;
            return self.chars[from + 1..end].iter().collect();
        }
        if self.eat("\\") {
            self.eat_while(|c| c.is_ascii_alphabetic());
        } else if self.peek(0).is_alphanumeric() {
            self.at += 1;
        }
        self.chars[from..self.at].iter().collect()
    }
}
