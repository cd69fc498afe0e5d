//! Recording what happens to items, when an explanation was asked for.

use dicta_core::{Location, stack};
use dicta_starlark::Result;

use crate::context::Context;
use crate::tree::{Action, Event, Item, Node, Origin};

/// Gives all that code computed inside `item` the place of that code, for histories and for errors.
pub(crate) fn inherit_origins(context: &Context, item: &mut Item) -> Result<()> {
    let origin = item.origin;
    if item
        .value
        .any_item(&context.meter, &|inner| !inner.origin.is_known())?
    {
        item.value.for_each_item_mut(|inner| {
            inner.origin = inner.origin.or(origin);
            inherit_origins(context, inner)
        })?;
    }
    Ok(())
}

/// An item's history. One that nothing has touched has just the step that made it.
pub(crate) fn history_of(context: &Context, item: &Item) -> Vec<Event> {
    match item
        .notes
        .as_ref()
        .filter(|notes| !notes.history.is_empty())
    {
        Some(notes) => notes.history.clone(),
        None => {
            let place = context.locate(item.origin);
            vec![Event {
                action: Action::Set,
                agent: "template".into(),
                place,
                value: item.value.resolved().into_owned(),
            }]
        }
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

    fn event(&self, action: Action, origin: Origin, value: &Node) -> Event {
        let place = self.context.locate(origin).or_else(|| self.call.clone());
        Event {
            action,
            agent: self.agent.into(),
            place,
            value: value.resolved().into_owned(),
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
            vec![self.event(Action::Set, item.origin, &item.value)]
        })
    }

    pub(crate) fn added(&self, item: &mut Item) -> Result<()> {
        self.throughout(item, &|item| {
            // What `via` passes through from the left has a past of its own.
            let past = item
                .notes
                .as_ref()
                .map(|notes| notes.history.clone())
                .filter(|past| !past.is_empty());
            past.unwrap_or_else(|| vec![self.event(Action::Added, item.origin, &item.value)])
        })
    }

    /// A library hands `item` to the call that the recorder was made for.
    pub(crate) fn returned(&self, item: &mut Item) -> Result<()> {
        self.throughout(item, &|item| {
            self.continued(
                item,
                self.event(Action::Returned, Origin::NONE, &item.value),
            )
        })
    }

    /// A copy of `item` to remember it by, removed by the overlay item at `origin`.
    pub(crate) fn removed(&self, item: &Item, origin: Origin) -> Result<Item> {
        let mut copy = item.clone();
        copy.detach(&self.context.meter)?;
        self.throughout(&mut copy, &|item| {
            self.continued(item, self.event(Action::Removed, origin, &item.value))
        })?;
        Ok(copy)
    }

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

    fn continue_from(&self, old: &Item, new: &mut Item, by: Origin) -> Result<()> {
        self.context.meter.step(1)?;
        // An item that `via` passed through unchanged still has its old origin.
        if new.origin != old.origin || new.value != old.value {
            new.notes_mut().history =
                self.continued(old, self.event(Action::Changed, new.origin, &new.value));
        }
        let mut before = children(&old.value);
        let keys: Vec<Node> = children(&new.value)
            .into_iter()
            .map(|(key, _)| key)
            .collect();
        let mut keys = keys.iter();
        stack::with_room(|| {
            new.value.for_each_item_mut(|inner| {
                match keys.next().and_then(|key| before.remove(key)) {
                    Some(old) => self.continue_from(&old, inner, by),
                    None => self.added(inner),
                }
            })
        })?;
        let mut removed = old
            .notes
            .as_ref()
            .map(|notes| notes.removed.clone())
            .unwrap_or_default();
        for (key, item) in before {
            removed.push((key, self.removed(&item, by)?));
        }
        if !removed.is_empty() {
            new.notes_mut().removed = removed;
        }
        Ok(())
    }
}

/// The items of a collection, by key or by position.
pub(crate) fn children(node: &Node) -> dicta_core::Dict<Node, Item> {
    match &*node.resolved() {
        Node::Map(map) => map
            .iter()
            .map(|(key, item)| (key.clone(), item.clone()))
            .collect(),
        Node::List(list) | Node::Documents(list) => {
            (0..).map(Node::Int).zip(list.iter().cloned()).collect()
        }
        _ => dicta_core::Dict::new(),
    }
}
