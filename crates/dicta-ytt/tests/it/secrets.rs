//! No message shows a data value, or anything computed from one, unless it is asked to.

use std::cell::RefCell;
use std::rc::Rc;

use dicta_core::{Limits, Meter};
use dicta_ytt::{InputFile, Message, Notation, Request, ValuesKind};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::project::{Project, template};

const WORD: &str = "zqxjkwvzq";
const NUMBER: &str = "73915428";

/// Parts of the two markers, and what the tests compute from them: the word reversed and in
/// base64, and the number in hexadecimal.
const TRACES: &[&str] = &["zqx", "jkw", "wvz", "qzv", "enf4", "7391", "5428", "467dc"];

/// All that a user would see on standard error.
fn standard_error(project: Project) -> String {
    let request = Request {
        debug: true,
        ..(*project).clone()
    };
    let mut limits = Limits::default();
    limits.steps = Some(1_000_000);
    limits.memory = Some(50 << 20);

    let said = Rc::new(RefCell::new(String::new()));
    let heard = said.clone();
    let result = dicta_ytt::render(&Meter::new(&limits), request, move |message| {
        match message {
            Message::Warning(warning) => heard.borrow_mut().push_str(&warning.to_string()),
            Message::Debug(line) => heard.borrow_mut().push_str(line),
            Message::Print(_) => {}
        }
        Ok(())
    });
    said.take()
        + &result
            .err()
            .map(|error| error.to_string())
            .unwrap_or_default()
}

fn has_trace(report: &str) -> bool {
    let report = report.to_lowercase();
    TRACES.iter().any(|trace| report.contains(trace))
}

/// Tells whether the render would have shown a marker if it had been allowed to.
#[track_caller]
fn assert_keeps_secret(project: Project) -> bool {
    let shown = standard_error(project.clone().with(|request| request.shows_values = true));
    let hidden = standard_error(project.with(|request| request.shows_values = false));
    assert!(!has_trace(&hidden), "a value shows in:\n{hidden}");
    assert!(
        !hidden.contains('\u{FDD0}') && !shown.contains('\u{FDD0}'),
        "a mark is left in:\n{hidden}"
    );
    has_trace(&shown)
}

/// `text` in `t.yml`, where `s` and `n` are the markers.
fn with_markers(text: &str) -> Project {
    template(&format!(
        "#@ s, n = data.values.word, data.values.number\n{text}"
    ))
    .value("word", WORD)
    .value("number", NUMBER)
    .with(|request| request.shows_values = false)
}

const OPERANDS: &[&str] = &[
    "s",
    "n",
    "-n",
    "n * n * n",
    "n + 0.5",
    "s.upper()",
    "s[::-1]",
    "s[:-1]",
    "base64.encode(s)",
    "[s, n]",
    "{s: n}",
    "{n: s}",
    "{s: len}",
    "(s, s)",
    "struct.encode({s: s})",
    "data.values",
    "'%' + s",
    "'%(' + s + ')s'",
    "'{' + s + '}'",
    "'{:' + s + '}'",
    "'{!' + s + '}'",
    "'(' + s",
    "'@' + s",
    "'_' + s",
    "s + '/' + s",
    "'*' + s",
    "'!!int ' + s",
    "s + ': ' + s + ': x'",
    "s + '=1\\n' + s + '=2'",
    "'1e' + str(n)",
    "'0' + str(n)",
    "str(n) + '.0.0'",
    "str(n) + '+'",
    "'http://' + s + ':' + s",
    "'(?P<' + s + '>)(?P<' + s + '>)'",
    "lambda *_: s",
    "lambda *_: int(s)",
    "1",
    "''",
    "[]",
    "{}",
    "None",
];

/// Templates that do something with the operands `A` and `B`.
const USES: &[&str] = &[
    "a: #@ (A)[B]",
    "a: #@ (A)[B:B]",
    "a: #@ (A) % (B)",
    "a: #@ (A) << (B)",
    "a: #@ (A) in (B)",
    "a: #@ {A: 1, A: B}",
    "a: #@ (lambda x: x)(**A)",
    "a: #@ len(A, **B)",
    "a: #@ (A).format(B)",
    "a: #@ assert.min(A).check(B)",
    "a: #@ assert.one_not_null().check({A: 1, B: 2, 3: 4})",
    "a: #@ library.get('lib', alias=A).export(B)",
    "a: #@ library.get('lib').with_data_values(A).eval()",
    "a: #@ overlay.apply(A, B)",
    "a: #@ template.replace(A)\nb: #@ template.replace(B)",
    "#@yaml/text-templated-strings\n---\n(@= A @): 1\n(@= B @): 2",
    "#@ def f():\nb: #@ A\n#@ end\na: #@ f()[B]",
    "a: #@ A\n#@overlay/match by=overlay.subset({'a': B})\n---\na: 1",
    "a: #@ A\n#@overlay/match by=overlay.all, expects=B\n---\na: 1",
    "a: #@ A\n#@overlay/match by=B\n---\na: 1",
    "a: #@ A\n#@overlay/match by=overlay.all\n---\na: #@ B",
    "a: #@ A\n#@overlay/match by=overlay.all\n---\n#@overlay/assert\na: #@ B",
    "a: #@ A\n#@overlay/match by=overlay.all\n---\n#@overlay/assert via=B\na: 1",
    "a: #@ [A]\n#@overlay/match by=overlay.all\n---\na:\n#@overlay/match by=B\n- b: #@ A",
    "a:\n- b: #@ A\n#@overlay/match by=overlay.all\n---\na:\n#@overlay/match by='b'\n- b: #@ B",
];

