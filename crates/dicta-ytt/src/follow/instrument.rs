//! Rewriting a program so that it runs [probes](Probe). What it computes stays the same.

use std::mem;

use dicta_core::{Dict, Span, stack};
use dicta_starlark::syntax::{
    Argument, ArgumentKind, Expr, ExprKind, Function, Ident, Literal, ParamKind, Stmt, StmtKind,
};

use super::probe::Probe;

/// Adds probes to a file's statements. It must come before their functions get builders.
pub(crate) fn instrument(body: &mut Vec<Stmt>) {
    let mut rewrite = Rewrite { scopes: Vec::new() };
    rewrite.scope(body, Dict::new(), Vec::new());
}

/// The variables of a file or a function, and for each whether it has a twin.
type Variables = Dict<String, bool>;

struct Rewrite {
    /// Outermost first.
    scopes: Vec<Variables>,
}

impl Rewrite {
    /// `opening` gives the twins of `variables` their first values.
    fn scope(&mut self, body: &mut Vec<Stmt>, mut variables: Variables, mut opening: Vec<Stmt>) {
        // A twin is never read before it is set, so only its variable can cause an error.
        let parameters = variables.len();
        collect_variables(body, &mut variables);
        for (name, has_twin) in variables.iter().skip(parameters) {
            if *has_twin {
                opening.push(set_twin(name, nothing(Span::default())));
            }
        }

        self.scopes.push(variables);
        self.block(body);
        self.scopes.pop();
        body.splice(..0, opening);
    }

    fn function(&mut self, function: &mut Function, span: Span) {
        let mut variables = Variables::new();
        let mut opening = vec![run(Probe::Enter(function.name.clone()), span)];

        for (position, param) in function.params.iter().enumerate() {
            let name = &param.name.name;
            let probe = Probe::Parameter {
                position: (param.kind == ParamKind::Ordinary).then_some(position),
                name: name.clone(),
            };
            let lineage = match param.kind {
                ParamKind::Ordinary | ParamKind::NamedOnly => probe.apply(Vec::new(), span),
                ParamKind::Args | ParamKind::Kwargs => nothing(span),
            };
            opening.push(set_twin(name, lineage));
            variables.insert(name.clone(), true);
        }
        self.scope(&mut function.body, variables, opening);

        // Every way out must settle the result, or the caller would take an older one.
        function.body.push(run(Probe::TakeResult, span));
    }

    fn block(&mut self, block: &mut Vec<Stmt>) {
        for statement in mem::take(block) {
            stack::with_room(|| self.statement(statement, block));
        }
    }

    /// Adds `statement` to `block`, with what keeps the twins true.
    fn statement(&mut self, mut statement: Stmt, block: &mut Vec<Stmt>) {
        let span = statement.span;
        let take_result = || Probe::TakeResult.apply(Vec::new(), span);

        let mut resets = Vec::new();
        visit_bound_names(&statement, &mut |name| {
            if self.has_twin(name) == Some(true) {
                resets.push(set_twin(name, nothing(span)));
            }
        });

        match &mut statement.kind {
            // A template's operation takes the result, unless another operation has computed it.
            StmtKind::Expr(Expr {
                kind: ExprKind::Native(_, args),
                ..
            }) => {
                let is_code = |arg: &&mut Expr| !matches!(arg.kind, ExprKind::Native(..));
                args.iter_mut()
                    .filter(is_code)
                    .for_each(|arg| self.result(arg));
            }

            StmtKind::Assign { target, value } => {
                if let ExprKind::Name(variable) = &target.kind {
                    self.result(value);
                    resets = vec![set_twin(&variable.name, take_result())];
                }
            }
            StmtKind::Update { target, value, .. } => {
                if let ExprKind::Name(variable) = &target.kind
                    && self.has_twin(&variable.name) == Some(true)
                {
                    self.scan(value);
                    let old = Probe::Variable.apply(vec![twin_of(&variable.name, span)], span);
                    wrap(value, Probe::Computed, vec![old]);
                    wrap(value, Probe::Finish, vec![start(span)]);
                    resets = vec![set_twin(&variable.name, take_result())];
                }
            }

            StmtKind::Return(Some(value)) => self.result(value),
            StmtKind::Return(None) => block.push(run(Probe::TakeResult, span)),
            StmtKind::Def { function, .. } => self.function(function, span),
            StmtKind::For { body, .. } => {
                self.block(body);
                body.splice(..0, mem::take(&mut resets));
            }
            _ => statement.blocks_mut().for_each(|inner| self.block(inner)),
        }

        block.push(statement);
        block.extend(resets);
    }

