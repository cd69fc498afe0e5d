//! Typed expressions and statements.

use dicta_core::Span;
use dicta_core::stack::with_room;

use super::Builtin;
use crate::eval::Pattern;
use crate::types::Type;
use crate::value::Value;

/// An operator between two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BinaryOp {
    Implies,
    Iff,
    Or,
    And,
    Less,
    LessOrEqual,
    Equal,
    Unequal,
    GreaterOrEqual,
    Greater,
    In,
    Subset,
    Add,
    Subtract,
    Multiply,
    Divide,
    Div,
    Mod,
}

impl BinaryOp {
    #[rustfmt::skip]
    pub(crate) const ALL: [Self; 18] = [
        Self::Implies, Self::Iff, Self::Or, Self::And, Self::Less, Self::LessOrEqual, Self::Equal,
        Self::Unequal, Self::GreaterOrEqual, Self::Greater, Self::In, Self::Subset, Self::Add,
        Self::Subtract, Self::Multiply, Self::Divide, Self::Div, Self::Mod,
    ];

    pub(crate) fn symbol(self) -> &'static str {
        match self {
            Self::Implies => "=>",
            Self::Iff => "<=>",
            Self::Or => "or",
            Self::And => "and",
            Self::Less => "<",
            Self::LessOrEqual => "<=",
            Self::Equal => "=",
            Self::Unequal => "!=",
            Self::GreaterOrEqual => ">=",
            Self::Greater => ">",
            Self::In => "in",
            Self::Subset => "sub",
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Div => "div",
            Self::Mod => "mod",
        }
    }

    /// The result of an integer operator, unless it overflows or divides by zero.
    #[inline]
    pub(crate) fn on_integers(self, a: i32, b: i32) -> Option<i32> {
        match self {
            Self::Add => a.checked_add(b),
            Self::Subtract => a.checked_sub(b),
            Self::Multiply => a.checked_mul(b),
            Self::Div => a.checked_div(b),
            // The smallest integer `mod -1` is 0, though its quotient overflows.
            _ => (b != 0).then(|| a.wrapping_rem(b)),
        }
    }

    /// The result of a comparison.
    #[inline]
    pub(crate) fn compares<T: PartialOrd>(self, a: T, b: T) -> bool {
        match self {
            Self::Less => a < b,
            Self::LessOrEqual => a <= b,
            Self::GreaterOrEqual => a >= b,
            Self::Greater => a > b,
            Self::Unequal => a != b,
            _ => a == b,
        }
    }
}

/// What an expression does with its arguments.
#[derive(Clone, Debug, Default)]
pub(crate) enum Op {
    /// Stands for an error that has been reported. A model that has one is never run.
    #[default]
    Invalid,
    Literal(Value),
    /// The default of the expression's type.
    Default,
    Slot(u32),
    Algebraic(u32),
    /// Of the continuous variable in this slot.
    Derivative(u32),
    Local(u32),
    /// The last use of a local before it is assigned, which may take its value and not copy it.
    LastUseOfLocal(u32),
    /// Whether the automaton in this slot is in this location.
    At {
        slot: u32,
        location: u32,
    },
    Time,
    Received,
    Not,
    Negate,
    Sample,
    /// Short-circuit `and`; true without arguments.
    All,
    /// Short-circuit `or`.
    Any,
    /// A comparison, `in` or `sub`.
    Test(BinaryOp),
    /// Applies these operators from the left, each to the next argument.
    Fold(Vec<(BinaryOp, Span)>),
    /// To the expression's type.
    Cast,
    /// Guards and results in turn, and then the result otherwise.
    If,
    /// The value; keys and results in turn; and then the result otherwise.
    Switch,
    Project,
    /// The operand, and where to begin and to end.
    Slice,
    /// The function, and its arguments.
    Call,
    Builtin(Builtin),
    Format(Pattern),
    List,
    Tuple,
    Set,
    /// Keys and values in turn.
    Dict,
}

/// A checked expression. All have the same form, so that one walk serves every kind.
#[derive(Debug, Default)]
pub(crate) struct Expr {
    pub(crate) op: Op,
    pub(crate) args: Vec<Expr>,
    pub(crate) ty: Type,
    pub(crate) span: Span,
}

/// A derived clone could overflow the stack.
impl Clone for Expr {
    fn clone(&self) -> Self {
        Self::new(
            self.op.clone(),
            with_room(|| self.args.clone()),
            self.ty.clone(),
            self.span,
        )
    }
}

impl Expr {
    pub(crate) fn new(op: Op, args: Vec<Self>, ty: Type, span: Span) -> Self {
        Self { op, args, ty, span }
    }

