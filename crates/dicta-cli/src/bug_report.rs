//! What the user sees if dicta itself goes wrong.

use std::any::Any;
use std::panic::{self, Location};

use crate::console;

/// From now on, a panic says that it is a bug, and where to report it.
pub(crate) fn ask_for_one_on_panic() {
    let standard_hook = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        console::inform(&request(panic.payload(), panic.location()));
        if std::env::var_os("RUST_BACKTRACE").is_some_and(|setting| setting != "0") {
            standard_hook(panic);
        }
    }));
}

fn request(payload: &dyn Any, location: Option<&Location<'_>>) -> String {
    let mut text = String::from("error: dicta has a bug, and had to stop");

    // A message that was formatted at run time may quote the user's data, which may be secret.
    if let Some(message) = payload.downcast_ref::<&'static str>() {
        text += &format!(": {message}");
    }
    if let Some(location) = location {
        let version = env!("CARGO_PKG_VERSION");
        text += &format!("\n  = note: in dicta {version}, at {location}");
    }

    text += "\n  = help: please report it in the issue tracker of dicta's repository, with these \
             lines and a small input that shows it";
    text += "\n  = help: RUST_BACKTRACE=1 shows more, which may include your data";
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_says_where_it_was_and_where_to_report_it() {
        let text = request(&"the slot was filled", Some(Location::caller()));
        assert!(text.contains("had to stop: the slot was filled"), "{text}");
        assert!(text.contains("bug_report.rs:"), "{text}");
        assert!(text.contains("issue tracker"), "{text}");
    }

    #[test]
    fn a_message_that_may_hold_data_is_left_out() {
        let text = request(&String::from("byte 3 of `hunter2`"), None);
        assert!(!text.contains("hunter2"), "{text}");
    }
}
