//! The syntax tree. Spans are offsets among the model's [`Sources`](crate::sources::Sources).

use dicta_core::Span;

use crate::flat::{BinaryOp, Builtin};

/// An identifier without its `$`, or the contents of a string.
#[derive(Clone, Debug)]
pub(crate) struct Word {
    pub(crate) text: String,
    pub(crate) span: Span,
}

/// Where the search for a name starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Anchor {
    /// `a.b`: here, and then outwards.
    Here,
    /// `.a.b`: at the enclosing definition, or else at the top level.
    Definition,
    /// `^a.b`: at the top level.
    Root,
}

/// A reference to something that is declared: identifiers with dots between them.
#[derive(Debug)]
pub(crate) struct Name {
    pub(crate) anchor: Anchor,
    pub(crate) parts: Vec<String>,
    pub(crate) span: Span,
}

impl Name {
    /// The name, if it is one identifier.
    pub(crate) fn simple(&self) -> Option<&str> {
        match &self.parts[..] {
            [only] if self.anchor == Anchor::Here => Some(only),
            _ => None,
        }
    }

    pub(crate) fn text(&self) -> String {
        self.parts.join(".")
    }
}

#[derive(Debug)]
pub(crate) struct Type {
    pub(crate) kind: TypeKind,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum TypeKind {
    Bool,
    /// With no bounds or two.
    Int(Vec<Expr>),
    Real,
    String,
    Void,
    /// With no bounds, one size, or two bounds.
    List(Vec<Expr>, Box<Type>),
    Set(Box<Type>),
    Dict(Box<Type>, Box<Type>),
    Tuple(Vec<(Type, Vec<Word>)>),
    Function(Box<Type>, Vec<Type>),
    Distribution(Box<Type>),
    Named(Name),
}

#[derive(Debug)]
pub(crate) struct Expr {
    pub(crate) kind: ExprKind,
    pub(crate) span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum UnaryOp {
    Minus,
    Plus,
    Not,
    Sample,
}

impl UnaryOp {
    pub(crate) fn symbol(self) -> &'static str {
        match self {
            Self::Minus => "-",
            Self::Plus => "+",
            Self::Not => "not",
            Self::Sample => "sample",
        }
    }
}

/// An operator with its right operand.
#[derive(Debug)]
pub(crate) struct Operation {
    pub(crate) op: BinaryOp,
    pub(crate) span: Span,
    pub(crate) operand: Expr,
}

#[derive(Debug)]
pub(crate) enum ExprKind {
    Bool(bool),
    /// The digits, which the context may yet make a real.
    Int(String),
    Real(String),
    Text(String),
    Time,
    /// `?`
    Received,
    /// `self`
    This,
    Name(Name),
    Derivative(Name),
    List(Vec<Expr>),
    Set(Vec<Expr>),
    Tuple(Vec<Expr>),
    Dict(Vec<(Expr, Expr)>),
    /// `{}`, which its context makes a set or a dictionary.
    EmptyBraces,
    Cast(Box<Type>, Box<Expr>),
    Unary(UnaryOp, Box<Expr>),
    /// Operators of one precedence, applied from the left. Being flat, it may be of any length.
    Chain(Box<Expr>, Vec<Operation>),
    If(Branches<Box<Expr>>),
    Switch {
        value: Box<Expr>,
        cases: Vec<(Expr, Expr)>,
        otherwise: Option<Box<Expr>>,
    },
    Project(Box<Expr>, Box<Expr>),
    Slice(Box<Expr>, Option<Box<Expr>>, Option<Box<Expr>>),
    Call(Box<Expr>, Vec<Expr>),
    Builtin(Builtin, Vec<Expr>),
}

/// `if`, `elif` and `else`, around expressions, updates, statements or events.
#[derive(Debug)]
pub(crate) struct Branches<T> {
    pub(crate) guarded: Vec<(Vec<Expr>, T)>,
    pub(crate) otherwise: Option<T>,
}

impl<T> Branches<T> {
    /// What each branch holds, that of `else` last.
    pub(crate) fn bodies(&self) -> impl Iterator<Item = &T> {
        let guarded = self.guarded.iter().map(|(_, body)| body);
        guarded.chain(&self.otherwise)
    }
}

#[derive(Debug)]
pub(crate) struct Annotation {
    pub(crate) name: Word,
    pub(crate) arguments: Vec<(Option<Word>, Expr)>,
}

#[derive(Debug, Default)]
pub(crate) struct File {
    pub(crate) annotations: Vec<Annotation>,
    pub(crate) body: Vec<Decl>,
}

/// Anything that stands in the body of a file, a component, a location or a parameter list.
#[derive(Debug)]
pub(crate) struct Decl {
    pub(crate) annotations: Vec<Annotation>,
    pub(crate) kind: DeclKind,
    /// The first token after the annotations.
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum DeclKind {
    Imports(Vec<Word>),
    Namespace(Name),
    Types(Vec<(Word, Type)>),
    Enum(Word, Vec<(Vec<Annotation>, Word)>),
    Events(Events),
    Variables(Variables),
    Function(Function),
    Component(Component),
    Instance(Instance),
    ComponentParameters(Name, Vec<Word>),
    LocationParameters(Vec<Word>),
    Equations(Vec<Equation>),
    Initial(Vec<Expr>),
    Marked(Vec<Expr>),
    Invariants(Vec<Invariant>),
    Alphabet(Vec<Name>),
    Monitor(Vec<Name>),
    Location(Option<Word>, Vec<Decl>),
    Urgent,
    Edge(Edge),
    PrintFile(Word),
    Print(Box<Print>),
    SvgFile(Word),
    Svg(Box<Svg>),
}

/// Events that are declared together.
#[derive(Debug)]
pub(crate) struct Events {
    /// None if they are neither controllable nor uncontrollable.
    pub(crate) controllable: Option<bool>,
    /// What they carry, if they are channels.
    pub(crate) ty: Option<Type>,
    /// Each name with its flags, which only a parameter has.
    pub(crate) names: Vec<(Word, Vec<(Usage, Span)>)>,
}

/// A way to take part in an event.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Usage {
    Send,
    Receive,
    Synchronize,
}

impl Usage {
    pub(crate) const ALL: [Self; 3] = [Self::Send, Self::Receive, Self::Synchronize];

