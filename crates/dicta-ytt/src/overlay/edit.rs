//! What one overlay item does to the collection on its left.

use dicta_starlark::{Result, Value, View, error};

use super::count::{Count, Verdict};
use super::matcher::{Test, contains};
use super::rule::{self, Match, Operation};
use super::target::{Matches, Target, repeated};
use super::{Overlay, failure};
use crate::annotations::Annotations;
use crate::bridge::{Fragment, to_item, to_value};
use crate::explain::Recorder;
use crate::output::brief;
use crate::tree::{Item, Node};

impl Overlay<'_> {
    /// Applies `right`, which has `key` if it is in a map.
    pub(super) fn edit(
        &mut self,
        target: &mut Target<'_, '_>,
        key: &Node,
        right: &Item,
        defaults: &Count,
    ) -> Result<()> {
        self.context.meter.step(1)?;
        self.operate(target, key, right, defaults)
            .map_err(|error| match error.location.is_some() {
                // A fault in an annotation or in the user's function keeps its own place.
                true if !std::mem::replace(&mut self.has_blamed_item, true) => {
                    error.note_at(self.context.locate(right.origin), "while applying this")
                }
                _ => {
                    self.has_blamed_item = true;
                    self.context.place(error, right.origin)
                }
            })
    }

    fn operate(
        &mut self,
        target: &mut Target<'_, '_>,
        key: &Node,
        right: &Item,
        defaults: &Count,
    ) -> Result<()> {
        let annotations = self.context.state.annotations.get(right.overlay);
        let operation = rule::operation(&self.context, &annotations)?;
        if matches!(
            (&operation, &target),
            (
                Operation::Insert { .. } | Operation::Append,
                Target::Map(..)
            )
        ) {
            return Err(
                error!("only array items and documents can be inserted or appended")
                    .help("to add a key, use `#@overlay/match missing_ok=True`"),
            );
        }
        let matches = match operation {
            Operation::Append => Matches::Few(None),
            _ => match self.matches(target, key, right, &annotations, defaults)? {
                Some(matches) => matches,
                None => return Ok(()),
            },
        };
        let slots = matches.slots();
        let is_document = matches!(target, Target::Documents(_) | Target::OnlyDocument(_));
        match operation {
            Operation::Merge if slots.is_empty() && is_document => {}
            Operation::Merge | Operation::Append if slots.is_empty() => {
                target.append(key, self.new_item(None, right, None)?)?
            }
            Operation::Merge | Operation::Append => {
                let defaults = rule::child_defaults(&self.context, &annotations, defaults)?;
                for &slot in slots {
                    target.change(slot, |left| self.merge(left, right, &defaults, is_document))?;
                }
            }
            Operation::Remove => {
                for &slot in slots {
                    let kept = self
                        .recorder()
                        .map(|recorder| recorder.removed(target.item(slot), right.origin))
                        .transpose()?;
                    let place = target.remove(slot);
                    self.removed.extend(kept.map(|item| (place, item)));
                }
            }
            Operation::Replace { via, or_add: true } if slots.is_empty() => {
                let item = self.new_item(None, right, via)?;
                match target.sequence() {
                    Some(sequence) => sequence.append_to_first_file(item),
                    None => target.append(key, item)?,
                }
            }
            Operation::Replace { .. } if slots.len() > 1 && target.sequence().is_none() => {
                return Err(repeated(key));
            }
            Operation::Replace { via, .. } => {
                for &slot in slots {
                    let left = target.item(slot);
                    let mut item = self.computed_item(Some(left), right, via)?;
                    keep_comments(left, &mut item);
                    self.recorder()
                        .map(|recorder| recorder.replaced(left, &mut item))
                        .transpose()?;
                    target.replace(slot, key, item)?;
                }
            }
            Operation::Insert { via, before, after } => {
                for &slot in slots {
                    let item = self.new_item(Some(target.item(slot)), right, via)?;
                    if let Some(sequence) = target.sequence() {
                        if before {
                            sequence.insert_before(slot, item.clone());
                        }
                        if after {
                            sequence.insert_after(slot, item);
                        }
                    }
                }
            }
            Operation::Assert { via } => {
                let defaults = rule::child_defaults(&self.context, &annotations, defaults)?;
                for &slot in slots {
                    self.assert(target.item(slot), right, via)?;
                    target.change(slot, |left| self.descend(left, right, &defaults))?;
                }
            }
        }
        Ok(())
    }

    /// The items that `right` applies to, or nothing if `when=` says to skip it.
    fn matches(
        &mut self,
        target: &mut Target<'_, '_>,
        key: &Node,
        right: &Item,
        annotations: &Annotations,
        defaults: &Count,
    ) -> Result<Option<Matches>> {
        let context = &*self.context;
        let rule = rule::matching(context, annotations, defaults)?;
        let origin = rule.as_ref().map_or(right.origin, |rule| rule.origin);
        let by = rule.as_ref().and_then(|rule| rule.by);
        let test = match (by, &*target) {
            (_, Target::OnlyDocument(_)) | (None, Target::Map(..)) => None,
            (None, Target::List(_)) if rule.is_none() => return Ok(Some(Matches::Few(None))),
            (None, _) => return Err(failure::no_matcher(target, rule.as_ref())),
            (Some(by), _) => Some(match (by.as_bytes(), &*target) {
                (Some(name), Target::Map(..) | Target::List(_)) => Test::MapKey(Node::text(name)),
                _ if by.is_callable() => Test::new(&context.meter, by)?,
                _ => {
                    return Err(error!(
                        "`by=` must be a function, or for an item in a map or array the name of a key, not {}",
                        by.type_name()
                    ));
                }
            }),
        };
        let matches = match (&test, &*target) {
            (Some(test), _) => target.find(self.thread, context, test, &right.value)?,
            (None, Target::Map(map, _)) => Matches::Few(map.find(key)),
            (None, _) => Matches::Few(Some(0)),
        };
        let count = rule.as_ref().map_or(defaults, |Match { count, .. }| count);
        match count.judge(self.thread, matches.slots().len())? {
            Verdict::Proceed => Ok(Some(matches)),
            Verdict::Skip => Ok(None),
            Verdict::Expected(expected) => {
                let attempt = failure::Attempt {
                    target,
                    key,
                    right,
                    test: test.as_ref(),
                    rule_origin: origin,
                };
                Err(attempt.wrong_count(context, &expected, matches.slots()))
            }
        }
    }

    fn merge(
        &mut self,
        left: &mut Item,
        right: &Item,
        defaults: &Count,
        is_document: bool,
    ) -> Result<()> {
        if right.value.is_collection() && !matches!(left.value, Node::Null) {
            if right.notes.is_some() {
                add_comments(right, left);
            }
            return self.descend(left, right, defaults);
        }
        let mut new = self.computed_item(None, right, None)?;
        keep_comments(left, &mut new);
        self.recorder()
            .map(|recorder| recorder.replaced(left, &mut new))
            .transpose()?;
        // The item itself stays, with its annotations.
        (left.value, left.notes) = (new.value, new.notes);
        if !is_document {
            left.origin = right.origin;
        }
        Ok(())
    }

    fn assert(&mut self, left: &Item, right: &Item, via: Option<&Value>) -> Result<()> {
        let failed = |why: String| {
            error!("@overlay/assert fails: {why}")
                .note_at(self.context.locate(left.origin), "it matched this")
        };
        let Some(via) = via else {
            return match contains(&self.context.meter, &left.value, &right.value)? {
                true => Ok(()),
                false => Err(failed(format!(
                    "expected {}, but found {}",
                    brief(&right.value),
                    brief(&left.value)
                ))),
            };
        };
        let arguments = [self.argument(left)?, self.argument(right)?];
        let answer = self.thread.call(via, &arguments, &[])?;
        let pair = answer
            .as_tuple()
            .map(<[Value]>::to_vec)
            .or_else(|| Some(answer.as_list()?.items().to_vec()));
        let pair = pair.as_deref().and_then(|pair| {
            if let [holds, why] = pair {
                holds.as_bool().zip(why.as_str())
            } else {
                None
            }
        });
        match (answer.view(), pair) {
            (View::None | View::Bool(true), _) | (_, Some((true, _))) => Ok(()),
            (View::Bool(false), _) => {
                Err(failed(format!("`via` is false for {}", brief(&left.value))))
            }
            (_, Some((false, why))) => Err(failed(why.into())),
            _ => Err(error!(
                "`via` must return None, a bool, or a bool and a string, not {answer:?}"
            )),
        }
    }

    /// An item that is new to its collection.
    fn new_item(&mut self, left: Option<&Item>, right: &Item, via: Option<&Value>) -> Result<Item> {
        let mut item = self.computed_item(left, right, via)?;
        self.recorder()
            .map(|recorder| recorder.added(&mut item))
            .transpose()?;
        Ok(item)
    }

    /// `right` as it stands on the left, with what `via` makes of the two values if there is a `via`.
    fn computed_item(
        &mut self,
        left: Option<&Item>,
        right: &Item,
        via: Option<&Value>,
    ) -> Result<Item> {
        let mut item = right.clone();
        if let Some(via) = via {
            let arguments = [
                left.map_or(Ok(Value::NONE), |left| self.argument(left))?,
                self.argument(right)?,
            ];
            item.value = to_item(
                &self.context.meter,
                &self.thread.call(via, &arguments, &[])?,
            )?
            .value;
            // A fragment from outside may be the very one that is being edited.
            item.detach(&self.context.meter)?;
            if item.notes.is_some() {
                item.notes_mut().value.text = None;
            }
        }
        item.settle(&self.context.meter)?;
        Ok(item)
    }

    /// A copy of an item's value for `via`, which may edit it.
    fn argument(&self, item: &Item) -> Result<Value> {
        let mut copy = Item::from(item.value.clone());
        copy.detach(&self.context.meter)?;
        match copy.value.is_collection() {
            true => Ok(Fragment::linked(&self.context, copy.value)),
            false => to_value(&self.context.meter, &copy.value, false),
        }
    }

    fn recorder(&self) -> Option<Recorder<'_>> {
        self.context
            .explaining
            .then(|| Recorder::new(&self.context, self.agent, self.thread.location()))
    }
}

/// An item that takes the place of another keeps that one's comments and key, unless it has its own.
fn keep_comments(old: &Item, new: &mut Item) {
    let Some(old_notes) = &old.notes else { return };
    add_comments(old, new);
    if new.notes.as_ref().is_none_or(|notes| notes.key.is_empty()) && !old_notes.key.is_empty() {
        new.notes_mut().key = old_notes.key.clone();
    }
}

fn add_comments(from: &Item, to: &mut Item) {
    let Some(from) = from
        .notes
        .as_ref()
        .map(|notes| &notes.comments)
        .filter(|comments| !comments.is_empty())
    else {
        return;
    };
    let to = &mut to.notes_mut().comments;
    if to.above.is_empty() {
        to.above.clone_from(&from.above);
    }
    to.after = to.after.take().or_else(|| from.after.clone());
}
