//! A counter in front of each statement, and the lines that it speaks for.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use dicta_core::{Result, Source, stack};
use dicta_starlark::syntax::{Expr, Module, Stmt};
use dicta_starlark::{NativeOp, Thread, Value};

use super::Coverage;
use crate::workspace::lock;

pub(super) struct Probe {
    /// Where its statement is.
    offset: u32,
    /// Known once all the probes of the program are.
    lines: OnceLock<Vec<usize>>,
    count: AtomicU64,
}

impl NativeOp for Probe {
    fn run(&self, _: &mut Thread, _: &[Value]) -> Result<Value> {
        self.count.fetch_add(1, Ordering::Relaxed);
        Ok(Value::NONE)
    }
}

impl Coverage {
    /// Makes `module` count what it runs.
    pub(crate) fn instrument(&self, module: &mut Module) {
        let mut probes = Vec::new();
        add_probes(&mut module.body, &mut probes);
        probes.sort_by_key(|probe| probe.offset);

        // One statement can add many lines of YAML, so it stands for all up to the next one.
        let source = &module.source;
        let past_the_end = source.line(source.text().len() as u32) + 1;
        for (position, probe) in probes.iter().enumerate() {
            let first = source.line(probe.offset);
            let next = probes.get(position + 1);
            let end = next.map_or(past_the_end, |next| source.line(next.offset));
            probe
                .lines
                .get_or_init(|| lines_that_count(source, first..end.max(first + 1)));
        }

        let mut programs = lock(&self.programs);
        programs
            .get_or_insert_with(source.shown_name().into(), Vec::new)
            .push(probes);
    }
}

fn add_probes(block: &mut Vec<Stmt>, probes: &mut Vec<Arc<Probe>>) {
    for mut statement in std::mem::take(block) {
        let span = statement.span;
        let probe = Arc::new(Probe {
            offset: span.start,
            lines: OnceLock::new(),
            count: AtomicU64::new(0),
        });
        probes.push(probe.clone());

        for inner in statement.blocks_mut() {
            stack::with_room(|| add_probes(inner, probes));
        }
        block.push(Stmt::expr(Expr::native(probe, Vec::new(), span)));
        block.push(statement);
    }
}

/// Leaves out the lines that are blank, are comments, or only divide or close a block.
fn lines_that_count(source: &Source, lines: Range<usize>) -> Vec<usize> {
    let counts = |line: &usize| {
        let text = source.text()[source.line_span(*line).range()].trim();
        let code = match text.strip_prefix("#@").or(text.strip_prefix("(@")) {
            Some(code) => code.trim_start_matches('-').trim_start(),
            None => text,
        };
        let mut words = code.split(|c: char| !(c.is_alphanumeric() || c == '_' || c == '-'));
        let starts_with_keyword = matches!(words.next(), Some("end" | "else" | "elif"));

        // In YAML, `end: 5` is an item like any other.
        let is_code = code.len() < text.len() || source.name().ends_with(".star");
        !(code.is_empty() || code.starts_with('#') || is_code && starts_with_keyword)
    };
    lines.filter(counts).collect()
}

/// How often each line of one program ran. Of several statements on a line, the busiest counts.
pub(super) fn line_counts(probes: &[Arc<Probe>]) -> BTreeMap<usize, u64> {
    let mut counts = BTreeMap::new();
    for probe in probes {
        for &line in probe.lines.get().into_iter().flatten() {
            let count: &mut u64 = counts.entry(line).or_default();
            *count = probe.count.load(Ordering::Relaxed).max(*count);
        }
    }
    counts
}
