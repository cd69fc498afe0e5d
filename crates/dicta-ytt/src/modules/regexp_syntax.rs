//! From the syntax of Go's regular expressions, which templates use, to that of the `regex` crate.
//!
//! The two are close. What they share is copied, and left for the crate to check.

use std::fmt::Write;

/// The most that `{n}` may repeat.
const MAX_REPEATS: u32 = 1000;

/// No text holds a surrogate, so Go lets a pattern name one, and the crate does not.
const NO_CHARACTER: &str = r"[^\x{0}-\x{10ffff}]";
const ANY_CHARACTER: &str = r"[\x{0}-\x{10ffff}]";

/// What is wrong with a pattern.
pub(super) type Problem = &'static str;

/// A pattern for the `regex` crate.
pub(super) struct Translation {
    /// Its groups have no names, since Go lets a name repeat and the crate does not.
    pub pattern: String,
    /// Each name with its group's number.
    pub names: Vec<(String, usize)>,
}

pub(super) fn translate(pattern: &str) -> Result<Translation, Problem> {
    let mut translator = Translator {
        rest: pattern,
        out: String::new(),
        names: Vec::new(),
        groups: 0,
        is_ungreedy: false,
        outer_ungreedy: Vec::new(),
    };
    translator.pattern()?;

    Ok(Translation {
        pattern: translator.out,
        names: translator.names,
    })
}

struct Translator<'p> {
    /// What is still to be read.
    rest: &'p str,
    out: String,
    names: Vec<(String, usize)>,
    /// How many capturing groups have been opened.
    groups: usize,
    /// Whether the flag `U` is set, and whether it was outside each open group.
    is_ungreedy: bool,
    outer_ungreedy: Vec<bool>,
}

impl<'p> Translator<'p> {
    fn pattern(&mut self) -> Result<(), Problem> {
        // A repetition after `(?i)` is of what stands before that, so the flags wait for it.
        let mut waiting_flags = String::new();
        let mut is_after_repetition = false;

        loop {
            if let Some(flags) = self.flags("(?", ')') {
                if !flags.is_empty() {
                    waiting_flags.extend(["(?", &flags, ")"]);
                }
                is_after_repetition = false;
            } else if self.repetition()? {
                // The crate would read `a**` as `(a*)*`.
                if is_after_repetition {
                    return Err("invalid nested repetition operator");
                }
                is_after_repetition = true;
            } else if self.eat_surrogate() {
                self.out.push_str(NO_CHARACTER);
                is_after_repetition = false;
            } else if let Some(first) = self.take() {
                self.out.push_str(&waiting_flags);
                waiting_flags.clear();
                self.element(first)?;
                is_after_repetition = false;
            } else {
                return Ok(());
            }
        }
    }

    /// Takes flags that stand between `opening` and `end`, as in `(?i)`, if those are next.
    ///
    /// Gives them for the crate, which lets no flag repeat. `U` is left out and noted here, since in
    /// Go it holds for the repetition of something that stands before it.
    fn flags(&mut self, opening: &str, end: char) -> Option<String> {
        const LETTERS: [char; 4] = ['i', 'm', 's', 'U'];

        let inside = self.rest.strip_prefix(opening)?;
        let (set, rest) = split_letters(inside, &LETTERS);
        let (cleared, rest) = match rest.strip_prefix('-') {
            Some(rest) => Some(split_letters(rest, &LETTERS)).filter(|(all, _)| !all.is_empty())?,
            None => ("", rest),
        };
        self.rest = rest.strip_prefix(end)?;
        self.is_ungreedy = (self.is_ungreedy || set.contains('U')) && !cleared.contains('U');

        let (mut on, mut off) = (String::new(), String::new());
        for letter in ['i', 'm', 's'] {
            if cleared.contains(letter) {
                off.push(letter);
            } else if set.contains(letter) {
                on.push(letter);
            }
        }
        Some(if off.is_empty() {
            on
        } else {
            format!("{on}-{off}")
        })
    }

    /// Copies `*`, `+`, `?` or a count in braces, if one is next.
    fn repetition(&mut self) -> Result<bool, Problem> {
        if self.rest.starts_with(['*', '+', '?']) {
            if self.out.ends_with('(') {
                return Err("missing argument to repetition operator");
            }
            self.copy_characters(1);
        } else if let Some(most) = largest_count(self.rest) {
            if most > MAX_REPEATS {
                return Err("invalid repeat count");
            }
            self.copy_through("}")?;
        } else {
            return Ok(false);
        }

        // This `?` makes it lazy, and is no second repetition.
        if self.eat("?") != self.is_ungreedy {
            self.out.push('?');
        }
        Ok(true)
    }

