//! The options that a hint can point to.

/// Something that whoever starts a run can choose.
///
/// An engine does not know whether its user has a flag or a method for it, so it names neither.
/// The [`Style`](crate::Style) of a report gives each setting its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Setting {
    /// The most steps.
    StepLimit,
    /// The most live data.
    MemoryLimit,
    /// The longest time.
    TimeLimit,
    /// The grant of a clock.
    Clock,

    /// ytt: a data value that is read as YAML and not as text.
    TypedValue,
    /// ytt: a mark that changes how a file is treated.
    FileMark,
    /// ytt: a result for each template in place of one stream.
    OutputFiles,
    /// ytt: plain comments are allowed in templates.
    PlainComments,
    /// ytt: plain comments reach the output.
    KeepComments,
    /// ytt: tags reach the output.
    KeepTags,
    /// ytt: messages show data values.
    ShownValues,
    /// ytt: tests store their snapshots.
    UpdateSnapshots,

    /// Starlark: recursion and `while`.
    Recursion,
    /// Starlark: assigning a global again, and control flow at top level.
    GlobalReassign,

    /// SP-Lang: running a rule on events.
    Events,
    /// SP-Lang: running a rule on lines of text.
    Lines,
    /// SP-Lang: the entries of a lookup.
    Lookup,

    /// CIF: the choice of an initial value or location.
    InitialValue,

    /// Converting: all the documents of a stream as one list.
    AllDocuments,
}
