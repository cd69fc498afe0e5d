//! The terms of statements and functions.

use std::mem;

use dicta_core::{Span, stack};
use dicta_starlark::syntax::{self, Binding, Expr, ExprKind, LoadName, ParamKind, Stmt, StmtKind};

use super::{Frame, Reducer};
use crate::analysis::code::{
    Annotation, Definition, DefinitionKind, Function, Load, NOTHING, Parameter, TermId, TermKind,
    UNKNOWN,
};

impl Reducer {
    pub(super) fn block(&mut self, body: &[Stmt]) {
        stack::with_room(|| body.iter().for_each(|statement| self.statement(statement)));
    }

    fn statement(&mut self, statement: &Stmt) {
        let start = self.code.terms.len();
        let outer_probed = mem::take(&mut self.probed);
        self.statement_terms(statement);

        // What a statement asks guards itself, unless the answer or a way out of it goes further.
        let covers = match &statement.kind {
            StmtKind::Assign { .. } | StmtKind::Update { .. } | StmtKind::Return(_) => None,
            StmtKind::If { .. } if may_leave(statement) => Some((start, TermId::MAX)),
            _ => Some((start, self.code.terms.len())),
        };
        let probed = mem::replace(&mut self.probed, outer_probed);
        self.guard(probed, covers);
    }

    fn statement_terms(&mut self, statement: &Stmt) {
        match &statement.kind {
            StmtKind::Expr(expr) => {
                if !self.annotation(expr) {
                    self.expr(expr);
                }
            }
            StmtKind::Assign { target, value } => {
                let value = self.expr(value);
                self.assign(target, DefinitionKind::Assignment, value);
            }
            StmtKind::Update { target, value, .. } => {
                self.expr(target);
                self.expr(value);
                if let ExprKind::Name(_) = target.kind {
                    self.assign(target, DefinitionKind::Assignment, UNKNOWN);
                }
            }
            StmtKind::Def { name, function } => {
                let span = self.span_of_word(&name.name, statement.span.end);
                let value = self.function(function, span);
                self.define(name, Definition::new(DefinitionKind::Function, span), value);
            }

            StmtKind::If {
                branches,
                otherwise,
            } => {
                for (condition, body) in branches {
                    self.condition(condition);
                    self.block(body);
                }
                self.block(otherwise);
            }
            StmtKind::For {
                target,
                iterable,
                body,
            } => {
                self.loop_header(target, iterable);
                self.block(body);
            }
            StmtKind::While { condition, body } => {
                self.condition(condition);
                self.block(body);
            }

            StmtKind::Return(Some(value)) => {
                let result = self.expr(value);
                if let Some(function) = self.current_function() {
                    self.follow(result);
                    self.code.functions[function].results.push(result);
                }
            }
            StmtKind::Load { module, names } => self.load(module, names, statement.span),
            StmtKind::Return(None) | StmtKind::Break | StmtKind::Continue | StmtKind::Pass => {}
        }
    }

    /// Takes `expr` if it is what a template makes of an annotation: an operation without
    /// arguments at the comment's place, which is called if the annotation has some.
    fn annotation(&mut self, expr: &Expr) -> bool {
        let (operation, arguments) = match &expr.kind {
            ExprKind::Call(callee, arguments) => (&**callee, &arguments[..]),
            _ => (expr, &[][..]),
        };
        if !matches!(&operation.kind, ExprKind::Native(_, operands) if operands.is_empty()) {
            return false;
        }

        let comment = self.code.source.text().get(expr.span.range());
        let name = comment.and_then(|comment| comment.strip_prefix('#')?.split(' ').next());
        let Some(name) = name.filter(|name| name.starts_with('@')) else {
            return false;
        };

        let annotation = Annotation {
            name: name.to_owned(),
            span: Span::new(
                expr.span.start as usize,
                expr.span.start as usize + 1 + name.len(),
            ),
            arguments: self.arguments(arguments),
        };
        self.code.annotations.push(annotation);
        true
    }

    fn assign(&mut self, target: &Expr, kind: DefinitionKind, value: TermId) {
        match &target.kind {
            ExprKind::Name(name) => self.define(name, Definition::new(kind, target.span), value),
            ExprKind::List(targets) | ExprKind::Tuple(targets) => stack::with_room(|| {
                for target in targets {
                    self.assign(target, DefinitionKind::Unpacking, UNKNOWN);
                }
            }),

            // What is assigned to need not be there yet.
            ExprKind::Attr(container, _) => {
                self.expr(container);
            }
            ExprKind::Index(container, index) => {
                self.expr(container);
                self.expr(index);
            }
            _ => {}
        }
    }

