//! Parses the declarations of files, components and locations.

use dicta_core::{Result, Span};

use super::ast::{
    Anchor, Annotation, Decl, DeclKind, Equation, Events, Expr, ExprKind, Invariant, Name, Type,
    TypeKind, Usage, Variable, VariableKind, Variables, Word,
};
use super::parser::Parser;
use super::token::TokenKind;

/// Apart from input and output, the declarations that take no annotation.
const UNANNOTATED: [&str; 8] = [
    "import",
    "namespace",
    "equation",
    "initial",
    "marked",
    "alphabet",
    "monitor",
    "urgent",
];

/// Where a declaration stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Placement {
    File,
    Group,
    Automaton,
    Location,
    /// In an automaton, after its first location.
    AfterLocation,
}

impl Placement {
    /// Why a declaration that starts with `keyword` may not stand here, if it may not.
    fn forbids(self, keyword: &str, is_io: bool) -> Option<&'static str> {
        let fits_location = matches!(
            keyword,
            "initial"
                | "marked"
                | "equation"
                | "invariant"
                | "plant"
                | "requirement"
                | "supervisor"
        );

        match (self, keyword) {
            (Self::Location, "edge" | "urgent") => None,
            (_, "edge" | "urgent") => Some("this may stand only in a location"),
            (Self::Location, _) if fits_location => None,
            (Self::AfterLocation, _) if is_io || keyword == "location" => None,
            (Self::Location | Self::AfterLocation, _) => {
                Some("this must come before the first location")
            }
            (Self::Group | Self::Automaton, "import" | "namespace") => {
                Some("this may stand only at the top level of a file")
            }
            (Self::File | Self::Group, "disc" | "alphabet" | "monitor" | "location") => {
                Some("this may stand only in an automaton")
            }
            // An instance starts with no keyword.
            (Self::Automaton, "func" | "group" | "automaton" | "") => {
                Some("this may not stand in an automaton")
            }
            _ => None,
        }
    }
}