    /// Anything but flags or a repetition, whose `first` character is taken.
    fn element(&mut self, first: char) -> Result<(), Problem> {
        match first {
            '(' => self.group_opening()?,
            ')' => {
                self.is_ungreedy = self.outer_ungreedy.pop().unwrap_or_default();
                self.out.push(')');
            }
            '[' => self.class()?,
            '\\' => self.escape(false)?,
            // It starts no count, and then Go takes it for itself.
            '{' => self.literal(first.into()),
            _ => self.out.push(first),
        }
        Ok(())
    }

    /// After `(`.
    fn group_opening(&mut self) -> Result<(), Problem> {
        self.out.push('(');
        self.outer_ungreedy.push(self.is_ungreedy);

        if self.eat("?P<") || self.eat("?<") {
            let name = self.group_name().ok_or("invalid named capture")?;
            self.groups += 1;
            self.names.push((name.into(), self.groups));
        } else if let Some(flags) = self.flags("?", ':') {
            self.out.extend(["?", &flags, ":"]);
        } else if self.eat("?") {
            self.out.push('?');
        } else {
            self.groups += 1;
        }
        Ok(())
    }

    fn group_name(&mut self) -> Option<&'p str> {
        let (name, rest) = self.rest.split_once('>')?;
        self.rest = rest;

