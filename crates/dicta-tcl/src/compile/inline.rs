//! Deciding which commands are built-ins that can be compiled to instructions.
//!
//! Each method that compiles a built-in gives false, and adds nothing, if the call does not have a
//! form that it knows. The command is then invoked by name, and reports any mistake itself.

use super::{Compiler, Op, is_simple};
use crate::commands::{Builtin, Run};
use crate::interp::{CommandKind, Ensemble, split_qualified};
use crate::syntax::Word;
use crate::{Result, Value};

/// Bodies that nest deeper than this are left to be compiled when they run.
const MAX_INLINING_DEPTH: usize = 100;

/// A built-in, and the words that follow its name.
#[derive(Clone, Copy)]
pub(super) struct Call<'a> {
    pub builtin: &'static Builtin,
    pub args: &'a [Word<'a>],
    pub keep: bool,
}

impl Compiler<'_> {
    /// Compiles a call of a built-in to instructions, if it can.
    pub(super) fn inline(&mut self, words: &[Word<'_>], keep: bool) -> Result<bool> {
        if self.nesting > MAX_INLINING_DEPTH || words.iter().any(|word| word.expands) {
            return Ok(false);
        }
        let Some(name) = words[0].literal() else {
            return Ok(false);
        };
        let subcommand = words.get(1).and_then(Word::literal);
        let Some((builtin, name_words)) = self.bind(name, subcommand)? else {
            return Ok(false);
        };

        let args = &words[name_words..];
        if !builtin.accepts(args.len()) {
            return Ok(false);
        }

        // This is the built-in's own name, whatever a script has renamed it to.
        let call = Call {
            builtin,
            args,
            keep,
        };
        match builtin.name {
            "set" => self.set(call),
            "incr" => self.incr(call),
            "info exists" => self.exists(call),
            "expr" => self.expr(call),
            "if" => self.if_(call),
            "switch" => self.switch(call),
            "while" => self.while_(call),
            "for" => self.for_(call),
            "foreach" | "lmap" | "dict for" => self.foreach(call),
            "break" | "continue" => self.leave_round(call),
            "return" => self.return_(call),
            _ => match builtin.run {
                Run::Update(_) => self.update(call),
                Run::Pure(_) => self.apply(call),
                Run::Full(_) => Ok(false),
            },
        }
    }

    /// The built-in that `name` stands for, with `subcommand` if it is an ensemble, and the number
    /// of words that name it.
    pub(super) fn bind(
        &mut self,
        name: &str,
        subcommand: Option<&str>,
    ) -> Result<Option<(&'static Builtin, usize)>> {
        let bound = match (self.kind_of(name), subcommand) {
            (Some(CommandKind::Builtin(builtin)), _) => Some((builtin, 1)),
            (Some(CommandKind::Ensemble(ensemble)), Some(subcommand)) => {
                let builtin = self.builtin_behind(&ensemble, subcommand)?;
                builtin.map(|builtin| (builtin, 2))
            }
            _ => None,
        };

        // From now on, a new command of this name in any namespace makes the code stale.
        if bound.is_some() {
            let (_, tail) = split_qualified(name);
            self.interp.bound_names.insert(tail.into(), ());
        }
        Ok(bound)
    }

    fn kind_of(&self, name: &str) -> Option<CommandKind> {
        let command = self.interp.find_command_from(self.namespace, name)?;
        Some(command.origin().kind())
    }

    /// The built-in to which `ensemble` hands `subcommand`, with no other words.
    fn builtin_behind(
        &self,
        ensemble: &Ensemble,
        subcommand: &str,
    ) -> Result<Option<&'static Builtin>> {
        if !ensemble.is_builtin || !ensemble.parameters.borrow().is_empty() {
            return Ok(None);
        }
        let Some(target) = ensemble.exact_target(&Value::from(subcommand))? else {
            return Ok(None);
        };

        if let [command] = &target.list()?[..]
            && let Some(CommandKind::Builtin(builtin)) = self.kind_of(&command.text()?)
        {
            return Ok(Some(builtin));
        }
        Ok(None)
    }

    /// A built-in that needs nothing but its arguments.
    fn apply(&mut self, call: Call<'_>) -> Result<bool> {
        if let ("lindex", [list, index]) = (call.builtin.name, call.args) {
            let list = self.word(list)?;
            let list = self.settle(list, is_simple(index))?;
            let index = self.word(index)?;
            self.add(Op::Item { list, index })?;
        } else {
            self.push_words(call.args)?;
            self.add(Op::Apply {
                builtin: call.builtin,
                count: call.args.len() as u32,
            })?;
        }

        self.drop_result(call.keep)?;
        Ok(true)
    }
}
