//! Limits and bounds, on all that a render does.

use dicta_core::{LimitError, Limits, memory};
use dicta_ytt::Format;

use crate::project::{Project, project, template};

const MEGABYTE: usize = 1 << 20;

/// `x` is a fragment that doubles sixty times, in a few kilobytes.
const DOUBLING: &str = "#@ def two(x):\n- #@ x\n- #@ x\n#@ end
#@ x = 1\n#@ for _ in range(60):\n#@   x = two(x)\n#@ end\n";

/// Half a million scalars in six lines.
fn aliases() -> String {
    let mut text = format!("a0: &a0 [{}]\n", "x,".repeat(9));
    for level in 1..6 {
        let items = format!("*a{},", level - 1).repeat(9);
        text += &format!("a{level}: &a{level} [{items}]\n");
    }
    text
}

/// Asserts that each project stops at the limit. Its name is for the report.
#[track_caller]
fn all_stop<'n>(limits: Limits, projects: impl IntoIterator<Item = (&'n str, Project)>) {
    let expected = match limits.memory {
        Some(bytes) => LimitError::Memory(bytes),
        None => LimitError::Steps(limits.steps.unwrap()),
    };

    let mut failures = Vec::new();
    for (name, mut project) in projects {
        let threads = project.limits.threads;
        project.limits = limits.clone();
        project.limits.threads = threads;
        match project.run().0 {
            Err(error) if error.limit == Some(expected) => {}
            Err(error) => failures.push(format!("{name}: {}", error.message)),
            Ok(_) => failures.push(format!("{name}: no error")),
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

/// A module that nothing loads is compiled, but gives no output that a limit could stop instead.
fn module(path: &str, text: String) -> Project {
    Project::default().file(path, text)
}

#[test]
fn work_on_a_tree_counts_as_steps() {
    let uses = [
        "x",
        "len(json.encode(x))",
        "overlay.apply(x, [])",
        "overlay.subset(x)(0, x, 0)",
        "struct.encode(x)",
        "struct.decode(x)",
        "toml.encode({'x': x})",
        "assert.min(x).check(x)",
    ];
    let projects = uses.map(|code| (code, template(&format!("{DOUBLING}--- #@ {code}"))));
    all_stop(Limits::default().with_steps(20_000), projects);
}

#[test]
fn comparing_shared_fragments_counts_as_steps() {
    let twins = "#@ def two(x):\na: #@ x\nb: #@ x\n#@ end
#@ x, y = 1, 1\n#@ for _ in range(60):\n#@   x, y = two(x), two(y)\n#@ end\n";
    let wide = "#@ def wide(x):\n#@ for/end n in range(30):
#@yaml/text-templated-strings\nk(@= str(n) @): #@ x\n#@ end
#@ x = 1\n#@ for _ in range(7):\n#@   x = wide(x)\n#@ end\n";

    let by_key = format!("{twins}--- #@ overlay.map_key('a')(0, x, y)");
    let near_miss = format!("{wide}a: 1\n#@overlay/match by=overlay.subset(x)\n---\na: 2");
    let projects = [
        ("by key", template(&by_key)),
        ("a near miss", template(&near_miss)),
    ];
    all_stop(Limits::default().with_steps(20_000), projects);
}

#[test]
fn a_pattern_that_reads_ahead_pays_for_it_at_each_match() {
    let replacing = |pattern: &str| {
        let call = format!("regexp.replace('{pattern}', 'A ' * 2000, '')");
        template(&format!("--- #@ len({call})"))
            .with(|project| project.limits = Limits::default().with_steps(10_000))
    };
    assert_eq!(replacing("[A-Z]+").output(), "2000\n");
    let error = replacing(".*[a-z]|[A-Z]").error();
    assert_eq!(error.limit, Some(LimitError::Steps(10_000)));
}

#[test]
fn braces_that_start_no_count_stand_for_themselves() {
    let text = "--- #@ regexp.match('^' + '{' * 500 + '}a{1x}b{2}c{1$', '{' * 500 + '}a{1x}bbc{1')";
    assert_eq!(template(text).output(), "true\n");
}

#[test]
fn the_indentation_of_lines_counts_as_memory() {
    let nested = |value: &str| {
        template(&format!(
            "#@ x = {value}\n#@ for _ in range(500):\n#@   x = {{'k': x}}\n#@ end\n--- #@ x"
        ))
    };
    let values = ["'a\\n' * 3000", "['a\\n' * 100] * 30"];
    let projects = values.map(|value| (value, nested(value)));
    all_stop(Limits::default().with_memory(MEGABYTE), projects);
}

#[test]
fn a_list_in_the_data_values_counts_before_it_is_copied() {
    let values = "#@ def one():\n- #@ 'a' * 100000\n#@ end\n#@data/values\n---\nl: #@ [one()] * 40";
    let reading = |code: &str| {
        template(&format!("#@ {code}"))
            .file("v.yml", values)
            .file("_ytt_lib/a/v.yml", values)
    };
    let uses = ["data.values.l", "library.get('a').data_values().l"];
    let limits = Limits::default().with_memory(MEGABYTE);
    all_stop(limits.clone(), uses.map(|code| (code, reading(code))));

    let unread = reading("data.values").with(|project| project.limits = limits);
    assert_eq!(unread.output(), "");
}

/// Each of these builds a text that is no value yet, from one string that many items share.
#[test]
fn text_that_is_being_written_counts_as_memory() {
    let shared = "#@ def one():\n- #@ 'a' * 100000\n#@ end\n#@ shared = one()
#@ def array():\n#@ for/end _ in range(40):\n- #@ template.replace(shared)\n#@ end\n";
    let using = |text: &str| template(&format!("{shared}{text}"));
    let written = |format, text: &str| using(text).with(|project| project.format = format);

    let documents = "#@ for/end _ in range(400):\n--- #@ shared[0][:1500]";
    let lines = "#@ for/end _ in range(40):\n--- #@ shared";
    let scalars = "#@ for/end _ in range(7):\n--- #@ shared[0]";
    // The null is an error of its own, unless the limit comes first.
    let table = "#@ s = shared[0]
#@ toml.encode({k: [None] if k == 'z' else s for k in 'abcdefz'.elems()})";
    let long_paths = "#@ def under_long_key(value):
#@   return {'m': {'a' * 50000: {str(n): value for n in range(40)}}}\n#@ end
--- #@ under_long_key(1)\n#@overlay/match by=overlay.all\n--- #@ under_long_key(2)";
    let explained = template(long_paths).with(|project| project.explain = vec!["m".into()]);

    let projects = [
        ("an explanation", explained),
        ("a TOML table", using(table)),
        ("positions of scalars", written(Format::Positions, scalars)),
        ("YAML", using("--- #@ array()")),
        ("JSON", written(Format::Json, "--- #@ array()")),
        ("data", written(Format::Data, "--- #@ array()")),
        (
            "positions of items",
            written(Format::Positions, "--- #@ array()"),
        ),
        ("positions of documents", written(Format::Positions, lines)),
        (
            "batches",
            using(documents).with(|project| project.limits.threads = Some(3)),
        ),
        ("TOML values", using("#@ toml.encode({'a': array()})")),
        (
            "TOML headers",
            using("#@ toml.encode({shared[0]: [{}] * 40})"),
        ),
        (
            "a query",
            using("#@ url.query_params_encode({'a': array()})"),
        ),
        (
            "a text template",
            project(&[(
                "t.txt",
                "(@ for _ in range(7): @)(@= 'a' * 100000 @)(@ end @)",
            )]),
        ),
        (
            "converted items",
            using("#@ x = [0] * 40000\n#@ json.encode(x)"),
        ),
    ];
    all_stop(Limits::default().with_memory(MEGABYTE), projects);
}

#[test]
fn built_ins_count_their_input_as_steps() {
    let calls = [
        "json.decode('[' + '1,' * 3000 + '1]')",
        "yaml.decode('[' + '1,' * 3000 + '1]')",
        "toml.decode('a = [' + '1,' * 3000 + '1]')",
        "url.query_params_decode('a&' * 3000)",
        "regexp.replace('a', 'a' * 3000, '')",
        "[regexp.match(p, '') for p in 'abc'.elems()]",
        "[md5.sum(s) for s in ['a' * 20000] * 10]",
        "[json.decode(s) for s in [' ' * 20000 + '1'] * 10]",
        "[regexp.match('b', s) for s in ['a' * 20000] * 10]",
        "[base64.encode(s) for s in ['a' * 20000] * 10]",
        "[url.parse(s) for s in ['a' * 20000] * 10]",
        "[l in x for x in [overlay.apply([])] for l in [[1] * 1000] * 10]",
    ];
    let projects = calls.map(|code| (code, template(&format!("#@ {code}"))));
    all_stop(Limits::default().with_steps(2500), projects);
}

#[test]
fn trees_text_and_output_count_as_memory() {
    let doubling = format!("{DOUBLING}--- #@ x");
    let texts = [
        &doubling,
        "#@ while True:\n- a\n#@ end",
        "#@ def f():\n- 1\n#@ end\n#@ x = [f() for _ in range(5000)]",
        "#@ yaml.decode('[' + '1,' * 30000 + '1]')",
        "#@ json.decode('[' + '1,' * 100000)",
        "#@ json.decode('{' + '\"a\":1,' * 50000)",
        "#@ toml.decode('a = [' + '1,' * 10000 + '1]')",
        "#@ while True:\n#@yaml/map-key-override 1, 2\na: 1\n#@ end",
        "#@yaml/text-templated-strings\na: '(@ while True: @)text(@ end @)'",
        "#@ s = 'a' * 5000\n#@ regexp.replace('', s, s)",
        "#@ s = 'a' * 5000\n#@ regexp.replace('', s, lambda _: s)",
        "#@ s = ['a' * 5000]\n--- #@ s * 5000",
        "#@ x = overlay.apply(['a' * 50000])\n#@ struct.decode([x] * 50)",
    ];
    let projects = texts.map(|text| (text, template(text)));
    all_stop(Limits::default().with_memory(MEGABYTE), projects);
}

#[test]
fn what_is_copied_out_of_a_fragment_counts_as_memory() {
    // The items share one string, so the fragments are small until they are read.
    let fragments = "#@ def one():\n- #@ 'a' * 100000\n#@ end\n#@ shared = one()
#@ def array():\n#@ for/end _ in range(40):\n- #@ template.replace(shared)\n#@ end\n";
    let uses = [
        "len(list(array()))",
        "len([item for item in array()])",
        "len(zip(array()))",
        "len(enumerate(array()))",
        "len([items[n] for items in [array()] for n in range(40)])",
        "len(struct.encode(array()))",
        "len([s.a for s in [struct.encode({'a': shared[0]})] * 40])",
        "len([s['a'] for s in [struct.encode({'a': shared[0]})] * 40])",
        "len(dict(struct.encode(map())))",
        "len(dict(**map()))",
        "len(dict(map()))",
    ];
    // This one fits the limit once, but not twice.
    let items: String = (0..6).map(|n| format!("k{n}: #@ 'a' * 100000\n")).collect();
    let map = format!("#@ def map():\n{items}#@ end\n");

    let project = |code: &str| {
        let definitions = if code.contains("map") {
            &map
        } else {
            fragments
        };
        template(&format!("{definitions}#@ {code}"))
    };
    let limits = Limits::default().with_memory(MEGABYTE);
    all_stop(limits.clone(), uses.map(|code| (code, project(code))));

    for code in ["len(array())", "len(map())"] {
        let mut unread = project(code);
        unread.limits = limits.clone();
        assert!(unread.run().0.is_ok(), "{code}");
    }
}

#[test]
fn reading_and_compiling_count_as_steps() {
    let projects = [
        ("plain YAML", module("m.lib.yml", "- a\n".repeat(3000))),
        ("aliases", module("m.lib.yml", aliases())),
        (
            "a template",
            module(
                "m.lib.yml",
                "#@ def f():\n".to_owned() + &"- #@ 1\n".repeat(500),
            ),
        ),
        (
            "text",
            module(
                "m.lib.txt",
                "(@ def f(): @)".to_owned() + &"a(@ @)".repeat(3000),
            ),
        ),
        (
            "Starlark",
            module("m.star", "def f():\n".to_owned() + &"f()\n".repeat(3000)),
        ),
        (
            "a values file",
            project(&[]).values_file("- a\n".repeat(3000)),
        ),
    ];
    all_stop(Limits::default().with_steps(2000), projects);
}

#[test]
fn reading_and_compiling_count_as_memory() {
    let long_line = format!("#{}\n", "-".repeat(MEGABYTE));
    let tags: String = (0..3000).map(|n| format!("--- !t{n} a\n")).collect();
    let spelled = module("m.lib.yml", "--- 1\n".repeat(6000)).with(|it| it.keep.scalars = true);

    let projects = [
        ("an array", module("m.lib.yml", "- a\n".repeat(30_000))),
        ("documents", module("m.lib.yml", "--- a\n".repeat(30_000))),
        ("aliases", module("m.lib.yml", aliases())),
        ("warnings", module("m.lib.yml", tags)),
        ("spellings", spelled),
        (
            "a template",
            module(
                "m.lib.yml",
                "#@ def f():\n".to_owned() + &"- #@ 1\n".repeat(3000),
            ),
        ),
        (
            "text",
            module(
                "m.lib.txt",
                "(@ def f(): @)".to_owned() + &"a(@ @)".repeat(6000),
            ),
        ),
        ("the text of YAML", module("m.lib.yml", long_line.clone())),
        ("the text of Starlark", module("m.star", long_line.clone())),
        ("plain text", module("m.lib.txt", long_line)),
        ("a values file", project(&[]).values_file(aliases())),
    ];
    all_stop(Limits::default().with_memory(MEGABYTE), projects);
}

#[test]
fn files_that_threads_compile_count_together() {
    let files = |count| {
        let mut project = Project::default();
        for number in 0..count {
            project = project.file(&format!("{number}.lib.yml"), "- a\n".repeat(1000));
        }
        project.limits = Limits::default().with_memory(MEGABYTE);
        project.limits.threads = Some(3);
        project
    };

    assert_eq!(files(8).output(), "");
    assert_eq!(files(40).error().limit, Some(LimitError::Memory(MEGABYTE)));
}

#[test]
fn a_long_stream_is_the_same_on_any_number_of_threads() {
    let document = |number| format!("n: {number}\ntext: !tag {}\n", "x".repeat(1000));
    let text = (0..300).map(document).collect::<Vec<_>>().join("---\n");
    let expected = text.replace("!tag ", "").replace("n: ", "false: ");

    for threads in [1, 3] {
        let mut project = project(&[("p.yml", &text)]);
        project.limits.threads = Some(threads);
        let (result, warnings) = project.run();

        assert!(result.unwrap().stream == expected.as_bytes());
        assert_eq!(
            warnings,
            "p.yml:2:7: warning: the tag `!tag` is dropped, as ytt drops it\n"
        );
    }
}

#[test]
fn neither_try_to_nor_a_validation_catches_a_limit() {
    let endless = "#@ def endless(*_):\n#@   while True:\n#@   end\n#@ end\n";
    let texts = [
        "#@ assert.try_to(endless)",
        "#@data/values\n---\n#@assert/validate ('', endless)\na: 1",
    ];
    let projects = texts.map(|text| (text, template(&format!("{endless}{text}"))));
    all_stop(Limits::default().with_steps(9000), projects);

    let calls = [
        "yaml.decode(data.read('aliases'))",
        "library.get('big').eval()",
    ];
    let projects = calls.map(|call| {
        let project = template(&format!("#@ assert.try_to(lambda: {call})"))
            .file("aliases", aliases())
            .file("_ytt_lib/big/a.yml", aliases());
        (call, project)
    });
    all_stop(Limits::default().with_memory(MEGABYTE), projects);
}

#[test]
fn deep_fragments_overflow_no_stack() {
    let deep = "#@ def wrap(x):\na: #@ x\n#@ end
#@ x = 1\n#@ for _ in range(20000):\n#@   x = wrap(x)\n#@ end\n";
    let using = |text: &str| template(&format!("{deep}{text}"));

    assert_eq!(using("--- #@ len(json.encode(x))").output(), "120001\n");
    using("#@data/values-schema\n--- #@ x").fails_with(&["nests more than"]);
    using("#@ struct.decode(x)").fails_with(&["nests more than"]);
    using("#@ toml.encode(x)").fails_with(&["nests more than"]);
}

#[test]
fn a_value_and_a_matcher_nest_a_thousand_deep() {
    let nested = |first: &str, wrap: &str, depth: usize, text: &str| {
        let code = format!("#@ x = {first}\n#@ for _ in range({depth}):\n#@   x = {wrap}\n#@ end");
        template(&format!("{code}\n{text}"))
    };

    let list = |depth| nested("1", "[x]", depth, "--- #@ len(json.encode(x))");
    assert_eq!(list(1000).output(), "2001\n");
    list(1001).fails_with(&["nests more than 1000 deep"]);

    let overlay = "--- 1\n#@overlay/match by=x\n--- 2";
    let matcher = |depth| nested("overlay.all", "overlay.not_op(x)", depth, overlay);
    assert_eq!(matcher(1000).output(), "2\n");
    assert_eq!(matcher(1001).error().limit, Some(LimitError::Depth(1000)));

    let overlay = "--- 1\n#@overlay/match by=overlay.all, expects=x\n--- 2";
    let count = |depth| nested("1", "[x]", depth, overlay);
    assert_eq!(count(1000).output(), "2\n");
    count(1001).fails_with(&["a count must be"]);
}

/// A scan for each of these overlays would take a quarter of a million steps.
#[test]
fn matching_by_subset_or_by_key_uses_an_index() {
    for by in [
        "'k'",
        "overlay.and_op(overlay.subset({'m': {'k': n}}), overlay.all)",
    ] {
        let item = "- #@ {'k': n, 'm': {'k': n}}";
        let mut project = template(&format!(
            "---\n#@ for/end n in range(500):\n{item}
#@ for n in range(500):\n#@overlay/match by=overlay.all\n---\n#@overlay/match by={by}\n{item}
#@ end"
        ));
        project.limits = Limits::default().with_steps(100_000);
        assert_eq!(project.output().lines().count(), 1500, "{by}");
    }
}

#[test]
fn a_render_gives_all_its_memory_back() {
    let text = "#@ cycle = []\n#@ cycle.append(struct.make(c=cycle))
#@ cycle.append(struct.bind(len, cycle))\n#@ cycle.append(overlay.subset(cycle))
#@ cycle.append(overlay.or_op(cycle))\n#@ data.values.l.append(data.values)
--- #@ template.replace(library.get('a').with_data_values({'long': 'x' * 99}).eval())
#@overlay/match by=lambda i, l, r: bool(cycle)\n--- {long: short}";
    let project = template(text)
        .template("_ytt_lib/a/t.yml", "--- #@ data.values")
        .value("l", "[]");

    let before = memory::live();
    assert_eq!(project.output(), "long: short\n");
    assert_eq!(memory::live(), before);
}

#[test]
fn deep_yaml_renders_on_a_small_stack() {
    let text = format!("a: {}{}", "[".repeat(900), "]".repeat(900));
    let render = move || Project::default().file("t.yml", text).output();

    let small = std::thread::Builder::new().stack_size(64 << 10);
    let output = small.spawn(render).unwrap().join().unwrap();
    assert_eq!(output.matches("- ").count(), 899);
}
