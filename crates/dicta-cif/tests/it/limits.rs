use dicta_cif::{Choose, ExploreOptions, Model};
use dicta_core::{Cancel, LimitError, Limits, Meter, NoFiles, Source, memory};

use crate::{assert_rows, model, simulate, traced, try_eval, try_model};

const MEGABYTE: usize = 1 << 20;

fn limit_hit(text: &str, expression: &str, limits: &Limits) -> Option<LimitError> {
    model(text)
        .eval(&Source::new("e", expression), &Meter::new(limits))
        .err()?
        .limit
}

#[test]
fn runaway_functions_are_stopped() {
    let (steps, small) = (
        Limits::default().with_steps(10_000),
        Limits::default().with_memory(MEGABYTE),
    );
    let endless = |update: &str| {
        format!(
            "func int f(): list int l = [1]; string s = \"a\"; dict(int:int) d;
             while true: {update} end return 0; end"
        )
    };
    assert_eq!(
        limit_hit(&endless("continue;"), "f()", &steps),
        Some(LimitError::Steps(10_000))
    );
    for update in [
        "l := l + l;",
        "s := s + s;",
        "d[size(d)] := 1;",
        "s := fmt(\"%999999999d\", 1);",
    ] {
        assert_eq!(
            limit_hit(&endless(update), "f()", &small),
            Some(LimitError::Memory(MEGABYTE)),
            "{update}"
        );
    }
    let recursion = "func int f(int x): return f(x) + 1; end";
    assert_eq!(
        limit_hit(recursion, "f(1)", &Limits::default()),
        Some(LimitError::Depth(10_000))
    );
    let shared = "func int f(): list[2000] list[2000] list[2000] int cube; return size(cube); end";
    assert_eq!(
        limit_hit(shared, "f()", &Limits::default()),
        Some(LimitError::TooLarge)
    );
}

#[test]
fn appending_in_a_loop_takes_linear_steps() {
    let text = "func int f(): list int l; dict(int:int) d;
        while size(l) < 5000: l := l + [1]; d[size(l)] := 1; end return size(d); end";
    assert_eq!(
        limit_hit(text, "f()", &Limits::default().with_steps(200_000)),
        None
    );
}

const ENDLESS: &str = "automaton a: disc int x; disc list int l; location: initial;
                       edge do x := x + 1; edge do l := l + [x]; end";

#[test]
fn an_endless_state_space_is_stopped() {
    let cancel = Cancel::new();
    let explore = |limits: Limits| {
        let explored = model(ENDLESS).explore(
            &ExploreOptions::default(),
            &Meter::new(&limits),
            &mut |progress| {
                if progress.states > 20_000 {
                    cancel.cancel();
                }
            },
        );
        explored.unwrap_err().limit
    };
    assert_eq!(
        explore(Limits::default().with_cancel(&cancel)),
        Some(LimitError::Cancelled)
    );
    assert_eq!(
        explore(Limits::default().with_memory(2 * MEGABYTE)),
        Some(LimitError::Memory(2 * MEGABYTE))
    );
    assert_eq!(
        explore(Limits::default().with_steps(100_000)),
        Some(LimitError::Steps(100_000))
    );
}

#[test]
fn a_state_with_countless_transitions_is_stopped() {
    let instances: String = (0..40).map(|number| format!("a{number}: A();")).collect();
    let model = model(&format!(
        "event e; automaton def A(): location l: initial; edge e; edge e goto m; location m; end
         {instances}"
    ));
    let meter = || Meter::new(&Limits::default().with_memory(4 * MEGABYTE));
    let wanted = Some(LimitError::Memory(4 * MEGABYTE));
    let explored = model.explore(&ExploreOptions::default(), &meter(), &mut |_| {});
    assert_eq!(explored.unwrap_err().limit, wanted);
    let (_, ending) = simulate(&model, Choose::First, traced(1), &meter());
    assert_eq!(ending.unwrap_err().limit, wanted);
}

#[test]
fn instances_that_double_are_stopped() {
    let definitions: String = (0..40)
        .map(|n| format!("group def G{n}(): a: G{0}(); b: G{0}(); end\n", n + 1))
        .collect();
    let source = Source::new(
        "m.cif",
        format!("{definitions} group def G40(): end g: G0();"),
    );
    let checked = Model::check(
        &source,
        &NoFiles,
        &Meter::new(&Limits::default().with_memory(4 * MEGABYTE)),
    );
    assert_eq!(
        checked.unwrap_err().limit,
        Some(LimitError::Memory(4 * MEGABYTE))
    );
}

