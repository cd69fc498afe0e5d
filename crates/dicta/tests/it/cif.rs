//! Simulating and searching CIF models.

use std::sync::mpsc;

use dicta::cif::{self, Choice, Ending, Goal, Model, PrintTarget, Search, Simulator};
use dicta::{Error, Host, Limit, Source};

const LIFT: &str = r#"
    event down, up;
    automaton lift:
      disc int[0..2] storey in any;
      location:
        initial;
        edge down when storey > 0 do storey := storey - 1;
        edge up when storey < 2 do storey := storey + 1;
    end
    print lift.storey;
    print "bye" for final file "log.txt";"#;

fn lift() -> Model {
    Model::from_source(&Host::new(), &Source::new("plant/lift.cif", LIFT)).unwrap()
}

fn at_storey(storey: u8) -> Model {
    lift().with_initial("lift.storey", storey).unwrap()
}

/// A host, and all that it is given to print and to warn of.
fn listening() -> (Host, mpsc::Receiver<String>) {
    let (printed, lines) = mpsc::channel();
    let warned = printed.clone();
    let host = Host::new()
        .on_print(move |line| printed.send(line.to_owned()).unwrap())
        .on_warning(move |warning| warned.send(warning.message().to_owned()).unwrap());
    (host, lines)
}

fn heard(lines: &mpsc::Receiver<String>) -> Vec<String> {
    lines.try_iter().collect()
}

#[test]
fn initial_values_are_data_or_text() {
    let host = Host::new();
    let storey = |model: Model| model.eval::<u8>(&host, "lift.storey");
    assert_eq!(storey(at_storey(2)).unwrap(), 2);
    assert_eq!(
        storey(lift().with_initial_text("lift.storey", "3 - 2")).unwrap(),
        1
    );

    assert_eq!(
        storey(at_storey(3)).unwrap_err().message(),
        "the initial value of `lift.storey` must have the type `int[0..2]`, but is 3"
    );
    let report = storey(lift()).unwrap_err().report();
    assert!(report.contains("(Model::with_initial)"), "{report}");
}

#[test]
fn each_choice_takes_its_own_way() {
    let (host, lines) = listening();
    let run = |choice| {
        let simulator = Simulator::new(&at_storey(1)).with_max_transitions(2);
        let ending = simulator.start(&host).unwrap().run(&host, choice).unwrap();
        assert_eq!(ending, Ending::MaxTransitions);
        heard(&lines)
    };
    assert_eq!(run(Choice::First), ["1", "0", "1", "bye"]);
    assert_eq!(run(Choice::Last), ["1", "2", "1", "bye"]);
}

#[test]
fn a_seed_repeats_a_random_run() {
    let (host, lines) = listening();
    let run = |seed| {
        let simulator = Simulator::new(&at_storey(1)).with_seed(seed);
        let simulation = simulator.with_max_transitions(60).start(&host).unwrap();
        simulation.run(&host, Choice::Random).unwrap();
        heard(&lines)
    };
    assert_eq!(run(1), run(1));
    assert_ne!(run(1), run(2));
}

#[test]
fn a_closure_chooses_and_gets_each_line_with_its_target() {
    let host = Host::new();
    let mut lines = Vec::new();
    let simulator = Simulator::new(&at_storey(0))
        .with_trace_lines()
        .on_print(|target, line| {
            lines.push(match target {
                PrintTarget::File(path) => format!("{path}: {line}"),
                _ => line.to_owned(),
            });
            Ok(())
        });

    let up_once = |_: &str, transitions: &[cif::Transition]| {
        Ok((transitions[0].event() == "up").then_some(0))
    };
    let ending = simulator.start(&host).unwrap().run_with(&host, up_once);
    assert_eq!(ending.unwrap(), Ending::Stopped);
    assert_eq!(
        lines,
        [
            "0",
            "state: lift=*, lift.storey=0",
            "event: up (of 1)",
            "1",
            "state: lift=*, lift.storey=1",
            "plant/log.txt: bye",
            "end: stopped"
        ]
    );
    assert_eq!(lift().print_files(), ["plant/log.txt"]);
}

#[test]
fn an_error_in_printing_stops_the_simulation() {
    let simulator = Simulator::new(&at_storey(0)).on_print(|_, _| Err(Error::new("disk full")));
    assert_eq!(
        simulator.start(&Host::new()).unwrap_err().message(),
        "disk full"
    );
}

#[test]
fn a_simulation_follows_what_a_search_finds() {
    let (host, lines) = listening();
    let top = Search::new().with_predicate(&Source::new("top", "lift.storey = 2"));
    let exploration = at_storey(0).search(&host, &top).unwrap();
    let (goal, trace) = exploration.found().unwrap();
    assert_eq!(goal, Goal::Predicate);
    assert_eq!(exploration.state_space(), None);

    let mut simulation = Simulator::new(&at_storey(0)).start(&host).unwrap();
    simulation.follow(&host, trace).unwrap();
    assert_eq!(simulation.state(&host).unwrap(), "lift=*, lift.storey=2");
    simulation.stop(&host).unwrap();
    assert_eq!(heard(&lines), ["0", "1", "2", "bye"]);
}

#[test]
fn warnings_go_to_the_host() {
    let (host, lines) = listening();
    cif::check(&host, &Source::new("m.cif", "automaton a: location l; end")).unwrap();
    assert_eq!(heard(&lines), ["the automaton has no initial location"]);

    let text = "automaton a: location: initial; edge when time > 1; end";
    let model = Model::compile(&host, "m.cif", text).unwrap();
    let simulation = Simulator::new(&model).start(&host).unwrap();
    assert_eq!(
        simulation.run(&host, Choice::First).unwrap(),
        Ending::Deadlock
    );
    model.explore(&host).unwrap();
    assert_eq!(
        heard(&lines),
        [
            "the model needs time to pass: this guard waits for it",
            "this guard depends on time; states that need time to pass are not found"
        ]
    );
}

#[test]
fn an_endless_simulation_hits_the_hosts_limit() {
    let host = Host::new().with_step_limit(1000);
    let simulation = Simulator::new(&at_storey(0)).start(&host).unwrap();
    assert_eq!(
        simulation.run(&host, Choice::First).unwrap_err().limit(),
        Some(Limit::Steps)
    );
}

#[test]
fn a_simulation_can_go_to_another_thread() {
    let host = Host::new();
    let simulation = Simulator::new(&at_storey(1)).start(&host).unwrap();
    let count = std::thread::spawn(move || simulation.transitions(&host).unwrap().len());
    assert_eq!(count.join().unwrap(), 2);
}
