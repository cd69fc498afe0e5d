//! Masking the values in a text, and leaving its keys and its shape.
//!
//! The text may be broken, which is often why it is quoted. So this does not parse it: it goes
//! line by line, and shows only what it is sure is no value. Each character gives way to one of
//! the same length, so that every span, line and column holds in the copy.

/// Annotations whose arguments are rules and names, and `load`. All other code may spell a value.
const CODE_WITHOUT_VALUES: &[&str] = &[
    "assert/",
    "data/",
    "library/ref",
    "load(",
    "overlay/match",
    "schema/deprecated",
    "schema/desc",
    "schema/title",
    "schema/type",
    "schema/validation",
];

/// What a text is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    /// YAML with data values or a schema. The literals in its code are values too.
    Values,
    /// YAML that may hold secrets, but whose code is that of any template.
    Manifests,
    /// `key=value`
    Assignment,
    /// One value, written in YAML.
    Value,
    /// Anything.
    Unknown,
}

/// A copy of `text` that shows no value.
pub(super) fn mask(text: &str, form: Form) -> String {
    let mut masker = Masker {
        out: String::with_capacity(text.len()),
        form,
        scalar: None,
        quote: None,
        brackets: Vec::new(),
        is_in_long_string: false,
    };
    match form {
        Form::Unknown => masker.hide(text),
        Form::Assignment => {
            let value = masker.show(text, text.find('=').map_or(0, |sign| sign + 1));
            masker.hide(value);
        }
        Form::Value if !text.starts_with(['{', '[']) => masker.hide(text),
        Form::Value | Form::Values | Form::Manifests => {
            for line in text.split_inclusive('\n') {
                masker.line(line);
            }
        }
    }
    masker.out
}

/// A scalar that may go on over the next lines.
#[derive(Clone, Copy)]
struct OpenScalar {
    /// A line that is indented by this much belongs to it.
    indent: usize,
    /// In a block scalar, a line that starts with `#` is text too.
    is_block: bool,
}

struct Masker {
    out: String,
    form: Form,
    scalar: Option<OpenScalar>,
    /// The quote that is still open.
    quote: Option<char>,
    /// The `{` and `[` that are still open.
    brackets: Vec<char>,
    /// Whether a string of code in triple quotes is still open.
    is_in_long_string: bool,
}

