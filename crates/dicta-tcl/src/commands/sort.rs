//! `lsort`.

use std::cmp::Ordering;

use dicta_core::Charge;

use super::builtin::{Builtin, full, split_last};
use super::options::Options;
use super::ordering::{Order, select};
use crate::exception::{attempt, error};
use crate::value::List;
use crate::{Interp, Result, Value, budget};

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
                _ => {
                    return Err(error(
                        "TCL OPERATION LSORT BADSTRIDE",
                        "stride length must be at least 2",
                    ));
                }
            },
            "-ascii" | "-dictionary" | "-integer" | "-real" => {
                settings.command = None;
                settings.order.set(option);
            }
            _ => settings.order.set(option),
        }
    }
    Ok(settings)
}

impl Settings<'_> {
    fn keys(&self, items: &[Value]) -> Result<List> {
        let bad_stride = |message: &str| error("TCL OPERATION LSORT BADSTRIDE", message);
        if !items.len().is_multiple_of(self.stride) {
            return Err(bad_stride(
                "list size must be a multiple of the stride length",
            ));
        }
        let (offset, path) = match self.order.path.split_first() {
            Some((first, rest)) if self.stride > 1 => {
                let outside = || {
                    bad_stride(
                        "when used with \"-stride\", the leading \"-index\" value must be within the group",
                    )
                };
                (first.position(self.stride)?.ok_or_else(outside)?, rest)
            }
            _ => (0, &self.order.path[..]),
        };
        List::gather(items.chunks(self.stride).map(|group| {
            let key = select(&group[offset], path, drop)?;
            if self.command.is_some() {
                Ok(key)
            } else {
                self.order.checked(key)
            }
        }))
    }
}

fn ask(interp: &mut Interp, command: &Value, a: &Value, b: &Value) -> Result<Ordering> {
    let mut words = List::copy_of(&command.list()?)?;
    words.extend(&[a.clone(), b.clone()])?;
    let answer = attempt(interp.nested(|interp| interp.invoke(&words))?.int())?;
    Ok(answer
        .ok_or_else(|| {
            error(
                "TCL OPERATION LSORT COMPARISONFAILED",
                "-compare command returned non-integer result",
            )
        })?
        .cmp(&0))
}

/// The positions up to `count`, in a stable order. The standard sort cannot serve: a script's
/// comparison may fail, or contradict itself.
fn merge_sort(
    count: usize,
    mut compare: impl FnMut(u32, u32) -> Result<Ordering>,
) -> Result<Vec<u32>> {
    let mut from: Vec<u32> = (0..count as u32).collect();
    let mut to = Vec::with_capacity(count);
    let mut width = 1;
    while width < count {
        for runs in from.chunks(2 * width) {
            budget::steps(runs.len() / 2)?;
            let (mut left, mut right) = runs.split_at(width.min(runs.len()));
            while let ([a, ..], [b, ..]) = (left, right) {
                let taken = if compare(*a, *b)?.is_le() {
                    &mut left
                } else {
                    &mut right
                };
                to.extend(taken.split_off_first());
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
    let (settings, items) = (settings(options)?, list.list()?);
    let keys = settings.keys(&items)?;
    let mut held = Charge::default();
    budget::hold(&mut held, 2 * keys.len() * size_of::<u32>())?;
    let mut compare = |a: u32, b: u32| {
        let (a, b) = (&keys[a as usize], &keys[b as usize]);
        settings
            .command
            .map_or_else(
                || settings.order.compare(a, b),
                |command| ask(interp, command, a, b),
            )
            .map(|order| settings.order.directed(order))
    };
    let sorted = merge_sort(keys.len(), &mut compare)?;
    let mut result = List::with_capacity(items.len())?;
    for (rank, &group) in sorted.iter().enumerate() {
        if settings.is_unique
            && let Some(&next) = sorted.get(rank + 1)
            && compare(group, next)?.is_eq()
        {
            continue;
        }
        for position in (group as usize * settings.stride..).take(settings.stride) {
            result.push(if settings.wants_indices {
                position.into()
            } else {
                items[position].clone()
            })?;
        }
    }
    Ok(result.into())
}