/// Every function and method that a template can reach, so that a new one is tested unasked.
fn functions() -> Vec<String> {
    let owners = "assert base64 data ip json library math md5 module overlay regexp sha256 struct \
        template toml url version yaml s [s] {s:n}";
    let mut all = Vec::new();
    for owner in owners.split(' ') {
        let names = with_markers(&format!("--- #@ dir({owner})")).output();
        let names = names.lines().filter_map(|line| line.strip_prefix("- "));
        all.extend(names.map(|name| format!("{owner}.{name}")));
    }

    let universe = "all any bool chr dict dir enumerate float getattr hasattr hash int len list \
        max min ord range repr reversed set sorted str tuple type zip";
    all.extend(universe.split(' ').map(String::from));

    // It shows what it is given, and that is its job.
    all.retain(|name| name != "assert.fail");
    all
}

fn config(cases: u32) -> ProptestConfig {
    ProptestConfig {
        rng_seed: RngSeed::Fixed(13),
        failure_persistence: None,
        ..ProptestConfig::with_cases(cases)
    }
}

#[test]
fn no_function_quotes_its_arguments() {
    let mut would_show = 0;
    for function in functions() {
        for arguments in [
            "s",
            "n",
            "-n",
            "{s: len}",
            "s, s",
            "s, n",
            "'(' + s, s",
            "**{s: s}",
        ] {
            let call = format!("a: #@ {function}({arguments})");
            would_show += usize::from(assert_keeps_secret(with_markers(&call)));
        }
    }
    assert!(
        would_show > 100,
        "only {would_show} calls had a value to hide"
    );
}

const SCHEMA: &str = "#@data/values-schema\n---\n#@schema/validation one_not_null=True\ndb:\n  \
    #@schema/validation min_len=20\n  password: WORD\n  #@schema/validation max=9\n  \
    #@schema/default NUMBER\n  pin: 0\n  keys:\n  - ''\n";

/// The same values in each of YAML's styles. A damaged text can make a key of a marker, so the
/// damage never brings a colon, nor do these have a marker before one.
const SPELLINGS: &[&str] = &[
    "db:\n  password: WORD # was WORD\n  pin: NUMBER\n  keys:\n  - WORD\n",
    "db: {password: WORD, pin: NUMBER, keys: [WORD, 'WORD']}\n",
    "{\"db\":{\"password\":\"WORD\",\"pin\":NUMBER,\"keys\":[\"WORD\"]}}\n",
    "db:\n  pin: NUMBER\n  password: |\n    WORD\n    # WORD\n    WORD\n",
    "db:\n  pin: \"NUMBER\"\n  password: \"WORD\n    WORD\"\n",
    "db:\n  pin: !WORD NUMBER\n  password: *WORD\n",
    "db:\n  pin: #@ NUMBER\n  password: #@ 'WORD'\n",
];

const DAMAGE: &[&[u8]] = &[
    b"", b"", b"\"", b"'", b"{", b"}", b"[", b"]", b",", b"\n", b"\t", b" ", b"- ", b"&", b"*",
    b"!", b"|", b"@", b"%", b"\\", b" #", b"\xff", b"\x01", b"x",
];

fn planted(text: &str) -> String {
    text.replace("WORD", WORD).replace("NUMBER", NUMBER)
}

/// A project that takes `text` as values, in the way with this number.
fn given_as(way: usize, text: Vec<u8>, schema: &str) -> Project {
    let project = Project::default().file("schema.yml", planted(schema));
    let notation = [Notation::Text, Notation::Yaml][way % 2];
    let key = "db.password".into();
    match way {
        0 | 1 => project.input(ValuesKind::Value {
            key,
            value: text,
            notation,
        }),
        2 | 3 => project.input(ValuesKind::Environment {
            prefix: "APP".into(),
            variables: vec![("APP_db__pin".into(), text)],
            notation,
        }),
        4 => project.input(ValuesKind::Contents {
            key,
            file: InputFile::new("key.pem", text),
        }),
        5 => project.values_file(text),
        6 => project.file("values.yml", [b"#@data/values\n---\n", &text[..]].concat()),
        _ => project.file(
            "more.yml",
            [b"#@data/values-schema\n---\n", &text[..]].concat(),
        ),
    }
}

