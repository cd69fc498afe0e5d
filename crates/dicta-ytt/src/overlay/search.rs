//! Finding the items that an overlay item applies to.

use dicta_core::Result;
use dicta_starlark::{Value, error};

use super::Overlay;
use super::count::{Count, Verdict};
use super::criterion::Criterion;
use super::failure::{self, FailedMatch};
use super::target::Target;
use super::{rule, usage};
use crate::annotations::Annotations;
use crate::secrecy::quote;
use crate::tree::{Item, Node};

/// The matching slots. Most often there is one, which needs no allocation.
pub(super) enum Matches {
    AtMostOne(Option<usize>),
    Several(Vec<usize>),
}

impl Matches {
    pub(super) const NONE: Self = Self::AtMostOne(None);

    pub(super) fn slots(&self) -> &[usize] {
        match self {
            Self::AtMostOne(slot) => slot.as_slice(),
            Self::Several(slots) => slots,
        }
    }

    fn push(&mut self, slot: usize) {
        match self {
            Self::AtMostOne(None) => *self = Self::AtMostOne(Some(slot)),
            Self::AtMostOne(Some(first)) => *self = Self::Several(vec![*first, slot]),
            Self::Several(slots) => slots.push(slot),
        }
    }
}

impl Overlay<'_> {
    /// The items that `right` applies to, or nothing if `when=` says to skip it.
    pub(super) fn matches(
        &mut self,
        target: &mut Target<'_, '_>,
        key: &Node,
        right: &Item,
        annotations: &Annotations,
        defaults: &Count,
    ) -> Result<Option<Matches>> {
        let rule = rule::matching(&self.context, annotations, defaults)?;
        let by = rule.as_ref().and_then(|rule| rule.by);

        let mut criterion = None;
        let matches = match (&*target, by) {
            (Target::OnlyDocument(_), _) => Matches::AtMostOne(Some(0)),
            (Target::Map(map, _), None) => Matches::AtMostOne(map.find(key)),
            // Such an item is appended, whatever count the defaults ask for.
            (Target::List(_), None) if rule.is_none() => return Ok(Some(Matches::NONE)),
            (_, None) => return Err(failure::no_matcher(target, rule.as_ref())),
            (_, Some(by)) => {
                let criterion = criterion.insert(self.criterion(by)?);
                self.search(target, criterion, &right.value)?
            }
        };

        if let (Target::Documents(_), Some(rule)) = (&*target, &rule) {
            usage::note(&self.context, annotations, rule, matches.slots().len());
        }

        let count = rule.as_ref().map_or(defaults, |rule| &rule.count);
        match count.judge(self.thread, matches.slots().len())? {
            Verdict::Proceed => Ok(Some(matches)),
            Verdict::Skip => Ok(None),
            Verdict::Expected(expected) => {
                let failed = FailedMatch {
                    context: &self.context,
                    target,
                    key,
                    right,
                    criterion: criterion.as_ref(),
                    rule_origin: rule.map_or(right.origin, |rule| rule.origin),
                };
                Err(failed.wrong_count(&expected, matches.slots()))
            }
        }
    }

    fn criterion(&self, by: &Value) -> Result<Criterion> {
        if let Some(name) = by.as_bytes() {
            return Ok(Criterion::MapKey(Node::text(name)));
        }

        if !by.is_callable() {
            return Err(error!(
                "`by=` must be a function or the name of a key, not {}",
                by.type_name()
            ));
        }
        Criterion::new(&self.context.meter, by)
    }

    fn search(
        &mut self,
        target: &mut Target<'_, '_>,
        criterion: &Criterion,
        right: &Node,
    ) -> Result<Matches> {
        let mut matches = Matches::NONE;

        // The index knows slots, which stop being positions at the first insertion or removal.
        if let Some(sequence) = target.sequence()
            && (sequence.is_in_slot_order() || !criterion.needs_position())
            && let Some(candidates) = sequence.candidates(|| criterion.lookup(right))
        {
            for slot in candidates {
                let position = Node::Int(slot as i64);
                if self.is_match(criterion, &position, sequence.item(slot), right)? {
                    matches.push(slot);
                }
            }
            return Ok(matches);
        }

        for (slot, place, left) in target.entries() {
            if self.is_match(criterion, &place, left, right)? {
                matches.push(slot);
            }
        }
        Ok(matches)
    }

    #[inline]
    fn is_match(
        &mut self,
        criterion: &Criterion,
        place: &Node,
        left: &Item,
        right: &Node,
    ) -> Result<bool> {
        self.context.meter.step(1)?;

        // A matcher mostly fails over one odd item among many, so the error says which.
        let answer = criterion.holds(self.thread, place, &left.value, right);
        answer.map_err(|error| match self.context.locate(left.origin) {
            Some(location) => {
                let note = format!(
                    "while matching against {}",
                    quote::item(&self.context, left)
                );
                error.note_at(location, note)
            }
            None => error,
        })
    }
}
