//! Parses groups, automata, their definitions and instances, and locations.

use dicta_core::Result;

use super::ast::{Component, Decl, DeclKind, Instance, VariableKind};
use super::declarations::Placement;
use super::parser::Parser;
use super::token::TokenKind;

impl Parser<'_> {
    pub(super) fn instance(&mut self) -> Result<DeclKind> {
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
    pub(super) fn starts_component(&self) -> bool {
        match self.fixed() {
            "group" | "automaton" => true,
            "plant" | "requirement" | "supervisor" => {
                matches!(self.ahead(1).fixed(), "automaton" | "def")
                    || self.ahead(2).fixed() == ":" && !self.ahead(3).starts_expression()
            }
            _ => false,
        }
    }

    pub(super) fn component(&mut self) -> Result<DeclKind> {
        let keyword = self.advance().text;
        let is_automaton = keyword != "group";
        // After `plant` and the like, the word `automaton` may be left out.
        if is_automaton && keyword != "automaton" {
            self.eat("automaton");
        }

        let is_definition = self.eat("def");
        let name = self.identifier()?;
        let parameters = if is_definition {
            Some(self.parenthesized(";", Self::parameter)?)
        } else {
            None
        };
        self.expect(":")?;

        let placement = if is_automaton {
            Placement::Automaton
        } else {
            Placement::Group
        };
        let body = self.nested(|parser| parser.body(placement))?;
        if self.fixed() != "end" {
            return Err(self.expected(&format!("the `end` of `{}`", name.text)));
        }
        let end = self.advance();

        let is_location = |decl: &Decl| matches!(decl.kind, DeclKind::Location(..));
        if is_automaton && !body.iter().any(is_location) {
            let message = format!("automaton `{}` needs a location", name.text);
            return Err(self.error(end.span, message));
        }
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

        let kind = if self.eat("alg") {
            self.variable_parameters(VariableKind::Algebraic)?
        } else if !annotations.is_empty() {
            return Err(self.expected("`alg` after an annotation"));
        } else if self.eat("location") {
            DeclKind::LocationParameters(self.separated(",", Self::identifier)?)
        } else if matches!(self.fixed(), "event" | "controllable" | "uncontrollable") {
            self.events(true)?
        } else if self.peek().is_name() {
            DeclKind::ComponentParameters(self.name()?, self.separated(",", Self::identifier)?)
        } else {
            return Err(self.expected("`alg`, `event`, `location` or the name of a definition"));
        };

        Ok(Decl {
            annotations,
            kind,
            span,
        })
    }

    pub(super) fn location(&mut self) -> Result<DeclKind> {
        self.advance();
        let name = match self.fixed() {
            ":" | ";" => None,
            _ => Some(self.identifier()?),
        };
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
