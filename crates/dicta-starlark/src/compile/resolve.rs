//! Binds each name to a variable, and finds all the static errors.
//!
//! A name that is assigned anywhere in a function is local to all of it, so a block's variables
//! are declared before its uses are looked up.

use std::sync::Arc;

use dicta_core::stack::with_room;
use dicta_core::{Charge, Meter, Setting, Source, Span};
use foldhash::HashMap;

use super::Instr;
use super::scope::{
    Binding, Capture, FunctionState, Global, ModuleNames, visit_bound_names, visit_target_names,
};
use crate::syntax::{
    Budget, Clause, Comprehension, ERROR_BYTES, Expr, ExprKind, Function, Ident, Literal, LoadName,
    ParamKind, Stmt, StmtKind,
};
use crate::{Dialect, Error, Result};

/// The most that one node of the tree becomes: an instruction with its span, and a constant.
const CODE_BYTES_PER_NODE: usize = size_of::<Instr>() + size_of::<Span>() + size_of::<Literal>();

/// A captured variable has an entry in the scope and in the index of each function that it passes.
const BYTES_PER_CAPTURE: usize = size_of::<(String, Capture)>() + size_of::<(Capture, u32)>();

struct Resolver<'a> {
    source: &'a Arc<Source>,
    /// Counts every node, since a host may have built some, and the bytecode that is to come.
    budget: Budget,
    dialect: Dialect,
    in_session: bool,
    names: ModuleNames,
    globals: HashMap<String, u32>,
    predeclared: HashMap<String, u32>,
    /// The functions around `current`, outermost first. The first is the top level.
    enclosing: Vec<FunctionState>,
    current: FunctionState,
}

/// Binds every name in `top_level`. The charge is for the tree and its bytecode together. Static
/// errors are left in the result, and only a limit fails.
pub(super) fn resolve(
    top_level: &mut Function,
    source: &Arc<Source>,
    dialect: Dialect,
    earlier: Option<&[Global]>,
    meter: &Meter,
) -> Result<(ModuleNames, Charge)> {
    let globals = earlier.unwrap_or_default().to_vec();
    let mut resolver = Resolver {
        source,
        budget: Budget::new(meter),
        dialect,
        in_session: earlier.is_some(),
        globals: globals
            .iter()
            .map(|global| global.name.clone())
            .zip(0..)
            .collect(),
        names: ModuleNames {
            globals,
            ..ModuleNames::default()
        },
        predeclared: HashMap::default(),
        enclosing: Vec::new(),
        current: FunctionState::default(),
    };

    // A function may use a global that is bound below it, so all get their slots first.
    visit_bound_names(&mut top_level.body, &mut |name| {
        resolver.global(name);
    });
    resolver.block(&mut top_level.body)?;
    top_level.scope = resolver.current.scope;
    Ok((resolver.names, resolver.budget.into_charge()))
}

