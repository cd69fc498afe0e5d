//! Parses the declarations of files, components and locations.

use dicta_core::{Result, Span};

use super::ast::{
    Anchor, Annotation, Component, Decl, DeclKind, Equation, Events, ExprKind, Instance, Invariant,
    Name, Type, TypeKind, Usage, Variable, VariableKind, Variables, Word,
};
use super::lexer::TokenKind;
use super::parser::Parser;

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
            (Self::Automaton, "func" | "group" | "automaton" | "") => {
                Some("this may not stand in an automaton")
            }
            _ => None,
        }
    }
}

impl Parser<'_> {
    /// The declarations up to an `end`, or to the end of a location or of the text.
    pub(crate) fn body(&mut self, mut level: Placement) -> Result<Vec<Decl>> {
        let mut body = Vec::new();
        loop {
            let next = self.peek();
            let ends_location = next.kind == TokenKind::Annotation
                || next.starts_io()
                || next.fixed() == "location";
            if next.kind == TokenKind::End
                || next.fixed() == "end"
                || level == Placement::Location && ends_location
            {
                return Ok(body);
            }
            body.extend(self.recovering(|parser| parser.declaration(level))?);
            if matches!(
                body.last(),
                Some(Decl {
                    kind: DeclKind::Location(..),
                    ..
                })
            ) {
                level = Placement::AfterLocation;
            }
        }
    }

    fn declaration(&mut self, level: Placement) -> Result<Decl> {
        let annotations = self.annotations(if level == Placement::Location {
            TokenKind::DoubleAnnotation
        } else {
            TokenKind::Annotation
        })?;
        let first = self.peek();
        let is_instance = first.kind == TokenKind::Identifier && self.ahead(1).fixed() == ":";
        if !is_instance && (first.kind != TokenKind::Fixed || !first.starts_declaration()) {
            return Err(self.expected("a declaration"));
        }
        if let Some(reason) = level.forbids(first.fixed(), first.starts_io()) {
            let error = self.error(first.span, reason);
            let has_body = matches!(first.fixed(), "func" | "group" | "automaton" | "location");
            return Err(if has_body {
                self.give_up(error.help("is an `end` missing or misplaced?"))
            } else {
                error
            });
        }
        let takes_annotations = !first.starts_io()
            && !matches!(
                first.fixed(),
                "import"
                    | "namespace"
                    | "equation"
                    | "initial"
                    | "marked"
                    | "alphabet"
                    | "monitor"
                    | "urgent"
            );
        if let (Some(annotation), false) = (annotations.first(), takes_annotations) {
            return Err(self.error(
                annotation.name.span,
                format!("`{}` cannot be annotated", first.text),
            ));
        }
        let with_body = match first.fixed() {
            "func" => self.function(),
            "location" => self.location(),
            _ if matches!(level, Placement::File | Placement::Group) && self.starts_component() => {
                self.component()
            }
            _ => {
                let kind = if is_instance {
                    self.instance()?
                } else {
                    self.simple_declaration(level)?
                };
                self.semicolon()?;
                Ok(kind)
            }
        };
        Ok(Decl {
            annotations,
            kind: with_body.map_err(|error| self.give_up(error))?,
            span: first.span,
        })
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
            let mut arguments = Vec::new();
            if self.eat("(") {
                while !self.eat(")") {
                    let label = self.label(true)?;
                    arguments.push((label, self.expression()?));
                    if self.fixed() != ")" {
                        self.expect(",")?;
                    }
                }
            }
            let name = Word {
                text: token.text.trim_start_matches('@').into(),
                span: token.span,
            };
            annotations.push(Annotation { name, arguments });
        }
        Ok(annotations)
    }

    /// A name with a `:` after it, if that is next.
    fn label(&mut self, may_have_dots: bool) -> Result<Option<Word>> {
        let kind = self.peek().kind;
        if !(kind == TokenKind::Identifier || may_have_dots && kind == TokenKind::Path)
            || self.ahead(1).fixed() != ":"
        {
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
        let values = if kind == VariableKind::Constant
            || kind != VariableKind::Input && self.fixed() == "="
        {
            self.expect("=")?;
            Some(vec![self.expression()?])
        } else if kind != VariableKind::Discrete || !self.eat("in") {
            None
        } else if self.eat("any") {
            Some(Vec::new())
        } else {
            self.expect("{")?;
            let choices = self.expressions()?;
            self.expect("}")?;
            Some(choices)
        };
        let derivative = if kind == VariableKind::Continuous {
            self.after("der", Self::expression)?
        } else {
            None
        };
        Ok(Variable {
            name,
            values,
            derivative,
        })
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

    fn events(&mut self, are_parameters: bool) -> Result<DeclKind> {
        let controllable = (self.fixed() != "event").then(|| self.advance().text == "controllable");
        self.eat("event");
        let first = self.peek();
        let ty = if self.eat("void") {
            Some(Type {
                kind: TypeKind::Void,
                span: first.span,
            })
        } else if first.starts_builtin_type()
            || first.is_name() && self.ahead(1).kind == TokenKind::Identifier
        {
            Some(self.type_()?)
        } else {
            None
        };
        let names = self.separated(",", |parser| {
            let name = parser.identifier()?;
            Ok((
                name,
                if are_parameters {
                    std::iter::from_fn(|| parser.flag()).collect()
                } else {
                    Vec::new()
                },
            ))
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
        let first = self.expression()?;
        if self.eat("needs") {
            let items = match first.kind {
                ExprKind::Set(items) if name.is_none() => items,
                _ => vec![first],
            };
            let events = items.into_iter().map(|item| match item.kind {
                ExprKind::Name(event) => Ok(event),
                _ => Err(self.error(item.span, "expected the name of an event before `needs`")),
            });
            let events = events.collect::<Result<_>>()?;
            return Ok(Invariant {
                name,
                predicate: self.expression()?,
                events,
                disables: false,
            });
        }
        let events = self.after("disables", |parser| parser.disabled_events(name.is_none()))?;
        Ok(Invariant {
            name,
            predicate: first,
            disables: events.is_some(),
            events: events.unwrap_or_default(),
        })
    }

    fn disabled_events(&mut self, may_be_many: bool) -> Result<Vec<Name>> {
        if !(may_be_many && self.eat("{")) {
            return Ok(vec![self.name()?]);
        }
        let events = self.separated(",", Self::name)?;
        self.expect("}")?;
        Ok(events)
    }

    fn instance(&mut self) -> Result<DeclKind> {
        let name = self.identifier()?;
        self.expect(":")?;
        let definition = self.name()?;
        Ok(DeclKind::Instance(Instance {
            name,
            definition,
            arguments: self.parenthesized(",", Self::expression)?,
        }))
    }

    /// `plant x:` starts an automaton or a named invariant, depending on what follows.
    fn starts_component(&self) -> bool {
        match self.fixed() {
            "group" | "automaton" => true,
            "plant" | "requirement" | "supervisor" => {
                matches!(self.ahead(1).fixed(), "automaton" | "def")
                    || self.ahead(2).fixed() == ":" && !self.ahead(3).starts_expression()
            }
            _ => false,
        }
    }

    fn component(&mut self) -> Result<DeclKind> {
        let keyword = self.advance().text;
        let is_automaton = keyword != "group";
        if is_automaton && keyword != "automaton" {
            self.eat("automaton");
        }
        let is_definition = self.eat("def");
        let name = self.identifier()?;
        let parameters = is_definition
            .then(|| self.parenthesized(";", Self::parameter))
            .transpose()?;
        self.expect(":")?;
        let body = self.nested(|parser| {
            parser.body(if is_automaton {
                Placement::Automaton
            } else {
                Placement::Group
            })
        })?;
        if self.fixed() != "end" {
            return Err(self.expected(&format!("the `end` of `{}`", name.text)));
        }
        if is_automaton
            && !body
                .iter()
                .any(|decl| matches!(decl.kind, DeclKind::Location(..)))
        {
            return Err(self.error(
                self.peek().span,
                format!("automaton `{}` needs a location", name.text),
            ));
        }
        self.advance();
        Ok(DeclKind::Component(Component {
            name,
            is_automaton,
            parameters,
            body,
        }))
    }

    fn parameter(&mut self) -> Result<Decl> {
        let annotations = self.annotations(TokenKind::Annotation)?;
        let span = self.peek().span;
        let kind = match self.fixed() {
            _ if self.eat("alg") => self.variable_parameters(VariableKind::Algebraic)?,
            _ if !annotations.is_empty() => return Err(self.expected("`alg` after an annotation")),
            _ if self.eat("location") => {
                DeclKind::LocationParameters(self.separated(",", Self::identifier)?)
            }
            "event" | "controllable" | "uncontrollable" => self.events(true)?,
            _ if self.peek().is_name() => {
                DeclKind::ComponentParameters(self.name()?, self.separated(",", Self::identifier)?)
            }
            _ => {
                return Err(self.expected("`alg`, `event`, `location` or the name of a definition"));
            }
        };
        Ok(Decl {
            annotations,
            kind,
            span,
        })
    }

    fn location(&mut self) -> Result<DeclKind> {
        self.advance();
        let name = (!matches!(self.fixed(), ":" | ";"))
            .then(|| self.identifier())
            .transpose()?;
        if !self.eat(":") {
            self.semicolon()?;
            return Ok(DeclKind::Location(name, Vec::new()));
        }
        if matches!(self.fixed(), "location" | "end") {
            return Err(self
                .expected("something in the location")
                .help("end an empty location with `;`"));
        }
        Ok(DeclKind::Location(name, self.body(Placement::Location)?))
    }
}