#[test]
fn reading_is_held_to_the_limits() {
    let memory = Limits::default().with_memory(MEGABYTE);
    let steps = Limits::default().with_steps(500);
    let rows = [
        (
            "tokens",
            format!("print [{}1];", "1, ".repeat(9000)),
            &memory,
        ),
        (
            "a name",
            format!("print {}a;", "a.".repeat(50_000)),
            &memory,
        ),
        (
            "a pattern",
            format!("print fmt(\"{}\");", "%%".repeat(50_000)),
            &memory,
        ),
        ("tokens", ";".repeat(1000), &steps),
        ("a comment", format!("//{}", " ".repeat(100_000)), &steps),
    ];
    assert_rows(rows.map(|(what, text, limits)| {
        let checked = Model::check(&Source::new("m.cif", text), &NoFiles, &Meter::new(limits));
        let is_placed_limit =
            checked.is_err_and(|error| error.limit.is_some() && error.location.is_some());
        (what.to_owned(), is_placed_limit, true)
    }));
}

#[test]
fn bounds_are_exact() {
    let lists = |depth| try_model(&format!("type t = {}int;", "list ".repeat(depth)));
    assert!(lists(100).is_ok() && lists(101).is_err());

    let groups = |depth| try_model(&("group g: ".repeat(depth) + &"end ".repeat(depth)));
    assert!(groups(1000).is_ok() && groups(1001).is_err());

    let namespace = format!("namespace {}a;", "a.".repeat(1000));
    assert_eq!(
        try_model(&namespace).unwrap_err().message,
        "components nest more than 1000 deep"
    );

    let countdown = "func int f(int n): if n = 1: return 0; end return f(n - 1); end";
    let limits = Limits::default().with_call_depth(5);
    assert_eq!(limit_hit(countdown, "f(5)", &limits), None);
    assert_eq!(
        limit_hit(countdown, "f(6)", &limits),
        Some(LimitError::Depth(5))
    );
}

#[test]
fn endless_recursion_in_a_state_has_a_trace() {
    let text = "func bool f(): return f(); end automaton a: location: initial; edge when f(); end";
    let limits = Limits::default().with_call_depth(5);
    let error = crate::explore_within(text, &ExploreOptions::default(), &limits).unwrap_err();
    assert!(error.notes[0].message.ends_with("state: a=*"), "{error}");
}

#[test]
fn nesting_is_bounded_and_length_is_not() {
    for (open, middle, close) in [
        ("(", "1", ")"),
        ("-", "1", ""),
        ("", "\"a\"", "[0]"),
        ("", "true", " = true"),
        ("<real>", "1", ""),
    ] {
        let nested = |depth: usize| {
            try_eval(
                &Model::default(),
                &format!("{}{middle}{}", open.repeat(depth), close.repeat(depth)),
            )
        };
        assert!(nested(900).is_ok(), "{open}{close}");
        assert_eq!(
            nested(5000).unwrap_err().message,
            "this nests more than 1000 deep"
        );
    }
    // No part of this is nested deeply, but each pair of parentheses puts 500 more levels on top.
    let stacked = format!(
        "{}\"a\"{}",
        "(".repeat(400),
        ("[0]".repeat(500) + ")").repeat(400)
    );
    assert_eq!(
        try_eval(&Model::default(), &stacked).unwrap_err().message,
        "this nests more than 1000 deep"
    );
    assert_eq!(
        try_eval(&Model::default(), &["1"; 20_000].join(" + ")).unwrap(),
        "20000"
    );
    assert!(
        try_model(&"group g: ".repeat(5000))
            .unwrap_err()
            .message
            .contains("1000 deep")
    );
    let types: String = (0..40)
        .map(|n| format!("type t{} = tuple(t{n} a, b);", n + 1))
        .collect();
    assert!(
        try_model(&format!("type t0 = int; {types}"))
            .unwrap_err()
            .message
            .contains("10000 parts")
    );
}