proptest! {
    #![proptest_config(config(2000))]

    #[test]
    fn computing_with_a_value_never_shows_it(
        code in prop_oneof![
            select(USES).prop_map(String::from),
            (select(functions()), select(&["A", "A, B"][..]))
                .prop_map(|(function, arguments)| format!("a: #@ {function}({arguments})")),
        ],
        first in select(OPERANDS),
        second in select(OPERANDS),
    ) {
        let code = code.replace('A', first).replace('B', second);
        let library = "#@data/values-schema\n---\nb: 1";
        assert_keeps_secret(with_markers(&code).file("_ytt_lib/lib/schema.yml", library));
    }

    #[test]
    fn no_source_of_values_shows_them_however_it_is_broken(
        way in 0..8usize,
        spelling in select(SPELLINGS),
        damage in prop::collection::vec((any::<prop::sample::Index>(), select(DAMAGE)), 0..3),
        schema in select(&[SCHEMA, "#@data/values\n---\ndb: [WORD]\n", ""][..]),
        is_strict: bool,
    ) {
        // Only the markers' ends are damaged, so that they can still be recognised.
        let mut text = planted(spelling).into_bytes();
        for (place, bytes) in damage {
            let at = place.index(text.len());
            let is_in_word = at > 0 && text[at - 1..=at].iter().all(u8::is_ascii_alphanumeric);
            let removes_delimiter = bytes.is_empty() && b"\n'".contains(&text[at]);
            if !is_in_word && !removes_delimiter {
                text.splice(at..at + usize::from(bytes.is_empty()), bytes.iter().copied());
            }
        }
        let project = given_as(way, text, schema).with(|request| request.options.strict = is_strict);
        assert_keeps_secret(project);
    }
}

#[test]
fn every_source_of_values_has_something_to_hide() {
    for way in 0..7 {
        let text = planted(["WORD", SPELLINGS[0]][usize::from(way > 4)]);
        assert!(
            assert_keeps_secret(given_as(way, text.into(), SCHEMA)),
            "way {way}"
        );
    }
}

#[test]
fn a_failed_rule_gives_the_key_the_bound_the_type_and_the_length() {
    let values = planted("db: {password: WORD, pin: 1}");
    let project = given_as(5, values.into(), SCHEMA).with(|request| request.shows_values = false);
    project.fails_with(&[
        "data value `db.password` is not valid; it must be: length >= 20",
        "mine.yml:1:6",
        "db: {password: *********, pin: *}",
        "it is a string of length 9",
        "values are hidden",
    ]);
}

#[test]
fn what_a_template_spells_out_is_shown() {
    let cases = [
        ("a: #@ {'name': 1}['nmae']", "key \"nmae\" not in dict"),
        ("a: #@ {'name': 1}['nmae']", "did you mean `name`?"),
        ("a: #@ data.values.wrod", "did you mean `word`?"),
        ("a: #@ [1][7]", "index 7 out of range"),
        ("a: #@ sorted([], revers=True)", "did you mean `reverse`?"),
        ("a: #@ data.read('no.txt')", "there is no file `no.txt`"),
        (
            "a: web\nb: #@ s\n#@overlay/match by=overlay.all, expects=2\n---\na: 1",
            "it matches {a: web, b: <hidden>}",
        ),
        ("a: *b", "there is no anchor `&b`"),
        (
            "a: web\n#@overlay/match by=overlay.subset({'a': 'wbe'})\n---\na: 1",
            "`a` is web, not wbe",
        ),
        (
            "a: #@ int(s)",
            "invalid literal with base 10: <string of length 9>",
        ),
        ("a: #@ fail('bad', s)", "fail: bad zqxjkwvzq"),
        ("a: #@ assert.fail(s)", "fail: zqxjkwvzq"),
    ];
    for (text, part) in cases {
        with_markers(text).fails_with(&[part]);
    }
}

#[test]
fn a_value_that_is_also_a_name_on_the_line_is_hidden() {
    let project = with_markers("a: #@ int(data.values.password)").value("password", "password");
    project.fails_with(&["<string of length 8>"]);
}

#[test]
fn what_try_to_returns_is_output_and_stays_whole() {
    for call in [
        "int(s)",
        "assert.equals(s, n)",
        "{}[s + '\u{FDD2}']",
        "fail('\u{FDD0}')",
    ] {
        let project = with_markers(&format!("a: #@ assert.try_to(lambda: {call})[1]"));
        let shown = project.clone().with(|request| request.shows_values = true);
        assert_eq!(project.output(), shown.output());
    }
}
