//! The syntax tree. A host may build or rewrite it before it is compiled.

use std::fmt;
use std::sync::Arc;

use dicta_core::{Charge, Source, Span};
use num_bigint::BigInt;

use super::Faults;
use crate::compile::{Binding, Capture, Scope};
use crate::{Dialect, Result, Thread, Value};

/// A parsed file.
#[derive(Clone, Debug)]
pub struct Module {
    /// The text that every span in `body` refers to.
    pub source: Arc<Source>,
    /// The dialect that it was parsed in.
    pub dialect: Dialect,
    /// The statements at top level.
    pub body: Vec<Stmt>,
    /// What the parser recovered from. A module with an error does not compile.
    pub faults: Faults,
    /// The memory of the parsed parts of `body`.
    pub(crate) charge: Charge,
}

/// A statement.
#[derive(Clone, Debug)]
pub struct Stmt {
    /// What it does.
    pub kind: StmtKind,
    /// The keyword or operator that makes the statement.
    pub span: Span,
}

/// The kinds of statement.
#[derive(Clone, Debug)]
pub enum StmtKind {
    /// An expression whose value is not used.
    Expr(Expr),
    /// `target = value`
    Assign {
        /// A name, an attribute, an element, or a list or tuple of targets.
        target: Expr,
        /// What is assigned.
        value: Expr,
    },
    /// `target op= value`
    Update {
        /// A name, an attribute or an element.
        target: Expr,
        /// The operator before the `=`.
        op: BinaryOp,
        /// Its right operand.
        value: Expr,
    },
    /// `def name(...): ...`
    Def {
        /// The variable that it binds.
        name: Ident,
        /// Its parameters and body.
        function: Box<Function>,
    },
    /// `if`, each `elif`, and what `else` holds.
    If {
        /// Each condition with its block.
        branches: Vec<(Expr, Vec<Stmt>)>,
        /// It is empty if there is no `else`.
        otherwise: Vec<Stmt>,
    },
    /// `for target in iterable: body`
    For {
        /// What each element is assigned to.
        target: Expr,
        /// It is evaluated once.
        iterable: Expr,
        /// It runs for each element.
        body: Vec<Stmt>,
    },
    /// `while condition: body`
    While {
        /// It is tested before each iteration.
        condition: Expr,
        /// It runs while the condition is true.
        body: Vec<Stmt>,
    },
    /// `return`, with or without a value.
    Return(Option<Expr>),
    /// `break`
    Break,
    /// `continue`
    Continue,
    /// `pass`
    Pass,
    /// `load(module, names...)`
    Load {
        /// The name that the loader is given.
        module: String,
        /// There is at least one.
        names: Vec<LoadName>,
    },
}

impl Stmt {
    /// A statement that evaluates `expr` and discards the result.
    pub fn expr(expr: Expr) -> Stmt {
        let span = expr.span;
        let kind = StmtKind::Expr(expr);
        Stmt { kind, span }
    }

    /// The blocks directly inside this statement, a `def`'s body among them.
    pub fn blocks_mut(&mut self) -> impl Iterator<Item = &mut Vec<Stmt>> {
        let (branches, last) = match &mut self.kind {
            StmtKind::If {
                branches,
                otherwise,
            } => (&mut branches[..], Some(otherwise)),
            StmtKind::For { body, .. } | StmtKind::While { body, .. } => (&mut [][..], Some(body)),
            StmtKind::Def { function, .. } => (&mut [][..], Some(&mut function.body)),
            _ => (&mut [][..], None),
        };
        branches.iter_mut().map(|(_, block)| block).chain(last)
    }
}

/// `local = "name"` in a `load`.
#[derive(Clone, Debug)]
pub struct LoadName {
    /// The variable that it binds.
    pub local: Ident,
    /// The name in the loaded module.
    pub name: String,
    /// Where `name` is written.
    pub span: Span,
}

/// A `def` or a `lambda`.
#[derive(Clone, Debug)]
pub struct Function {
    /// What call stacks call it.
    pub name: String,
    /// Its parameters, as they are written.
    pub params: Vec<Param>,
    /// A `lambda` has one `return`.
    pub body: Vec<Stmt>,
    /// From `def` to the end of its block. It is empty for any other function.
    pub span: Span,
    pub(crate) scope: Scope,
}

