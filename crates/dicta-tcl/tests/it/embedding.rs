//! An interpreter in a host program.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use dicta_core::{Cancel, Data, Diagnostic, LimitError, Limits, MemoryFiles, Meter};
use dicta_tcl::{Exception, Interp, Value, is_complete};

#[test]
fn host_commands_are_closures_that_can_fail_and_run_bodies() {
    let (mut interp, log) = (Interp::default(), Rc::new(RefCell::new(Vec::new())));
    let kept = log.clone();
    interp.add_command("app::log", move |_, args| {
        kept.borrow_mut().extend(args.iter().map(Value::to_string));
        Ok(Value::EMPTY)
    });
    interp.add_command("fail", |_, _| {
        Err(Exception::error("no").with_error_code("APP NO".into()))
    });
    interp.add_command("twice", |interp, args| {
        interp.run(&args[0]).and_then(|_| interp.run(&args[0]))
    });
    interp
        .eval("twice {app::log [incr n]}; try fail trap APP message {app::log $message}")
        .unwrap();
    assert_eq!(*log.borrow(), ["1", "2", "no"]);
}

#[test]
fn variables_procedures_and_data_cross_over() {
    let mut interp = Interp::default();
    interp.set_variable("rates(eu)", 20i64).unwrap();
    interp
        .eval("proc quote {order} {list [dict get $order {odd key}] $::rates(eu)}; set done yes")
        .unwrap();
    let items = Data::List(vec![
        Data::Text("[exit] {".into()),
        Data::Null,
        Data::Bool(true),
        Data::Float(2.0),
    ]);
    let order = Value::from_data(&Data::Dict(
        [(Data::Text("odd key".into()), items)]
            .into_iter()
            .collect(),
    ))
    .unwrap();
    let result = interp.call("quote", &[order]).unwrap();
    assert_eq!(result.to_string(), r"{\[exit\]\ \{ {} 1 2.0} 20");
    assert_eq!(result.entries().unwrap()[0].1.int().unwrap(), 20);
    assert!(interp.variable("done").unwrap().truth().unwrap());
    assert!(interp.variable("missing").is_none());
    assert_eq!(interp.array("rates").unwrap().to_string(), "eu 20");
    assert_eq!(interp.procedure_names(), ["quote"]);
    assert!(
        interp
            .global_names()
            .ends_with(&["rates".into(), "done".into()])
    );
    assert!(interp.command_names().contains(&"tcl::dict::get".into()));
}

#[test]
fn nothing_is_reachable_until_it_is_granted() {
    let mut interp = Interp::default();
    for script in ["source lib.tcl", "open lib.tcl", "exit", "set env(PATH)"] {
        assert!(interp.eval(script).is_err(), "{script}");
    }
    assert_eq!(
        interp
            .eval("list [file exists /] [gets stdin line]")
            .unwrap()
            .to_string(),
        "0 -1"
    );

    interp.grant_files(
        Arc::new(MemoryFiles::new().with("lib.tcl", "puts $env(WHO); exit 4")),
        "/",
    );
    interp.grant_environment([("WHO".into(), "me".into())]);
    interp.grant_exit();
    let output = interp.capture_stdout();
    interp.eval("source lib.tcl; puts unreached").unwrap();
    assert_eq!(
        (output.take().as_str(), interp.exit_status()),
        ("me\n", Some(4))
    );
}

#[test]
fn exit_without_a_status_is_success() {
    let mut interp = Interp::default();
    interp.grant_exit();
    interp.eval("exit").unwrap();
    assert_eq!(interp.exit_status(), Some(0));
}

#[test]
fn a_limit_that_a_host_command_reports_cannot_be_caught() {
    let mut interp = Interp::default();
    interp.add_command("foreign", |_, _| {
        Err(Diagnostic::from(LimitError::Steps(5)).into())
    });
    let error = interp.eval("catch foreign").unwrap_err();
    assert_eq!(error.limit, Some(LimitError::Steps(5)));
}

#[test]
fn a_run_that_is_cancelled_already_does_not_start() {
    let cancel = Cancel::new();
    let mut interp = Interp::new(&Meter::new(&Limits::default().with_cancel(&cancel)));
    interp.eval("set a 1").unwrap();

    cancel.cancel();
    let error = interp.eval("set a 2").unwrap_err();
    assert_eq!(error.limit, Some(LimitError::Cancelled));
}

#[test]
fn a_cancelled_interpreter_goes_on_afterwards() {
    let cancel = Cancel::new();
    let mut interp = Interp::new(&Meter::new(&Limits::default().with_cancel(&cancel)));
    let handle = cancel.clone();
    interp.add_command("interrupt", move |_, _| {
        handle.cancel();
        Ok(Value::EMPTY)
    });
    let script = "set kept 1; proc spin {} {interrupt; while 1 {catch {}}}; namespace eval n spin";
    assert_eq!(
        interp.eval(script).unwrap_err().limit,
        Some(LimitError::Cancelled)
    );
    cancel.reset();
    assert_eq!(
        interp
            .eval("list $kept [info level] [namespace current]")
            .unwrap()
            .to_string(),
        "1 0 ::"
    );
}

#[test]
fn a_fault_from_the_host_keeps_its_stack() {
    let mut interp = Interp::default();
    interp.add_command("foreign", |_, _| {
        Err(Diagnostic::error("deep down").frame("other", None).into())
    });
    let fault = interp.eval("proc p {} foreign; p").unwrap_err();
    assert_eq!(
        fault
            .stack
            .iter()
            .map(|frame| frame.name.as_str())
            .collect::<Vec<_>>(),
        ["other", "p", "<toplevel>"]
    );
}

#[test]
fn a_script_that_two_interpreters_share_runs_in_each_ones_state() {
    let script = Value::from("list [who] $name");
    for name in ["first", "second"] {
        let mut interp = Interp::default();
        interp
            .eval(&format!("proc who {{}} {{return {name}}}; set name {name}"))
            .unwrap();
        assert_eq!(
            interp.run(&script).unwrap().to_string(),
            format!("{name} {name}")
        );
    }
}

#[test]
fn a_prompt_can_tell_when_to_wait() {
    for script in [
        "proc p {} {",
        "set a \"b",
        "puts [list",
        "list a \\\n",
        "set a $b(",
    ] {
        assert!(!is_complete(script), "{script}");
    }
    for script in ["", "# {", "set a {}{", "proc p {} {}\n"] {
        assert!(is_complete(script), "{script}");
    }
}
