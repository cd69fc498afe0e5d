//! Binds each name to a variable, and finds the static errors.
//!
//! A name that is assigned anywhere in a function is local to all of it, so a block's variables
//! are declared before its uses are looked up.

use dicta_core::Span;
use dicta_core::stack::with_room;
use foldhash::HashMap;

use crate::Dialect;
use crate::syntax::{
    Clause, Comprehension, Expr, ExprKind, Function, Ident, LoadName, ParamKind, StaticError,
    StaticResult, Stmt, StmtKind,
};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Binding {
    Unresolved,
    /// A register of the running function.
    Local(u32),
    /// A variable of an enclosing function, by its place in [`Scope::captures`].
    Captured(u32),
    Global(u32),
    /// A name from the host or the language, by its place among the constants.
    Predeclared(u32),
}

/// The variables of one function.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scope {
    /// Parameters come first.
    pub locals: Vec<Local>,
    pub captures: Vec<(String, Capture)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Local {
    pub name: String,
    /// A nested function uses it.
    pub is_shared: bool,
}

/// Where a function that is being made finds a variable, in the function that makes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Capture {
    Local(u32),
    Captured(u32),
}

#[derive(Clone, Debug)]
pub(crate) struct Global {
    pub name: String,
    /// Whether a statement that binds it has been seen.
    pub is_bound: bool,
    /// A name from `load` belongs to its file, and is not passed on.
    pub is_loaded: bool,
}

/// The names that a module does not keep in registers.
#[derive(Default)]
pub(super) struct ModuleNames {
    pub globals: Vec<Global>,
    pub predeclared: Vec<(String, Span)>,
}

#[derive(Default)]
struct FunctionState {
    scope: Scope,
    /// The locals that are visible here. A comprehension's variables hide others while it lasts.
    locals: HashMap<String, u32>,
    comprehensions: u32,
    captures: HashMap<Capture, u32>,
    loops: u32,
    conditionals: u32,
}

impl FunctionState {
    /// Adds a local, and returns the one that it hides.
    fn add_local(&mut self, name: &str) -> Option<u32> {
        self.scope.locals.push(Local {
            name: name.to_owned(),
            is_shared: false,
        });
        self.locals
            .insert(name.to_owned(), self.scope.locals.len() as u32 - 1)
    }

    fn find(&self, name: &str) -> Option<u32> {
        self.locals.get(name).copied()
    }

    fn capture(&mut self, name: &str, source: Capture) -> u32 {
        *self.captures.entry(source).or_insert_with(|| {
            self.scope.captures.push((name.to_owned(), source));
            self.scope.captures.len() as u32 - 1
        })
    }
}

struct Resolver {
    dialect: Dialect,
    in_session: bool,
    names: ModuleNames,
    globals: HashMap<String, u32>,
    predeclared: HashMap<String, u32>,
    /// The functions around `current`, outermost first. The first is the top level.
    enclosing: Vec<FunctionState>,
    current: FunctionState,
}

pub(super) fn resolve(
    top_level: &mut Function,
    dialect: Dialect,
    earlier: Option<&[Global]>,
) -> StaticResult<ModuleNames> {
    let globals = earlier.unwrap_or_default().to_vec();
    let mut resolver = Resolver {
        dialect,
        in_session: earlier.is_some(),
        globals: globals
            .iter()
            .map(|global| global.name.clone())
            .zip(0..)
            .collect(),
        names: ModuleNames {
            globals,
            predeclared: Vec::new(),
        },
        predeclared: HashMap::default(),
        enclosing: Vec::new(),
        current: FunctionState::default(),
    };
    visit_bound_names(&mut top_level.body, &mut |name| {
        resolver.global(name);
    });
    resolver.block(&mut top_level.body)?;
    top_level.scope = resolver.current.scope;
    Ok(resolver.names)
}

/// Visits the names that the statements of one function bind.
fn visit_bound_names(body: &mut [Stmt], visit: &mut dyn FnMut(&str)) {
    for statement in body {
        match &statement.kind {
            StmtKind::Def { name, .. } => {
                visit(&name.name);
                continue;
            }
            StmtKind::Assign { target, .. }
            | StmtKind::Update { target, .. }
            | StmtKind::For { target, .. } => {
                visit_target_names(target, visit);
            }
            StmtKind::Load { names, .. } => names.iter().for_each(|name| visit(&name.local.name)),
            _ => {}
        }
        statement
            .blocks_mut()
            .for_each(|block| with_room(|| visit_bound_names(block, visit)));
    }
}

