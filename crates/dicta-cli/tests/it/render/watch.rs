//! `--watch`.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use crate::project::Project;

/// A running `dicta --watch`, with both its outputs as one row of lines.
struct Watching {
    child: Child,
    lines: Receiver<String>,
}

impl Watching {
    fn start(project: &Project, arguments: &[&str]) -> Self {
        let (reader, writer) = std::io::pipe().unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_dicta"));
        command
            .arg("--watch")
            .args(arguments)
            .current_dir(project.path(""))
            .env("NO_COLOR", "1");
        let child = command
            .stdout(writer.try_clone().unwrap())
            .stderr(writer)
            .spawn()
            .unwrap();
        let (sender, lines) = mpsc::channel();
        thread::spawn(move || {
            BufReader::new(reader)
                .lines()
                .map_while(Result::ok)
                .try_for_each(|line| sender.send(line))
        });
        Watching { child, lines }
    }

    /// All that is printed up to and including the first line that holds `words`.
    #[track_caller]
    fn until(&self, words: &str) -> String {
        let mut seen = String::new();
        while !seen.contains(words) {
            match self.lines.recv_timeout(Duration::from_secs(60)) {
                Ok(line) => seen += &format!("{line}\n"),
                Err(_) => panic!("no `{words}` after:\n{seen}"),
            }
        }
        seen
    }
}

impl Drop for Watching {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// Saves as many editors do.
fn save_by_renaming(project: &Project, name: &str, text: &str) {
    project.write("draft", text);
    fs::rename(project.path("draft"), project.path(name)).unwrap();
}

#[test]
fn shows_differences_and_survives_errors() {
    let project = Project::new(&[("c/a.yml", "name: web\nport: 80\n")]);
    let watching = Watching::start(&project, &["-f", "c"]);
    assert_eq!(
        watching.until("watching"),
        "name: web\nport: 80\ndicta: watching for changes\n"
    );

    save_by_renaming(&project, "c/a.yml", "name: web\nport: [\n");
    assert!(watching.until("watching").contains("a.yml:2:7"));

    save_by_renaming(&project, "c/a.yml", "name: web\nport: 81\n");
    let diff = "dicta: c/a.yml changed\n--- output\n+++ output\n\
                @@ -1,2 +1,2 @@\n name: web\n-port: 80\n+port: 81\n";
    assert_eq!(watching.until("+port"), diff);

    save_by_renaming(&project, "c/empty.yml", "");
    watching.until("the output is the same");
}

#[test]
fn follows_values_files_and_writes_the_output_directory() {
    let template = "#@ load('@ytt:data', 'data')\nport: #@ data.values.port\n";
    let project = Project::new(&[("app.yml", template), ("v.yml", "port: 80")]);
    let watching = Watching::start(
        &project,
        &[
            "-f",
            "app.yml",
            "--data-values-file",
            "v.yml",
            "--output-files",
            "out",
        ],
    );
    assert!(
        watching
            .until("watching")
            .starts_with("creating: out/app.yml\n")
    );

    fs::remove_file(project.path("v.yml")).unwrap();
    watching.until("cannot read v.yml");
    save_by_renaming(&project, "v.yml", "port: 81");
    assert!(watching.until("+port: 81").contains("--- app.yml"));
    assert_eq!(project.read("out/app.yml"), "port: 81\n");
}

#[test]
fn a_change_stops_an_endless_render() {
    let project = Project::new(&[(
        "a.yml",
        "#@ print('looping')\n#@ while True:\n#@   x = 1\n#@ end\n",
    )]);
    let watching = Watching::start(&project, &["-f", "a.yml"]);
    watching.until("looping");
    save_by_renaming(&project, "a.yml", "a: 1\n");
    assert!(!watching.until("a: 1").contains("error"));
}

#[test]
fn refuses_what_it_cannot_watch() {
    let project = Project::new(&[("c/a.yml", "a: 1")]);
    assert!(
        project
            .run(&["--watch", "-f", "c", "--output-files", "c/out"])
            .fault()
            .contains("cannot watch c")
    );
    assert!(
        project
            .run(&["--watch", "-f", "-"])
            .fault()
            .contains("needs an input")
    );
}
