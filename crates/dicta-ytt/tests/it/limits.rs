use dicta_core::{LimitError, Limits, memory};

use crate::project::{Project, template};

fn limit_hit(project: Project, limits: Limits) -> Option<LimitError> {
    project
        .with(|request| request.limits = limits)
        .error()
        .limit
}

/// `x` is a fragment that doubles sixty times, in a few kilobytes.
const DOUBLING: &str = "#@ def two(x):\n- #@ x\n- #@ x\n#@ end\n#@ x = 1\n#@ for _ in range(60):\n#@   x = two(x)\n#@ end\n";

#[test]
fn work_on_a_tree_counts_as_steps() {
    for use_of_x in [
        "x",
        "len(json.encode(x))",
        "overlay.apply(x, [])",
        "struct.encode(x)",
        "toml.encode({'x': x})",
        "assert.min(x).check(x)",
    ] {
        let project = template(&format!("{DOUBLING}--- #@ {use_of_x}"));
        assert_eq!(
            limit_hit(project, Limits::default().with_steps(20_000)),
            Some(LimitError::Steps(20_000)),
            "{use_of_x}"
        );
    }
}

#[test]
fn trees_text_and_output_count_as_memory() {
    let texts = [
        format!("{DOUBLING}--- #@ x"),
        "#@ while True:\n- a\n#@ end".into(),
        "#@ def f():\n- 1\n#@ end\n#@ x = [f() for _ in range(5000)]".into(),
        "#@ yaml.decode('[' + '1,' * 10000 + '1]')".into(),
        "#@ while True:\n#@yaml/map-key-override 1, 2\na: 1\n#@ end".into(),
        "#@yaml/text-templated-strings\na: '(@ while True: @)text(@ end @)'".into(),
        "#@ s = 'a' * 5000\n--- #@ regexp.replace('', s, s)".into(),
        "#@ s = ['a' * 5000]\n--- #@ s * 5000".into(),
    ];
    for text in texts {
        assert_eq!(
            limit_hit(template(&text), Limits::default().with_memory(1 << 20)),
            Some(LimitError::Memory(1 << 20)),
            "{text}"
        );
    }
}

#[test]
fn neither_try_to_nor_a_validation_catches_a_limit() {
    let endless = "#@ def endless(*_):\n#@   while True:\n#@   end\n#@ end\n";
    for text in [
        "#@ assert.try_to(endless)",
        "#@data/values\n---\n#@assert/validate ('', endless)\na: 1",
    ] {
        assert_eq!(
            limit_hit(
                template(&format!("{endless}{text}")),
                Limits::default().with_steps(9000)
            ),
            Some(LimitError::Steps(9000))
        );
    }
}

#[test]
fn deep_fragments_overflow_no_stack() {
    let deep = "#@ def wrap(x):\na: #@ x\n#@ end\n#@ x = 1\n#@ for _ in range(20000):\n#@   x = wrap(x)\n#@ end\n";
    assert_eq!(
        template(&format!("{deep}--- #@ len(json.encode(x))")).output(),
        "120001\n"
    );
    template(&format!("{deep}#@data/values-schema\n--- #@ x")).fails_with(&["nests more than"]);
}

#[test]
fn a_render_gives_all_its_memory_back() {
    let text =
        "#@ cycle = []\n#@ cycle.append(struct.make(c=cycle))\n#@ data.values.l.append(data.values)
--- #@ template.replace(library.get('a').with_data_values({'long': 'x' * 99}).eval())
#@overlay/match by=lambda i, l, r: bool(cycle)\n--- {long: short}";
    let project = template(text)
        .template("_ytt_lib/a/t.yml", "--- #@ data.values")
        .value("l", "[]");
    let before = memory::live();
    assert_eq!(project.output(), "long: short\n");
    assert_eq!(memory::live(), before);
}
