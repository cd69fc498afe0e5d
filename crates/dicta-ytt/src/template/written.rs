//! One view of the three kinds of item in a syntax tree.

use dicta_yaml::{Document, Entry, Item, Node};

/// An item as it is written.
#[derive(Clone, Copy)]
pub(super) enum Written<'n, 's> {
    Document(&'n Document<'s>),
    MapItem(&'n Entry<'s>),
    ArrayItem(&'n Item<'s>),
    /// The null document, at this offset, that owns the comments at the end of a file.
    End(u32),
}

impl<'n, 's> Written<'n, 's> {
    pub(super) fn key(self) -> Option<&'n Node<'s>> {
        match self {
            Self::MapItem(entry) => Some(&entry.key),
            _ => None,
        }
    }

    pub(super) fn value(self) -> Option<&'n Node<'s>> {
        match self {
            Self::Document(document) => Some(&document.root),
            Self::MapItem(entry) => Some(&entry.value),
            Self::ArrayItem(item) => Some(&item.value),
            Self::End(_) => None,
        }
    }

    /// Where it starts, unless it is a document.
    pub(super) fn start_inside_document(self) -> Option<u32> {
        match self {
            Self::MapItem(entry) => Some(entry.start),
            Self::ArrayItem(item) => Some(item.start),
            Self::Document(_) | Self::End(_) => None,
        }
    }
}
