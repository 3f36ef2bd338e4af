//! The lexer's numbers and names, in every language's spelling.

use super::lexer::Lexer;
use super::literal::Literal;
use super::token::{Bracket, Kind, Token, greek_name};
use crate::error::{Error, Result};
use crate::input::text::INVISIBLE;
use crate::numeric::format::SUBSCRIPTS;

impl Lexer {
    fn digits(&mut self) -> String {
        let mut digits = self.eat_while(|c| c.is_ascii_digit());
        // Digit groups, as in 0.435_866 and 0.435\,866. A single digit is Fortran's kind, unless it ends such groups.
        let ungrouped = digits.len();
        while let Some(gap) = [("_", 1), ("\\,", 2)].iter().find(|(mark, gap)| {
            mark.starts_with(self.peek(0))
                && self.peek(*gap).is_ascii_digit()
                && (self.peek(gap + 1).is_ascii_digit() || digits.len() > ungrouped)
        }) && self.eat(gap.0)
        {
            digits += &self.eat_while(|c| c.is_ascii_digit());
        }
        digits
    }

    pub fn number(&mut self) -> Result<()> {
        let mut text = self.digits();
        let is_point = self.peek(0) == '.' && self.peek(1) != '.'
            || self.peek(0) == ','
                && self.peek(1).is_ascii_digit()
                && self.decimal_commas
                && !self.inside(Bracket::Round);
        self.at += usize::from(is_point);
        if is_point || self.eat("{,}") {
            let decimals = self.digits();
            text = format!(
                "{}{}{decimals}",
                if text.is_empty() { "0" } else { &text },
                if decimals.is_empty() { "" } else { "." }
            );
        }
        if self.eat("`") {
            self.eat_while(|c| c.is_ascii_digit() || c == '.');
        }
        let signed = usize::from(matches!(self.peek(1), '+' | '-'));
        // Without a sign of Fortran, 2d-1 is an expression in d.
        let is_exponent = match self.peek(0) {
            'e' | 'E' => true,
            'd' | 'D' | 'q' => signed == 0 || is_point || self.is_fortran,
            _ => false,
        } && self.peek(1 + signed).is_ascii_digit();
        self.at += usize::from(is_exponent);
        if is_exponent || self.eat("*^") {
            let sign = if self.eat("-") { "-" } else { "" };
            self.eat("+");
            let exponent = self.eat_while(|c| c.is_ascii_digit());
            let exponent = exponent.trim_start_matches('0');
            text += &if exponent.is_empty() { String::new() } else { format!("e{sign}{exponent}") };
        }
        if self.eat("_") || self.eat("f64") || self.eat("f32") || self.eat("f0") {
            self.eat_while(|c| c.is_ascii_alphanumeric() || c == '_');
        } else if (is_point || is_exponent) && "LlfFQ".contains(self.peek(0)) && !self.peek(1).is_alphanumeric() {
            self.at += 1;
        }
        match text.parse::<f64>() {
            Ok(value) if value.is_finite() && text.len() <= 200 => self.push(Kind::Number(Literal { text, value })),
            _ => return Err(Error::at(self.place(), "this number is too large, or longer than 200 digits")),
        }
        Ok(())
    }

    /// Reads `.push_back` and its like, up to the bracket that follows.
    fn growth_method(&mut self) -> Option<Kind> {
        let appends =
            [".push_back(", ".emplace_back(", ".append(", ".push(", ".Append("].map(|call| (call, Kind::Append));
        let clears = [".clear(", ".assign("].map(|call| (call, Kind::Clear));
        let (_, kind) = appends.into_iter().chain(clears).find(|(call, _)| self.eat(call))?;
        self.at -= 1;
        Some(kind)
    }