impl Parser<'_> {
    /// The declarations up to an `end`, or to the end of a location or of the text.
    pub(crate) fn body(&mut self, mut placement: Placement) -> Result<Vec<Decl>> {
        let mut body = Vec::new();
        while !self.ends_body(placement) {
            let Some(decl) = self.recovering(|parser| parser.declaration(placement))? else {
                continue;
            };
            if matches!(decl.kind, DeclKind::Location(..)) {
                placement = Placement::AfterLocation;
            }
            body.push(decl);
        }
        Ok(body)
    }

    fn ends_body(&self, placement: Placement) -> bool {
        let next = self.peek();
        if next.kind == TokenKind::End || next.fixed() == "end" {
            return true;
        }
        // A location has no `end`. It stops at whatever can only belong to its automaton.
        placement == Placement::Location
            && (next.kind == TokenKind::Annotation
                || next.starts_io()
                || next.fixed() == "location")
    }

    fn declaration(&mut self, placement: Placement) -> Result<Decl> {
        // In a location, a single `@` would be about the next location.
        let annotations = self.annotations(match placement {
            Placement::Location => TokenKind::DoubleAnnotation,
            _ => TokenKind::Annotation,
        })?;

        let first = self.peek();
        let is_instance = first.kind == TokenKind::Identifier && self.ahead(1).fixed() == ":";
        let is_keyword = first.kind == TokenKind::Fixed && first.starts_declaration();
        if !is_instance && !is_keyword {
            return Err(self.expected("a declaration"));
        }
        self.check_placement(placement)?;
        if let Some(annotation) = annotations.first()
            && (first.starts_io() || UNANNOTATED.contains(&first.fixed()))
        {
            let message = format!("`{}` cannot be annotated", first.text);
            return Err(self.error(annotation.name.span, message));
        }

        let holds_components = matches!(placement, Placement::File | Placement::Group);
        let kind = match first.fixed() {
            "func" => self.or_give_up(Self::function)?,
            "location" => self.or_give_up(Self::location)?,
            _ if holds_components && self.starts_component() => self.or_give_up(Self::component)?,
            _ => {
                let kind = if is_instance {
                    self.instance()?
                } else {
                    self.simple_declaration(placement)?
                };
                self.semicolon()?;
                kind
            }
        };
        Ok(Decl {
            annotations,
            kind,
            span: first.span,
        })
    }

    /// Fails if the declaration that starts here may not stand here.
    fn check_placement(&mut self, placement: Placement) -> Result<()> {
        let first = self.peek();
        let Some(reason) = placement.forbids(first.fixed(), first.starts_io()) else {
            return Ok(());
        };

        let error = self.error(first.span, reason);
        if matches!(first.fixed(), "func" | "group" | "automaton" | "location") {
            return Err(self.give_up(error.help("is an `end` missing or misplaced?")));
        }
        Err(error)
    }

    /// Parses a declaration with a body. The body recovers by itself, so an error that comes out is
    /// in the frame around it.
    fn or_give_up(&mut self, parse: fn(&mut Self) -> Result<DeclKind>) -> Result<DeclKind> {
        parse(self).map_err(|error| self.give_up(error))
    }

    /// A declaration that ends with `;`, up to there.
    fn simple_declaration(&mut self, level: Placement) -> Result<DeclKind> {
        if self.peek().starts_io() {
            return self.io_declaration();
        }
        if matches!(self.fixed(), "event" | "controllable" | "uncontrollable") {
            return self.events(false);
        }

        let keyword = self.advance();
        let is_bare = self.fixed() == ";";
        Ok(match keyword.text {
            "import" => DeclKind::Imports(self.separated(",", Self::string)?),
            "namespace" => match self.name()? {
                name if name.anchor == Anchor::Here => DeclKind::Namespace(name),
                name => {
                    return Err(self.error(name.span, "a namespace may not start with `.` or `^`"));
                }
            },
            "type" => DeclKind::Types(
                self.separated(",", |parser| Ok((parser.defined_name()?, parser.type_()?)))?,
            ),
            "enum" => DeclKind::Enum(
                self.defined_name()?,
                self.separated(",", |parser| {
                    Ok((
                        parser.annotations(TokenKind::Annotation)?,
                        parser.identifier()?,
                    ))
                })?,
            ),

            "const" => self.variables(VariableKind::Constant)?,
            "alg" => self.variables(VariableKind::Algebraic)?,
            "input" => self.variables(VariableKind::Input)?,
            "disc" => self.variables(VariableKind::Discrete)?,
            "cont" => self.variables(VariableKind::Continuous)?,

            "equation" => DeclKind::Equations(self.separated(",", Self::equation)?),
            "initial" if is_bare && level == Placement::Location => DeclKind::Initial(Vec::new()),
            "marked" if is_bare && level == Placement::Location => DeclKind::Marked(Vec::new()),
            "initial" => DeclKind::Initial(self.expressions()?),
            "marked" => DeclKind::Marked(self.expressions()?),

            "alphabet" if is_bare => DeclKind::Alphabet(Vec::new()),
            "monitor" if is_bare => DeclKind::Monitor(Vec::new()),
            "alphabet" => DeclKind::Alphabet(self.separated(",", Self::name)?),
            "monitor" => DeclKind::Monitor(self.separated(",", Self::name)?),

            "urgent" => DeclKind::Urgent,
            "edge" => DeclKind::Edge(self.edge()?),
            "invariant" | "plant" | "requirement" | "supervisor" => {
                // The kind matters only to synthesis, and is not kept.
                if keyword.text != "invariant" {
                    self.eat("invariant");
                }
                DeclKind::Invariants(self.separated(",", Self::invariant)?)
            }
            other => {
                return Err(self.error(
                    keyword.span,
                    format!("`{other}` may stand only in a function"),
                ));
            }
        })
    }

    fn defined_name(&mut self) -> Result<Word> {
        let name = self.identifier()?;
        self.expect("=")?;
        Ok(name)
    }

    pub(crate) fn annotations(&mut self, kind: TokenKind) -> Result<Vec<Annotation>> {
        let mut annotations = Vec::new();
        while self.peek().kind == kind {
            let token = self.advance();
            let name = Word {
                text: token.text.trim_start_matches('@').into(),
                span: token.span,
            };
            let arguments = self.after("(", Self::annotation_arguments)?;
            annotations.push(Annotation {
                name,
                arguments: arguments.unwrap_or_default(),
            });
        }
        Ok(annotations)
    }

    /// The arguments, up to and with the `)`. Unlike other lists, this one may end with a comma.
    fn annotation_arguments(&mut self) -> Result<Vec<(Option<Word>, Expr)>> {
        let mut arguments = Vec::new();
        while !self.eat(")") {
            let label = self.label(true)?;
            arguments.push((label, self.expression()?));
            if self.fixed() != ")" {
                self.expect(",")?;
            }
        }
        Ok(arguments)
    }

    /// A name with a `:` after it, if that is next.
    fn label(&mut self, may_have_dots: bool) -> Result<Option<Word>> {
        let kind = self.peek().kind;
        let is_name = kind == TokenKind::Identifier || may_have_dots && kind == TokenKind::Path;
        if !is_name || self.ahead(1).fixed() != ":" {
            return Ok(None);
        }

        let name = self.name()?;
        self.advance();
        Ok(Some(Word {
            text: name.text(),
            span: name.span,
        }))
    }

    pub(crate) fn variables(&mut self, kind: VariableKind) -> Result<DeclKind> {
        let ty = match kind {
            VariableKind::Continuous => Type {
                kind: TypeKind::Real,
                span: self.peek().span,
            },
            _ => self.type_()?,
        };
        let items = self.separated(",", |parser| parser.variable(kind))?;
        Ok(DeclKind::Variables(Variables { kind, ty, items }))
    }

    fn variable(&mut self, kind: VariableKind) -> Result<Variable> {
        let name = self.identifier()?;
        let values = match (kind, self.fixed()) {
            (VariableKind::Input, _) => None,
            (VariableKind::Constant, _) | (_, "=") => {
                self.expect("=")?;
                Some(vec![self.expression()?])
            }
            (VariableKind::Discrete, _) => self.after("in", Self::choices)?,
            _ => None,
        };

        let derivative = match kind {
            VariableKind::Continuous => self.after("der", Self::expression)?,
            _ => None,
        };
        Ok(Variable {
            name,
            values,
            derivative,
        })
    }

    /// The values after `in`; none for `any`.
    fn choices(&mut self) -> Result<Vec<Expr>> {
        if self.eat("any") {
            return Ok(Vec::new());
        }
        self.expect("{")?;
        let choices = self.expressions()?;
        self.expect("}")?;
        Ok(choices)
    }

    /// A type and names, as parameters have them.
    pub(crate) fn variable_parameters(&mut self, kind: VariableKind) -> Result<DeclKind> {
        let ty = self.type_()?;
        let names = self.separated(",", Self::identifier)?;
        let items = names
            .into_iter()
            .map(|name| Variable {
                name,
                values: None,
                derivative: None,
            })
            .collect();
        Ok(DeclKind::Variables(Variables { kind, ty, items }))
    }

    pub(super) fn events(&mut self, are_parameters: bool) -> Result<DeclKind> {
        let controllable = match self.advance().text {
            "event" => None,
            keyword => {
                self.eat("event");
                Some(keyword == "controllable")
            }
        };

        let span = self.peek().span;
        let ty = if self.eat("void") {
            Some(Type {
                kind: TypeKind::Void,
                span,
            })
        } else if self.starts_type_and_name() {
            Some(self.type_()?)
        } else {
            None
        };

        let names = self.separated(",", |parser| {
            let name = parser.identifier()?;
            let mut flags = Vec::new();
            while are_parameters && let Some(flag) = parser.flag() {
                flags.push(flag);
            }
            Ok((name, flags))
        })?;
        Ok(DeclKind::Events(Events {
            controllable,
            ty,
            names,
        }))
    }

    fn flag(&mut self) -> Option<(Usage, Span)> {
        let usage = match self.fixed() {
            "!" => Usage::Send,
            "?" => Usage::Receive,
            "~" => Usage::Synchronize,
            _ => return None,
        };
        Some((usage, self.advance().span))
    }

    fn equation(&mut self) -> Result<Equation> {
        let variable = self.identifier()?;
        let is_derivative = self.eat("'");
        self.expect("=")?;
        Ok(Equation {
            variable,
            is_derivative,
            value: self.expression()?,
        })
    }

    fn invariant(&mut self) -> Result<Invariant> {
        let name = self.label(false)?;
        // Each event gets an invariant of its own, and one name cannot serve several.
        let may_be_many = name.is_none();

        // Only a `needs` shows that what came before it was events, and not the predicate.
        let first = self.expression()?;
        if self.eat("needs") {
            let events = self.as_events(first, may_be_many)?;
            return Ok(Invariant {
                name,
                predicate: self.expression()?,
                events,
                disables: false,
            });
        }

        let events = self.after("disables", |parser| parser.disabled_events(may_be_many))?;
        Ok(Invariant {
            name,
            predicate: first,
            disables: events.is_some(),
            events: events.unwrap_or_default(),
        })
    }

    /// The events in what was read as a name or as a set of names.
    fn as_events(&self, expr: Expr, may_be_many: bool) -> Result<Vec<Name>> {
        let items = match expr.kind {
            ExprKind::Set(items) if may_be_many => items,
            _ => vec![expr],
        };
        let as_event = |item: Expr| match item.kind {
            ExprKind::Name(event) => Ok(event),
            _ => Err(self.error(item.span, "expected the name of an event before `needs`")),
        };
        items.into_iter().map(as_event).collect()
    }

    fn disabled_events(&mut self, may_be_many: bool) -> Result<Vec<Name>> {
        if !(may_be_many && self.eat("{")) {
            return Ok(vec![self.name()?]);
        }
        let events = self.separated(",", Self::name)?;
        self.expect("}")?;
        Ok(events)
    }
}