impl Masker {
    /// Copies the first `length` bytes of `text`, and gives the rest.
    fn show<'t>(&mut self, text: &'t str, length: usize) -> &'t str {
        self.out.push_str(&text[..length]);
        &text[length..]
    }

    fn show_blanks<'t>(&mut self, text: &'t str) -> &'t str {
        let rest = text.trim_start_matches([' ', '\t', '\n']);
        self.show(text, text.len() - rest.len())
    }

    fn hide(&mut self, text: &str) {
        let stand_in = |character: char| match character.len_utf8() {
            _ if character == '\n' => '\n',
            1 => '*',
            2 => '\u{B7}',
            3 => '\u{2022}',
            _ => '\u{1F784}',
        };
        self.out.extend(text.chars().map(stand_in));
    }

    fn line(&mut self, line: &str) {
        let mut rest = self.show_blanks(line);
        let indent = line.len() - rest.len();
        if rest.is_empty() {
            return;
        }
        if self.quote.is_some() || !self.brackets.is_empty() {
            return self.flow(rest);
        }

        let is_comment = rest.starts_with('#');
        let is_marker = indent == 0 && rest.split_whitespace().next() == Some("---");
        if let Some(scalar) = self.scalar
            && (indent >= scalar.indent && !is_marker)
            && (scalar.is_block || !is_comment)
        {
            return self.hide(rest);
        }
        if is_comment {
            return self.comment(rest);
        }

        self.scalar = None;
        if is_marker {
            let value = self.show(rest, "---".len());
            return self.value(value, 0);
        }

        // A scalar goes on wherever the text is indented more than its key or its dash. One that
        // has a line to itself may go on right below.
        let mut inner_indent = indent;
        while rest.split_whitespace().next() == Some("-") && rest.starts_with('-') {
            inner_indent = line.len() - rest.len() + 1;
            rest = self.show(rest, 1);
            rest = self.show_blanks(rest);
        }
        if let Some(length) = key_length(rest) {
            inner_indent = line.len() - rest.len() + 1;
            rest = self.show(rest, length);
        }
        self.value(rest, inner_indent);
    }

    /// What follows a key, a dash or `---`, up to the end of the line.
    fn value(&mut self, text: &str, indent: usize) {
        let text = self.show_blanks(text);
        let mut words = text.split_whitespace();
        let first_word = words.find(|word| !word.starts_with(['&', '!']));

        match (text.chars().next(), first_word) {
            (None, _) => {}
            (Some('#'), _) => self.comment(text),
            (Some('{' | '['), _) => self.flow(text),
            // Only an anchor or a tag, though it may be a password that lacks its quotes.
            (_, None) => self.hide(text),
            (Some(first), Some(word)) => {
                let is_block = word.starts_with(['|', '>']);
                self.scalar = Some(OpenScalar { indent, is_block });
                if matches!(first, '"' | '\'') {
                    self.flow(text);
                } else {
                    self.hide(text);
                }
            }
        }
    }

    /// The rest of a line in or at the start of quotes or brackets.
    fn flow(&mut self, mut text: &str) {
        let mut has_begun = self.quote.is_some();
        while let Some(next) = text.chars().next() {
            if let Some(quote) = self.quote {
                text = self.quoted(text, quote);
                continue;
            }

            // Whatever follows the value on its line is a mistake or a comment.
            if has_begun && self.brackets.is_empty() {
                let rest = self.show_blanks(text);
                return self.hide(rest);
            }
            has_begun = true;

            let is_at_key =
                self.brackets.last() == Some(&'{') && self.out.trim_end().ends_with(['{', ',']);
            if is_at_key && let Some(length) = key_length(text) {
                text = self.show(text, length);
                continue;
            }

            match next {
                '"' | '\'' => self.quote = Some(next),
                '{' | '[' => self.brackets.push(next),
                '}' | ']' => drop(self.brackets.pop()),
                ',' | ' ' | '\t' | '\n' => {}
                '#' => return self.hide(text),
                _ => {
                    let end = text
                        .find([',', '{', '}', '[', ']', '"'])
                        .unwrap_or(text.len());
                    self.hide(&text[..end]);
                    text = &text[end..];
                    continue;
                }
            }
            text = self.show(text, 1);
        }
    }

    /// Hides a string up to its closing `quote`, and gives what follows that.
    fn quoted<'t>(&mut self, text: &'t str, quote: char) -> &'t str {
        let Some(end) = closing_quote(text, quote, quote == '"') else {
            self.hide(text);
            return "";
        };
        self.quote = None;
        self.hide(&text[..end]);
        self.show(&text[end..], 1)
    }

    /// A plain comment is hidden, since it often holds the value before this one.
    fn comment(&mut self, comment: &str) {
        // `dicta check` looks for these in the source of a finding.
        if comment
            .trim_start_matches(['#', '!', ' '])
            .starts_with("dicta: allow ")
        {
            return self.out.push_str(comment);
        }
        let Some(code) = comment.strip_prefix("#@") else {
            let text = self.show(comment, 1);
            return self.hide(text);
        };
        self.out.push_str("#@");

        let long_quotes = code.matches("\"\"\"").count() + code.matches("'''").count();
        let was_in_long_string = self.is_in_long_string;
        self.is_in_long_string ^= long_quotes % 2 == 1;

        let starts_with = |start: &&str| code.trim_start().starts_with(start);
        if self.form == Form::Manifests {
            self.out.push_str(code);
        } else if was_in_long_string || long_quotes > 0 {
            self.hide(code);
        } else if CODE_WITHOUT_VALUES.iter().any(starts_with) {
            self.out.push_str(code);
        } else {
            self.code(code);
        }
    }

    /// Starlark, less its strings, numbers and comments.
    fn code(&mut self, mut code: &str) {
        while let Some(next) = code.chars().next() {
            let word = code.find(|each: char| !each.is_alphanumeric() && each != '_');
            let word = word.unwrap_or(code.len());
            code = match next {
                '#' => return self.hide(code),
                '"' | '\'' => {
                    let inside = self.show(code, 1);
                    let Some(end) = closing_quote(inside, next, true) else {
                        return self.hide(inside);
                    };
                    self.hide(&inside[..end]);
                    self.show(&inside[end..], 1)
                }
                '0'..='9' => {
                    self.hide(&code[..word]);
                    &code[word..]
                }
                _ => self.show(code, word.max(next.len_utf8())),
            };
        }
    }
}

