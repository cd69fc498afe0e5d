//! `--coverage` and `--lcov`.

use super::{TARGETS, assert_has, one_test};

const PATCH: &str = "\
#@ load('@ytt:overlay', 'overlay')
#@overlay/match by=overlay.subset({'kind': 'Secret'})
---
#@overlay/match missing_ok=True
type: Opaque
#@overlay/match by=overlay.subset({'kind': 'Job'}), expects='0+'
---
spec: {}
";

const HELPERS: &str = "\
def size(n):
  if n > 1:
    return 'large'
  else:
    return 'small'
  end
end
size(0)
";

#[test]
fn what_no_test_reached_is_listed() {
    let project = one_test("render('staging')");
    project.write(
        "dicta.toml",
        format!("{TARGETS}[target.untested]\nfile = ['extra']"),
    );
    project.write("extra/more.yml", "a: #@ 1\n");
    project.write("config/patch.yml", PATCH);
    project.write("config/helpers.star", HELPERS);
    project.write("config/motd.txt", "a\n(@ if False: @)\nb\n(@ end @)\n");
    project.write("config/plain.yml", "no: code\n");
    project.write("config/_ytt_lib/unused/a.yml", "a: #@ 1\nb: 2\n");

    let report = project
        .run(&["test", "--coverage", "--lcov", "lcov.info"])
        .output();
    let missed: Vec<_> = report
        .lines()
        .filter(|line| !line.starts_with("coverage: "))
        .collect();
    assert_eq!(
        missed,
        [
            "config/_ytt_lib/unused/a.yml:1: not reached, up to line 2",
            "config/app.yml:10: not reached, up to line 12",
            "config/helpers.star:3: not reached",
            "config/motd.txt:3: not reached",
            "config/patch.yml:7: the overlay matched nothing",
            "extra/more.yml:1: not reached",
            "1 passed, 0 failed",
        ]
    );
    assert_has(
        &project.read("lcov.info"),
        &[
            "SF:config/helpers.star\nBRF:0\nBRH:0\nDA:1,1\nDA:2,1\nDA:3,0\nDA:5,1\nDA:8,1\nLF:5\nLH:4\n",
            "SF:config/patch.yml\nBRDA:3,0,0,1\nBRDA:5,0,0,1\nBRDA:7,0,0,0\nBRF:3\nBRH:2\n",
        ],
    );
}

#[test]
fn the_renders_of_all_tests_add_up() {
    let project = one_test("render('staging')\nrender('production', values={'tls': True})");
    let report = project.run(&["test", "--coverage"]).output();
    assert_eq!(
        report,
        "coverage: 24 of 24 lines, 0 of 0 overlays\n1 passed, 0 failed\n"
    );
}
