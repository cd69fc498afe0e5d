//! Walking from a value to those it holds, without recursion; and freezing.

use foldhash::HashSet;

use super::collection::{Items, Mutable};
use super::{Instance, Map, Members, Value, Variable, View};

impl Value {
    /// Visits each reference that this value owns. Contents that are being changed are left out.
    pub(crate) fn children(&self, visit: &mut dyn FnMut(&Value)) {
        if let Some(list) = self.get::<Mutable<Items>>() {
            list.contents
                .try_borrow()
                .iter()
                .flat_map(|items| items.iter())
                .for_each(visit);
        } else if let Some(dict) = self.get::<Mutable<Map>>() {
            for (key, value) in dict
                .contents
                .try_borrow()
                .iter()
                .flat_map(|entries| entries.iter())
            {
                visit(key);
                visit(value);
            }
        } else if let Some(set) = self.get::<Mutable<Members>>() {
            let members = set.contents.try_borrow();
            members
                .iter()
                .flat_map(|members| members.iter())
                .for_each(|(member, ())| visit(member));
        } else if let Some(variable) = self.get::<Variable>() {
            variable
                .0
                .try_borrow()
                .iter()
                .for_each(|value| visit(value));
        } else if let Some(instance) = self.get::<Instance>() {
            visit(&instance.globals);
            instance.constants.iter().for_each(visit);
        } else {
            match self.view() {
                View::Tuple(items) => items.iter().for_each(visit),
                View::Object(object) => object.children(visit),
                View::Function(function) => {
                    visit(&function.instance);
                    function.values.iter().for_each(visit);
                }
                _ => {}
            }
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
            let is_shared = value.references() > 2 || value.as_object().is_some();
            let was_done = value.mark_frozen().unwrap_or_else(|| {
                is_shared && {
                    kept.push(value.clone());
                    !seen.insert(value.words())
                }
            });
            let mut also =
                |child: &Value| pending.extend(child.holds_values().then(|| child.clone()));
            match value.view() {
                _ if was_done => {}
                View::Object(object) => object.freeze(&mut also),
                // Its module's globals freeze with that module.
                View::Function(function) => function.values.iter().for_each(also),
                _ => value.children(&mut also),
            }
        }
    }
}
