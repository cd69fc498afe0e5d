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

type Outcome<T = ()> = Result<T, &'static str>;

const BAD_ESCAPE: &str = "invalid escape \\ sequence";
const BAD_COUNT: &str = "invalid repetition count(s)";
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

pub(crate) fn translate(pattern: &str, flags: Flags) -> Outcome<Translation> {
    let mut translator = Translator {
        rest: pattern,
        flags,
        out: Translation::default(),
        open: Vec::new(),
    };
    let is_literal = translator.directives()?;
    let Flags {
        nocase,
        line_stop,
        line_anchor,
        ..
    } = translator.flags;
    for (is_set, flag) in [
        (nocase, "(?i)"),
        (!line_stop, "(?s)"),
        (line_anchor, "(?m)"),
    ] {
        translator.out.pattern += if is_set { flag } else { "" };
    }
    if is_literal {
        translator
            .rest
            .chars()
            .for_each(|character| translator.literal(character));
    } else {
        translator.body()?;
    }
    Ok(translator.out)
}

fn named_class(name: &str) -> Outcome<&'static str> {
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
    fn eat(&mut self, start: &str) -> bool {
        self.rest
            .strip_prefix(start)
            .map(|rest| self.rest = rest)
            .is_some()
    }

    fn next(&mut self) -> Option<char> {
        let character = self.rest.chars().next()?;
        self.rest = &self.rest[character.len_utf8()..];
        Some(character)
    }

    /// The text before `end`, which is passed too.
    fn until(&mut self, end: &str, unclosed: &'static str) -> Outcome<&'a str> {
        let (before, after) = self.rest.split_once(end).ok_or(unclosed)?;
        self.rest = after;
        Ok(before)
    }

    fn emit(&mut self, text: &str) {
        self.out.pattern.push_str(text);
    }

    fn literal(&mut self, character: char) {
        if character.is_ascii_alphanumeric() {
            self.out.pattern.push(character);
        } else {
            let _ = write!(self.out.pattern, "\\x{{{:x}}}", u32::from(character));
        }
    }

    /// Reads `***=` and options such as `(?i)`, and tells whether the rest is plain text.
    fn directives(&mut self) -> Outcome<bool> {
        if self.eat("***=") {
            return Ok(true);
        }
        self.eat("***:");
        let mut is_literal = false;
        if self
            .rest
            .strip_prefix("(?")
            .is_some_and(|rest| rest.starts_with(char::is_alphabetic))
        {
            for option in self.until(")", "invalid embedded option")?[2..].chars() {
                let flags = &mut self.flags;
                match option {
                    'c' | 'i' => flags.nocase = option == 'i',
                    't' | 'x' => flags.expanded = option == 'x',
                    'm' | 'n' | 'p' | 's' | 'w' => {
                        (flags.line_stop, flags.line_anchor) =
                            (!matches!(option, 's' | 'w'), !matches!(option, 's' | 'p'));
                    }
                    'q' => is_literal = true,
                    'b' | 'e' => return Err("basic and extended syntax are unsupported"),
                    _ => return Err("invalid embedded option"),
                }
            }
        }
        Ok(is_literal)
    }

    fn body(&mut self) -> Outcome {
        let mut last = Last::Other;
        while let Some(character) = self.next() {
            last = match character {
                _ if self.flags.expanded && character.is_whitespace() => last,
                '#' if self.flags.expanded => {
                    self.rest = self.rest.split_once('\n').map_or("", |(_, after)| after);
                    last
                }
                '(' if self.eat("?#") => self.until(")", OPEN_PAREN).map(|_| last)?,
                '(' => self.open_group(),
                ')' => {
                    self.emit(")");
                    if self.open.pop().ok_or(OPEN_PAREN)? {
                        Last::Other
                    } else {
                        Last::Group
                    }
                }
                '*' | '+' | '?' => self.quantifier(last, character.encode_utf8(&mut [0; 4]))?,
                '{' if self.rest.starts_with(|next: char| next.is_ascii_digit()) => {
                    self.bound(last)?
                }
                '|' | '^' | '$' => {
                    self.out.pattern.push(character);
                    self.out.has_choices |= character == '|';
                    if character == '|' && self.open.is_empty() {
                        self.out.prefers_shortest = Some(false);
                    }
                    Last::Other
                }
                '.' => {
                    self.emit(".");
                    Last::Atom
                }
                '[' if self.eat("[:<:]]") => self.constraint(r"\<"),
                '[' if self.eat("[:>:]]") => self.constraint(r"\>"),
                '[' => self.bracket().map(|()| Last::Atom)?,
                '\\' => self.escape()?,
                _ => {
                    self.literal(character);
                    Last::Atom
                }
            };
        }
        if self.open.is_empty() {
            Ok(())
        } else {
            Err(OPEN_PAREN)
        }
    }

    fn open_group(&mut self) -> Last {
        let lookahead = ["?=", "?!"].into_iter().find(|kind| self.eat(kind));
        let captures = lookahead.is_none() && !self.eat("?:") && !self.open.contains(&true);
        self.emit("(");
        self.emit(lookahead.unwrap_or(if captures { "" } else { "?:" }));
        self.out.groups += usize::from(captures);
        self.out.needs_backtracking |= lookahead.is_some();
        self.open.push(lookahead.is_some());
        Last::Other
    }

    fn constraint(&mut self, translated: &str) -> Last {
        self.emit(translated);
        Last::Other
    }

    fn quantifier(&mut self, last: Last, translated: &str) -> Outcome<Last> {
        if last == Last::Other {
            return Err("quantifier operand invalid");
        }
        let is_lazy = self.eat("?");
        self.emit(translated);
        self.emit(if is_lazy { "?" } else { "" });
        self.out.has_choices |= is_lazy || last == Last::Group;
        if !translated.starts_with('{') || translated.contains(',') {
            self.out.prefers_shortest.get_or_insert(is_lazy);
        }
        Ok(Last::Other)
    }

    fn bound(&mut self, last: Last) -> Outcome<Last> {
        let counts = self.until("}", "braces {} not balanced")?;
        let (least, most) = counts.split_once(',').unwrap_or((counts, counts));
        let count = |digits: &str| {
            digits
                .parse::<u8>()
                .ok()
                .filter(|_| !digits.starts_with('+'))
                .ok_or(BAD_COUNT)
        };
        if count(least)?
            > if most.is_empty() {
                u8::MAX
            } else {
                count(most)?
            }
        {
            return Err(BAD_COUNT);
        }
        self.quantifier(last, &format!("{{{counts}}}"))
    }

    fn escape(&mut self) -> Outcome<Last> {
        let constraints = [
            ("A", r"\A"),
            ("Z", r"\z"),
            ("m", r"\<"),
            ("M", r"\>"),
            ("y", r"\b"),
            ("Y", r"\B"),
        ];
        if let Some((letter, translated)) =
            constraints.into_iter().find(|(letter, _)| self.eat(letter))
        {
            self.out.has_start_anchor |= letter == "A";
            return Ok(self.constraint(translated));
        }
        let digits = self.rest.bytes().take_while(u8::is_ascii_digit).count();
        let group = self.rest[..digits]
            .parse::<usize>()
            .ok()
            .filter(|_| !self.rest.starts_with('0'));
        if let Some(group) = group.filter(|&group| digits == 1 || group <= self.out.groups) {
            if group > self.out.groups {
                return Err("invalid backreference number");
            }
            self.rest = &self.rest[digits..];
            self.out.needs_backtracking = true;
            self.emit(&format!("(?:\\{group})"));
        } else if let Some((_, name)) = [("D", "digit"), ("S", "space"), ("W", "word")]
            .into_iter()
            .find(|(letter, _)| self.eat(letter))
        {
            self.open_class(true);
            self.emit(named_class(name)?);
            self.emit("]");
        } else {
            match self.escaped_member()? {
                Member::Char(character) => self.literal(character),
                Member::Class(class) => self.emit(&format!("[{class}]")),
            }
        }
        Ok(Last::Atom)
    }

    /// An escape that may also stand in brackets.
    fn escaped_member(&mut self) -> Outcome<Member> {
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

    fn coded(&mut self, radix: u32, most_digits: usize) -> Outcome<Member> {
        let length = self
            .rest
            .chars()
            .take(most_digits)
            .take_while(|digit| digit.is_digit(radix))
            .count();
        let code = u32::from_str_radix(&self.rest[..length], radix).map_err(|_| BAD_ESCAPE)?;
        self.rest = &self.rest[length..];
        // No text holds half of a surrogate pair, so the nearest character does as the end of a range.
        Ok(Member::Char(char::from_u32(code).unwrap_or(
            if code < 0xe000 { '\u{d7ff}' } else { char::MAX },
        )))
    }

    fn open_class(&mut self, is_negated: bool) {
        self.emit(match (is_negated, self.flags.line_stop) {
            (false, _) => "[",
            (true, false) => "[^",
            (true, true) => r"[^\n",
        });
    }

    fn bracket(&mut self) -> Outcome {
        let is_negated = self.eat("^");
        self.open_class(is_negated);
        loop {
            let first = self.member()?;
            let is_range = !self.rest.starts_with("-]") && self.eat("-");
            match (first, is_range.then(|| self.member()).transpose()?) {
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
                return Ok(());
            }
        }
    }

    fn member(&mut self) -> Outcome<Member> {
        match self.next().ok_or(OPEN_BRACKET)? {
            '\\' => self.escaped_member(),
            '[' if self.eat(":") => named_class(self.until(":]", OPEN_BRACKET)?).map(Member::Class),
            '[' if let Some(kind) = [".", "="].into_iter().find(|kind| self.eat(kind)) => {
                let element = self.until(&format!("{kind}]"), OPEN_BRACKET)?;
                element
                    .parse()
                    .map(Member::Char)
                    .map_err(|_| "invalid collating element")
            }
            other => Ok(Member::Char(other)),
        }
    }
}
