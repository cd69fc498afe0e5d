//! Annotations such as `#@overlay/match by=...`, with their arguments evaluated.

use std::cell::RefCell;
use std::num::NonZeroU32;
use std::rc::Rc;
use std::sync::Arc;

use dicta_core::{Charge, Diagnostic, Result};
use dicta_starlark::{Args, Value};

use crate::context::Context;
use crate::tree::{AnnotationsId, Item, Origin};

/// What the names of the annotations that an overlay uses up start with.
pub(crate) const OVERLAY_PREFIX: &str = "@overlay/";

/// An annotation as it stands in a template.
pub(crate) struct Site {
    /// With its `@`, as messages show it.
    pub name: String,
    pub origin: Origin,
}

/// One evaluation of a [`Site`]. A loop gives many.
pub(crate) struct Annotation {
    site: Arc<Site>,
    /// The positional arguments, then the values of the named ones.
    values: Vec<Value>,
    names: Vec<Value>,
}

impl Annotation {
    pub(crate) fn new(site: Arc<Site>) -> Self {
        Self {
            site,
            values: Vec::new(),
            names: Vec::new(),
        }
    }

    /// An annotation that no template holds, with one argument that is true.
    pub(crate) fn with_flag(name: &str, flag: &str) -> Self {
        let site = Arc::new(Site {
            name: name.into(),
            origin: Origin::NONE,
        });
        Self {
            site,
            values: vec![Value::bool(true)],
            names: vec![Value::str(flag)],
        }
    }

    pub(crate) fn set_arguments(&mut self, args: Args<'_>) {
        let named_values = args.named().map(|(_, value)| value);
        self.values = args.unnamed().iter().chain(named_values).cloned().collect();
        self.names = args.named().map(|(name, _)| name.clone()).collect();
    }

    pub(crate) fn name(&self) -> &str {
        &self.site.name
    }

    pub(crate) fn origin(&self) -> Origin {
        self.site.origin
    }

    pub(crate) fn args(&self) -> Args<'_> {
        Args::new(&self.site.name, &self.values, &self.names)
    }

    /// Unpacks the arguments. An error points at the annotation.
    pub(crate) fn read<'a, T>(
        &'a self,
        context: &Context,
        unpack: impl FnOnce(Args<'a>) -> Result<T>,
    ) -> Result<T> {
        unpack(self.args()).map_err(|error| context.place(error, self.origin()))
    }

    pub(crate) fn error(&self, context: &Context, message: impl Into<String>) -> Diagnostic {
        context.error_at(self.origin(), message)
    }

    fn footprint(&self) -> usize {
        size_of::<Self>() + size_of_val(&*self.values) + size_of_val(&*self.names)
    }
}

/// The annotations of one item.
#[derive(Default)]
pub(crate) struct Annotations(Option<Rc<[Annotation]>>);

impl Annotations {
    /// Of two with one name, the later counts.
    pub(crate) fn get(&self, name: &str) -> Option<&Annotation> {
        self.all()
            .iter()
            .rfind(|annotation| annotation.name() == name)
    }

    pub(crate) fn all(&self) -> &[Annotation] {
        self.0.as_deref().unwrap_or_default()
    }
}

/// Every set of annotations that a render has evaluated.
///
/// Items hold only a number, because arguments are Starlark values, which cannot leave their
/// thread, while trees are read and written on several.
#[derive(Default)]
pub(crate) struct AnnotationTable {
    sets: RefCell<Vec<Rc<[Annotation]>>>,
    charge: RefCell<Charge>,
}

impl AnnotationTable {
    /// Stores a set, unless it is empty.
    pub(crate) fn add(&self, annotations: Vec<Annotation>) -> Option<AnnotationsId> {
        if annotations.is_empty() {
            return None;
        }

        let bytes = annotations.iter().map(Annotation::footprint).sum();
        self.charge.borrow_mut().grow(bytes);

        // Ids count from 1, so that an absent one takes no room in an item.
        let mut sets = self.sets.borrow_mut();
        sets.push(annotations.into());
        NonZeroU32::new(sets.len() as u32).map(AnnotationsId)
    }

    /// Gives `item` these annotations.
    pub(crate) fn attach(&self, item: &mut Item, annotations: impl Iterator<Item = Annotation>) {
        let (overlay, others) =
            annotations.partition(|annotation| annotation.name().starts_with(OVERLAY_PREFIX));
        item.overlay = self.add(overlay);
        item.annotations = self.add(others);
    }

    #[inline]
    pub(crate) fn get(&self, id: Option<AnnotationsId>) -> Annotations {
        let Some(AnnotationsId(number)) = id else {
            return Annotations(None);
        };
        Annotations(Some(self.sets.borrow()[number.get() as usize - 1].clone()))
    }

    /// Whether the set `id` has an annotation called `name`.
    pub(crate) fn has(&self, id: Option<AnnotationsId>, name: &str) -> bool {
        self.get(id).get(name).is_some()
    }

    /// Forgets every set. No id may be used afterwards.
    pub(crate) fn clear(&self) {
        self.sets.take();
        self.charge.borrow_mut().set(0);
    }
}
