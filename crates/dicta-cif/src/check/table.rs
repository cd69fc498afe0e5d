//! Scopes and symbols. They outlive the syntax tree, to serve expressions that come later.

use std::sync::Arc;

use dicta_core::{Dict, Span};

use crate::syntax::ast::VariableKind;
use crate::syntax::escape_name;
use crate::types::{Enumeration, Type};
use crate::value::{FunctionName, Value};

pub(crate) type ScopeId = usize;
pub(crate) type SymbolId = usize;

pub(crate) const ROOT: ScopeId = 0;

/// The index of whatever is not part of the flat model.
pub(crate) const PHANTOM: u32 = u32::MAX;

/// All the scopes and symbols of a model. An id is an index here.
#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    pub(crate) scopes: Vec<Scope>,
    pub(crate) symbols: Vec<Symbol>,
    /// Each function's name, by its index. All uses of a function share it.
    pub(crate) function_names: Vec<Arc<FunctionName>>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum ScopeKind {
    #[default]
    Group,
    Automaton,
    Function,
}

/// A component, an instance or a function, and the names declared in it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scope {
    pub(crate) kind: ScopeKind,
    /// Where a name is looked for next. For an instance, that is around its definition.
    pub(crate) parent: Option<ScopeId>,
    /// Where `.name` is looked for.
    pub(crate) root: ScopeId,
    /// The symbol that it belongs to. The top level has none.
    pub(crate) owner: Option<SymbolId>,
    /// What the absolute names of its symbols start with.
    pub(crate) prefix: String,
    pub(crate) names: Dict<String, SymbolId>,
    /// Whether it is part of the model, and not a phantom.
    pub(crate) is_real: bool,
    /// The name of the definition that it is an instance of.
    pub(crate) definition: Option<Span>,
    /// Those of an automaton, as the type of its slot.
    pub(crate) locations: Arc<Enumeration>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SymbolKind {
    Type,
    Literal,
    Variable(VariableKind),
    Event,
    Location,
    Function,
    /// A group, an automaton, or a parameter that stands for one.
    Component,
    Instance,
    Definition,
    Invariant,
}

impl SymbolKind {
    pub(crate) fn is_component(self) -> bool {
        matches!(self, Self::Component | Self::Instance)
    }

    /// What a message calls it.
    pub(crate) fn noun(self) -> &'static str {
        match self {
            Self::Type => "a type",
            Self::Literal => "a literal of an enumeration",
            Self::Variable(VariableKind::Constant) => "a constant",
            Self::Variable(VariableKind::Algebraic) => "an algebraic variable",
            Self::Variable(VariableKind::Input) => "an input variable",
            Self::Variable(VariableKind::Discrete) => "a discrete variable",
            Self::Variable(VariableKind::Continuous) => "a continuous variable",
            Self::Variable(VariableKind::Local) => "a variable of a function",
            Self::Event => "an event",
            Self::Location => "a location",
            Self::Function => "a function",
            Self::Component | Self::Instance => "a component",
            Self::Definition => "a component definition",
            Self::Invariant => "an invariant",
        }
    }
}

/// Something that is declared. Each instance has its own symbols.
#[derive(Clone, Debug)]
pub(crate) struct Symbol {
    pub(crate) name: String,
    pub(crate) span: Span,
    pub(crate) scope: ScopeId,
    pub(crate) kind: SymbolKind,
    /// Whether it is a parameter of a component definition.
    pub(crate) is_parameter: bool,
    /// Among the slots, algebraic variables, events, functions or locals.
    pub(crate) index: u32,
    pub(crate) meaning: Meaning,
}

/// What is known of a symbol.
#[derive(Clone, Debug)]
pub(crate) enum Meaning {
    /// It has not been needed yet. A name may be used before its declaration.
    Pending,
    /// It has an error that has been reported, or there is nothing more to know than its kind.
    Nothing,
    /// A type, or the type of a variable or a function.
    Typed(Type),
    Constant(Value, Type),
    Event(EventView),
    Location {
        automaton: ScopeId,
        position: u32,
    },
    Component(ScopeId),
}

/// An event as a name shows it. A parameter may show less than the event has.
#[derive(Clone, Debug)]
pub(crate) struct EventView {
    /// The event itself, or the parameter if that is bound to nothing.
    pub(crate) event: SymbolId,
    pub(crate) controllable: Option<bool>,
    pub(crate) ty: Option<Type>,
    /// Whether each [`Usage`](crate::syntax::ast::Usage) is allowed.
    pub(crate) allows: [bool; 3],
}

impl Table {
    /// A top level with nothing in it.
    pub(crate) fn empty() -> Self {
        Self {
            function_names: Vec::new(),
            scopes: vec![Scope::default()],
            symbols: Vec::new(),
        }
    }

    pub(crate) fn absolute_name(&self, symbol: SymbolId) -> String {
        let symbol = &self.symbols[symbol];
        format!(
            "{}{}",
            self.scopes[symbol.scope].prefix,
            escape_name(&symbol.name)
        )
    }

    pub(crate) fn is_automaton(&self, scope: ScopeId) -> bool {
        self.scopes[scope].kind == ScopeKind::Automaton
    }

    /// The slot that holds the location of an automaton.
    pub(crate) fn slot_of(&self, automaton: ScopeId) -> u32 {
        self.scopes[automaton]
            .owner
            .map_or(PHANTOM, |owner| self.symbols[owner].index)
    }

    /// The symbols of the model itself, but for what stands in functions.
    pub(crate) fn real_symbols(&self) -> impl Iterator<Item = (SymbolId, &Symbol)> {
        let is_real = |scope: &Scope| scope.is_real && scope.kind != ScopeKind::Function;
        self.symbols
            .iter()
            .enumerate()
            .filter(move |(_, symbol)| is_real(&self.scopes[symbol.scope]))
    }

    /// The symbol with this absolute name, in which `$` is optional.
    pub(crate) fn find(&self, name: &str) -> Option<&Symbol> {
        let mut scope = Some(ROOT);
        let mut found = None;
        for part in name.split('.') {
            let names = &self.scopes[scope?].names;
            let symbol = &self.symbols[*names.get(part.trim_start_matches('$'))?];
            scope = match symbol.meaning {
                Meaning::Component(inner) if !symbol.is_parameter => Some(inner),
                _ => None,
            };
            found = Some(symbol);
        }
        found
    }
}