    pub(crate) fn leaf(op: Op, ty: Type, span: Span) -> Self {
        Self::new(op, Vec::new(), ty, span)
    }

    pub(crate) fn invalid(span: Span) -> Self {
        Self::leaf(Op::Invalid, Type::Unknown, span)
    }

    /// The conjunction of `predicates`. `span` is its place if there are none.
    pub(crate) fn all(mut predicates: Vec<Self>, span: Span) -> Self {
        if predicates.len() == 1 {
            return predicates.remove(0);
        }
        let spans = predicates.iter().map(|predicate| predicate.span);
        let span = spans.reduce(Span::to).unwrap_or(span);
        Self::new(Op::All, predicates, Type::Bool, span)
    }

    pub(crate) fn negated(self) -> Self {
        let span = self.span;
        Self::new(Op::Not, vec![self], Type::Bool, span)
    }

    pub(crate) fn implies(self, consequence: Self) -> Self {
        let span = consequence.span;
        Self::new(Op::Any, vec![self.negated(), consequence], Type::Bool, span)
    }

    /// The first part, outermost first, for which `test` holds.
    pub(crate) fn find<'a>(&'a self, test: &mut dyn FnMut(&'a Self) -> bool) -> Option<&'a Self> {
        if test(self) {
            Some(self)
        } else {
            with_room(|| self.args.iter().find_map(|arg| arg.find(test)))
        }
    }

    pub(crate) fn visit<'a>(&'a self, mut visit: impl FnMut(&'a Self)) {
        self.find(&mut |part| {
            visit(part);
            false
        });
    }

    pub(crate) fn visit_mut(&mut self, visit: &mut dyn FnMut(&mut Self)) {
        visit(self);
        with_room(|| {
            for arg in &mut self.args {
                arg.visit_mut(visit);
            }
        });
    }

    /// The first part that keeps this from being evaluated without running the model.
    pub(crate) fn first_dynamic(&self) -> Option<&Self> {
        self.find(&mut |part| match part.op {
            Op::Builtin(builtin) => builtin.is_distribution(),
            Op::Invalid | Op::Slot(_) | Op::Algebraic(_) | Op::Derivative(_) | Op::At { .. } => {
                true
            }
            Op::Local(_)
            | Op::LastUseOfLocal(_)
            | Op::Time
            | Op::Received
            | Op::Sample
            | Op::Call => true,
            _ => false,
        })
    }
}

/// A variable or a part of one. In an update the variable is a slot, and in a function a local.
#[derive(Debug)]
pub(crate) struct Place {
    pub(crate) variable: u32,
    pub(crate) name: String,
    pub(crate) variable_type: Type,
    pub(crate) path: Vec<Expr>,
    /// The type of the part.
    pub(crate) ty: Type,
    /// Whether the value may lie outside that type.
    pub(crate) needs_check: bool,
    pub(crate) span: Span,
}

/// What an assignment assigns to.
#[derive(Debug)]
pub(crate) enum Target {
    Place(Place),
    Tuple(Vec<Target>),
}

impl Target {
    pub(crate) fn places(&self) -> Vec<&Place> {
        match self {
            Self::Place(place) => vec![place],
            Self::Tuple(targets) => targets.iter().flat_map(Self::places).collect(),
        }
    }
}

#[derive(Debug)]
pub(crate) enum Statement {
    Assign(Target, Expr),
    /// Runs the first block whose guard holds, if any does.
    If(Vec<(Expr, Vec<Statement>)>),
    While(Expr, Vec<Statement>),
    Break,
    Continue,
    Return(Expr),
}

impl Statement {
    /// Visits this statement and all those in it.
    pub(crate) fn visit<'a>(&'a self, visit: &mut dyn FnMut(&'a Self)) {
        visit(self);
        let mut visit_block = |block: &'a [Self]| {
            for inner in block {
                with_room(|| inner.visit(visit));
            }
        };
        match self {
            Self::If(branches) => {
                for (_, block) in branches {
                    visit_block(block);
                }
            }
            Self::While(_, block) => visit_block(block),
            _ => {}
        }
    }

    /// The expressions of this statement itself.
    pub(crate) fn expressions(&self) -> Vec<&Expr> {
        match self {
            Self::Assign(target, value) => {
                let indices = target.places().into_iter().flat_map(|place| &place.path);
                indices.chain([value]).collect()
            }
            Self::If(branches) => branches.iter().map(|(guard, _)| guard).collect(),
            Self::While(expr, _) | Self::Return(expr) => vec![expr],
            Self::Break | Self::Continue => Vec::new(),
        }
    }
}