impl Function {
    /// A function whose names are not yet resolved.
    pub fn new(name: impl Into<String>, params: Vec<Param>, body: Vec<Stmt>) -> Function {
        Function {
            name: name.into(),
            params,
            body,
            span: Span::default(),
            scope: Scope::default(),
        }
    }

    /// What each [`Binding::Captured`] in it is, to the function around it.
    pub fn captures(&self) -> impl Iterator<Item = Binding> {
        let captures = self.scope.captures.iter();
        captures.map(|(_, capture)| match *capture {
            Capture::Local(index) => Binding::Local(index),
            Capture::Captured(index) => Binding::Captured(index),
        })
    }
}

/// A parameter of a function.
#[derive(Clone, Debug)]
pub struct Param {
    /// How it is given.
    pub kind: ParamKind,
    /// The local that it binds.
    pub name: Ident,
    /// It is evaluated when the function is made.
    pub default: Option<Expr>,
    /// Where its name is written.
    pub span: Span,
}

/// The ways in which a parameter is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ParamKind {
    /// Given by position or by name.
    Ordinary,
    /// After `*` or `*args`: given by name only.
    NamedOnly,
    /// `*args`
    Args,
    /// `**kwargs`
    Kwargs,
}

/// The name of a variable.
#[derive(Clone, Debug)]
pub struct Ident {
    /// Its spelling.
    pub name: String,
    pub(crate) binding: Binding,
}

impl Ident {
    /// A name that is not yet resolved.
    pub fn new(name: impl Into<String>) -> Ident {
        Ident {
            name: name.into(),
            binding: Binding::Unresolved,
        }
    }

    /// The variable that it stands for, once its module is [resolved](Module::resolve).
    pub fn binding(&self) -> Binding {
        self.binding
    }
}

/// An expression.
#[derive(Clone, Debug)]
pub struct Expr {
    /// What it computes.
    pub kind: ExprKind,
    /// What an error in this expression points at. It starts on the line of the operation: for
    /// `a.b` it is `b`, and for `a[i]` it is `[i]`.
    pub span: Span,
}

impl Expr {
    /// An expression whose errors point at `span`.
    pub fn new(kind: ExprKind, span: Span) -> Expr {
        Expr { kind, span }
    }

    /// An operation of the host on the values of `args`.
    pub fn native(op: Arc<dyn NativeOp>, args: Vec<Expr>, span: Span) -> Expr {
        Expr::new(ExprKind::Native(op, args), span)
    }
}

/// The kinds of expression.
#[derive(Clone, Debug)]
pub enum ExprKind {
    /// A variable.
    Name(Ident),
    /// A constant.
    Literal(Literal),
    /// `[a, b]`
    List(Vec<Expr>),
    /// `(a, b)`
    Tuple(Vec<Expr>),
    /// `{key: value}`
    Dict(Vec<(Expr, Expr)>),
    /// `[a for ...]` or `{key: value for ...}`
    Comprehension(Box<Comprehension>),
    /// `op a`
    Unary(UnaryOp, Box<Expr>),
    /// A first operand, and operations applied to it from left to right. A chain is flat so
    /// that its length does not count as nesting.
    Binary(Box<Expr>, Vec<Operation>),
    /// `a and b and c`
    And(Vec<Expr>),
    /// `a or b or c`
    Or(Vec<Expr>),
    /// `then if condition else otherwise`
    Conditional {
        /// It is evaluated first.
        condition: Box<Expr>,
        /// The value if it is true.
        then: Box<Expr>,
        /// The value if it is false.
        otherwise: Box<Expr>,
    },
    /// `a.name`
    Attr(Box<Expr>, String),
    /// `a[index]`
    Index(Box<Expr>, Box<Expr>),
    /// The operand, and its start, stop and step.
    Slice(Box<Expr>, Box<[Option<Expr>; 3]>),
    /// `callee(arguments)`
    Call(Box<Expr>, Vec<Argument>),
    /// `lambda params: value`
    Lambda(Box<Function>),
    /// An operation of the host, and its arguments. No text parses to this.
    Native(Arc<dyn NativeOp>, Vec<Expr>),
}

