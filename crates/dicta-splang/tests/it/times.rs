//! Dates and times.

use proptest::prelude::*;

use crate::support::*;

#[test]
fn the_edges_of_the_calendar() {
    check(&[
        (
            "!DATETIME {year: -8190, month: 1, day: 1}",
            r#""-8190-01-01T00:00:00.000000Z""#,
        ),
        (
            "!DATETIME {year: 2016, month: 12, day: 31, hour: 23, minute: 59, second: 60}",
            r#""2017-01-01T00:00:00.000000Z""#,
        ),
        (
            "!DATETIME {year: 8191, month: 12, day: 31, hour: 24}",
            "error: 8191-12-31 24:00:00.000000 is not a valid date and time",
        ),
        // Prague's clocks skip 02:30 in March, and show it twice in October.
        (
            "!DATETIME {year: 2024, month: 3, day: 31, hour: 2, minute: 30, \
             timezone: Europe/Prague}",
            r#""2024-03-31T01:30:00.000000Z""#,
        ),
        (
            "!DATETIME {year: 2024, month: 10, day: 27, hour: 2, minute: 30, \
             timezone: Europe/Prague}",
            r#""2024-10-27T00:30:00.000000Z""#,
        ),
    ]);
}

#[test]
fn numbers_and_text_cast_to_times() {
    let noon = r#""2001-09-09T01:46:40.000000Z""#;
    for written in [
        "1000000000",
        "1000000000000",
        "1000000000000000",
        "1000000000.0",
        "'2001-09-09 03:46:40+02'",
    ] {
        check(&[(&format!("!CAST {{what: {written}, type: datetime}}"), noon)]);
    }
    check(&[
        (
            "!!datetime 140994182325993472",
            r#""2003-10-11T22:14:15.000000Z""#,
        ),
        (
            "!CAST {what: !!datetime 2003-10-11T22:14:15Z, type: ui64}",
            "140994182325993472",
        ),
    ]);
    check_on(
        r#"{"t":"2025-03-10T07:00:00Z"}"#,
        &[("!LT [!ARG t, !NOW ]", "true")],
    );
}

#[test]
fn formats() {
    check(&[
        (
            "!DATETIME.FORMAT {with: !NOW , format: '%c|%x|%X|%s'}",
            r#""Mon Mar 10 08:00:00 2025|03/10/25|08:00:00|1741593600""#,
        ),
        (
            "!DATETIME.FORMAT {with: !NOW , format: '%Q'}",
            "error: unknown directive `%Q` in the format",
        ),
        (
            "!DATETIME.PARSE {what: 'Apr  1', format: '%b %d'}",
            r#""2025-04-01T00:00:00.000000Z""#,
        ),
        (
            "!DATETIME.PARSE {what: 'May  1', format: '%b %d'}",
            r#""2024-05-01T00:00:00.000000Z""#,
        ),
        (
            "!DATETIME.PARSE {what: '2023-02-29', format: '%F'}",
            r#"error: "2023-02-29" is not a valid date and time"#,
        ),
    ]);
}

#[test]
fn shortcuts_stop_where_the_time_does() {
    let then_rest = |shortcut| format!("!PARSE.TUPLE [!PARSE.DATETIME {shortcut}, !PARSE.CHARS ]");
    check_lines(
        &then_rest("ISO8601"),
        &[
            (
                "2024-04-12 1234",
                r#"["2024-04-12T00:00:00.000000Z"," 1234"]"#,
            ),
            (
                "2024-04-12 10:16:21,5 x",
                r#"["2024-04-12T10:16:21.500000Z"," x"]"#,
            ),
            ("2024-04-12T1", "null"),
        ],
    );
    check_lines(
        &then_rest("EPOCH"),
        &[
            ("1000000000,5", r#"["2001-09-09T01:46:40.000000Z",",5"]"#),
            (
                "1000000000123456789.",
                r#"["2001-09-09T01:46:40.123456Z","."]"#,
            ),
        ],
    );
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_time_reads_back_as_it_was_written(
        micros in 100_000_000_000_000..9_000_000_000_000_000i64,
    ) {
        let time = format!("!!datetime {micros}");
        let wanted = run(&time, "{}");
        prop_assert_eq!(
            &run("!PARSE.DATETIME RFC3339", wanted.trim_matches('"')),
            &wanted
        );
        for format in [
            "%F %T.%f%z",
            "%Y %j %I %p %M %S %f %z",
            "%Y %U %a %X %f%z",
            "%Y %W %w %X %f%z",
            "%s.%f",
        ] {
            let text = format!(
                "!DATETIME.FORMAT {{with: {time}, format: '{format}', timezone: America/St_Johns}}"
            );
            prop_assert_eq!(
                &run(
                    &format!("!DATETIME.PARSE {{what: {text}, format: '{format}'}}"),
                    "{}"
                ),
                &wanted
            );
        }
    }
}