    /// The `<double>` of C++'s `static_cast<double>(1)`.
    fn skip_template_arguments(&mut self, name: &str) {
        let is_part = |i: &usize| self.peek(*i).is_alphanumeric() || " _:,".contains(self.peek(*i));
        if name.len() > 1 && self.peek(0) == '<' && self.peek(1) != '-' {
            let end = 1 + (1..80).take_while(is_part).count();
            let end = end + usize::from(self.peek(end) == '>' && self.peek(end + 1) == ' ' && name.ends_with("cast"));
            self.at += if (self.peek(end) == '>' || self.peek(end - 1) == '>') && "(:{".contains(self.peek(end + 1)) {
                end + 1
            } else {
                0
            };
        }
    }

    /// Whether a % joins a Fortran component to its variable, as in `rk%a(1,1) = …`, and begins no comment.
    fn is_at_component(&self) -> bool {
        let end = 1 + self.word_length(1);
        self.peek(0) == '%' && (self.peek(end) == '(' || self.peek(end + usize::from(self.peek(end) == ' ')) == '=')
    }

    /// Whether a name begins so far ahead. A private one has `_` before it.
    fn starts_member(&self, ahead: usize) -> bool {
        self.peek(ahead + usize::from(self.peek(ahead) == '_')).is_alphabetic()
    }

    /// Reads a name, or the rest of one that begins with `name`. Only the last part of a qualified
    /// name is kept. Every spelling of a subscript gives one form: a_{21} and a₂₁ are `a21`.
    pub fn name(&mut self, mut name: String) {
        if name.is_empty() {
            name = match greek_name(self.peek(0)) {
                Some(greek) => {
                    self.at += 1;
                    greek.into()
                }
                None => self.eat_while(|c| c.is_alphabetic() && greek_name(c).is_none() && c != 'ᵀ'),
            };
        }
        let mut owner = None;
        loop {
            if let Some(kind) = self.growth_method() {
                self.push(Kind::Name(name));
                self.push(kind);
                return self.mark('=');
            }
            self.skip_template_arguments(&name);
            let _is_copy = self.eat(".clone()") || self.eat(".copy()");
            let links = [".", "->", "::"].into_iter().chain(self.is_at_component().then_some("%"));
            let qualifier = links.into_iter().find(|link| self.starts_member(link.len()) && self.eat(link));
            let c = self.peek(0);
            if qualifier.is_some() {
                let member = self.eat_while(|c| c == '_') + &self.eat_while(char::is_alphabetic);
                let before = std::mem::replace(&mut name, member);
                let is_variable = qualifier != Some("::") && before != "self" && before != "this";
                owner = owner.or(is_variable.then_some(before));
            } else if ['\u{302}', '\u{303}', '\u{304}', 'ˆ'].contains(&c) || c == INVISIBLE {
                name += if c == INVISIBLE { "" } else { "hat" };
                self.at += 1;
            } else if self.eat("^*") || self.eat("^{*}") || self.eat("^\\ast") || self.eat("^{\\ast}") {
                name.insert_str(super::token::stem_and_index(&name).0.len(), "hat");
            } else if self.eat("_{") {
                name +=
                    &self.eat_while(|c| c.is_alphanumeric() || ", +".contains(c)).replace(' ', "").replace(',', "_");
                self.eat("}");
            } else if self.eat("_") || self.eat("\\_") {
                let joins_index = self.peek(0).is_ascii_digit() && !name.ends_with(|c: char| c.is_ascii_digit());
                name += if joins_index { "" } else { "_" };
                name += &self.eat_while(|c| c.is_ascii_alphabetic());
            } else if let Some(digit) = SUBSCRIPTS.iter().position(|&s| s == c) {
                name += &digit.to_string();
                self.at += 1;
            } else if c.is_ascii_digit() {
                name += &self.eat_while(|c| c.is_ascii_alphanumeric());
            } else {
                break;
            }
        }
        if self.tokens.last().and_then(Token::name).is_some_and(|word| word == "struct" || word == "class") {
            self.class.clone_from(&name);
        }
        let labels_output = std::mem::take(&mut self.at_prompt) && self.peek(0) == '\n';
        self.push(Kind::Name(name));
        self.tokens.last_mut().into_iter().for_each(|token| token.owner = owner.take());
        if labels_output {
            self.mark('=');
        }
    }
}
