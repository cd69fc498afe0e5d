//! From the syntax of Go's regular expressions, which templates use, to that of the `regex` crate.

use std::fmt::Write;

type Translated<T = ()> = Result<T, &'static str>;

/// The most that `{n}` may repeat.
const MOST_REPEATS: u32 = 1000;

/// The pattern without its groups' names, which Go lets repeat, and each name with its group's number.
pub(crate) fn translate(pattern: &str) -> Translated<(String, Vec<(String, usize)>)> {
    let (mut names, mut groups) = (Vec::new(), 0);
    let mut translation = Translation {
        rest: pattern,
        out: String::new(),
    };
    let mut after_repetition = false;
    // A repetition after `(?i)` is of what stands before that, so the flags wait for it.
    let mut flags = String::new();
    while let Some(next) = translation.take() {
        if let Some(group) = translation.flag_group(next) {
            flags.push_str(&group);
            after_repetition = false;
            continue;
        }
        let start = translation.out.len();
        let is_repetition = match next {
            '*' | '+' | '?' if translation.out.ends_with('(') => {
                return Err("missing argument to repetition operator");
            }
            '*' | '+' | '?' => {
                translation.out.push(next);
                true
            }
            '(' => {
                translation.out.push('(');
                let name = translation.group_name()?;
                let is_named = name.is_some();
                groups += usize::from(is_named || !translation.rest.starts_with('?'));
                names.extend(name.map(|name| (name, groups)));
                if !is_named && translation.eat("?") {
                    translation.out.push('?');
                }
                false
            }
            '{' => translation.counted()?,
            '\\' => translation.escape(false).map(|()| false)?,
            '[' => translation.class().map(|()| false)?,
            _ => {
                translation.out.push(next);
                false
            }
        };
        if is_repetition && after_repetition {
            return Err("invalid nested repetition operator");
        }
        if is_repetition && translation.eat("?") {
            translation.out.push('?');
        }
        if !is_repetition {
            translation
                .out
                .insert_str(start, &std::mem::take(&mut flags));
        }
        after_repetition = is_repetition;
    }
    Ok((translation.out, names))
}

struct Translation<'p> {
    rest: &'p str,
    out: String,
}

