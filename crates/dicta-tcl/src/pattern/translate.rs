//! Rewriting one of Tcl's advanced regular expressions in the syntax of the Rust regex crates.

use std::fmt::Write;

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Flags {
    pub nocase: bool,
    /// Blanks and `#` comments in the pattern are ignored.
    pub expanded: bool,
    /// `.` and `[^...]` do not match a line break.
    pub line_stop: bool,
    /// `^` and `$` match at line breaks.
    pub line_anchor: bool,
}

impl Flags {
    /// The flags of a command whose only option for them is `-nocase`.
    pub(crate) fn with_nocase(nocase: bool) -> Self {
        Self {
            nocase,
            ..Self::default()
        }
    }
}

/// A pattern in the other syntax, with what a search must know to act as Tcl's does.
#[derive(Default)]
pub(crate) struct Translation {
    pub pattern: String,
    pub groups: usize,
    /// Whether it has a back reference or a lookahead, which automata cannot match.
    pub needs_backtracking: bool,
    /// Whether the first match in order of preference may not have the length that Tcl picks.
    pub has_choices: bool,
    /// Tcl takes the shortest match if the first quantifier is lazy, and otherwise the longest.
    pub prefers_shortest: Option<bool>,
    /// Whether it has `\A`, which matches where a search starts.
    pub has_start_anchor: bool,
}

/// What is wrong with a pattern, in Tcl's words.
type Mistake = &'static str;

/// The escapes that match a place and not a character, each in the other syntax.
const CONSTRAINTS: [(&str, &str); 6] = [
    ("A", r"\A"),
    ("Z", r"\z"),
    ("m", r"\<"),
    ("M", r"\>"),
    ("y", r"\b"),
    ("Y", r"\B"),
];

/// The escapes for all that is not in a class. They may not stand in brackets.
const NEGATED_CLASSES: [(&str, &str); 3] = [("D", "digit"), ("S", "space"), ("W", "word")];

const BAD_ESCAPE: &str = "invalid escape \\ sequence";
const BAD_COUNT: &str = "invalid repetition count(s)";
const BAD_OPTION: &str = "invalid embedded option";
const OPEN_BRACKET: &str = "brackets [] not balanced";
const OPEN_PAREN: &str = "parentheses () not balanced";

/// What came last, which decides whether a quantifier may follow.
#[derive(Clone, Copy, PartialEq)]
enum Last {
    Atom,
    Group,
    Other,
}

/// What an escape, or a member of a bracket expression, stands for.
enum Member {
    Char(char),
    Class(&'static str),
}

struct Translator<'a> {
    rest: &'a str,
    flags: Flags,
    out: Translation,
    /// For each group that is open, whether it is a lookahead.
    open: Vec<bool>,
}

pub(crate) fn translate(pattern: &str, flags: Flags) -> Result<Translation, Mistake> {
    let mut translator = Translator {
        rest: pattern,
        flags,
        out: Translation::default(),
        open: Vec::new(),
    };
    let is_literal = translator.directives()?;

    let flags = translator.flags;
    if flags.nocase {
        translator.emit("(?i)");
    }
    if !flags.line_stop {
        translator.emit("(?s)");
    }
    if flags.line_anchor {
        translator.emit("(?m)");
    }

    if is_literal {
        for character in translator.rest.chars() {
            translator.literal(character);
        }
    } else {
        translator.body()?;
    }
    Ok(translator.out)
}

fn named_class(name: &str) -> Result<&'static str, Mistake> {
    Ok(match name {
        "alpha" => r"\p{L}",
        "upper" => r"\p{Lu}",
        "lower" => r"\p{Ll}",
        "digit" => r"\p{Nd}",
        "xdigit" => "0-9A-Fa-f",
        "alnum" => r"\p{L}\p{Nd}",
        "word" => r"\p{L}\p{Nd}\p{Pc}",
        "space" => r"\s\x{180e}\x{200b}\x{2060}\x{feff}",
        "blank" => r"\x20\t",
        "punct" => r"\p{P}",
        "graph" => r"\p{L}\p{M}\p{N}\p{P}\p{S}",
        "print" => r"\p{L}\p{M}\p{N}\p{P}\p{S}\p{Z}",
        "cntrl" => r"\p{Cc}\p{Cf}\p{Co}",
        "ascii" => r"\x00-\x7f",
        _ => return Err("invalid character class"),
    })
}

