//! `lsearch`.

use std::cmp::Ordering;

use super::builtin::{Builtin, full};
use super::options::Options;
use super::ordering::{KeyKind, Order, select};
use crate::exception::error;
use crate::pattern::{Flags, glob};
use crate::value::List;
use crate::{Interp, Result, Value, budget};

pub(crate) const COMMANDS: &[Builtin] =
    &[full("lsearch", "?-option value ...? list pattern", lsearch)];

const OPTIONS: &[&str] = &[
    "-all",
    "-ascii",
    "-bisect",
    "-decreasing",
    "-dictionary",
    "-exact",
    "-glob",
    "-increasing",
    "-index",
    "-inline",
    "-integer",
    "-nocase",
    "-not",
    "-real",
    "-regexp",
    "-sorted",
    "-start",
    "-subindices",
];

#[derive(Default)]
struct Search<'a> {
    order: Order,
    mode: &'static str,
    start: Option<&'a Value>,
    wants_all: bool,
    is_inline: bool,
    is_negated: bool,
    is_bisection: bool,
    wants_subindices: bool,
}

impl<'a> Search<'a> {
    fn new(args: &'a [Value]) -> Result<Self> {
        let mut search = Self {
            mode: "-glob",
            ..Self::default()
        };
        let mut options = Options::new(args, OPTIONS);
        while let Some(option) = options.next()? {
            match option {
                "-all" => search.wants_all = true,
                "-bisect" => (search.mode, search.is_bisection) = ("-sorted", true),
                "-exact" | "-glob" | "-regexp" | "-sorted" => search.mode = option,
                "-index" => search.order.set_path(options.value_of(option)?)?,
                "-inline" => search.is_inline = true,
                "-not" => search.is_negated = true,
                "-start" => search.start = Some(options.value_of(option)?),
                "-subindices" => search.wants_subindices = true,
                _ => search.order.set(option),
            }
        }
        let bad_mix = |message: &str| Err(error("TCL OPERATION LSEARCH BAD_OPTION_MIX", message));
        if search.wants_subindices && search.order.path.is_empty() {
            return bad_mix("-subindices cannot be used without -index option");
        }
        if search.is_bisection && (search.wants_all || search.is_negated) {
            return bad_mix("-bisect is not compatible with -all or -not");
        }
        Ok(search)
    }

    fn key(&self, item: &Value) -> Result {
        select(item, &self.order.path, drop)
    }

    /// The first equal item in a sorted list; or for `-bisect`, the last that is not after `wanted`.
    fn halve(&self, items: &[Value], start: usize, wanted: &Value) -> Result<Option<usize>> {
        let compare = |position: usize| {
            Ok::<_, crate::Exception>(
                self.order
                    .directed(self.order.compare(&self.key(&items[position])?, wanted)?),
            )
        };
        let (mut low, mut high) = (start, items.len());
        while low < high {
            let middle = (low + high - 1) / 2;
            match compare(middle)? {
                Ordering::Less => low = middle + 1,
                Ordering::Equal if self.is_bisection => low = middle + 1,
                _ => high = middle,
            }
        }
        Ok(if self.is_bisection {
            low.checked_sub(1)
        } else {
            (low < items.len() && compare(low)?.is_eq()).then_some(low)
        })
    }

    /// What is given for the item at `position`.
    fn report(&self, position: usize, item: &Value) -> Result {
        let mut path = vec![Value::from(position)];
        match (self.is_inline, self.wants_subindices) {
            (true, true) if self.wants_all => self.key(item),
            (true, _) => Ok(item.clone()),
            (false, true) => select(item, &self.order.path, |inner| path.push(inner.into()))
                .map(|_| List::from(path).into()),
            (false, false) => Ok(position.into()),
        }
    }
}

fn lsearch(interp: &mut Interp, args: &[Value]) -> Result {
    let (options, rest) = args.split_at(args.len() - 2);
    let (search, items, pattern) = (Search::new(options)?, rest[0].list()?, &rest[1]);
    let nocase = search.order.nocase;
    let regex = (search.mode == "-regexp")
        .then(|| {
            interp.regexes.get(
                pattern,
                Flags {
                    nocase,
                    ..Flags::default()
                },
            )
        })
        .transpose()?;
    let start = search
        .start
        .map_or(Ok(0), |start| start.index(items.len() as i64 - 1))?
        .clamp(0, items.len() as i64) as usize;
    let is_glob = search.mode == "-glob";
    let wanted = if is_glob || regex.is_some() {
        pattern.clone()
    } else {
        search.order.checked(pattern.clone())?
    };
    let is_plain = !nocase
        && if is_glob {
            !glob::has_wildcards(&pattern.scan()?)
        } else {
            search.order.kind == KeyKind::Text
        };
    let fits = |key: &Value| match &regex {
        Some(regex) => regex.is_match(&key.text()?),
        None if is_plain => key.same_text(&wanted),
        None if is_glob => glob::matches(&wanted.text()?, &key.text()?, nocase),
        None => search.order.compare(key, &wanted).map(Ordering::is_eq),
    };

    let mut all = List::default();
    if search.mode == "-sorted" && !search.wants_all && !search.is_negated {
        if let Some(position) = search.halve(&items, start, &wanted)? {
            return search.report(position, &items[position]);
        }
    } else {
        for (position, item) in items.iter().enumerate().skip(start) {
            budget::steps(if position % 64 == 63 { 16 } else { 0 })?;
            if if search.order.path.is_empty() {
                fits(item)
            } else {
                fits(&search.key(item)?)
            }? != search.is_negated
            {
                let found = search.report(position, item)?;
                if !search.wants_all {
                    return Ok(found);
                }
                all.push(found)?;
            }
        }
    }
    Ok(if search.wants_all || search.is_inline {
        all.into()
    } else {
        Value::from(-1i64)
    })
}
