//! Walking from a value to those it holds, without recursion; and freezing.

use foldhash::HashSet;

use super::collection::{Items, Mutable};
use super::{Instance, Map, Members, Value, Variable, View};

impl Value {
    /// Visits each reference that this value owns. Contents that are being changed are left out.
    pub(crate) fn children(&self, visit: &mut dyn FnMut(&Value)) {
        // A collection may start while a container is being changed. Leaving out its references
        // only makes what they lead to look in use.
        if let Some(list) = self.get::<Mutable<Items>>() {
            let Ok(items) = list.contents.try_borrow() else {
                return;
            };
            items.iter().for_each(visit);
        } else if let Some(dict) = self.get::<Mutable<Map>>() {
            let Ok(entries) = dict.contents.try_borrow() else {
                return;
            };
            for (key, value) in entries.iter() {
                visit(key);
                visit(value);
            }
        } else if let Some(set) = self.get::<Mutable<Members>>() {
            let Ok(members) = set.contents.try_borrow() else {
                return;
            };
            for (member, ()) in members.iter() {
                visit(member);
            }
        } else if let Some(Variable(variable)) = self.get() {
            let Ok(value) = variable.try_borrow() else {
                return;
            };
            visit(&value);
        } else if let Some(instance) = self.get::<Instance>() {
            // A shared module rebuilds an instance and a function from children in this order.
            visit(&instance.globals);
            instance.constants.iter().for_each(visit);
        } else if let Some(function) = self.as_function() {
            visit(&function.instance);
            function.values.iter().for_each(visit);
        } else if let Some(items) = self.as_tuple() {
            items.iter().for_each(visit);
        } else if let Some(object) = self.as_object() {
            object.children(visit);
        }
    }

    /// Drops what was stored in this value after it was made, which breaks any cycle through it.
    pub(super) fn clear(&self) {
        if let Some(list) = self.get::<Mutable<Items>>() {
            list.contents.take();
        } else if let Some(dict) = self.get::<Mutable<Map>>() {
            dict.contents.take();
        } else if let Some(set) = self.get::<Mutable<Members>>() {
            set.contents.take();
        } else if let Some(variable) = self.get::<Variable>() {
            variable.0.take();
        } else if let Some(object) = self.as_object() {
            object.clear();
        }
    }

    /// Makes this value, and all that it holds, immutable.
    pub fn freeze(&self) {
        Value::freeze_all([self]);
    }

    pub(crate) fn freeze_all<'a>(roots: impl IntoIterator<Item = &'a Value>) {
        let mut pending: Vec<Value> = roots
            .into_iter()
            .filter(|root| root.holds_values())
            .cloned()
            .collect();
        let mut seen = HashSet::default();
        // An object may hand over values that it has just made; their addresses must stay taken.
        let mut kept = Vec::new();

        while let Some(value) = pending.pop() {
            // Collections carry a mark. Other values must be remembered, but only if there can be
            // a second way to them: one reference is their owner's, and one is `value`.
            let was_done = match value.mark_frozen() {
                Some(was_frozen) => was_frozen,
                None if value.references() > 2 || value.as_object().is_some() => {
                    kept.push(value.clone());
                    !seen.insert(value.words())
                }
                None => false,
            };
            if was_done {
                continue;
            }

            let mut also = |child: &Value| {
                if child.holds_values() {
                    pending.push(child.clone());
                }
            };
            match value.view() {
                View::Object(object) => object.freeze(&mut also),
                // Its module's globals freeze with that module.
                View::Function(function) => function.values.iter().for_each(also),
                _ => value.children(&mut also),
            }
        }
    }
}
