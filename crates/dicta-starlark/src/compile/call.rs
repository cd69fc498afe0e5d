//! Compiles calls, and the making of functions.

use dicta_core::Span;

use super::emitter::{Emitter, compile_function};
use super::{Binding, CallSite, Instr, Operand, Reg};
use crate::syntax::{Argument, ArgumentKind, Expr, ExprKind, Function, Ident, Literal, ParamKind};

fn is_spread(argument: &Argument) -> bool {
    matches!(argument.kind, ArgumentKind::Args | ArgumentKind::Kwargs)
}

/// Whether `callee` is the name `range`, and the program has not given that another meaning.
fn is_range(callee: &Expr) -> bool {
    let ExprKind::Name(ident) = &callee.kind else {
        return false;
    };
    ident.name == "range" && matches!(ident.binding, Binding::Predeclared(_))
}

impl Emitter<'_> {
    /// Evaluates the callee and the arguments, and returns the instruction that makes the
    /// call.
    pub(super) fn call(&mut self, callee: Expr, arguments: Vec<Argument>, to: Reg) -> Instr {
        let spreads = arguments.iter().any(is_spread);
        match callee.kind {
            // A method is looked up and called in one go, so no bound method is made.
            ExprKind::Attr(receiver, name) if !spreads => {
                let receiver = self.operand(*receiver);
                let method = self.attribute(name);
                let (first, site) = self.call_site(receiver, method, arguments);
                Instr::CallMethod { to, first, site }
            }
            // No expression can assign to a global, so it may be read after the arguments.
            ExprKind::Name(Ident {
                binding: Binding::Global(slot),
                ..
            }) if !spreads => {
                let (first, site) = self.call_site(Operand::register(to), slot, arguments);
                Instr::CallGlobal { to, first, site }
            }
            _ => {
                let callee = self.operand(callee);
                let (first, site) = self.call_site(callee, 0, arguments);
                if spreads {
                    Instr::CallSpread { to, first, site }
                } else {
                    Instr::Call { to, first, site }
                }
            }
        }
    }

    /// Evaluates the arguments, and returns their first register and the index of the site.
    fn call_site(
        &mut self,
        callee: Operand,
        name: u32,
        mut arguments: Vec<Argument>,
    ) -> (Reg, u32) {
        let names = self.next_constant();
        let mut site = CallSite {
            callee,
            name,
            positional: 0,
            named: 0,
            names,
            has_args: false,
            has_kwargs: false,
        };

        // The classic dialect lets named arguments follow `*args`.
        arguments.sort_by_key(is_spread);
        for argument in &mut arguments {
            match &mut argument.kind {
                ArgumentKind::Positional => site.positional += 1,
                ArgumentKind::Named(name) => {
                    self.constant(Literal::Str(std::mem::take(name).into_bytes()));
                    site.named += 1;
                }
                ArgumentKind::Args => site.has_args = true,
                ArgumentKind::Kwargs => site.has_kwargs = true,
            }
        }

        let first = self.exprs(arguments.into_iter().map(|argument| argument.value));
        self.tables.calls.push(site);
        (first, self.tables.calls.len() as u32 - 1)
    }

    /// Puts an iterator over `iterable` in `to`.
    pub(super) fn iterate(&mut self, iterable: Expr, to: Reg) {
        let span = iterable.span;
        let instr = match iterable.kind {
            ExprKind::Call(callee, arguments)
                if is_range(&callee) && !arguments.iter().any(is_spread) =>
            {
                let callee = self.operand(*callee);
                let (first, site) = self.call_site(callee, 0, arguments);
                Instr::IterateCall { to, first, site }
            }
            kind => {
                // The iterator replaces the iterable in its register, and keeps it alive.
                self.expr(Expr::new(kind, span), to);
                Instr::Iterate {
                    to,
                    iterable: Operand::register(to),
                }
            }
        };
        self.emit(instr, span);
    }

    pub(super) fn make_function(&mut self, mut function: Function, to: Reg, span: Span) -> Instr {
        let first = self.top;
        let named = function
            .params
            .iter_mut()
            .filter(|param| matches!(param.kind, ParamKind::Ordinary | ParamKind::NamedOnly));

        // A named-only parameter without a default may follow one that has one, and leaves a
        // gap.
        for param in named.skip_while(|param| param.default.is_none()) {
            let register = self.temporaries(1);
            match param.default.take() {
                Some(default) => self.expr(default, register),
                None => self.emit(Instr::Unbind { register }, span),
            }
        }

        let defaults = self.top - first;
        let index = compile_function(self.tables, function, defaults, span);
        Instr::MakeFunction { to, first, index }
    }
}