impl<'a> Translator<'a> {
    /// Passes `start` if it comes next, and tells whether it did.
    fn eat(&mut self, start: &str) -> bool {
        let Some(rest) = self.rest.strip_prefix(start) else {
            return false;
        };
        self.rest = rest;
        true
    }

    fn next(&mut self) -> Option<char> {
        let character = self.rest.chars().next()?;
        self.rest = &self.rest[character.len_utf8()..];
        Some(character)
    }

    /// The text before `end`, which is passed too.
    fn until(&mut self, end: &str, unclosed: Mistake) -> Result<&'a str, Mistake> {
        let (before, after) = self.rest.split_once(end).ok_or(unclosed)?;
        self.rest = after;
        Ok(before)
    }

    fn emit(&mut self, text: &str) {
        self.out.pattern.push_str(text);
    }

    /// All but letters and digits are written by their code, so none can mean anything there.
    fn literal(&mut self, character: char) {
        if character.is_ascii_alphanumeric() {
            self.out.pattern.push(character);
        } else {
            let _ = write!(self.out.pattern, "\\x{{{:x}}}", u32::from(character));
        }
    }

    /// Reads `***=` and options such as `(?i)`, and tells whether the rest is plain text.
    fn directives(&mut self) -> Result<bool, Mistake> {
        if self.eat("***=") {
            return Ok(true);
        }
        // This one asks for the advanced syntax, which is the only one here.
        self.eat("***:");

        let after_opener = self.rest.strip_prefix("(?");
        let Some(rest) = after_opener.filter(|rest| rest.starts_with(char::is_alphabetic)) else {
            return Ok(false);
        };
        self.rest = rest;

        let mut is_literal = false;
        for option in self.until(")", BAD_OPTION)?.chars() {
            let flags = &mut self.flags;
            match option {
                'c' | 'i' => flags.nocase = option == 'i',
                't' | 'x' => flags.expanded = option == 'x',
                'm' | 'n' | 'p' | 's' | 'w' => {
                    flags.line_stop = matches!(option, 'm' | 'n' | 'p');
                    flags.line_anchor = matches!(option, 'm' | 'n' | 'w');
                }
                'q' => is_literal = true,
                'b' | 'e' => return Err("basic and extended syntax are unsupported"),
                _ => return Err(BAD_OPTION),
            }
        }
        Ok(is_literal)
    }

    fn body(&mut self) -> Result<(), Mistake> {
        let mut last = Last::Other;
        loop {
            self.skip_comments()?;
            let Some(character) = self.next() else { break };
            last = match character {
                '(' => self.open_group(),
                ')' => self.close_group()?,
                '|' => self.alternative(),
                '^' => self.constraint("^"),
                '$' => self.constraint("$"),
                '[' => self.bracket()?,
                '\\' => self.escape()?,
                '*' | '+' | '?' => self.quantifier(last, character.encode_utf8(&mut [0; 4]))?,
                // Before anything but a digit, a brace stands for itself.
                '{' if self.rest.starts_with(|next: char| next.is_ascii_digit()) => {
                    self.bound(last)?
                }
                '.' => {
                    self.emit(".");
                    Last::Atom
                }
                _ => {
                    self.literal(character);
                    Last::Atom
                }
            };
        }

        if !self.open.is_empty() {
            return Err(OPEN_PAREN);
        }
        Ok(())
    }

    /// Passes `(?#…)`, and in the expanded syntax white space and `#` comments too.
    fn skip_comments(&mut self) -> Result<(), Mistake> {
        loop {
            if self.flags.expanded {
                self.rest = self.rest.trim_start();
            }

            if self.eat("(?#") {
                self.until(")", OPEN_PAREN)?;
            } else if self.flags.expanded && self.eat("#") {
                self.rest = self.rest.split_once('\n').map_or("", |(_, after)| after);
            } else {
                return Ok(());
            }
        }
    }

    fn alternative(&mut self) -> Last {
        self.emit("|");
        self.out.has_choices = true;
        // A pattern with branches at its top takes the longest match, whatever its quantifiers.
        if self.open.is_empty() {
            self.out.prefers_shortest = Some(false);
        }
        Last::Other
    }

    fn open_group(&mut self) -> Last {
        let is_lookahead = self.rest.starts_with("?=") || self.rest.starts_with("?!");
        if self.eat("?=") {
            self.emit("(?=");
        } else if self.eat("?!") {
            self.emit("(?!");
        } else if self.eat("?:") || self.open.contains(&true) {
            // No group within a lookahead captures.
            self.emit("(?:");
        } else {
            self.emit("(");
            self.out.groups += 1;
        }

        self.out.needs_backtracking |= is_lookahead;
        self.open.push(is_lookahead);
        Last::Other
    }

    fn close_group(&mut self) -> Result<Last, Mistake> {
        self.emit(")");
        let is_lookahead = self.open.pop().ok_or(OPEN_PAREN)?;
        Ok(if is_lookahead {
            Last::Other
        } else {
            Last::Group
        })
    }

    fn constraint(&mut self, translated: &str) -> Last {
        self.emit(translated);
        Last::Other
    }

    fn quantifier(&mut self, last: Last, translated: &str) -> Result<Last, Mistake> {
        if last == Last::Other {
            return Err("quantifier operand invalid");
        }
        self.emit(translated);
        let is_lazy = self.eat("?");
        if is_lazy {
            self.emit("?");
        }

        // An exact count, such as `{2}`, has no preference.
        self.out.has_choices |= is_lazy || last == Last::Group;
        let is_exact = translated.starts_with('{') && !translated.contains(',');
        if !is_exact && self.out.prefers_shortest.is_none() {
            self.out.prefers_shortest = Some(is_lazy);
        }
        Ok(Last::Other)
    }

    /// Reads what follows the `{` of `{2}`, `{2,}` or `{2,5}`. Tcl's counts end at 255.
    fn bound(&mut self, last: Last) -> Result<Last, Mistake> {
        let count = |digits: &str| match digits.parse::<u8>() {
            Ok(count) if !digits.starts_with('+') => Ok(count),
            _ => Err(BAD_COUNT),
        };

        let counts = self.until("}", "braces {} not balanced")?;
        let (least, most) = counts.split_once(',').unwrap_or((counts, counts));
        let least = count(least)?;
        if !most.is_empty() && count(most)? < least {
            return Err(BAD_COUNT);
        }
        self.quantifier(last, &format!("{{{counts}}}"))
    }

    /// Reads what follows a backslash outside brackets.
    fn escape(&mut self) -> Result<Last, Mistake> {
        for (letter, translated) in CONSTRAINTS {
            if self.eat(letter) {
                self.out.has_start_anchor |= letter == "A";
                return Ok(self.constraint(translated));
            }
        }
        for (letter, name) in NEGATED_CLASSES {
            if self.eat(letter) {
                self.open_class(true);
                self.emit(named_class(name)?);
                self.emit("]");
                return Ok(Last::Atom);
            }
        }

        if let Some(group) = self.back_reference()? {
            // The parentheses keep a digit that follows from joining the number.
            self.out.needs_backtracking = true;
            self.emit(&format!("(?:\\{group})"));
            return Ok(Last::Atom);
        }
        match self.escaped_member()? {
            Member::Char(character) => self.literal(character),
            Member::Class(class) => self.emit(&format!("[{class}]")),
        }
        Ok(Last::Atom)
    }

    /// Reads the number of a group. Digits that start with 0, or several that name no group, are
    /// left to be read as the octal code of a character.
    fn back_reference(&mut self) -> Result<Option<usize>, Mistake> {
        let length = self.rest.bytes().take_while(u8::is_ascii_digit).count();
        let (digits, rest) = self.rest.split_at(length);
        match digits.parse::<usize>() {
            Ok(_) if digits.starts_with('0') => Ok(None),
            Ok(group) if group <= self.out.groups => {
                self.rest = rest;
                Ok(Some(group))
            }
            Ok(_) if length == 1 => Err("invalid backreference number"),
            _ => Ok(None),
        }
    }

    /// An escape that may also stand in brackets.
    fn escaped_member(&mut self) -> Result<Member, Mistake> {
        if self.rest.starts_with(|first: char| first.is_digit(8)) {
            return self.coded(8, 3);
        }

        Ok(Member::Char(match self.next().ok_or(BAD_ESCAPE)? {
            'd' => return named_class("digit").map(Member::Class),
            's' => return named_class("space").map(Member::Class),
            'w' => return named_class("word").map(Member::Class),
            'x' => return self.coded(16, 2),
            'u' => return self.coded(16, 4),
            'U' => return self.coded(16, 8),
            'a' => '\x07',
            'b' => '\x08',
            'B' => '\\',
            // `\cA` is control-A: the low five bits of the letter.
            'c' => char::from(self.next().ok_or(BAD_ESCAPE)? as u8 & 0x1f),
            'e' => '\x1b',
            'f' => '\x0c',
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            'v' => '\x0b',
            other if other.is_alphanumeric() => return Err(BAD_ESCAPE),
            other => other,
        }))
    }

    /// Reads the code of a character.
    fn coded(&mut self, radix: u32, max_digits: usize) -> Result<Member, Mistake> {
        let digits = self.rest.chars().take_while(|digit| digit.is_digit(radix));
        let (digits, rest) = self.rest.split_at(digits.take(max_digits).count());
        let code = u32::from_str_radix(digits, radix).map_err(|_| BAD_ESCAPE)?;
        self.rest = rest;

        // No text holds half of a surrogate pair, so the nearest character does to end a range.
        let nearest = if code < 0xe000 { '\u{d7ff}' } else { char::MAX };
        Ok(Member::Char(char::from_u32(code).unwrap_or(nearest)))
    }

    fn open_class(&mut self, is_negated: bool) {
        self.emit("[");
        if is_negated {
            self.emit("^");
            if self.flags.line_stop {
                self.emit(r"\n");
            }
        }
    }

    /// Reads what follows a `[`. A `]` that comes first, and a `-` that comes last, are members.
    fn bracket(&mut self) -> Result<Last, Mistake> {
        if self.eat("[:<:]]") {
            return Ok(self.constraint(r"\<"));
        }
        if self.eat("[:>:]]") {
            return Ok(self.constraint(r"\>"));
        }

        let is_negated = self.eat("^");
        self.open_class(is_negated);
        loop {
            let first = self.member()?;
            let mut last = None;
            if !self.rest.starts_with("-]") && self.eat("-") {
                last = Some(self.member()?);
            }

            match (first, last) {
                (Member::Class(class), None) => self.emit(class),
                (Member::Char(only), None) => self.literal(only),
                (Member::Char(low), Some(Member::Char(high))) if low <= high => {
                    self.literal(low);
                    self.emit("-");
                    self.literal(high);
                }
                _ => return Err("invalid character range"),
            }

            if self.eat("]") {
                self.emit("]");
                return Ok(Last::Atom);
            }
        }
    }

    fn member(&mut self) -> Result<Member, Mistake> {
        if self.eat("[:") {
            return named_class(self.until(":]", OPEN_BRACKET)?).map(Member::Class);
        }

        // Without a locale, a collating element or an equivalence class is one character.
        for (opener, closer) in [("[.", ".]"), ("[=", "=]")] {
            if self.eat(opener) {
                let character = self.until(closer, OPEN_BRACKET)?.parse();
                return character
                    .map(Member::Char)
                    .map_err(|_| "invalid collating element");
            }
        }

        match self.next().ok_or(OPEN_BRACKET)? {
            '\\' => self.escaped_member(),
            other => Ok(Member::Char(other)),
        }
    }
}
