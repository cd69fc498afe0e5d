//! `lsort`.

use std::cmp::Ordering;

use dicta_core::Charge;

use super::builtin::{Builtin, full, split_last};
use super::options::Options;
use super::ordering::{Order, select};
use crate::exception::{attempt, error};
use crate::value::List;
use crate::{Exception, Interp, Result, Value, budget};

pub(crate) const COMMANDS: &[Builtin] = &[full("lsort", "?-option value ...? list", lsort)];

const OPTIONS: &[&str] = &[
    "-ascii",
    "-command",
    "-decreasing",
    "-dictionary",
    "-increasing",
    "-index",
    "-indices",
    "-integer",
    "-nocase",
    "-real",
    "-stride",
    "-unique",
];

/// How many items a pass of the sort merges in about the time of one step.
const MERGES_PER_STEP: usize = 2;

fn bad_stride(message: &str) -> Exception {
    error("TCL OPERATION LSORT BADSTRIDE", message)
}

#[derive(Default)]
struct Settings<'a> {
    order: Order,
    command: Option<&'a Value>,
    /// The items in each of the groups that are sorted.
    stride: usize,
    wants_indices: bool,
    is_unique: bool,
}

fn settings(args: &[Value]) -> Result<Settings<'_>> {
    let mut settings = Settings {
        stride: 1,
        ..Settings::default()
    };

    let mut options = Options::new(args, OPTIONS);
    while let Some(option) = options.next()? {
        match option {
            "-command" => settings.command = Some(options.value_of(option)?),
            "-index" => settings.order.set_path(options.value_of(option)?)?,
            "-indices" => settings.wants_indices = true,
            "-unique" => settings.is_unique = true,
            "-stride" => match options.value_of(option)?.int()? {
                stride @ 2.. => settings.stride = stride as usize,
                _ => return Err(bad_stride("stride length must be at least 2")),
            },
            "-ascii" | "-dictionary" | "-integer" | "-real" => {
                // Of these and `-command`, the last one wins.
                settings.command = None;
                settings.order.set(option);
            }
            _ => settings.order.set(option),
        }
    }
    Ok(settings)
}

impl Settings<'_> {
    /// The key of each group, worked out once and not at each comparison.
    fn keys(&self, items: &[Value]) -> Result<List> {
        if !items.len().is_multiple_of(self.stride) {
            return Err(bad_stride(
                "list size must be a multiple of the stride length",
            ));
        }

        // With a stride, the first index picks an item of the group.
        let mut offset = 0;
        let mut path = &self.order.path[..];
        if self.stride > 1
            && let Some(first) = path.split_off_first()
        {
            offset = first.position(self.stride)?.ok_or_else(|| {
                bad_stride(
                    "when used with \"-stride\", the leading \"-index\" value must be within \
                 the group",
                )
            })?;
        }

        let mut keys = List::default();
        for group in items.chunks(self.stride) {
            let mut key = select(&group[offset], path, |_| {})?;
            if self.command.is_none() {
                key = self.order.checked(key)?;
            }
            keys.push(key)?;
        }
        Ok(keys)
    }
}

/// Asks the script's `command` for the order of two keys.
fn ask(interp: &mut Interp, command: &Value, left: &Value, right: &Value) -> Result<Ordering> {
    let mut words = List::copy_of(&command.list()?)?;
    words.extend(&[left.clone(), right.clone()])?;
    let answer = interp.nested(|interp| interp.invoke(&words))?;

    let Some(sign) = attempt(answer.int())? else {
        let message = "-compare command returned non-integer result";
        return Err(error("TCL OPERATION LSORT COMPARISONFAILED", message));
    };
    Ok(sign.cmp(&0))
}

/// The positions up to `count`, in a stable order. The standard sort cannot serve: a script's
/// comparison may fail, or contradict itself.
fn merge_sort(
    count: usize,
    mut compare: impl FnMut(u32, u32) -> Result<Ordering>,
) -> Result<Vec<u32>> {
    let mut from: Vec<u32> = (0..count as u32).collect();
    let mut to = Vec::with_capacity(count);

    // Each pass merges pairs of sorted runs into runs of twice the width.
    let mut width = 1;
    while width < count {
        for runs in from.chunks(2 * width) {
            budget::steps(runs.len() / MERGES_PER_STEP)?;
            let (mut left, mut right) = runs.split_at(width.min(runs.len()));
            while let (Some(&earlier), Some(&later)) = (left.first(), right.first()) {
                // Taking the earlier of two equals is what keeps the order stable.
                if compare(earlier, later)?.is_le() {
                    to.push(earlier);
                    left = &left[1..];
                } else {
                    to.push(later);
                    right = &right[1..];
                }
            }
            to.extend_from_slice(left);
            to.extend_from_slice(right);
        }

        std::mem::swap(&mut from, &mut to);
        to.clear();
        width *= 2;
    }
    Ok(from)
}

fn lsort(interp: &mut Interp, args: &[Value]) -> Result {
    let (list, options) = split_last(args)?;
    let settings = settings(options)?;
    let items = list.list()?;
    let keys = settings.keys(&items)?;

    // The sort has two buffers of positions.
    let mut buffers = Charge::default();
    budget::hold(&mut buffers, 2 * keys.len() * size_of::<u32>())?;

    let mut compare = |left: u32, right: u32| {
        let left = &keys[left as usize];
        let right = &keys[right as usize];
        let order = match settings.command {
            Some(command) => ask(interp, command, left, right)?,
            None => settings.order.compare(left, right)?,
        };
        Ok(settings.order.directed(order))
    };
    let sorted = merge_sort(keys.len(), &mut compare)?;

    let mut result = List::with_capacity(items.len())?;
    for (rank, &group) in sorted.iter().enumerate() {
        // Of equal groups, `-unique` keeps the last.
        if settings.is_unique
            && let Some(&next) = sorted.get(rank + 1)
            && compare(group, next)?.is_eq()
        {
            continue;
        }

        for position in (group as usize * settings.stride..).take(settings.stride) {
            if settings.wants_indices {
                result.push(position.into())?;
            } else {
                result.push(items[position].clone())?;
            }
        }
    }
    Ok(result.into())
}
