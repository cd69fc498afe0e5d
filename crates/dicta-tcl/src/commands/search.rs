//! `lsearch`.

use std::cmp::Ordering;

use super::builtin::{Builtin, full};
use super::options::Options;
use super::ordering::{KeyKind, Order, select};
use crate::exception::error;
use crate::pattern::{Flags, glob};
use crate::value::List;
use crate::{Exception, Interp, Result, Value, budget};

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

/// How many items are tested between two charges, since a charge costs more than a test.
const ITEMS_PER_CHARGE: usize = 64;

/// The options of one search.
#[derive(Default)]
struct Search<'a> {
    order: Order,
    /// `-exact`, `-glob`, `-regexp` or `-sorted`.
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
                "-bisect" => {
                    search.mode = "-sorted";
                    search.is_bisection = true;
                }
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
        select(item, &self.order.path, |_| {})
    }

    /// The first equal item in a sorted list; or for `-bisect`, the last that is not after
    /// `wanted`.
    fn halve(&self, items: &[Value], start: usize, wanted: &Value) -> Result<Option<usize>> {
        let compare = |position: usize| -> Result<Ordering> {
            let order = self.order.compare(&self.key(&items[position])?, wanted)?;
            Ok(self.order.directed(order))
        };

        if start >= items.len() {
            return Ok(None);
        }

        // The items before `low` come before the place that is sought, and those from `high` do
        // not.
        let mut low = start;
        let mut high = items.len();
        while low < high {
            let middle = (low + high - 1) / 2;
            match compare(middle)? {
                Ordering::Less => low = middle + 1,
                Ordering::Equal if self.is_bisection => low = middle + 1,
                _ => high = middle,
            }
        }

        if self.is_bisection {
            return Ok(low.checked_sub(1));
        }
        let is_found = low < items.len() && compare(low)?.is_eq();
        Ok(is_found.then_some(low))
    }

    /// What is given for the item at `position`.
    fn report(&self, position: usize, item: &Value) -> Result {
        if self.is_inline {
            // Tcl heeds `-subindices` here only together with `-all`.
            if self.wants_subindices && self.wants_all {
                return self.key(item);
            }
            return Ok(item.clone());
        }
        if !self.wants_subindices {
            return Ok(position.into());
        }

        let mut path = vec![Value::from(position)];
        select(item, &self.order.path, |inner| path.push(inner.into()))?;
        Ok(List::from(path).into())
    }

    /// What is given if no item fits.
    fn nothing(&self) -> Value {
        if self.wants_all || self.is_inline {
            Value::EMPTY
        } else {
            Value::from(-1i64)
        }
    }

    /// Tests each item from `start` on, until one `fits` or, for `-all`, to the end.
    fn walk(&self, items: &[Value], start: usize, fits: impl Fn(&Value) -> Result<bool>) -> Result {
        let mut all = List::default();
        for (position, item) in items.iter().enumerate().skip(start) {
            if (position + 1).is_multiple_of(ITEMS_PER_CHARGE) {
                budget::visit(ITEMS_PER_CHARGE)?;
            }

            let is_match = if self.order.path.is_empty() {
                fits(item)?
            } else {
                fits(&self.key(item)?)?
            };
            if is_match == self.is_negated {
                continue;
            }

            let found = self.report(position, item)?;
            if !self.wants_all {
                return Ok(found);
            }
            all.push(found)?;
        }
        Ok(if all.is_empty() {
            self.nothing()
        } else {
            all.into()
        })
    }
}

fn lsearch(interp: &mut Interp, args: &[Value]) -> Result {
    let [options @ .., list, pattern] = args else {
        return Err(Exception::usage());
    };
    let search = Search::new(options)?;
    let items = list.list()?;
    let nocase = search.order.nocase;

    let mut regex = None;
    if search.mode == "-regexp" {
        regex = Some(interp.regexes.get(pattern, Flags::with_nocase(nocase))?);
    }
    let length = items.len() as i64;
    let start = match search.start {
        Some(start) => start.index(length - 1)?.clamp(0, length) as usize,
        None => 0,
    };

    // Patterns are matched against text, whatever the kind of key.
    if let Some(regex) = regex {
        return search.walk(&items, start, |key| regex.is_match(&key.text()?));
    }
    let is_glob = search.mode == "-glob";
    if is_glob && (nocase || glob::has_wildcards(&pattern.scan()?)) {
        let pattern = pattern.text()?;
        let fits = |key: &Value| glob::matches(&pattern, &key.text()?, nocase);
        return search.walk(&items, start, fits);
    }

    let wanted = if is_glob {
        pattern.clone()
    } else {
        search.order.checked(pattern.clone())?
    };
    if search.mode == "-sorted" && !search.wants_all && !search.is_negated {
        return match search.halve(&items, start, &wanted)? {
            Some(position) => search.report(position, &items[position]),
            None => Ok(search.nothing()),
        };
    }

    // Testing for the same text is quicker than ordering two.
    if is_glob || (search.order.kind == KeyKind::Text && !nocase) {
        return search.walk(&items, start, |key| key.same_text(&wanted));
    }
    let is_equal = |key: &Value| Ok(search.order.compare(key, &wanted)?.is_eq());
    search.walk(&items, start, is_equal)
}