    pub(super) fn loop_header(&mut self, target: &Expr, iterable: &Expr) {
        let mut elements = self.expr(iterable);
        let mut target = target;

        // In `for index, item in enumerate(items)`, the second target is an element.
        if let ExprKind::Tuple(targets) = &target.kind
            && let [index, item] = &targets[..]
            && let TermKind::Call(callee, arguments) = &self.code.terms[elements].kind
            && matches!(
                self.code.terms[*callee].kind,
                TermKind::Universal("enumerate")
            )
            && let Some(first) = arguments.first()
        {
            elements = first.value;
            target = item;
            self.assign(index, DefinitionKind::Unpacking, UNKNOWN);
        }

        self.follow(elements);
        let element = self.add(TermKind::Element(elements), Span::default());
        self.assign(target, DefinitionKind::Unpacking, element);
    }

    fn load(&mut self, module: &str, names: &[LoadName], statement: Span) {
        let load = self.code.loads.len();
        let written = self.span_of_word(module, statement.start + "load".len() as u32);
        self.code.loads.push(Load {
            module: module.to_owned(),
            span: if written.range().is_empty() {
                statement
            } else {
                written
            },
        });

        for loaded in names {
            let name = loaded.name.clone();
            let span = self.inside_quotes(loaded.span, &name);
            let value = self.add(TermKind::Loaded { load, name }, span);
            self.define(
                &loaded.local,
                Definition::new(DefinitionKind::Load, span),
                value,
            );
        }
    }

    /// The term for a `def` or a `lambda` whose name or keyword is at `span`.
    pub(super) fn function(&mut self, function: &syntax::Function, span: Span) -> TermId {
        // Defaults belong to the function around this one.
        let mut first_values = Vec::new();
        for param in &function.params {
            first_values.push(match (&param.default, param.kind) {
                (Some(default), _) => self.expr(default),
                (None, ParamKind::Args | ParamKind::Kwargs) => UNKNOWN,
                (None, _) => NOTHING,
            });
        }

        let id = self.code.functions.len();
        self.code.functions.push(Function {
            name: function.name.clone(),
            span,
            parameters: Vec::new(),
            results: Vec::new(),
        });
        self.frames.push(Frame {
            function: Some(id),
            captures: function.captures().collect(),
            ..Frame::default()
        });

        for ((register, param), value) in (0..).zip(&function.params).zip(first_values) {
            let Some(variable) = self.variable(&param.name.name, Binding::Local(register)) else {
                continue;
            };
            let definition = Definition::new(DefinitionKind::Parameter, param.span);
            self.store(variable, definition, value);
            self.code.functions[id].parameters.push(Parameter {
                variable,
                kind: param.kind,
                has_default: param.default.is_some(),
            });
        }

        let was_in_condition = mem::take(&mut self.is_in_condition);
        self.block(&function.body);
        self.is_in_condition = was_in_condition;

        let extent = if function.span.range().is_empty() {
            span.to(Span::at(self.reach as usize))
        } else {
            function.span
        };
        for (_, local) in self.frames.pop().unwrap_or_default().locals {
            self.code.variables[local].extent.get_or_insert(extent);
        }
        self.add(TermKind::Function(id), Span::default())
    }
}

/// Whether the code after `statement` is only reached if one of its branches is not taken.
fn may_leave(statement: &Stmt) -> bool {
    match &statement.kind {
        StmtKind::Return(_) | StmtKind::Break | StmtKind::Continue => true,
        // Any call may be, or end in, `fail`.
        StmtKind::Expr(expr) => {
            matches!(&expr.kind, ExprKind::Call(callee, _) if !matches!(callee.kind, ExprKind::Native(..)))
        }
        // The answer may be kept in a flag.
        StmtKind::Assign { .. } => true,
        StmtKind::If {
            branches,
            otherwise,
        } => {
            let mut inner = branches.iter().flat_map(|(_, body)| body).chain(otherwise);
            stack::with_room(|| inner.any(may_leave))
        }
        _ => false,
    }
}