/// The length, with its colon, of the key that `text` starts with.
fn key_length(text: &str) -> Option<usize> {
    let is_key_character = |each: char| each.is_alphanumeric() || "_-./<".contains(each);
    let name = text.strip_prefix(['"', '\'']).unwrap_or(text);
    let after_name = name.trim_start_matches(is_key_character);
    let quote = &text[..text.len() - name.len()];

    let value = after_name.strip_prefix(quote)?.strip_prefix(':')?;
    // JSON needs no blank after the colon, but without quotes `user:password` is one word.
    let is_key = !quote.is_empty() || value.is_empty() || value.starts_with([' ', '\t', '\n']);
    is_key.then_some(text.len() - value.len())
}

/// Where the string that `text` is inside of ends.
fn closing_quote(text: &str, quote: char, has_backslashes: bool) -> Option<usize> {
    let mut characters = text.char_indices().peekable();
    while let Some((at, character)) = characters.next() {
        let is_escape = if has_backslashes {
            character == '\\'
        } else {
            character == quote && characters.peek().is_some_and(|(_, next)| *next == quote)
        };

        if is_escape {
            characters.next();
        } else if character == quote {
            return Some(at);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn keys_stay_and_values_go() {
        let cases = [
            ("db:\n  - pw: abc: x # old\n", "db:\n  - pw: ************\n"),
            ("a: {b: c, d: [e, 'f']}", "a: {b: *, d: [*, '*']}"),
            (r#"{"a":"b\"c","d":1}"#, r#"{"a":"****","d":*}"#),
            ("a: |\n  b: c\n  #@ d\ne: f", "a: *\n  ****\n  ****\ne: *"),
            ("a: 'b\nc: d'\ne: f", "a: '*\n****'\ne: *"),
            ("a: b\n  c: d\nuser:pw", "a: *\n  ****\n*******"),
            ("a: &b\n  c: é", "a: **\n  c: ·"),
            ("a: #@ f(\"b\", 12) # c", "a: #@ f(\"*\", **) ***"),
            ("#! b\n#! dicta: allow x", "#***\n#! dicta: allow x"),
            ("#@schema/default 'b'", "#@schema/default '*'"),
            ("#@schema/validation min=1", "#@schema/validation min=1"),
            ("#@ a = '''b\n#@ c\n#@ d'''", "#@*********\n#@**\n#@*****"),
        ];
        for (text, expected) in cases {
            assert_eq!(mask(text, Form::Values), expected);
        }
        assert_eq!(mask("a.b=c=d", Form::Assignment), "a.b=***");
        assert_eq!(mask("a: b", Form::Value), "****");
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::with_cases(2000)
        })]

        #[test]
        fn every_place_holds_in_the_copy(text in "([a1é😀\u{a0} \t\n:#@'\"\\\\{}\\[\\],|&-]|: |#@|---){0,30}") {
            let shape = |text: &str| -> Vec<_> {
                text.char_indices().map(|(at, each)| (at, each == '\n')).collect()
            };
            prop_assert_eq!(shape(&mask(&text, Form::Values)), shape(&text));
        }
    }
}
