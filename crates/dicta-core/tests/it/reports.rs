use dicta_core::{Diagnostic, Layout, LimitError, Setting, Source, Span, Style};

fn with_flags(layout: Layout) -> Style {
    Style {
        layout,
        setting_name: |setting| (setting != Setting::Clock).then_some("--flag"),
    }
}

#[test]
fn the_style_names_the_setting_of_a_limit_or_a_hint() {
    let error = Diagnostic::from(LimitError::Memory(3 << 20))
        .help_with(Setting::Recursion, "allow it")
        .help_with(Setting::Clock, "grant a clock");
    assert_eq!(
        error.render(with_flags(Layout::Short)),
        "the run needs more than 3 MiB (--flag)\n  help: allow it (--flag)\n  help: grant a clock"
    );
    assert!(
        error
            .render(with_flags(Layout::Plain))
            .contains("help: allow it (--flag)")
    );
    assert_eq!(error.one_line(), "the run needs more than 3 MiB");
}

#[test]
fn the_short_layout_indents_all_but_each_errors_own_line() {
    let source = Source::new("a.cif", "one\ntwo");
    let second_line = source.locate(Span::new(4, 7));
    let first = Diagnostic::error("wrong")
        .at(second_line.clone())
        .frame("f", second_line.clone())
        .note_at(source.locate(Span::at(0)), "see\nhere");
    let both = Diagnostic::combine([first, Diagnostic::warning("odd").at(second_line)]).unwrap();
    assert_eq!(
        both.render(with_flags(Layout::Short)),
        "a.cif:2:1: wrong\n  in f at a.cif:2:1\n  note: a.cif:1:1: see\n    here\na.cif:2:1: warning: odd"
    );
}

#[test]
fn the_middle_of_a_long_stack_is_left_out() {
    let mut error = Diagnostic::error("deep");
    for depth in 0..20 {
        error = error.frame(format!("f{depth}"), None);
    }
    let report = error.render(Style::default());
    assert!(
        report.contains("in f7\n  ... 4 more calls\n  in f12"),
        "{report}"
    );
    assert!(report.ends_with("in f19"), "{report}");
}

#[test]
fn no_layout_lets_a_control_character_through() {
    let hostile = "a\u{1b}[2J\u{9b}\r\u{7}b";
    let place = Source::new(hostile, hostile).locate(Span::new(0, 1));
    let error = Diagnostic::error(hostile)
        .at(place.clone())
        .note(hostile)
        .note_at(place.clone(), hostile)
        .help(hostile)
        .frame(hostile, place.clone())
        .frame(hostile, place);

    for layout in [Layout::Plain, Layout::Short, Layout::OneLine] {
        let report = error.render(with_flags(layout));
        assert!(
            report.contains("a\\u{1b}[2J\\u{9b}\\r\\u{7}b:1:1"),
            "{report:?}"
        );
        assert!(
            !report.replace('\n', "").contains(char::is_control),
            "{report:?}"
        );
    }
}

#[test]
fn a_report_for_a_person_stops_after_twenty_errors() {
    let errors = (1..=50).map(|number| Diagnostic::error(format!("fault {number}")));
    let all = Diagnostic::combine(errors).unwrap();

    let report = all.render(with_flags(Layout::Plain));
    assert!(
        report.ends_with("fault 20\n\n... and 30 more errors"),
        "{report}"
    );
    assert_eq!(all.render(with_flags(Layout::Short)).lines().count(), 50);
}