/// A constant. The parser leaves `None`, `True` and `False` as names, which a program may shadow.
#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    /// `None`
    None,
    /// `True` or `False`.
    Bool(bool),
    /// An int that fits 64 bits.
    Int(i64),
    /// An int that may not.
    BigInt(BigInt),
    /// A float.
    Float(f64),
    /// A string, which need not be UTF-8.
    Str(Vec<u8>),
    /// `b"..."`
    Bytes(Vec<u8>),
}

/// One link of a chain of binary operators.
#[derive(Clone, Debug)]
pub struct Operation {
    /// The operator.
    pub op: BinaryOp,
    /// Where it is written.
    pub span: Span,
    /// What stands to its right.
    pub operand: Expr,
}

/// A list or a dictionary that is built by loops.
#[derive(Clone, Debug)]
pub struct Comprehension {
    /// The key, in a dictionary comprehension.
    pub key: Option<Expr>,
    /// The item, or the value of an entry.
    pub value: Expr,
    /// The first is a `for`.
    pub clauses: Vec<Clause>,
}

/// A loop or a filter in a comprehension.
#[derive(Clone, Debug)]
pub enum Clause {
    /// `for target in iterable`
    For {
        /// What each element is assigned to.
        target: Expr,
        /// It may use the variables of earlier clauses.
        iterable: Expr,
    },
    /// `if condition`
    If(Expr),
}

/// An argument of a call.
#[derive(Clone, Debug)]
pub struct Argument {
    /// How it is given.
    pub kind: ArgumentKind,
    /// What is given.
    pub value: Expr,
}

/// The ways to give an argument.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ArgumentKind {
    /// `value`
    Positional,
    /// `name = value`
    Named(String),
    /// `*iterable`
    Args,
    /// `**mapping`
    Kwargs,
}

/// An operation that a host compiles into a program. It runs as one instruction.
pub trait NativeOp: Send + Sync {
    /// Gives the value of the expression, from those of its arguments.
    fn run(&self, thread: &mut Thread, args: &[Value]) -> Result<Value>;
}

impl fmt::Debug for dyn NativeOp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("NativeOp")
    }
}

/// An operator before one operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    /// `+`
    Plus,
    /// `-`
    Minus,
    /// `~`
    Invert,
    /// `not`
    Not,
}

impl UnaryOp {
    pub(crate) fn symbol(self) -> &'static str {
        match self {
            UnaryOp::Plus => "+",
            UnaryOp::Minus => "-",
            UnaryOp::Invert => "~",
            UnaryOp::Not => "not",
        }
    }
}

/// An operator that always evaluates both its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    /// `+`
    Add,
    /// `-`
    Sub,
    /// `*`
    Mul,
    /// `/`
    Div,
    /// `//`
    FloorDiv,
    /// `%`
    Mod,
    /// `&`
    BitAnd,
    /// `|`
    BitOr,
    /// `^`
    BitXor,
    /// `<<`
    ShiftLeft,
    /// `>>`
    ShiftRight,
    /// `==`
    Eq,
    /// `!=`
    Ne,
    /// `<`
    Lt,
    /// `<=`
    Le,
    /// `>`
    Gt,
    /// `>=`
    Ge,
    /// `in`
    In,
    /// `not in`
    NotIn,
}

impl BinaryOp {
    pub(crate) fn symbol(self) -> &'static str {
        match self {
            BinaryOp::Add => "+",
            BinaryOp::Sub => "-",
            BinaryOp::Mul => "*",
            BinaryOp::Div => "/",
            BinaryOp::FloorDiv => "//",
            BinaryOp::Mod => "%",
            BinaryOp::BitAnd => "&",
            BinaryOp::BitOr => "|",
            BinaryOp::BitXor => "^",
            BinaryOp::ShiftLeft => "<<",
            BinaryOp::ShiftRight => ">>",
            BinaryOp::Eq => "==",
            BinaryOp::Ne => "!=",
            BinaryOp::Lt => "<",
            BinaryOp::Le => "<=",
            BinaryOp::Gt => ">",
            BinaryOp::Ge => ">=",
            BinaryOp::In => "in",
            BinaryOp::NotIn => "not in",
        }
    }

    /// Whether this is an equality, ordering or membership test.
    pub(crate) fn is_test(self) -> bool {
        use BinaryOp::{Eq, Ge, Gt, In, Le, Lt, Ne, NotIn};
        matches!(self, Eq | Ne | Lt | Le | Gt | Ge | In | NotIn)
    }
}