fn visit_target_names(target: &Expr, visit: &mut dyn FnMut(&str)) {
    match &target.kind {
        ExprKind::Name(ident) => visit(&ident.name),
        ExprKind::List(items) | ExprKind::Tuple(items) => {
            items
                .iter()
                .for_each(|item| with_room(|| visit_target_names(item, visit)));
        }
        _ => {}
    }
}

fn refuse(message: impl Into<String>, span: Span) -> StaticResult<()> {
    Err(StaticError::new(message, span))
}

impl Resolver {
    fn at_top_level(&self) -> bool {
        self.enclosing.is_empty()
    }

    fn global(&mut self, name: &str) -> u32 {
        self.globals.get(name).copied().unwrap_or_else(|| {
            let slot = self.names.globals.len() as u32;
            self.names.globals.push(Global {
                name: name.to_owned(),
                is_bound: false,
                is_loaded: false,
            });
            self.globals.insert(name.to_owned(), slot);
            slot
        })
    }

    fn look_up(&mut self, name: &str, span: Span) -> Binding {
        if let Some(local) = self.current.find(name) {
            return Binding::Local(local);
        }
        let mut outwards = self.enclosing.iter().enumerate().rev();
        if let Some((level, local)) =
            outwards.find_map(|(level, outer)| Some((level, outer.find(name)?)))
        {
            self.enclosing[level].scope.locals[local as usize].is_shared = true;
            let between = self.enclosing[level + 1..].iter_mut();
            let source = between.fold(Capture::Local(local), |source, inner| {
                Capture::Captured(inner.capture(name, source))
            });
            return Binding::Captured(self.current.capture(name, source));
        }
        if self.in_session {
            return Binding::Global(self.global(name));
        }
        // Where globals may be assigned again, the top level sees only those bound above it.
        let reads_in_order =
            self.dialect.global_reassign && self.at_top_level() && self.current.comprehensions == 0;
        match self.globals.get(name) {
            Some(&slot) if !reads_in_order || self.names.globals[slot as usize].is_bound => {
                Binding::Global(slot)
            }
            _ => Binding::Predeclared(self.predeclared.get(name).copied().unwrap_or_else(|| {
                let index = self.names.predeclared.len() as u32;
                self.names.predeclared.push((name.to_owned(), span));
                self.predeclared.insert(name.to_owned(), index);
                index
            })),
        }
    }

    fn bind(&mut self, ident: &mut Ident, span: Span) -> StaticResult<()> {
        if let Some(local) = self.current.find(&ident.name) {
            ident.binding = Binding::Local(local);
            return Ok(());
        }
        let slot = self.global(&ident.name);
        ident.binding = Binding::Global(slot);
        let was_bound = std::mem::replace(&mut self.names.globals[slot as usize].is_bound, true);
        if was_bound && !self.dialect.global_reassign {
            let error = StaticError::new(format!("cannot reassign global {}", ident.name), span);
            return Err(error.with_help("use another name, or allow it with --globalreassign"));
        }
        Ok(())
    }

    fn block(&mut self, body: &mut [Stmt]) -> StaticResult<()> {
        with_room(|| {
            body.iter_mut()
                .try_for_each(|statement| self.statement(statement))
        })
    }

    fn loop_body(&mut self, body: &mut [Stmt]) -> StaticResult<()> {
        self.current.loops += 1;
        self.block(body)?;
        self.current.loops -= 1;
        Ok(())
    }

    fn check_control_flow(&self, what: &str, span: Span) -> StaticResult<()> {
        if self.at_top_level() && !self.dialect.global_reassign {
            let error = StaticError::new(format!("{what} not within a function"), span);
            return Err(
                error.with_help("move it into a function, or allow it with --globalreassign")
            );
        }
        Ok(())
    }

    fn statement(&mut self, statement: &mut Stmt) -> StaticResult<()> {
        let span = statement.span;
        match &mut statement.kind {
            StmtKind::Expr(expr) => self.expr(expr),
            StmtKind::Update {
                target:
                    Expr {
                        kind: ExprKind::List(_) | ExprKind::Tuple(_),
                        span,
                    },
                ..
            } => refuse("can't use a list or tuple in augmented assignment", *span),
            StmtKind::Assign { target, value } | StmtKind::Update { target, value, .. } => {
                self.expr(value)?;
                self.target(target)
            }
            StmtKind::Def { name, function } => {
                self.bind(name, span)?;
                self.function(function)
            }
            StmtKind::If {
                branches,
                otherwise,
            } => {
                self.check_control_flow("if statement", span)?;
                self.current.conditionals += 1;
                for (condition, body) in branches {
                    self.expr(condition)?;
                    self.block(body)?;
                }
                self.block(otherwise)?;
                self.current.conditionals -= 1;
                Ok(())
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
                let error = StaticError::new("this dialect does not support while loops", span);
                Err(error.with_help("loop over a range, or allow it with --recursion"))
            }
            StmtKind::While { condition, body } => {
                self.check_control_flow("while loop", span)?;
                self.expr(condition)?;
                self.loop_body(body)
            }
            StmtKind::Return(_) if self.at_top_level() => {
                refuse("return statement not within a function", span)
            }
            StmtKind::Return(value) => value.iter_mut().try_for_each(|value| self.expr(value)),
            StmtKind::Break if self.current.loops == 0 => refuse("break not in a loop", span),
            StmtKind::Continue if self.current.loops == 0 => refuse("continue not in a loop", span),
            StmtKind::Break | StmtKind::Continue | StmtKind::Pass => Ok(()),
            StmtKind::Load { names, .. } => self.load(names, span),
        }
    }