#[test]
fn long_chains_of_declarations_work() {
    let chain = |kind: &str| {
        (0..3000)
            .map(|n| format!("{kind} int x{n} = x{} + 1;", n + 1))
            .collect::<String>()
            + &format!("{kind} int x3000 = 0;")
    };
    assert_eq!(try_eval(&model(&chain("const")), "x0").unwrap(), "3000");
    let text = chain("alg") + "automaton a: location: initial; edge when x0 = 3000; end";
    assert_eq!(
        crate::try_explore(&text, &ExploreOptions::default())
            .unwrap()
            .transitions,
        1
    );
}

#[test]
fn all_memory_is_given_back() {
    let before = memory::live();
    let options = ExploreOptions {
        find: Some(Source::new("p", "fmt(\"%s\", a.l) = \"[1, 2]\"")),
        dot: true,
        ..ExploreOptions::default()
    };
    assert!(
        crate::try_explore(ENDLESS, &options)
            .unwrap()
            .found
            .is_some()
    );
    assert_eq!(memory::live(), before);
}

/// Each row does work of another kind. If one stops being counted, a limit no longer holds for it.
#[test]
fn all_work_counts_as_steps() {
    const WORK: &str = "
        const list int l = [1, 2, 3, 4, 5, 6, 7, 8]; const set int s = {1, 2, 3};
        const dict(int:int) d = {1: 2, 3: 4};
        func int filled(): list[40] int[0..9] m; m[size(l)] := size(d); return size(m); end
        automaton a: disc list[0..1] bool m in any; disc set int z; invariant size(z) < 2;
          location: initial; edge do z := z or {size(m)}; edge when fmt(\"%s\", z) != \"\"; end";
    let steps = |work: &dyn Fn(&Meter)| {
        let meter = Meter::default();
        work(&meter);
        meter.steps_taken()
    };
    let work = model(WORK);
    let eval = |text| {
        steps(&|meter| {
            work.eval(&Source::new("e", text), meter).unwrap();
        })
    };

    let rows = [
        ("l = l and 9 in l or s sub s", 70),
        ("(l + l, l[1:], del(l, 0))", 111),
        ("(s and s, s or s, {l}, {l: 1}[l])", 157),
        ("(d + d, d - l)", 60),
        ("switch l: case []: 1 else 2 end", 34),
        ("(fmt(\"%500s\", <string>1) + \"a\")[1:]", 121),
        ("filled()", 66),
    ];
    assert_rows(rows.map(|(text, wanted)| (text.to_owned(), eval(text), wanted)));

    let checking = steps(&|meter| {
        Model::check(&Source::new("m.cif", WORK), &NoFiles, meter).unwrap();
    });
    let exploring = steps(&|meter| {
        work.explore(&ExploreOptions::default(), meter, &mut |_| {})
            .unwrap();
    });
    let started = work
        .clone()
        .with_initial("a.m", dicta_cif::ChosenValue::Expression("[]".into()));
    let simulating = steps(&|meter| {
        simulate(&started, Choose::First, traced(2), meter)
            .1
            .unwrap();
    });
    assert_eq!([checking, exploring, simulating], [304, 189, 124]);
}

#[test]
fn an_exploration_counts_its_states_as_memory() {
    // The 32,768 states take 8 bytes each in the pool, 8 in their level, and 16 in the table.
    let text = "automaton a: disc int[0..32767] x in any; location: initial; end";
    let within = |bytes| {
        let limits = Limits::default().with_memory(bytes);
        crate::explore_within(text, &ExploreOptions::default(), &limits)
    };
    assert!(within(MEGABYTE * 3 / 2).is_ok());
    assert_eq!(
        within(MEGABYTE).unwrap_err().limit,
        Some(LimitError::Memory(MEGABYTE))
    );
}

#[test]
fn a_long_name_counts_for_each_copy_and_not_for_each_use() {
    let name = "n".repeat(100_000);
    let small = Limits::default().with_memory(4 * MEGABYTE);

    let literals = format!(
        "enum E = {name}; const E e = {name}; const list E l = [{}e];",
        "e, ".repeat(99)
    );
    assert_eq!(
        limit_hit(&literals, "l", &small),
        Some(LimitError::Memory(4 * MEGABYTE))
    );

    let uses = format!(
        "group {name}: func int f(): return 1; end alg int x = {}0; end",
        "f() + ".repeat(100)
    );
    assert!(Model::check(&Source::new("m", uses), &NoFiles, &Meter::new(&small)).is_ok());
}
