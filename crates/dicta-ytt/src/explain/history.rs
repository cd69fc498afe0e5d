//! Recording what happens to items, when an explanation was asked for.

use dicta_core::{Dict, Location, stack};
use dicta_starlark::Result;

use crate::context::Context;
use crate::tree::{Action, Event, Item, Lineage, Node, Origin};

/// Gives all that code computed inside `item` the place of that code, for histories and for errors.
pub(crate) fn inherit_origins(context: &Context, item: &mut Item) -> Result<()> {
    // Editing copies a subtree that others hold too, so one that needs no edit is left alone.
    let lacks_origin = |inner: &Item| !inner.origin.is_known();
    if !item.value.any_item(&context.meter, &lacks_origin)? {
        return Ok(());
    }

    let origin = item.origin;
    item.value.for_each_item_mut(|inner| {
        inner.origin = inner.origin.or(origin);
        inherit_origins(context, inner)
    })
}

/// An item's history, which is never empty: one that nothing has touched has the step that made it.
pub(crate) fn history_of(context: &Context, item: &Item) -> Vec<Event> {
    if let Some(history) = recorded_history(item) {
        return history.to_vec();
    }
    vec![Event {
        action: Action::Set,
        agent: "template".into(),
        place: context.locate(item.origin),
        value: item.value.resolved().into_owned(),
        lineage: item.lineage().clone(),
    }]
}

fn recorded_history(item: &Item) -> Option<&[Event]> {
    let history = &item.notes.as_ref()?.history;
    (!history.is_empty()).then_some(history)
}

/// The items that overlays took out of `item`, each with its key or position.
pub(crate) fn removed_from(item: &Item) -> &[(Node, Item)] {
    match &item.notes {
        Some(notes) => &notes.removed,
        None => &[],
    }
}

/// Writes the steps of one agent into the items that it touches, and into all that they hold.
pub(crate) struct Recorder<'a> {
    context: &'a Context,
    agent: &'a str,
    /// The place for an item that has no origin.
    call: Option<Location>,
}

impl<'a> Recorder<'a> {
    pub(crate) fn new(context: &'a Context, agent: &'a str, call: Option<Location>) -> Self {
        Self {
            context,
            agent,
            call,
        }
    }

    fn event(&self, action: Action, origin: Origin, item: &Item) -> Event {
        let lineage = match action {
            Action::Set | Action::Added | Action::Changed => item.lineage().clone(),
            // These give no value, and an earlier step has told where it came from.
            Action::Removed | Action::Returned => Lineage::Unknown,
        };

        let place = self.context.locate(origin).or_else(|| self.call.clone());
        Event {
            action,
            agent: self.agent.into(),
            place,
            value: item.value.resolved().into_owned(),
            lineage,
        }
    }

    /// Lets `rewrite` give `item`, and each item inside it, a new history.
    fn throughout(&self, item: &mut Item, rewrite: &impl Fn(&Item) -> Vec<Event>) -> Result<()> {
        self.context.meter.step(1)?;
        item.notes_mut().history = rewrite(item);
        item.value
            .edit(|node| node.for_each_item_mut(|inner| self.throughout(inner, rewrite)))
    }

    /// `item` is where things start, as a schema's defaults are.
    pub(crate) fn set(&self, item: &mut Item) -> Result<()> {
        self.throughout(item, &|item| {
            vec![self.event(Action::Set, item.origin, item)]
        })
    }

    /// `item` was put where there was none.
    pub(crate) fn added(&self, item: &mut Item) -> Result<()> {
        self.throughout(item, &|item| match recorded_history(item) {
            // What `via` passes through from the left has a past of its own.
            Some(past) => past.to_vec(),
            None => vec![self.event(Action::Added, item.origin, item)],
        })
    }

    /// A library hands `item` to the call that the recorder was made for.
    pub(crate) fn returned(&self, item: &mut Item) -> Result<()> {
        self.throughout(item, &|item| {
            let event = self.event(Action::Returned, Origin::NONE, item);
            self.continued(item, event)
        })
    }

    /// A copy of `item` to remember it by, removed by the overlay item at `origin`.
    pub(crate) fn removed(&self, item: &Item, origin: Origin) -> Result<Item> {
        // The fragment that it came from may live on elsewhere, where nothing was removed.
        let mut copy = item.clone();
        copy.detach(&self.context.meter)?;

        self.throughout(&mut copy, &|item| {
            self.continued(item, self.event(Action::Removed, origin, item))
        })?;
        Ok(copy)
    }

    /// The history of `item` with one more step.
    fn continued(&self, item: &Item, event: Event) -> Vec<Event> {
        let mut history = history_of(self.context, item);
        history.push(event);
        history
    }

    /// `new` takes the place of `old`. Each item in it continues the one that was at its path.
    pub(crate) fn replaced(&self, old: &Item, new: &mut Item) -> Result<()> {
        inherit_origins(self.context, new)?;
        let origin = new.origin;
        self.continue_from(old, new, origin)
    }

    /// `by` is the overlay item that gets the blame for what `new` no longer has.
    fn continue_from(&self, old: &Item, new: &mut Item, by: Origin) -> Result<()> {
        self.context.meter.step(1)?;

        // An item that `via` passed through unchanged still has its old origin.
        if new.origin != old.origin || !new.value.equals(&old.value, &self.context.meter)? {
            let event = self.event(Action::Changed, new.origin, new);
            new.notes_mut().history = self.continued(old, event);
        }

        // Each new item takes the old one with its key. Those that are left over were removed.
        let mut unclaimed = children(&old.value);
        let new_keys: Vec<_> = children(&new.value).keys().cloned().collect();
        let mut new_keys = new_keys.iter();
        stack::with_room(|| {
            new.value.for_each_item_mut(|inner| {
                let predecessor = new_keys.next().and_then(|key| unclaimed.remove(key));
                match predecessor {
                    Some(old_inner) => self.continue_from(&old_inner, inner, by),
                    None => self.added(inner),
                }
            })
        })?;

        let mut removed = removed_from(old).to_vec();
        for (key, item) in unclaimed {
            removed.push((key, self.removed(&item, by)?));
        }
        if !removed.is_empty() {
            new.notes_mut().removed = removed;
        }
        Ok(())
    }
}

/// The items of a collection, by key or by position.
pub(crate) fn children(node: &Node) -> Dict<Node, Item> {
    match &*node.resolved() {
        Node::Map(map) => map
            .iter()
            .map(|(key, item)| (key.clone(), item.clone()))
            .collect(),
        Node::List(list) | Node::Documents(list) => {
            let positions = (0..).map(Node::Int);
            positions.zip(list.iter().cloned()).collect()
        }
        _ => Dict::new(),
    }
}
