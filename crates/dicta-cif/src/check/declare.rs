//! Makes the scopes, and a symbol for every declaration. What the symbols mean is left for later.

use std::sync::Arc;

use dicta_core::Span;
use dicta_core::stack::{MAX_NESTING, with_room};

use super::Checker;
use super::table::{
    Meaning, PHANTOM, ROOT, Scope, ScopeId, ScopeKind, Symbol, SymbolId, SymbolKind,
};
use crate::flat::{Algebraic, Event, EventKind, Expr, Function, Slot, SlotKind, name_order_key};
use crate::syntax::ast::{self, Decl, DeclKind, Usage, VariableKind, Word};
use crate::types::{Enumeration, Type};
use crate::value::{FunctionName, Value};

/// About what a scope or a symbol takes, with its part of the flat model but without its names.
const ENTRY_BYTES: usize = 640;

/// About how often a symbol's absolute name is held, with the keys by which the names are sorted.
const NAME_COPIES: usize = 4;

/// The syntax of a symbol.
#[derive(Clone, Copy, Default)]
pub(crate) struct Origin<'a> {
    pub(crate) syntax: Syntax<'a>,
    /// What a parameter is bound to, with the scope in which that stands.
    pub(crate) argument: Option<(ScopeId, &'a ast::Expr)>,
}

