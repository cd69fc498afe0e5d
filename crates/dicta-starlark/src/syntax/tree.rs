//! The syntax tree. A host may build or rewrite it before it is compiled.

use std::fmt;
use std::sync::Arc;

use dicta_core::{Charge, Source, Span};
use num_bigint::BigInt;

use crate::compile::{Binding, Scope};
use crate::{Dialect, Result, Thread, Value};

/// A parsed file.
#[derive(Clone, Debug)]
pub struct Module {
    /// The text that every span in `body` refers to.
    pub source: Arc<Source>,
    pub dialect: Dialect,
    pub body: Vec<Stmt>,
    /// The memory of the parsed parts of `body`.
    pub(crate) charge: Charge,
}

#[derive(Clone, Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    /// The keyword or operator that makes the statement.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StmtKind {
    Expr(Expr),
    Assign {
        target: Expr,
        value: Expr,
    },
    /// `target op= value`
    Update {
        target: Expr,
        op: BinaryOp,
        value: Expr,
    },
    Def {
        name: Ident,
        function: Box<Function>,
    },
    /// `if`, each `elif`, and what `else` holds.
    If {
        branches: Vec<(Expr, Vec<Stmt>)>,
        otherwise: Vec<Stmt>,
    },
    For {
        target: Expr,
        iterable: Expr,
        body: Vec<Stmt>,
    },
    While {
        condition: Expr,
        body: Vec<Stmt>,
    },
    Return(Option<Expr>),
    Break,
    Continue,
    Pass,
    Load {
        module: String,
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
    pub local: Ident,
    /// The name in the loaded module.
    pub name: String,
    pub span: Span,
}

/// A `def` or a `lambda`.
#[derive(Clone, Debug)]
pub struct Function {
    pub name: String,
    pub params: Vec<Param>,
    pub body: Vec<Stmt>,
    pub(crate) scope: Scope,
}

impl Function {
    pub fn new(name: impl Into<String>, params: Vec<Param>, body: Vec<Stmt>) -> Function {
        Function {
            name: name.into(),
            params,
            body,
            scope: Scope::default(),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Param {
    pub kind: ParamKind,
    pub name: Ident,
    pub default: Option<Expr>,
    pub span: Span,
}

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
    pub name: String,
    pub(crate) binding: Binding,
}

impl Ident {
    pub fn new(name: impl Into<String>) -> Ident {
        Ident {
            name: name.into(),
            binding: Binding::Unresolved,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    /// What an error in this expression points at. It starts on the line of the operation: for
    /// `a.b` it is `b`, and for `a[i]` it is `[i]`.
    pub span: Span,
}

impl Expr {
    pub fn new(kind: ExprKind, span: Span) -> Expr {
        Expr { kind, span }
    }

    /// An operation of the host on the values of `args`.
    pub fn native(op: Arc<dyn NativeOp>, args: Vec<Expr>, span: Span) -> Expr {
        Expr::new(ExprKind::Native(op, args), span)
    }
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Name(Ident),
    Literal(Literal),
    List(Vec<Expr>),
    Tuple(Vec<Expr>),
    Dict(Vec<(Expr, Expr)>),
    Comprehension(Box<Comprehension>),
    Unary(UnaryOp, Box<Expr>),
    /// A first operand, and operations applied to it from left to right. A chain is flat so
    /// that its length does not count as nesting.
    Binary(Box<Expr>, Vec<Operation>),
    And(Vec<Expr>),
    Or(Vec<Expr>),
    Conditional {
        condition: Box<Expr>,
        then: Box<Expr>,
        otherwise: Box<Expr>,
    },
    Attr(Box<Expr>, String),
    Index(Box<Expr>, Box<Expr>),
    /// The operand, and its start, stop and step.
    Slice(Box<Expr>, Box<[Option<Expr>; 3]>),
    Call(Box<Expr>, Vec<Argument>),
    Lambda(Box<Function>),
    Native(Arc<dyn NativeOp>, Vec<Expr>),
}

/// A constant. The parser leaves `None`, `True` and `False` as names, which a program may shadow.
#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    None,
    Bool(bool),
    Int(i64),
    BigInt(BigInt),
    Float(f64),
    Str(Vec<u8>),
    Bytes(Vec<u8>),
}

/// One link of a chain of binary operators.
#[derive(Clone, Debug)]
pub struct Operation {
    pub op: BinaryOp,
    pub span: Span,
    pub operand: Expr,
}

#[derive(Clone, Debug)]
pub struct Comprehension {
    /// The key, in a dictionary comprehension.
    pub key: Option<Expr>,
    pub value: Expr,
    pub clauses: Vec<Clause>,
}

#[derive(Clone, Debug)]
pub enum Clause {
    For { target: Expr, iterable: Expr },
    If(Expr),
}

#[derive(Clone, Debug)]
pub struct Argument {
    pub kind: ArgumentKind,
    pub value: Expr,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ArgumentKind {
    Positional,
    Named(String),
    /// `*iterable`
    Args,
    /// `**mapping`
    Kwargs,
}

/// An operation that a host compiles into a program. It runs as one instruction.
pub trait NativeOp: Send + Sync {
    fn run(&self, thread: &mut Thread, args: &[Value]) -> Result<Value>;
}

impl fmt::Debug for dyn NativeOp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("NativeOp")
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    Plus,
    Minus,
    Invert,
    Not,
}

impl UnaryOp {
    pub fn symbol(self) -> &'static str {
        match self {
            UnaryOp::Plus => "+",
            UnaryOp::Minus => "-",
            UnaryOp::Invert => "~",
            UnaryOp::Not => "not",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    Div,
    FloorDiv,
    Mod,
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    ShiftRight,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    In,
    NotIn,
}

impl BinaryOp {
    pub fn symbol(self) -> &'static str {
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
    pub fn is_test(self) -> bool {
        use BinaryOp::{Eq, Ge, Gt, In, Le, Lt, Ne, NotIn};
        matches!(self, Eq | Ne | Lt | Le | Gt | Ge | In | NotIn)
    }
}
