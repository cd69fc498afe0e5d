//! `render`, its output and `expect`.

use super::{assert_has, assert_passes, failure, one_test, project};

#[test]
fn an_output_has_documents_text_and_files() {
    let project = one_test(
        "out = render(target='production', values={'name': 'web'})
         expect.equal(out.one('deployment/web')['spec'], {'replicas': 4})
         expect.equal([len(out.all(s)) for s in ['*', 'Secret', '*/web', 'Job']], [2, 1, 1, 0])
         expect.equal(out.all(namespace='web'), out.documents[:1])
         expect.equal(out.files, {'motd.txt': '42', 'app.yml': out.text})
         expect.true(out.text.startswith('kind: Deployment\\n'))",
    );
    project.write("config/motd.txt", "(@= str(6 * 7) @)");
    assert_passes(&project);
    assert!(!project.path("out").exists(), "only `render` writes");
}

#[test]
fn values_win_over_the_target_and_keys_follow_it() {
    assert_passes(&one_test(
        "def replicas(**keys):
           return render(**keys).one('Deployment')['spec']['replicas']
         end
         expect.equal(replicas(target='production', values={'replicas': 2}), 2)
         expect.equal(replicas(target='production', data_value_yaml=['replicas=3']), 3)
         expect.equal(replicas(file=['config']), 1)",
    ));
}

#[test]
fn each_check_passes_on_what_is_right() {
    assert_passes(&project(
        "load('@ytt:struct', 'struct')
         def test_it():
           expect.equal(struct.make(a=(1, 2)), {'a': [1, 2]})
           expect.equal(len, len)
           expect.not_equal(1, '1')
           expect.true([0])
           expect.false('')
           expect.contains({'a': 1}, 'a')
           expect.contains([(1, 2)], (1, 2))
           expect.not_contains('shop', 'x')
           expect.subset({'a': [{'b': 1, 'c': 2}], 'd': 3}, {'a': [{'b': 1}]})
           expect.matches('v1.2', '^v[0-9]')
           said = expect.fails(lambda: render(target='staging', values={'replicas': 0}), 'replicas')
           expect.contains(said, 'replicas')
         end",
    ));
}

#[test]
fn each_check_fails_on_what_is_wrong() {
    let cases = [
        (
            "expect.equal(1, '1', message='a note')",
            "got 1, expected \"1\"",
        ),
        ("expect.equal('a\\nb\\n', 'a\\nc\\n')", "| -c\n  | +b\n"),
        (
            "expect.equal({'a': 'x' * 200, 'b': 1}, {'a': 'x' * 200, 'b': 2})",
            "| -b: 2\n  | +b: 1\n",
        ),
        ("expect.not_equal([1], (1,))", "both are [1]"),
        ("expect.true(None)", "got None"),
        ("expect.false(3)", "got 3"),
        ("expect.contains([1], 2)", "2 is not in [1]"),
        ("expect.not_contains('ab', 'b')", "\"b\" is in \"ab\""),
        (
            "expect.subset({'a': 1}, {'b': None})",
            "got {}, expected {\"b\": None}",
        ),
        ("expect.subset([1, 2], [1])", "got [1, 2]"),
        ("expect.matches('ab', '^b')", "does not match"),
        ("expect.fails(lambda: 1)", "the call succeeded"),
        (
            "expect.fails(lambda: 1 // 0, 'lambda')",
            "does not say \"lambda\"",
        ),
        ("expect.fails(lambda: expect.true(False))", "got False"),
        (
            "expect.fails(lambda: render(target='stagign'))",
            "did you mean `staging`?",
        ),
        (
            "render(target='staging').one('Secret/bd')",
            "did you mean `Secret/db`?",
        ),
        (
            "render(target='staging').one()",
            "Deployment/shop in web, Secret/db",
        ),
        (
            "render(target='staging', valeus={})",
            "did you mean `values`?",
        ),
        (
            "render(file=['config'], output_files='out')",
            "unexpected keyword argument",
        ),
        ("render(file='config')", "takes a list of strings"),
        (
            "render(target='staging', values={'replicas': 0})",
            "schema.yml:",
        ),
        ("render()", "nothing to render"),
    ];
    for (line, wanted) in cases {
        let report = failure(one_test(line).run(&["test"]));
        assert_has(
            &report,
            &[
                "FAILED tests/app_test.star::test_it",
                "app_test.star:3:",
                wanted,
            ],
        );
    }
}

#[test]
fn a_failed_check_cannot_be_caught() {
    let project = project(
        "load('@ytt:assert', 'assert')
         def test_it():
           assert.try_to(lambda: expect.equal(1, 2))
         end",
    );
    assert_has(
        &failure(project.run(&["test"])),
        &["app_test.star:4:", "got 1, expected 2"],
    );
}
