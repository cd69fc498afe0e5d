//! A stable sort whose comparisons may fail.
//!
//! Where the keys are all ints, all strings, or all tuples that start with one of those, they are
//! first sorted by 64 bits that summarise each. Only ties then need real comparisons.

use crate::{BinaryOp, Comparison, Result, Thread, Value, View};

/// Runs this short are sorted by insertion.
const MAX_INSERTION_ITEMS: usize = 12;

#[derive(Clone, Copy)]
struct Entry {
    summary: u64,
    position: u32,
    /// Keys with the same summary are equal.
    is_exact: bool,
}

/// The kinds of key whose summaries can be compared with one another.
#[derive(Clone, Copy, PartialEq)]
struct KeyKind {
    in_tuple: bool,
    is_str: bool,
}

/// How many bytes of a string its summary has. The last byte is for the length.
const SUMMARY_BYTES: usize = 7;

/// An entry whose summary is less than that of another of its kind only if its key is.
fn summarise(key: &Value, position: u32) -> Option<(KeyKind, Entry)> {
    let (in_tuple, first) = match key.as_tuple() {
        Some(items) => (true, items.first()?),
        None => (false, key),
    };

    let (is_str, summary, is_whole) = match first.view() {
        // The distance from the least int keeps the order, without a sign.
        View::Int(int) => (false, int.abs_diff(i64::MIN), true),
        View::Str(text) => (true, summarise_text(text), text.len() <= SUMMARY_BYTES),
        _ => return None,
    };

    let entry = Entry {
        summary,
        position,
        is_exact: is_whole && !in_tuple,
    };
    Some((KeyKind { in_tuple, is_str }, entry))
}

/// The first bytes and then the length, which orders a string before itself with zeros added.
fn summarise_text(text: &[u8]) -> u64 {
    let mut head = 0;
    for at in 0..SUMMARY_BYTES {
        head = (head | u64::from(*text.get(at).unwrap_or(&0))) << 8;
    }
    head | text.len().min(SUMMARY_BYTES + 1) as u64
}

/// An entry for each key, if they are all of one kind.
fn summarise_all(keys: &[Value], reverse: bool) -> Option<Vec<Entry>> {
    let (common_kind, _) = summarise(keys.first()?, 0)?;

    let mut entries = Vec::with_capacity(keys.len());
    for (key, position) in keys.iter().zip(0..) {
        let (kind, mut entry) = summarise(key, position)?;
        if kind != common_kind {
            return None;
        }
        if reverse {
            entry.summary = !entry.summary;
        }
        entries.push(entry);
    }
    Some(entries)
}

/// The positions of `keys` in sorted order. Equal keys keep their order, also in `reverse`.
pub(crate) fn sorted_positions(
    thread: &Thread,
    keys: &[Value],
    reverse: bool,
) -> Result<impl ExactSizeIterator<Item = usize> + use<>> {
    thread.allocate_items(keys.len())?;

    // Without summaries, all the keys are one long run of ties.
    let unsummarised = |position| Entry {
        summary: 0,
        position,
        is_exact: false,
    };
    let mut entries = summarise_all(keys, reverse)
        .unwrap_or_else(|| (0..keys.len() as u32).map(unsummarised).collect());
    entries.sort_by_key(|entry| entry.summary);

    let mut comparison = Comparison::new(thread);
    let mut precedes = |a: Entry, b: Entry| {
        // Swapping the operands, and not the result, keeps equal keys in their order.
        let (a, b) = if reverse { (b, a) } else { (a, b) };
        thread.step(1)?;
        comparison.holds(
            BinaryOp::Lt,
            &keys[a.position as usize],
            &keys[b.position as usize],
        )
    };

    let mut scratch = Vec::new();
    for ties in entries
        .chunk_by_mut(|a, b| a.summary == b.summary)
        .filter(|ties| !ties[0].is_exact)
    {
        merge_sort(ties, &mut scratch, &mut precedes)?;
    }
    Ok(entries.into_iter().map(|entry| entry.position as usize))
}

/// The standard library's sorts cannot stop at an error, and may panic if the order is not total.
fn merge_sort(
    entries: &mut [Entry],
    scratch: &mut Vec<Entry>,
    precedes: &mut impl FnMut(Entry, Entry) -> Result<bool>,
) -> Result<()> {
    if entries.len() <= MAX_INSERTION_ITEMS {
        for mut at in 1..entries.len() {
            while at > 0 && precedes(entries[at], entries[at - 1])? {
                entries.swap(at, at - 1);
                at -= 1;
            }
        }
        return Ok(());
    }

    let middle = entries.len() / 2;
    merge_sort(&mut entries[..middle], scratch, precedes)?;
    merge_sort(&mut entries[middle..], scratch, precedes)?;

    // Sorted input, which is common, needs no merging.
    if !precedes(entries[middle], entries[middle - 1])? {
        return Ok(());
    }

    // Only the left half moves aside. On a tie it goes first, which keeps the sort stable.
    scratch.clear();
    scratch.extend_from_slice(&entries[..middle]);
    let mut left = 0;
    let mut right = middle;
    while left < middle {
        let out = left + right - middle;
        if right < entries.len() && precedes(entries[right], scratch[left])? {
            entries[out] = entries[right];
            right += 1;
        } else {
            entries[out] = scratch[left];
            left += 1;
        }
    }
    Ok(())
}
