//! Makes the scopes, and a symbol for every declaration. What the symbols mean is left for later.

use std::sync::Arc;

use dicta_core::stack::{MAX_NESTING, with_room};
use dicta_core::{Dict, Span};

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

/// The syntax of a symbol.
#[derive(Clone, Copy, Default)]
pub(crate) struct Origin<'a> {
    pub(crate) syntax: Syntax<'a>,
    /// What a parameter is bound to, with the scope in which that stands.
    pub(crate) argument: Option<(ScopeId, &'a ast::Expr)>,
}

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
        let group = |scope, part: &String| {
            self.component(
                scope,
                &Word {
                    text: part.clone(),
                    span: name.span,
                },
                ScopeKind::Group,
            )
        };
        name.parts.iter().try_fold(ROOT, group).unwrap_or(ROOT)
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
        if depth > MAX_NESTING {
            self.halt.get_or_insert(self.sources.error(
                span,
                format!("components nest more than {MAX_NESTING} deep"),
            ));
        }
        let root = parent.map_or(ROOT, |parent| self.table.scopes[parent].root);
        let (names, locations) = (Dict::default(), Arc::default());
        let scope = Scope {
            kind,
            parent,
            root,
            owner,
            prefix,
            names,
            is_real,
            definition: None,
            locations,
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
        self.spend(
            ENTRY_BYTES + 4 * (self.table.scopes[scope].prefix.len() + name.text.len()),
            name.span,
        );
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
        let file = self.sources.file_of(name.span);
        if let Some(&other) = self.table.scopes[scope].names.get(&name.text)
            && let Meaning::Component(group) = self.table.symbols[other].meaning
            && [kind, self.table.scopes[group].kind] == [ScopeKind::Group; 2]
            && std::mem::replace(&mut self.sites[group].file, file) != file
        {
            return Some(group);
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

    pub(super) fn declare_body(&mut self, scope: ScopeId, body: &'a [Decl]) {
        self.sites[scope].bodies.push(body);
        let mut locations = Vec::new();
        for decl in body {
            if let DeclKind::Location(name, _) = &decl.kind {
                let meaning = Meaning::Location {
                    automaton: scope,
                    position: locations.len() as u32,
                };
                name.iter().for_each(|name| {
                    self.add_known(scope, name, SymbolKind::Location, meaning.clone())
                });
                locations.push(name.as_ref().map_or("*", |name| &name.text).to_owned());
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
            DeclKind::Types(types) => types
                .iter()
                .for_each(|(name, ty)| add(name, SymbolKind::Type, Syntax::Type(ty))),
            DeclKind::Events(events) => {
                events.names.iter().for_each(|(name, flags)| {
                    add(name, SymbolKind::Event, Syntax::Event(events, flags))
                });
            }
            DeclKind::Variables(ast::Variables { kind, ty, items }) => {
                items.iter().for_each(|item| {
                    add(
                        &item.name,
                        SymbolKind::Variable(*kind),
                        Syntax::Variable(ty, item),
                    )
                });
            }
            DeclKind::Function(function) => add(
                &function.name,
                SymbolKind::Function,
                Syntax::Function(function),
            ),
            DeclKind::Instance(instance) => add(
                &instance.name,
                SymbolKind::Instance,
                Syntax::Instance(instance),
            ),
            DeclKind::ComponentParameters(definition, names) => {
                names.iter().for_each(|name| {
                    add(
                        name,
                        SymbolKind::Component,
                        Syntax::ComponentParameter(definition),
                    )
                });
            }
            DeclKind::LocationParameters(names) => {
                names
                    .iter()
                    .for_each(|name| add(name, SymbolKind::Location, Syntax::LocationParameter));
            }
            DeclKind::Invariants(invariants) => {
                invariants
                    .iter()
                    .flat_map(|it| &it.name)
                    .for_each(|name| add(name, SymbolKind::Invariant, Syntax::None));
            }
            DeclKind::Component(definition) if definition.parameters.is_some() => {
                add(
                    &definition.name,
                    SymbolKind::Definition,
                    Syntax::Definition(definition, &decl.annotations),
                );
            }
            DeclKind::Component(component) => {
                if let Some(inner) =
                    self.component(scope, &component.name, ScopeKind::of(component))
                {
                    self.sites[inner].annotations.extend(&decl.annotations);
                    with_room(|| self.declare_body(inner, &component.body));
                }
            }
            DeclKind::Location(_, elements) => elements
                .iter()
                .for_each(|element| self.declare(scope, element)),
            DeclKind::Enum(name, literals) => {
                let names = literals
                    .iter()
                    .map(|(_, literal)| literal.text.clone())
                    .collect();
                let enumeration = Arc::new(Enumeration {
                    name: name.text.clone(),
                    literals: names,
                });
                let ty = Type::Enum(enumeration.clone());
                self.add_known(scope, name, SymbolKind::Type, Meaning::Typed(ty.clone()));
                for (position, (_, literal)) in (0..).zip(literals) {
                    let meaning =
                        Meaning::Constant(Value::Enum(position, enumeration.clone()), ty.clone());
                    self.add_known(scope, literal, SymbolKind::Literal, meaning);
                }
            }
            _ => {}
        }
    }

    /// Gives each real symbol its place in the flat model, in name order, to be filled in later.
    fn number_symbols(&mut self) {
        let mut named: Vec<_> = self
            .table
            .real_symbols()
            .map(|(id, _)| (self.table.absolute_name(id), id))
            .collect();
        named.sort_by_cached_key(|(name, _)| name_order_key(name));
        let (table, flat) = (self.table.to_mut(), &mut self.flat);
        for (name, id) in named {
            let symbol = &mut table.symbols[id];
            let span = symbol.span;
            let is_automaton = matches!(symbol.meaning, Meaning::Component(scope) if table.scopes[scope].kind == ScopeKind::Automaton);
            symbol.index = match symbol.kind {
                SymbolKind::Variable(VariableKind::Algebraic) => push(
                    &mut flat.algebraics,
                    Algebraic {
                        name,
                        value: Expr::invalid(span),
                        span,
                    },
                ),
                SymbolKind::Variable(VariableKind::Constant) => continue,
                _ if symbol.is_parameter => continue,
                SymbolKind::Event => push(
                    &mut flat.events,
                    Event {
                        name,
                        ..Event::default()
                    },
                ),
                SymbolKind::Function => {
                    let name = Arc::new(FunctionName {
                        index: flat.functions.len() as u32,
                        name,
                    });
                    push(
                        &mut flat.functions,
                        Function {
                            name,
                            local_count: 0,
                            body: None,
                            span,
                        },
                    )
                }
                kind if is_automaton || matches!(kind, SymbolKind::Variable(_)) => push(
                    &mut flat.slots,
                    Slot {
                        name,
                        ty: Type::Unknown,
                        kind: SlotKind::Input,
                        span,
                    },
                ),
                _ => continue,
            };
        }
        flat.events.push(Event {
            name: "tau".into(),
            kind: EventKind::Tau,
            ..Event::default()
        });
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
pub(crate) fn push<T>(items: &mut Vec<T>, item: T) -> u32 {
    items.push(item);
    items.len() as u32 - 1
}