impl Translation<'_> {
    fn take(&mut self) -> Option<char> {
        let mut characters = self.rest.chars();
        characters
            .next()
            .inspect(|_| self.rest = characters.as_str())
    }

    fn eat(&mut self, prefix: &str) -> bool {
        self.rest
            .strip_prefix(prefix)
            .map(|rest| self.rest = rest)
            .is_some()
    }

    /// Copies the rest up to and with the first `end`.
    fn copy_through(&mut self, end: &str) -> Translated {
        let (copied, rest) = self
            .rest
            .split_at(self.rest.find(end).ok_or("missing closing bracket")? + end.len());
        self.out.push_str(copied);
        self.rest = rest;
        Ok(())
    }

    /// A character by its code, which nothing can misread.
    fn literal(&mut self, code: u32) {
        let _ = write!(self.out, "\\x{{{code:x}}}");
    }

    /// Takes a group such as `(?i)`, if `first` opens one.
    fn flag_group(&mut self, first: char) -> Option<String> {
        let inside = self.rest.strip_prefix('?').filter(|_| first == '(')?;
        let (letters, rest) = inside.split_at(inside.find(|letter| !"imsU-".contains(letter))?);
        self.rest = rest.strip_prefix(')').filter(|_| !letters.is_empty())?;
        Some(format!("(?{letters})"))
    }

    /// After `(`.
    fn group_name(&mut self) -> Translated<Option<String>> {
        if !self.eat("?P<") && !self.eat("?<") {
            return Ok(None);
        }
        let is_name = |name: &str| {
            !name.is_empty()
                && name
                    .bytes()
                    .all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
        };
        let (name, rest) = self
            .rest
            .split_once('>')
            .filter(|(name, _)| is_name(name))
            .ok_or("invalid named capture")?;
        self.rest = rest;
        Ok(Some(name.into()))
    }

    /// After `{`, which is only itself unless a well-formed count follows.
    fn counted(&mut self) -> Translated<bool> {
        let number = |text: &str| {
            text.parse::<u32>()
                .ok()
                .filter(|number| number.to_string() == text)
        };
        let most = self
            .rest
            .split_once('}')
            .and_then(|(inside, _)| match inside.split_once(',') {
                None => number(inside),
                Some((least, "")) => number(least),
                Some((least, most)) => number(least).and(number(most)),
            });
        match most {
            None => self.literal('{'.into()),
            Some(most) if most > MOST_REPEATS => return Err("invalid repeat count"),
            Some(_) => {
                self.out.push('{');
                self.copy_through("}")?;
            }
        }
        Ok(most.is_some())
    }

    /// After `\`.
    fn escape(&mut self, in_class: bool) -> Translated {
        let letter = self
            .take()
            .ok_or("trailing backslash at end of expression")?;
        let next_is_octal = |rest: &str| rest.starts_with(|c: char| c.is_digit(8));
        match letter {
            'd' | 'D' | 'w' | 'W' | 's' | 'S' => {
                let members = match letter.to_ascii_lowercase() {
                    'd' => "0-9",
                    'w' => "0-9A-Za-z_",
                    _ => "\\t\\n\\f\\r ",
                };
                let _ = write!(
                    self.out,
                    "[{}{members}]",
                    if letter.is_uppercase() { "^" } else { "" }
                );
            }
            'b' | 'B' if !in_class => self.out.extend(["(?-u:\\", &letter.to_string(), ")"]),
            'Q' if !in_class => {
                let (quoted, rest) = self.rest.split_once("\\E").unwrap_or((self.rest, ""));
                quoted
                    .chars()
                    .for_each(|character| self.literal(character.into()));
                self.rest = rest;
            }
            'p' | 'P' if self.eat("{^") => {
                self.out
                    .push_str(if letter == 'p' { "\\P{" } else { "\\p{" });
                self.copy_through("}")?;
            }
            'p' | 'P' | 'x' | 'a' | 'f' | 'n' | 'r' | 't' | 'v' | 'A' | 'z' => {
                self.out.extend(['\\', letter]);
                if matches!(letter, 'p' | 'P' | 'x') && self.rest.starts_with('{') {
                    self.copy_through("}")?;
                } else {
                    let length = [('p', 1), ('P', 1), ('x', 2)]
                        .iter()
                        .find(|(with, _)| *with == letter)
                        .map_or(0, |(_, length)| *length);
                    let operand: String = (0..length).filter_map(|_| self.take()).collect();
                    self.out.push_str(&operand);
                }
            }
            '0'..='7' if letter == '0' || next_is_octal(self.rest) => {
                let mut code = letter.to_digit(8).unwrap_or(0);
                for _ in 0..2 {
                    if next_is_octal(self.rest) {
                        code =
                            code * 8 + self.take().and_then(|digit| digit.to_digit(8)).unwrap_or(0);
                    }
                }
                self.literal(code);
            }
            _ if letter.is_ascii() && !letter.is_ascii_alphanumeric() => {
                self.literal(letter.into())
            }
            _ => return Err("invalid escape sequence"),
        }
        Ok(())
    }

    /// After `[`. Go has no nested classes and no set operations, so those signs are themselves.
    fn class(&mut self) -> Translated {
        let opening = if self.eat("^") { "[^" } else { "[" };
        self.out.push_str(opening);
        let mut is_first = true;
        while is_first || !self.eat("]") {
            is_first = false;
            if self.rest.starts_with("[:") && self.rest.contains(":]") {
                self.copy_through(":]")?;
                continue;
            }
            let is_set = self
                .rest
                .strip_prefix('\\')
                .is_some_and(|rest| rest.starts_with(['d', 'D', 'w', 'W', 's', 'S', 'p', 'P']));
            self.member()?;
            if !is_set && !self.rest.starts_with("-]") && self.eat("-") {
                self.out.push('-');
                self.member()?;
            }
        }
        self.out.push(']');
        Ok(())
    }

    fn member(&mut self) -> Translated {
        match self.take().ok_or("missing closing ]")? {
            '\\' => self.escape(true)?,
            character => self.literal(character.into()),
        }
        Ok(())
    }
}
