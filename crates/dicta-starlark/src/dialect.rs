//! The variations of the language that a program may be written in.

/// Which variety of Starlark to accept. The default is today's specification.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Dialect {
    /// The language of 2020: six-digit floats, IEEE NaN, no bytes, fewer built-ins.
    pub classic: bool,
    /// Functions may call themselves, and `while` is allowed.
    pub recursion: bool,
    /// Globals may be assigned again, and `if`, `for` and `while` may stand at top level.
    pub global_reassign: bool,
    /// Blocks close with `end`, and every line loses its indentation.
    pub end_blocks: bool,
}

impl Dialect {
    /// The dialect of ytt's templates and `.star` files.
    pub const YTT: Dialect = Dialect {
        classic: true,
        recursion: true,
        global_reassign: true,
        end_blocks: true,
    };

    /// The constants and functions that every program has.
    pub fn universal_names(self) -> impl Iterator<Item = &'static str> {
        crate::builtins::universal_names(self.classic)
    }
}