/// The declaration that a symbol's meaning is worked out from.
#[derive(Clone, Copy, Default)]
pub(crate) enum Syntax<'a> {
    #[default]
    None,
    Type(&'a ast::Type),
    Variable(&'a ast::Type, &'a ast::Variable),
    Event(&'a ast::Events, &'a [(Usage, Span)]),
    Function(&'a ast::Function),
    Definition(&'a ast::Component, &'a [ast::Annotation]),
    Instance(&'a ast::Instance),
    ComponentParameter(&'a ast::Name),
    LocationParameter,
}

/// The syntax of a scope.
#[derive(Default)]
pub(crate) struct Site<'a> {
    /// More than one if several files add to a group.
    pub(crate) bodies: Vec<&'a [Decl]>,
    pub(crate) annotations: Vec<&'a ast::Annotation>,
    /// In source order, the parameters first, and also those whose name was taken.
    pub(crate) symbols: Vec<SymbolId>,
    /// The scope that it is a child of.
    pub(crate) container: Option<ScopeId>,
    depth: usize,
    /// The last file that added to it.
    file: usize,
}

impl<'a> Checker<'a> {
    pub(super) fn declare_model(&mut self, files: &'a [ast::File]) {
        self.new_scope(ScopeKind::Group, None, None, true);
        for file in files {
            let scope = self.namespace_of(file);
            self.declare_body(scope, &file.body);
        }
        self.instantiate_model();
        self.number_symbols();
    }

    /// The scope that a file's declarations go into.
    fn namespace_of(&mut self, file: &ast::File) -> ScopeId {
        let mut namespaces = file.body.iter().filter_map(|decl| match &decl.kind {
            DeclKind::Namespace(name) => Some(name),
            _ => None,
        });
        let Some(name) = namespaces.next() else {
            return ROOT;
        };
        for other in namespaces {
            self.error_with(
                other.span,
                "a file may have only one namespace",
                name.span,
                "the first is here",
            );
        }

        // A namespace is a group for each of its parts, one inside the other.
        let mut scope = ROOT;
        for part in &name.parts {
            let word = Word {
                text: part.clone(),
                span: name.span,
            };
            match self.component(scope, &word, ScopeKind::Group) {
                Some(inner) => scope = inner,
                None => return ROOT,
            }
        }
        scope
    }

    /// A scope that belongs to `owner` and in which names are otherwise those of `parent`.
    pub(super) fn new_scope(
        &mut self,
        kind: ScopeKind,
        parent: Option<ScopeId>,
        owner: Option<SymbolId>,
        is_real: bool,
    ) -> ScopeId {
        let container = owner.map(|owner| self.table.symbols[owner].scope);
        let span = owner.map_or(Span::default(), |owner| self.table.symbols[owner].span);
        let prefix = owner.map_or(String::new(), |owner| self.table.absolute_name(owner) + ".");
        let depth = container.map_or(0, |container| self.sites[container].depth + 1);

        self.spend(ENTRY_BYTES + prefix.len(), span);
        // The parser bounds what is written out, but instances and namespaces nest further.
        if depth > MAX_NESTING && self.halt.is_none() {
            let message = format!("components nest more than {MAX_NESTING} deep");
            self.halt = Some(self.sources.error(span, message));
        }

        let root = parent.map_or(ROOT, |parent| self.table.scopes[parent].root);
        let scope = Scope {
            kind,
            parent,
            root,
            owner,
            prefix,
            is_real,
            ..Scope::default()
        };
        self.table.to_mut().scopes.push(scope);
        self.sites.push(Site {
            container,
            depth,
            file: self.sources.file_of(span),
            ..Site::default()
        });
        self.sites.len() - 1
    }

    fn add_symbol(
        &mut self,
        scope: ScopeId,
        name: &Word,
        kind: SymbolKind,
        syntax: Syntax<'a>,
    ) -> SymbolId {
        let id = self.origins.len();
        let name_bytes = self.table.scopes[scope].prefix.len() + name.text.len();
        self.spend(ENTRY_BYTES + NAME_COPIES * name_bytes, name.span);

        let table = self.table.to_mut();
        table.symbols.push(Symbol {
            name: name.text.clone(),
            span: name.span,
            scope,
            kind,
            is_parameter: false,
            index: PHANTOM,
            meaning: if matches!(syntax, Syntax::None) {
                Meaning::Nothing
            } else {
                Meaning::Pending
            },
        });
        self.origins.push(Origin {
            syntax,
            argument: None,
        });
        self.sites[scope].symbols.push(id);

        // A name that is taken keeps its first meaning, but the new symbol is still checked.
        let first = *table.scopes[scope]
            .names
            .get_or_insert_with(name.text.clone(), || id);
        if first != id {
            let first = table.symbols[first].span;
            self.error_with(
                name.span,
                format!("`{}` is declared twice", name.text),
                first,
                "it is also declared here",
            );
        }
        id
    }

    fn add_known(&mut self, scope: ScopeId, name: &Word, kind: SymbolKind, meaning: Meaning) {
        let symbol = self.add_symbol(scope, name, kind, Syntax::None);
        self.table.to_mut().symbols[symbol].meaning = meaning;
    }

    /// The scope of a group or an automaton. Groups of one name in different files are one group.
    fn component(&mut self, scope: ScopeId, name: &Word, kind: ScopeKind) -> Option<ScopeId> {
        if kind == ScopeKind::Group
            && let Some(group) = self.group_named(&name.text, scope)
        {
            let file = self.sources.file_of(name.span);
            let site = &mut self.sites[group];
            if site.file != file {
                site.file = file;
                return Some(group);
            }
        }

        let symbol = self.add_symbol(scope, name, SymbolKind::Component, Syntax::None);
        let inner = self.new_scope(
            kind,
            Some(scope),
            Some(symbol),
            self.table.scopes[scope].is_real,
        );
        self.table.to_mut().symbols[symbol].meaning = Meaning::Component(inner);
        self.halt.is_none().then_some(inner)
    }

    fn group_named(&self, name: &str, scope: ScopeId) -> Option<ScopeId> {
        let symbol = *self.table.scopes[scope].names.get(name)?;
        match self.table.symbols[symbol].meaning {
            Meaning::Component(inner) if self.table.scopes[inner].kind == ScopeKind::Group => {
                Some(inner)
            }
            _ => None,
        }
    }

    pub(super) fn declare_body(&mut self, scope: ScopeId, body: &'a [Decl]) {
        self.sites[scope].bodies.push(body);
        let mut locations = Vec::new();
        for decl in body {
            if let DeclKind::Location(name, _) = &decl.kind {
                let meaning = Meaning::Location {
                    automaton: scope,
                    position: locations.len() as u32,
                };
                let text = match name {
                    Some(name) => {
                        self.add_known(scope, name, SymbolKind::Location, meaning);
                        &name.text
                    }
                    None => "*",
                };
                locations.push(text.to_owned());
            }
            self.declare(scope, decl);
        }

        if !locations.is_empty() {
            let enumeration = Enumeration {
                name: "location".into(),
                literals: locations,
            };
            self.table.to_mut().scopes[scope].locations = Arc::new(enumeration);
        }
    }

    pub(super) fn declare(&mut self, scope: ScopeId, decl: &'a Decl) {
        if !self.spend(0, decl.span) {
            return;
        }

        let mut add = |name: &Word, kind, syntax| {
            self.add_symbol(scope, name, kind, syntax);
        };
        match &decl.kind {
            DeclKind::Types(types) => {
                for (name, ty) in types {
                    add(name, SymbolKind::Type, Syntax::Type(ty));
                }
            }
            DeclKind::Events(events) => {
                for (name, flags) in &events.names {
                    add(name, SymbolKind::Event, Syntax::Event(events, flags));
                }
            }
            DeclKind::Variables(variables) => {
                for variable in &variables.items {
                    let syntax = Syntax::Variable(&variables.ty, variable);
                    add(&variable.name, SymbolKind::Variable(variables.kind), syntax);
                }
            }
            DeclKind::Function(function) => {
                let syntax = Syntax::Function(function);
                add(&function.name, SymbolKind::Function, syntax);
            }
            DeclKind::Invariants(invariants) => {
                for name in invariants.iter().flat_map(|invariant| &invariant.name) {
                    add(name, SymbolKind::Invariant, Syntax::None);
                }
            }

            DeclKind::ComponentParameters(definition, names) => {
                for name in names {
                    let syntax = Syntax::ComponentParameter(definition);
                    add(name, SymbolKind::Component, syntax);
                }
            }
            DeclKind::LocationParameters(names) => {
                for name in names {
                    add(name, SymbolKind::Location, Syntax::LocationParameter);
                }
            }

            // The body of a definition is declared anew for each of its instances.
            DeclKind::Component(definition) if definition.parameters.is_some() => {
                let syntax = Syntax::Definition(definition, &decl.annotations);
                add(&definition.name, SymbolKind::Definition, syntax);
            }
            DeclKind::Instance(instance) => {
                let syntax = Syntax::Instance(instance);
                add(&instance.name, SymbolKind::Instance, syntax);
            }
            DeclKind::Component(component) => {
                let kind = ScopeKind::of(component);
                if let Some(inner) = self.component(scope, &component.name, kind) {
                    self.sites[inner].annotations.extend(&decl.annotations);
                    with_room(|| self.declare_body(inner, &component.body));
                }
            }

            // A location is no scope: the names of its invariants belong to the automaton.
            DeclKind::Location(_, elements) => {
                for element in elements {
                    self.declare(scope, element);
                }
            }
            DeclKind::Enum(name, literals) => self.declare_enumeration(scope, name, literals),
            _ => {}
        }
    }

    fn declare_enumeration(
        &mut self,
        scope: ScopeId,
        name: &Word,
        literals: &[(Vec<ast::Annotation>, Word)],
    ) {
        let enumeration = Arc::new(Enumeration {
            name: name.text.clone(),
            literals: literals.iter().map(|(_, word)| word.text.clone()).collect(),
        });
        let ty = Type::Enum(enumeration.clone());
        self.add_known(scope, name, SymbolKind::Type, Meaning::Typed(ty.clone()));

        // The literals stand beside the type, and not inside it.
        for (position, (_, literal)) in (0..).zip(literals) {
            let value = Value::Enum(position, enumeration.clone());
            let meaning = Meaning::Constant(value, ty.clone());
            self.add_known(scope, literal, SymbolKind::Literal, meaning);
        }
    }

    /// Gives each real symbol its place in the flat model, in name order, to be filled in later.
    fn number_symbols(&mut self) {
        let mut named: Vec<_> = self
            .table
            .real_symbols()
            .map(|(id, _)| (self.table.absolute_name(id), id))
            .collect();
        // States are written, and transitions ordered, by name. With indices in that order, a run
        // needs no sorting.
        named.sort_by_cached_key(|(name, _)| name_order_key(name));

        for (name, id) in named {
            if let Some(index) = self.add_placeholder(id, name) {
                self.table.to_mut().symbols[id].index = index;
            }
        }
        self.flat.events.push(Event {
            name: "tau".into(),
            kind: EventKind::Tau,
            ..Event::default()
        });
    }

    /// Makes room for a symbol in the flat model, if it belongs there, and gives its index.
    fn add_placeholder(&mut self, id: SymbolId, name: String) -> Option<u32> {
        let symbol = &self.table.symbols[id];
        let span = symbol.span;
        let is_automaton =
            matches!(symbol.meaning, Meaning::Component(scope) if self.table.is_automaton(scope));

        let flat = &mut self.flat;
        match symbol.kind {
            SymbolKind::Variable(VariableKind::Algebraic) => {
                let value = Expr::invalid(span);
                Some(push(&mut flat.algebraics, Algebraic { name, value, span }))
            }
            // A constant becomes a literal, and any other parameter is a name for its argument.
            SymbolKind::Variable(VariableKind::Constant) => None,
            _ if symbol.is_parameter => None,

            SymbolKind::Event => {
                let event = Event {
                    name,
                    ..Event::default()
                };
                Some(push(&mut flat.events, event))
            }
            SymbolKind::Function => {
                let index = flat.functions.len() as u32;
                let name = Arc::new(FunctionName { index, name });
                self.table.to_mut().function_names.push(name.clone());
                let function = Function {
                    name,
                    local_count: 0,
                    body: None,
                    span,
                };
                Some(push(&mut flat.functions, function))
            }
            kind if is_automaton || matches!(kind, SymbolKind::Variable(_)) => {
                let slot = Slot {
                    name,
                    ty: Type::Unknown,
                    kind: SlotKind::Input,
                    span,
                };
                Some(push(&mut flat.slots, slot))
            }
            _ => None,
        }
    }
}

impl ScopeKind {
    pub(crate) fn of(component: &ast::Component) -> Self {
        if component.is_automaton {
            Self::Automaton
        } else {
            Self::Group
        }
    }
}

/// Adds `item`, and gives its index.
fn push<T>(items: &mut Vec<T>, item: T) -> u32 {
    items.push(item);
    items.len() as u32 - 1
}