    /// Makes `expr` leave its lineage as the result.
    fn result(&self, expr: &mut Expr) {
        self.follow(expr);
        wrap(expr, Probe::Finish, vec![start(expr.span)]);
    }

    /// Makes `expr` say what it reads, and as its last act whether it gives a copy.
    fn follow(&self, expr: &mut Expr) {
        if !self.scan(expr) {
            wrap(expr, Probe::Computed, Vec::new());
        }
    }

    /// Makes `expr` say what it reads. The answer is whether it also says if it gives a copy.
    fn scan(&self, expr: &mut Expr) -> bool {
        stack::with_room(|| {
            let span = expr.span;
            match &mut expr.kind {
                ExprKind::Name(variable) if self.has_twin(&variable.name) == Some(true) => {
                    let twin = twin_of(&variable.name, span);
                    wrap(expr, Probe::Variable, vec![twin]);
                }
                ExprKind::Attr(owner, name) => {
                    // In `a.b.c`, only the last step counts as a read.
                    if !matches!(owner.kind, ExprKind::Name(_) | ExprKind::Attr(..)) {
                        self.scan(owner);
                    }
                    wrap(owner, Probe::Attribute(name.clone()), Vec::new());
                }
                ExprKind::Index(owner, index) => {
                    self.scan(owner);
                    self.scan(index);
                    let later = Probe::Key.apply(Vec::new(), index.span);
                    let key = mem::replace(&mut **index, later);
                    let args = vec![mem::replace(&mut **owner, nothing(span)), key];
                    **owner = Probe::Element.apply(args, span);
                }
                ExprKind::Call(callee, arguments) if self.may_be_function(callee) => {
                    let begin = self.begin_call(callee, arguments, span);
                    wrap(expr, Probe::EndCall, vec![begin]);
                }

                // These give the operand that they evaluate last.
                ExprKind::And(operands) | ExprKind::Or(operands) => {
                    operands.iter_mut().for_each(|operand| self.follow(operand));
                }
                ExprKind::Conditional {
                    condition,
                    then,
                    otherwise,
                } => {
                    self.scan(condition);
                    self.follow(then);
                    self.follow(otherwise);
                }

                other => {
                    self.scan_operands(other);
                    return false;
                }
            }
            true
        })
    }

    fn scan_operands(&self, kind: &mut ExprKind) {
        let scan = |operand: &mut Expr| {
            self.scan(operand);
        };

        match kind {
            ExprKind::List(items) | ExprKind::Tuple(items) => items.iter_mut().for_each(scan),
            ExprKind::Dict(entries) => entries.iter_mut().for_each(|(_, value)| scan(value)),
            ExprKind::Unary(_, operand) | ExprKind::Slice(operand, _) => scan(operand),
            ExprKind::Binary(first, operations) => {
                scan(first);
                operations
                    .iter_mut()
                    .for_each(|next| scan(&mut next.operand));
            }
            ExprKind::Call(callee, arguments) => {
                self.scan_callee(callee);
                arguments
                    .iter_mut()
                    .for_each(|argument| scan(&mut argument.value));
            }
            // A comprehension or a `lambda` has variables of its own, which have no twins.
            _ => {}
        }
    }

    /// A method's name is no field, but its receiver is read.
    fn scan_callee(&self, callee: &mut Expr) {
        match &mut callee.kind {
            ExprKind::Attr(receiver, _) => self.scan(receiver),
            _ => self.scan(callee),
        };
    }