    fn load(&mut self, names: &mut [LoadName], span: Span) -> StaticResult<()> {
        if !self.at_top_level() {
            return refuse("load statement within a function", span);
        }
        if !self.dialect.classic && self.current.loops + self.current.conditionals > 0 {
            return refuse("load statement within a loop or conditional", span);
        }
        for LoadName { local, name, span } in names {
            if name.is_empty() {
                return refuse("load: empty identifier", *span);
            }
            if name.starts_with('_') {
                return refuse(
                    format!("load: names with leading underscores are not exported: {name}"),
                    *span,
                );
            }
            let slot = self.global(&local.name);
            self.names.globals[slot as usize].is_loaded = true;
            self.bind(local, *span)?;
        }
        Ok(())
    }

    fn target(&mut self, target: &mut Expr) -> StaticResult<()> {
        match &mut target.kind {
            ExprKind::Name(ident) => self.bind(ident, target.span),
            ExprKind::Index(..) | ExprKind::Attr(..) => self.expr(target),
            ExprKind::List(items) | ExprKind::Tuple(items)
                if !(items.is_empty() && self.dialect.classic) =>
            {
                with_room(|| items.iter_mut().try_for_each(|item| self.target(item)))
            }
            _ => refuse("can't assign to this expression", target.span),
        }
    }

    fn function(&mut self, function: &mut Function) -> StaticResult<()> {
        let mut state = FunctionState::default();
        // `*args` is written before the named-only parameters, but its register follows theirs.
        function
            .params
            .sort_by_key(|param| matches!(param.kind, ParamKind::Args | ParamKind::Kwargs));
        for param in &mut function.params {
            param
                .default
                .iter_mut()
                .try_for_each(|default| self.expr(default))?;
            if state.add_local(&param.name.name).is_some() {
                return refuse(
                    format!("duplicate parameter: {}", param.name.name),
                    param.span,
                );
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

    fn comprehension(&mut self, comprehension: &mut Comprehension) -> StaticResult<()> {
        // The first iterable is outside the comprehension's scope.
        if let Some(Clause::For { iterable, .. }) = comprehension.clauses.first_mut() {
            self.expr(iterable)?;
        }
        let first_variable = self.current.scope.locals.len() as u32;
        let mut hidden = Vec::new();
        self.current.comprehensions += 1;
        for clause in &comprehension.clauses {
            let Clause::For { target, .. } = clause else {
                continue;
            };
            visit_target_names(target, &mut |name| {
                if self
                    .current
                    .find(name)
                    .is_none_or(|local| local < first_variable)
                {
                    hidden.push((name.to_owned(), self.current.add_local(name)));
                }
            });
        }
        for (at, clause) in comprehension.clauses.iter_mut().enumerate() {
            match clause {
                Clause::If(condition) => self.expr(condition)?,
                Clause::For { target, .. } if at == 0 => self.target(target)?,
                Clause::For { target, iterable } => {
                    self.expr(iterable).and_then(|()| self.target(target))?
                }
            }
        }
        self.exprs(
            comprehension
                .key
                .iter_mut()
                .chain([&mut comprehension.value]),
        )?;
        self.current.comprehensions -= 1;
        for (name, outer) in hidden {
            match outer {
                Some(local) => self.current.locals.insert(name, local),
                None => self.current.locals.remove(&name),
            };
        }
        Ok(())
    }

    fn exprs<'a>(&mut self, exprs: impl IntoIterator<Item = &'a mut Expr>) -> StaticResult<()> {
        exprs.into_iter().try_for_each(|expr| self.expr(expr))
    }

    fn expr(&mut self, expr: &mut Expr) -> StaticResult<()> {
        with_room(|| match &mut expr.kind {
            ExprKind::Name(ident) => {
                ident.binding = self.look_up(&ident.name, expr.span);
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