    pub(crate) fn verb(self) -> &'static str {
        match self {
            Self::Send => "send",
            Self::Receive => "receive",
            Self::Synchronize => "synchronize",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum VariableKind {
    Constant,
    Algebraic,
    Input,
    Discrete,
    Continuous,
    /// A parameter or a variable of a function.
    Local,
}

#[derive(Debug)]
pub(crate) struct Variables {
    pub(crate) kind: VariableKind,
    pub(crate) ty: Type,
    pub(crate) items: Vec<Variable>,
}

#[derive(Debug)]
pub(crate) struct Variable {
    pub(crate) name: Word,
    /// The value, or the values to choose from; none of them means `in any`.
    pub(crate) values: Option<Vec<Expr>>,
    pub(crate) derivative: Option<Expr>,
}

impl Variable {
    /// The value after `=`.
    pub(crate) fn only_value(&self) -> Option<&Expr> {
        self.values.as_ref()?.first()
    }
}

#[derive(Debug)]
pub(crate) struct Function {
    pub(crate) name: Word,
    pub(crate) results: Vec<Type>,
    pub(crate) parameters: Vec<Decl>,
    pub(crate) locals: Vec<Decl>,
    pub(crate) body: Vec<Statement>,
    /// Where the function is implemented, if not in CIF.
    pub(crate) external: Option<Word>,
}

/// A group, an automaton, or the definition of one.
#[derive(Debug)]
pub(crate) struct Component {
    pub(crate) name: Word,
    pub(crate) is_automaton: bool,
    /// Present for a definition.
    pub(crate) parameters: Option<Vec<Decl>>,
    pub(crate) body: Vec<Decl>,
}

#[derive(Debug)]
pub(crate) struct Instance {
    pub(crate) name: Word,
    pub(crate) definition: Name,
    pub(crate) arguments: Vec<Expr>,
}

#[derive(Debug)]
pub(crate) struct Equation {
    pub(crate) variable: Word,
    pub(crate) is_derivative: bool,
    pub(crate) value: Expr,
}

#[derive(Debug)]
pub(crate) struct Invariant {
    pub(crate) name: Option<Word>,
    pub(crate) predicate: Expr,
    /// The events that it restricts; none for an invariant of the state.
    pub(crate) events: Vec<Name>,
    /// Whether the events need the predicate to be false, and not true.
    pub(crate) disables: bool,
}

#[derive(Debug)]
pub(crate) struct Edge {
    pub(crate) events: Vec<EdgeEvent>,
    pub(crate) guards: Vec<Expr>,
    pub(crate) updates: Vec<Statement>,
    pub(crate) target: Option<Name>,
}

#[derive(Debug)]
pub(crate) struct EdgeEvent {
    /// None for `tau`.
    pub(crate) name: Option<Name>,
    pub(crate) usage: Usage,
    pub(crate) value: Option<Expr>,
    pub(crate) span: Span,
}

/// A statement of a function. The updates of an edge are the first two kinds.
#[derive(Debug)]
pub(crate) struct Statement {
    pub(crate) kind: StatementKind,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum StatementKind {
    Assign(Target, Expr),
    If(Branches<Vec<Statement>>),
    While(Vec<Expr>, Vec<Statement>),
    Break,
    Continue,
    Return(Expr),
}

#[derive(Debug)]
pub(crate) enum Target {
    /// A variable, with the projections that lead to a part of it.
    Place(Name, Vec<Expr>),
    Tuple(Vec<Target>),
}

/// What goes with the states before and after a transition.
#[derive(Debug, Default)]
pub(crate) struct PrePost {
    pub(crate) pre: Option<Expr>,
    pub(crate) post: Option<Expr>,
}

#[derive(Debug)]
pub(crate) enum PrintFor {
    Initial,
    AnyEvent,
    Time,
    Final,
    Event(Name),
}

#[derive(Debug)]
pub(crate) struct Print {
    pub(crate) text: PrePost,
    pub(crate) filters: Vec<PrintFor>,
    pub(crate) when: PrePost,
    pub(crate) file: Option<Word>,
}

#[derive(Debug)]
pub(crate) struct Svg {
    pub(crate) id: Expr,
    pub(crate) action: SvgAction,
    pub(crate) file: Option<Word>,
}

#[derive(Debug)]
pub(crate) enum SvgAction {
    Copy(PrePost),
    Move(Expr, Expr),
    Output {
        attribute: Option<Word>,
        value: Expr,
    },
    Event(Branches<Name>),
    Updates(Vec<Statement>),
}
