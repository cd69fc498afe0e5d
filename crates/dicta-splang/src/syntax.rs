//! A rule as written, with its aliases and includes resolved, and the shapes that tags ask of it.

use std::cell::Cell;
use std::rc::Rc;

use dicta_core::{Location, did_you_mean};

use crate::fault::{Fault, Result};

pub(crate) type Entry = (Rc<Syntax>, Rc<Syntax>);

/// One node of a rule. Unlike YAML's own, it borrows nothing, so it can outlive its file's reader.
pub(crate) struct Syntax {
    /// `!ADD` or `!!dict`.
    pub(crate) tag: Option<String>,
    pub(crate) body: Body,
    /// The tag, if there is one, and otherwise the content.
    pub(crate) location: Location,
    /// The levels of nesting in it.
    pub(crate) height: usize,
    /// Whether an alias or an include can lead here again.
    pub(crate) is_shared: Cell<bool>,
}

pub(crate) enum Body {
    /// Only a plain scalar can be a number, a truth value or `null`.
    Scalar {
        text: String,
        plain: bool,
    },
    Sequence(Vec<Rc<Syntax>>),
    Mapping(Vec<Entry>),
}

impl Syntax {
    pub(crate) fn error(&self, message: impl Into<String>) -> Fault {
        Fault::new(message).at(&self.location)
    }

    pub(crate) fn has_tag(&self, tags: &[&str]) -> bool {
        self.tag.as_deref().is_some_and(|tag| tags.contains(&tag))
    }

    /// What to call this in a message.
    pub(crate) fn title(&self) -> String {
        match &self.tag {
            Some(tag) => format!("`{tag}`"),
            None => "this".to_owned(),
        }
    }

    pub(crate) fn scalar(&self) -> Option<&str> {
        match &self.body {
            Body::Scalar { text, .. } => Some(text),
            _ => None,
        }
    }

    /// Whether nothing follows the tag.
    pub(crate) fn is_bare(&self) -> bool {
        matches!(&self.body, Body::Scalar { text, plain: true } if text.is_empty())
    }

    /// The text straight after the tag, as in `!PARSE.UNTIL ' '`.
    pub(crate) fn short_text(&self) -> Option<&str> {
        if self.is_bare() { None } else { self.scalar() }
    }

    /// The text of a scalar that is no expression, such as a name or a type.
    pub(crate) fn word(&self) -> Result<&str> {
        match self.scalar() {
            Some(text) if self.tag.is_none() || self.has_tag(&["!!str"]) => Ok(text),
            _ => Err(self.error("wanted plain text here")),
        }
    }

    /// What `options` gives for the word that stands here, in any case.
    pub(crate) fn choice<T: Copy>(&self, options: &[(&str, T)]) -> Result<T> {
        self.choose(self.word()?, options)
    }

    /// Like [`Syntax::choice`], for a `word` that was taken from here.
    pub(crate) fn choose<T: Copy>(&self, word: &str, options: &[(&str, T)]) -> Result<T> {
        for (name, option) in options {
            if name.eq_ignore_ascii_case(word) {
                return Ok(*option);
            }
        }
        let names = listed(options.iter().map(|(name, _)| *name));
        Err(self.error(format!("wanted one of {names}, found `{word}`")))
    }

    pub(crate) fn flag(&self) -> Result<bool> {
        self.choice(&[("true", true), ("false", false)])
    }

    pub(crate) fn count(&self) -> Result<usize> {
        self.word()?
            .parse()
            .map_err(|_| self.error("wanted a whole number that is not negative"))
    }

    /// The entries of a mapping that is no expression.
    pub(crate) fn entries(&self) -> Result<&[Entry]> {
        match &self.body {
            Body::Mapping(entries) if self.tag.is_none() => Ok(entries),
            _ => Err(self.error("wanted a plain mapping here")),
        }
    }

    /// The items of a sequence that is no expression.
    pub(crate) fn items(&self) -> Option<&[Rc<Syntax>]> {
        match &self.body {
            Body::Sequence(items) if self.tag.is_none() => Some(items),
            _ => None,
        }
    }