    /// Whether `callee` may be a `def`, and is simple enough to be evaluated twice.
    fn may_be_function(&self, callee: &Expr) -> bool {
        let root = match &callee.kind {
            ExprKind::Attr(owner, _) => owner,
            _ => callee,
        };
        matches!(&root.kind, ExprKind::Name(variable) if self.has_twin(&variable.name).is_some())
    }

    /// Makes the arguments pass their lineage, and gives the probe that must run before them.
    fn begin_call(&self, callee: &mut Expr, arguments: &mut [Argument], site: Span) -> Expr {
        let mut passed = 0;
        for argument in arguments {
            let name = match &argument.kind {
                ArgumentKind::Positional => None,
                ArgumentKind::Named(name) => Some(name.as_str().into()),
                // It still counts, so that no call inside it can take the other arguments.
                ArgumentKind::Args | ArgumentKind::Kwargs => Some("*".into()),
            };
            self.follow(&mut argument.value);
            wrap(
                &mut argument.value,
                Probe::Pass { site, name },
                vec![start(site)],
            );
            passed += 1;
        }

        let begin = Probe::BeginCall {
            site,
            arguments: passed,
        };
        let begin = begin.apply(vec![callee.clone()], site);
        self.scan_callee(callee);
        begin
    }

    /// Nothing if the file does not bind `name` here.
    fn has_twin(&self, name: &str) -> Option<bool> {
        let mut outwards = self.scopes.iter().rev();
        outwards.find_map(|variables| variables.get(name).copied())
    }
}

/// Adds the variables that `block` binds. Only a plain assignment can give one a lineage.
fn collect_variables(block: &mut [Stmt], variables: &mut Variables) {
    for statement in block {
        let is_plain = matches!(&statement.kind, StmtKind::Assign { target, .. }
            if matches!(target.kind, ExprKind::Name(_)));
        visit_bound_names(statement, &mut |name| {
            if is_plain || !variables.contains_key(name) {
                variables.insert(name.to_owned(), is_plain);
            }
        });

        if !matches!(statement.kind, StmtKind::Def { .. }) {
            for inner in statement.blocks_mut() {
                stack::with_room(|| collect_variables(inner, variables));
            }
        }
    }
}

/// Visits the names that `statement` itself binds, and not those of its blocks.
fn visit_bound_names(statement: &Stmt, visit: &mut dyn FnMut(&str)) {
    match &statement.kind {
        StmtKind::Assign { target, .. }
        | StmtKind::Update { target, .. }
        | StmtKind::For { target, .. } => visit_target(target, visit),
        StmtKind::Def { name, .. } => visit(&name.name),
        StmtKind::Load { names, .. } => names.iter().for_each(|loaded| visit(&loaded.local.name)),
        _ => {}
    }
}

fn visit_target(target: &Expr, visit: &mut dyn FnMut(&str)) {
    match &target.kind {
        ExprKind::Name(variable) => visit(&variable.name),
        ExprKind::List(items) | ExprKind::Tuple(items) => {
            for item in items {
                stack::with_room(|| visit_target(item, visit));
            }
        }
        _ => {}
    }
}

/// Turns `expr` into `probe(args..., expr)`.
fn wrap(expr: &mut Expr, probe: Probe, mut args: Vec<Expr>) {
    let span = expr.span;
    args.push(mem::replace(expr, nothing(span)));
    *expr = probe.apply(args, span);
}

fn start(span: Span) -> Expr {
    Probe::Start.apply(Vec::new(), span)
}

fn nothing(span: Span) -> Expr {
    Expr::new(ExprKind::Literal(Literal::None), span)
}

/// No code can spell this name, and its `_` keeps it private to the file.
fn twin_of(variable: &str, span: Span) -> Expr {
    let name = Ident::new(format!("_lineage of {variable}"));
    Expr::new(ExprKind::Name(name), span)
}

fn set_twin(variable: &str, value: Expr) -> Stmt {
    let span = value.span;
    let target = twin_of(variable, span);
    let kind = StmtKind::Assign { target, value };
    Stmt { kind, span }
}

/// An operation that stands alone would count as YAML in its function, so this is an assignment.
fn run(probe: Probe, span: Span) -> Stmt {
    set_twin("", probe.apply(Vec::new(), span))
}
