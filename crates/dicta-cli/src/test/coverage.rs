//! Coverage as a list of what was missed, and in LCOV's format.

use std::collections::BTreeMap;

use dicta::unstable::escape_controls;
use dicta::unstable::ytt::testing::FileCoverage;

/// How often each line ran, or each overlay applied.
type Counts = BTreeMap<usize, u64>;

pub(super) fn listing(files: &[FileCoverage]) -> String {
    let mut text = String::new();
    for file in files {
        let mut missed = BTreeMap::new();
        for (first, last) in missed_runs(&file.lines) {
            let extent = if first == last {
                String::new()
            } else {
                format!(", up to line {last}")
            };
            missed.insert(first, format!("not reached{extent}"));
        }
        for (line, _) in file.overlays.iter().filter(|(_, count)| **count == 0) {
            missed.insert(*line, "the overlay matched nothing".into());
        }

        for (line, what) in missed {
            text += &format!("{}:{line}: {what}\n", escape_controls(&file.name));
        }
    }

    let share = |counts: fn(&FileCoverage) -> &Counts| {
        let hit: usize = files.iter().map(|file| reached(counts(file))).sum();
        let all: usize = files.iter().map(|file| counts(file).len()).sum();
        format!("{hit} of {all}")
    };
    let (lines, overlays) = (share(|file| &file.lines), share(|file| &file.overlays));
    text + &format!("coverage: {lines} lines, {overlays} overlays\n")
}

/// The first and the last line of each stretch in which nothing ran.
fn missed_runs(lines: &Counts) -> Vec<(usize, usize)> {
    let lines: Vec<(usize, bool)> = lines
        .iter()
        .map(|(line, count)| (*line, *count == 0))
        .collect();
    let runs = lines.chunk_by(|(_, a), (_, b)| a == b);
    let missed = runs.filter(|run| run[0].1);
    missed.map(|run| (run[0].0, run[run.len() - 1].0)).collect()
}

fn reached(counts: &Counts) -> usize {
    counts.values().filter(|count| **count > 0).count()
}

/// Each overlay is a branch, which is taken when it applies.
pub(super) fn lcov(files: &[FileCoverage]) -> String {
    let mut text = String::new();
    for file in files {
        text += &format!("SF:{}\n", escape_controls(&file.name));
        for (line, count) in &file.overlays {
            text += &format!("BRDA:{line},0,0,{count}\n");
        }
        text += &format!(
            "BRF:{}\nBRH:{}\n",
            file.overlays.len(),
            reached(&file.overlays)
        );

        for (line, count) in &file.lines {
            text += &format!("DA:{line},{count}\n");
        }
        text += &format!("LF:{}\nLH:{}\n", file.lines.len(), reached(&file.lines));
        text += "end_of_record\n";
    }
    text
}