        let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
        (!name.is_empty() && name.bytes().all(is_allowed)).then_some(name)
    }

    /// After `\`.
    fn escape(&mut self, in_class: bool) -> Result<(), Problem> {
        let letter = self
            .take()
            .ok_or("trailing backslash at end of expression")?;

        match letter {
            // In Go these know only ASCII, where the crate's know all of Unicode.
            'd' | 'D' => self.ascii_class(letter, "0-9"),
            'w' | 'W' => self.ascii_class(letter, "0-9A-Za-z_"),
            's' | 'S' => self.ascii_class(letter, r"\t\n\f\r "),
            'b' if !in_class => self.out.push_str(r"(?-u:\b)"),
            'B' if !in_class => self.out.push_str(r"(?-u:\B)"),

            'Q' if !in_class => self.quotation(),
            'p' | 'P' => self.unicode_class(letter)?,
            'x' => self.escape_with_operand(letter, 2)?,
            'a' | 'f' | 'n' | 'r' | 't' | 'v' | 'A' | 'z' => self.out.extend(['\\', letter]),

            // A lone digit other than 0 would be a backreference, which Go does not have.
            '0'..='7' if letter == '0' || self.next_octal_digit().is_some() => self.octal(letter),

            // The crate gives some of these a meaning, such as `\<`.
            _ if letter.is_ascii() && !letter.is_ascii_alphanumeric() => {
                self.literal(letter.into())
            }
            _ => return Err("invalid escape sequence"),
        }
        Ok(())
    }

    /// A capital `letter` stands for all but the members.
    fn ascii_class(&mut self, letter: char, members: &str) {
        let opening = if letter.is_uppercase() { "[^" } else { "[" };
        self.out.extend([opening, members, "]"]);
    }

    /// After `\Q`, all is literal up to `\E` or the end.
    fn quotation(&mut self) {
        let (quoted, rest) = self.rest.split_once(r"\E").unwrap_or((self.rest, ""));
        self.rest = rest;
        for character in quoted.chars() {
            self.literal(character.into());
        }
    }

    /// After `\p` or `\P`. The crate has no `\p{^Greek}`, which is the same as `\P{Greek}`.
    fn unicode_class(&mut self, letter: char) -> Result<(), Problem> {
        for (name, is_negated) in [("{Cs}", letter == 'P'), ("{^Cs}", letter == 'p')] {
            if self.eat(name) {
                self.out.push_str(if is_negated {
                    ANY_CHARACTER
                } else {
                    NO_CHARACTER
                });
                return Ok(());
            }
        }

        if !self.eat("{^") {
            return self.escape_with_operand(letter, 1);
        }
        self.out
            .push_str(if letter == 'p' { r"\P{" } else { r"\p{" });
        self.copy_through("}")
    }

    /// Copies an escape whose operand is in braces, or else has `length` characters.
    fn escape_with_operand(&mut self, letter: char, length: usize) -> Result<(), Problem> {
        self.out.extend(['\\', letter]);
        if self.rest.starts_with('{') {
            return self.copy_through("}");
        }
        self.copy_characters(length);
        Ok(())
    }

    /// After the first of up to three octal digits.
    fn octal(&mut self, first: char) {
        let mut code = u32::from(first) - u32::from('0');
        for _ in 0..2 {
            if let Some(digit) = self.next_octal_digit() {
                code = code * 8 + digit;
                self.take();
            }
        }
        self.literal(code);
    }

    fn next_octal_digit(&self) -> Option<u32> {
        self.rest.chars().next()?.to_digit(8)
    }

    /// After `[`. Go has no nested classes and no set operations, so those signs are themselves.
    fn class(&mut self) -> Result<(), Problem> {
        let opening = if self.eat("^") { "[^" } else { "[" };
        self.out.push_str(opening);

        // A `]` in the first place is a member.
        self.class_item()?;
        while !self.eat("]") {
            self.class_item()?;
        }
        self.out.push(']');
        Ok(())
    }

    /// A named class, a single member or a range.
    fn class_item(&mut self) -> Result<(), Problem> {
        if self.rest.starts_with("[:") && self.rest.contains(":]") {
            return self.copy_through(":]");
        }

        let escaped = self.rest.strip_prefix('\\').unwrap_or_default();
        let is_set = escaped.starts_with(['d', 'D', 'w', 'W', 's', 'S', 'p', 'P']);
        let starts_at_surrogate = self.eat_surrogate();
        if !starts_at_surrogate {
            self.member()?;
        }

        // A `-` after a set such as `\d`, or in the last place, is a member.
        let is_range = !is_set && !self.rest.starts_with("-]") && self.eat("-");
        let ends_at_surrogate = is_range && self.eat_surrogate();

        // A range is cut back to the characters on either side of the surrogates.
        match (starts_at_surrogate, is_range, ends_at_surrogate) {
            (false, false, _) => {}
            (true, false, _) | (true, true, true) => self.out.push_str(NO_CHARACTER),
            (false, true, true) => self.out.push_str(r"-\x{d7ff}"),
            (_, true, false) => {
                self.out.push_str(if starts_at_surrogate {
                    r"\x{e000}-"
                } else {
                    "-"
                });
                self.member()?;
            }
        }
        Ok(())
    }

    /// Takes an escape such as `\x{D800}`, if one is next.
    fn eat_surrogate(&mut self) -> bool {
        let Some(inside) = self.rest.strip_prefix(r"\x{") else {
            return false;
        };
        let rest = inside.trim_start_matches(|next: char| next.is_ascii_hexdigit());
        let code = u32::from_str_radix(&inside[..inside.len() - rest.len()], 16);

        let (Ok(0xD800..=0xDFFF), Some(rest)) = (code, rest.strip_prefix('}')) else {
            return false;
        };
        self.rest = rest;
        true
    }

    fn member(&mut self) -> Result<(), Problem> {
        match self.take().ok_or("missing closing ]")? {
            '\\' => self.escape(true)?,
            character => self.literal(character.into()),
        }
        Ok(())
    }

    /// A character by its code, which nothing can misread.
    fn literal(&mut self, code: u32) {
        write!(self.out, r"\x{{{code:x}}}").expect("a string takes any text");
    }

    fn take(&mut self) -> Option<char> {
        let next = self.rest.chars().next()?;
        self.rest = &self.rest[next.len_utf8()..];
        Some(next)
    }

    /// Takes `prefix` if it is next.
    fn eat(&mut self, prefix: &str) -> bool {
        let Some(rest) = self.rest.strip_prefix(prefix) else {
            return false;
        };
        self.rest = rest;
        true
    }

    /// Copies `count` characters, or as many as are left.
    fn copy_characters(&mut self, count: usize) {
        for _ in 0..count {
            if let Some(character) = self.take() {
                self.out.push(character);
            }
        }
    }

    /// Copies the rest up to and with the first `end`.
    fn copy_through(&mut self, end: &str) -> Result<(), Problem> {
        let (copied, rest) = self.rest.split_once(end).ok_or("missing closing bracket")?;
        self.out.extend([copied, end]);
        self.rest = rest;
        Ok(())
    }
}

/// The last number of the `{n}`, `{n,}` or `{n,m}` that `text` starts with.
fn largest_count(text: &str) -> Option<u32> {
    // A sign or a leading zero makes it no count.
    let number = |digits: &str| {
        let number: u32 = digits.parse().ok()?;
        (number.to_string() == digits).then_some(number)
    };

    // Searching for the `}` instead would go over the rest of the pattern for each `{`.
    let text = text.strip_prefix('{')?;
    let length = text.find(|next: char| !next.is_ascii_digit() && next != ',')?;
    let (inside, after) = text.split_at(length);
    if !after.starts_with('}') {
        return None;
    }
    match inside.split_once(',') {
        None => number(inside),
        Some((least, "")) => number(least),
        Some((least, most)) => number(least).and(number(most)),
    }
}

/// The `letters` that `text` starts with, and the rest.
fn split_letters<'t>(text: &'t str, letters: &[char]) -> (&'t str, &'t str) {
    text.split_at(text.len() - text.trim_start_matches(letters).len())
}