    /// The operands of a sequence tag, given at once or under `with:`.
    pub(crate) fn operands(&self) -> Result<&[Rc<Syntax>]> {
        let wrong = |at: &Syntax| at.error(format!("{} takes a sequence", self.title()));
        match &self.body {
            Body::Sequence(items) => Ok(items),
            Body::Mapping(_) => {
                let with = self.arguments(&["with"])?.required("with")?;
                with.items().ok_or_else(|| wrong(with))
            }
            Body::Scalar { .. } => Err(wrong(self)),
        }
    }

    /// Like [`Syntax::operands`], with a least number of them.
    pub(crate) fn at_least(&self, least: usize) -> Result<&[Rc<Syntax>]> {
        match self.operands()? {
            operands if operands.len() >= least => Ok(operands),
            _ if least == 1 => Err(self.error(format!("{} needs at least one item", self.title()))),
            _ => Err(self.error(format!("{} needs at least {least} items", self.title()))),
        }
    }

    /// The arguments of a mapping tag, each of which must be `known` and given once.
    pub(crate) fn arguments(&self, known: &[&str]) -> Result<Arguments<'_>> {
        let entries = match &self.body {
            Body::Mapping(entries) => &entries[..],
            _ if self.is_bare() => &[],
            _ => return Err(self.not_a_mapping(known)),
        };

        for (index, (key, _)) in entries.iter().enumerate() {
            let name = key.word()?;
            if !known.contains(&name) {
                return Err(self.unknown_argument(name, known).at(&key.location));
            }
            if find(&entries[..index], name).is_some() {
                return Err(key.error(format!("the argument `{name}` is given twice")));
            }
        }
        Ok(Arguments {
            owner: self,
            entries,
        })
    }

    fn not_a_mapping(&self, known: &[&str]) -> Fault {
        let title = self.title();
        if known.is_empty() {
            return self.error(format!("{title} takes no arguments"));
        }
        let names = listed(known.iter().copied());
        self.error(format!("{title} takes a mapping with {names}"))
    }

    fn unknown_argument(&self, name: &str, known: &[&str]) -> Fault {
        // A case of `!WHEN` has arguments, but no tag.
        let message = match &self.tag {
            Some(tag) => format!("unknown argument `{name}` of `{tag}`"),
            None => format!("unknown argument `{name}`"),
        };
        let help = match did_you_mean(name, known) {
            Some(suggestion) => suggestion,
            None if known.is_empty() => "it takes none".to_owned(),
            None => format!("it takes {}", listed(known.iter().copied())),
        };
        Fault::new(message).help(help)
    }
}

/// The arguments of a tag, whose names have been checked.
#[derive(Clone, Copy)]
pub(crate) struct Arguments<'s> {
    owner: &'s Syntax,
    entries: &'s [Entry],
}

impl<'s> Arguments<'s> {
    /// No arguments, as in the short form of a tag.
    pub(crate) fn none(owner: &'s Syntax) -> Self {
        Arguments {
            owner,
            entries: &[],
        }
    }

    pub(crate) fn optional(&self, name: &str) -> Option<&'s Syntax> {
        find(self.entries, name)
    }

    pub(crate) fn required(&self, name: &str) -> Result<&'s Syntax> {
        self.optional(name).ok_or_else(|| {
            self.owner
                .error(format!("{} needs `{name}`", self.owner.title()))
        })
    }

    /// Reads the argument with `read`, if it is given.
    pub(crate) fn read<T>(
        &self,
        name: &str,
        read: impl FnOnce(&'s Syntax) -> Result<T>,
    ) -> Result<Option<T>> {
        self.optional(name).map(read).transpose()
    }
}

/// The value of the key `name`.
pub(crate) fn find<'s>(entries: &'s [Entry], name: &str) -> Option<&'s Syntax> {
    entries
        .iter()
        .find(|(key, _)| key.scalar() == Some(name))
        .map(|(_, value)| &**value)
}

fn listed<'n>(names: impl Iterator<Item = &'n str>) -> String {
    names
        .map(|name| format!("`{name}`"))
        .collect::<Vec<_>>()
        .join(", ")
}