impl Resolver<'_> {
    #[cold]
    fn error(&self, message: impl Into<String>, span: Span) -> Error {
        Error::error(message).at(self.source.locate(span))
    }

    fn refuse(&mut self, message: impl Into<String>, span: Span) -> Result<()> {
        self.report(self.error(message, span), span)
    }

    /// Keeps an error, so that the search for others goes on.
    #[cold]
    fn report(&mut self, error: Error, span: Span) -> Result<()> {
        self.names.errors.push(error);
        self.spend(ERROR_BYTES, span)
    }

    #[inline]
    fn spend(&mut self, bytes: usize, span: Span) -> Result<()> {
        self.budget
            .spend(bytes)
            .map_err(|limit| Error::from(limit).at(self.source.locate(span)))
    }

    fn at_top_level(&self) -> bool {
        self.enclosing.is_empty()
    }

    /// The slot of a global, which is given one when it is first seen.
    fn global(&mut self, name: &str) -> u32 {
        if let Some(&slot) = self.globals.get(name) {
            return slot;
        }
        let slot = self.names.globals.len() as u32;
        self.names.globals.push(Global {
            name: name.to_owned(),
            is_bound: false,
            is_loaded: false,
        });
        self.globals.insert(name.to_owned(), slot);
        slot
    }

    /// The variable that a use of `name` reads.
    fn look_up(&mut self, name: &str, span: Span) -> Result<Binding> {
        if let Some(local) = self.current.find(name) {
            return Ok(Binding::Local(local));
        }
        if let Some(index) = self.capture(name, span)? {
            return Ok(Binding::Captured(index));
        }

        // A later chunk may still assign the name, and functions must then see that.
        if self.in_session {
            return Ok(Binding::Global(self.global(name)));
        }

        // Where globals may be assigned again, the top level sees only those bound above it.
        let reads_in_order =
            self.dialect.global_reassign && self.at_top_level() && self.current.comprehensions == 0;
        if let Some(&slot) = self.globals.get(name)
            && (!reads_in_order || self.names.globals[slot as usize].is_bound)
        {
            return Ok(Binding::Global(slot));
        }
        Ok(Binding::Predeclared(self.predeclared(name, span)))
    }

    /// If `name` is a local of an enclosing function, its place among the current one's captures.
    fn capture(&mut self, name: &str, span: Span) -> Result<Option<u32>> {
        let mut outwards = self.enclosing.iter().enumerate().rev();
        let owner = outwards.find_map(|(level, outer)| Some((level, outer.find(name)?)));
        let Some((level, local)) = owner else {
            return Ok(None);
        };
        self.spend(
            (self.enclosing.len() - level) * (BYTES_PER_CAPTURE + name.len()),
            span,
        )?;
        self.enclosing[level].scope.locals[local as usize].is_shared = true;

        // A function captures only from the one that makes it, so those in between pass it on.
        let mut source = Capture::Local(local);
        for between in &mut self.enclosing[level + 1..] {
            source = Capture::Captured(between.capture(name, source));
        }
        Ok(Some(self.current.capture(name, source)))
    }

    /// The place of `name` among the predeclared names, which it joins on its first use.
    fn predeclared(&mut self, name: &str, span: Span) -> u32 {
        if let Some(&index) = self.predeclared.get(name) {
            return index;
        }
        let index = self.names.predeclared.len() as u32;
        self.names.predeclared.push((name.to_owned(), span));
        self.predeclared.insert(name.to_owned(), index);
        index
    }

    /// Resolves a name that is assigned to.
    fn bind(&mut self, ident: &mut Ident, span: Span) -> Result<()> {
        if let Some(local) = self.current.find(&ident.name) {
            ident.binding = Binding::Local(local);
            return Ok(());
        }

        // All that a function binds is local to it, so this is the top level.
        let slot = self.global(&ident.name);
        ident.binding = Binding::Global(slot);
        let was_bound = std::mem::replace(&mut self.names.globals[slot as usize].is_bound, true);
        if was_bound && !self.dialect.global_reassign && !ident.name.is_empty() {
            let error = self.error(format!("cannot reassign global {}", ident.name), span);
            let help = "use another name, or allow reassignment";
            return self.report(error.help_with(Setting::GlobalReassign, help), span);
        }
        Ok(())
    }

    fn block(&mut self, body: &mut [Stmt]) -> Result<()> {
        with_room(|| {
            body.iter_mut()
                .try_for_each(|statement| self.statement(statement))
        })
    }

    fn loop_body(&mut self, body: &mut [Stmt]) -> Result<()> {
        self.current.loops += 1;
        self.block(body)?;
        self.current.loops -= 1;
        Ok(())
    }

    fn check_control_flow(&mut self, what: &str, span: Span) -> Result<()> {
        // The statements inside one that is refused need no error of their own.
        let is_outermost = self.current.loops + self.current.conditionals == 0;
        if self.at_top_level() && is_outermost && !self.dialect.global_reassign {
            let error = self.error(format!("{what} not within a function"), span);
            let help = "move it into a function, or allow it at top level";
            return self.report(error.help_with(Setting::GlobalReassign, help), span);
        }
        Ok(())
    }

    fn statement(&mut self, statement: &mut Stmt) -> Result<()> {
        let span = statement.span;
        self.spend(size_of::<Stmt>() + CODE_BYTES_PER_NODE, span)?;

        match &mut statement.kind {
            StmtKind::Expr(expr) => self.expr(expr),
            StmtKind::Update { target, .. }
                if matches!(target.kind, ExprKind::List(_) | ExprKind::Tuple(_)) =>
            {
                self.refuse(
                    "can't use a list or tuple in augmented assignment",
                    target.span,
                )
            }
            StmtKind::Assign { target, value } | StmtKind::Update { target, value, .. } => {
                // The value comes first: in `len = len(x)` it must not yet see the global.
                self.expr(value)?;
                self.target(target)
            }
            StmtKind::Def { name, function } => {
                // The name comes first, so that an error about it precedes those in the body.
                self.bind(name, span)?;
                self.function(function)
            }

            StmtKind::If {
                branches,
                otherwise,
            } => {
                self.check_control_flow("if statement", span)?;
                self.conditional(branches, otherwise)
            }
            StmtKind::For {
                target,
                iterable,
                body,
            } => {
                self.check_control_flow("for loop", span)?;
                self.expr(iterable)?;
                self.target(target)?;
                self.loop_body(body)
            }
            StmtKind::While { .. } if !self.dialect.recursion => {
                let error = self.error("this dialect does not support while loops", span);
                let help = "loop over a range, or allow `while`";
                self.report(error.help_with(Setting::Recursion, help), span)
            }
            StmtKind::While { condition, body } => {
                self.check_control_flow("while loop", span)?;
                self.expr(condition)?;
                self.loop_body(body)
            }

            StmtKind::Return(_) if self.at_top_level() => {
                self.refuse("return statement not within a function", span)
            }
            StmtKind::Return(value) => self.exprs(value),
            StmtKind::Break if self.current.loops == 0 => self.refuse("break not in a loop", span),
            StmtKind::Continue if self.current.loops == 0 => {
                self.refuse("continue not in a loop", span)
            }
            StmtKind::Break | StmtKind::Continue | StmtKind::Pass => Ok(()),
            StmtKind::Load { names, .. } => self.load(names, span),
        }
    }

    fn conditional(
        &mut self,
        branches: &mut [(Expr, Vec<Stmt>)],
        otherwise: &mut [Stmt],
    ) -> Result<()> {
        self.current.conditionals += 1;
        for (condition, body) in branches {
            self.expr(condition)?;
            self.block(body)?;
        }
        self.block(otherwise)?;
        self.current.conditionals -= 1;
        Ok(())
    }

    fn load(&mut self, names: &mut [LoadName], span: Span) -> Result<()> {
        if !self.at_top_level() {
            self.refuse("load statement within a function", span)?;
        } else if !self.dialect.classic && self.current.loops + self.current.conditionals > 0 {
            self.refuse("load statement within a loop or conditional", span)?;
        }

        for LoadName { local, name, span } in names {
            if name.is_empty() {
                self.refuse("load: empty identifier", *span)?;
            }
            if name.starts_with('_') {
                self.refuse(
                    format!("load: names with leading underscores are not exported: {name}"),
                    *span,
                )?;
            }

            let slot = self.global(&local.name);
            self.names.globals[slot as usize].is_loaded = true;
            self.bind(local, *span)?;
        }
        Ok(())
    }

    fn target(&mut self, target: &mut Expr) -> Result<()> {
        match &mut target.kind {
            ExprKind::Name(ident) => self.bind(ident, target.span),
            ExprKind::Index(..) | ExprKind::Attr(..) => self.expr(target),
            // The classic dialect refuses `() = x`.
            ExprKind::List(items) | ExprKind::Tuple(items)
                if !(items.is_empty() && self.dialect.classic) =>
            {
                with_room(|| items.iter_mut().try_for_each(|item| self.target(item)))
            }
            _ => self.refuse("can't assign to this expression", target.span),
        }
    }

    fn function(&mut self, function: &mut Function) -> Result<()> {
        let mut state = FunctionState::default();
        // `*args` is written before the named-only parameters, but its register follows theirs.
        function
            .params
            .sort_by_key(|param| matches!(param.kind, ParamKind::Args | ParamKind::Kwargs));
        for param in &mut function.params {
            // A default belongs to the function around this one.
            self.exprs(&mut param.default)?;
            if state.add_local(&param.name.name).is_some() {
                self.refuse(
                    format!("duplicate parameter: {}", param.name.name),
                    param.span,
                )?;
            }
        }

        visit_bound_names(&mut function.body, &mut |name| {
            if state.find(name).is_none() {
                state.add_local(name);
            }
        });

        self.enclosing
            .push(std::mem::replace(&mut self.current, state));
        self.block(&mut function.body)?;
        let outer = self.enclosing.pop().unwrap_or_default();
        function.scope = std::mem::replace(&mut self.current, outer).scope;
        Ok(())
    }

    fn comprehension(&mut self, comprehension: &mut Comprehension) -> Result<()> {
        // The first iterable is outside the comprehension's scope.
        if let Some(Clause::For { iterable, .. }) = comprehension.clauses.first_mut() {
            self.expr(iterable)?;
        }

        // Its variables become fresh locals of the function around it, and hide others for a
        // while.
        let first_variable = self.current.scope.locals.len() as u32;
        let mut hidden = Vec::new();
        self.current.comprehensions += 1;
        for clause in &comprehension.clauses {
            let Clause::For { target, .. } = clause else {
                continue;
            };
            visit_target_names(target, &mut |name| {
                let known = self.current.find(name);
                if known.is_none_or(|local| local < first_variable) {
                    hidden.push((name.to_owned(), self.current.add_local(name)));
                }
            });
        }

        for (at, clause) in comprehension.clauses.iter_mut().enumerate() {
            match clause {
                Clause::If(condition) => self.expr(condition)?,
                Clause::For { target, .. } if at == 0 => self.target(target)?,
                Clause::For { target, iterable } => {
                    self.expr(iterable)?;
                    self.target(target)?;
                }
            }
        }
        self.exprs(&mut comprehension.key)?;
        self.expr(&mut comprehension.value)?;

        self.current.comprehensions -= 1;
        for (name, outer) in hidden {
            match outer {
                Some(local) => self.current.locals.insert(name, local),
                None => self.current.locals.remove(&name),
            };
        }
        Ok(())
    }

    fn exprs<'a>(&mut self, exprs: impl IntoIterator<Item = &'a mut Expr>) -> Result<()> {
        exprs.into_iter().try_for_each(|expr| self.expr(expr))
    }

    fn expr(&mut self, expr: &mut Expr) -> Result<()> {
        let text_bytes = match &expr.kind {
            ExprKind::Literal(Literal::Str(text) | Literal::Bytes(text)) => text.len(),
            _ => 0,
        };
        self.spend(
            size_of::<Expr>() + CODE_BYTES_PER_NODE + text_bytes,
            expr.span,
        )?;

        with_room(|| match &mut expr.kind {
            ExprKind::Name(ident) => {
                ident.binding = self.look_up(&ident.name, expr.span)?;
                Ok(())
            }
            ExprKind::Literal(_) => Ok(()),
            ExprKind::List(items)
            | ExprKind::Tuple(items)
            | ExprKind::And(items)
            | ExprKind::Or(items)
            | ExprKind::Native(_, items) => self.exprs(items),
            ExprKind::Dict(entries) => {
                self.exprs(entries.iter_mut().flat_map(|(key, value)| [key, value]))
            }
            ExprKind::Comprehension(comprehension) => self.comprehension(comprehension),
            ExprKind::Unary(_, operand) | ExprKind::Attr(operand, _) => self.expr(operand),
            ExprKind::Binary(first, chain) => {
                self.expr(first)?;
                self.exprs(chain.iter_mut().map(|link| &mut link.operand))
            }
            ExprKind::Conditional {
                condition,
                then,
                otherwise,
            } => self.exprs([&mut **then, &mut **condition, &mut **otherwise]),
            ExprKind::Index(container, index) => self.exprs([&mut **container, &mut **index]),
            ExprKind::Slice(sequence, bounds) => {
                self.expr(sequence)?;
                self.exprs(bounds.iter_mut().flatten())
            }
            ExprKind::Call(callee, arguments) => {
                self.expr(callee)?;
                self.exprs(arguments.iter_mut().map(|argument| &mut argument.value))
            }
            ExprKind::Lambda(function) => self.function(function),
        })
    }
}
