//! Compiling scripts and expressions to bytecode.
//!
//! Code is compiled for one namespace and for the built-ins as they are. A command whose name stands
//! for a built-in, and whose form allows it, becomes instructions; any other is invoked by name.

mod code;
mod control;
mod expr;
mod variables;

use std::cell::OnceCell;
use std::ops::Range;
use std::rc::Rc;

use dicta_core::{Charge, stack};

use crate::commands::{Builtin, Run};
use crate::interp::{CommandKind, Interp, Layout, Namespace, split_qualified};
use crate::syntax::{Command, Parser, Word, WordPart};
use crate::unicode::is_blank;
use crate::{Exception, Result, Value, budget};
use code::Site;
pub(crate) use code::{Code, Found, Grammar, Loop, Op, Operand, Unit, Var};

/// Bodies that nest deeper than this are left to be compiled when they run.
const MAX_INLINING_DEPTH: usize = 100;
/// An instruction, with its share of the tables and of the cautious copy.
const OP_BYTES: usize = 128;

/// Compiles a script or an expression to run in whatever frame is in view.
pub(crate) fn unit(interp: &mut Interp, unit: Unit, grammar: Grammar) -> Result<Rc<Code>> {
    let namespace = interp.namespace().clone();
    let mut compiler = Compiler::new(interp, &namespace, &unit, None)?;
    match grammar {
        Grammar::Script => compiler.script(unit.range.clone(), true)?,
        Grammar::Expression => compiler.expression(unit.range.clone())?,
    }
    Ok(compiler.finish(grammar))
}

/// Compiles the body of a procedure, with its local variables in slots.
pub(crate) fn procedure<'a>(
    interp: &mut Interp,
    namespace: &Rc<Namespace>,
    unit: Unit,
    parameters: impl Iterator<Item = &'a Value>,
) -> Result<Rc<Code>> {
    let mut layout = Layout::new();
    for name in parameters {
        layout.add(&name.text()?);
    }
    let mut compiler = Compiler::new(interp, namespace, &unit, Some(layout))?;
    compiler.script(unit.range.clone(), true)?;
    Ok(compiler.finish(Grammar::Script))
}

/// Compiles one substitution that was parsed from `unit`.
pub(crate) fn substitution(
    interp: &mut Interp,
    unit: &Unit,
    part: &WordPart<'_>,
) -> Result<Rc<Code>> {
    let namespace = interp.namespace().clone();
    let mut compiler = Compiler::new(interp, &namespace, unit, None)?;
    compiler.push_parts(std::slice::from_ref(part))?;
    Ok(compiler.finish(Grammar::Script))
}

struct Compiler<'a> {
    interp: &'a mut Interp,
    namespace: &'a Rc<Namespace>,
    unit: &'a Unit,
    layout: Option<Layout>,
    ops: Vec<Op>,
    constants: Vec<Value>,
    names: dicta_core::Dict<compact_str::CompactString, ()>,
    callees: usize,
    sites: Vec<Site>,
    loops: Vec<Loop>,
    open_loops: Vec<control::OpenLoop>,
    /// How many values and cursors are held when the next instruction starts.
    stack_depth: usize,
    cursor_depth: usize,
    nesting: usize,
    held: Charge,
}

/// A built-in, and the words that follow its name.
#[derive(Clone, Copy)]
struct Call<'a> {
    builtin: &'static Builtin,
    args: &'a [Word<'a>],
    keep: bool,
}

impl<'a> Compiler<'a> {
    fn new(
        interp: &'a mut Interp,
        namespace: &'a Rc<Namespace>,
        unit: &'a Unit,
        layout: Option<Layout>,
    ) -> Result<Self> {
        let mut held = Charge::default();
        budget::hold(
            &mut held,
            size_of::<Code>() + if unit.is_file { 0 } else { unit.range.len() },
        )?;
        Ok(Self {
            interp,
            namespace,
            unit,
            layout,
            ops: Vec::new(),
            constants: Vec::new(),
            names: Default::default(),
            callees: 0,
            sites: Vec::new(),
            loops: Vec::new(),
            open_loops: Vec::new(),
            stack_depth: 0,
            cursor_depth: 0,
            nesting: 0,
            held,
        })
    }

    fn finish(mut self, grammar: Grammar) -> Rc<Code> {
        self.ops.push(Op::Finish(Operand::Stack));
        let names = self
            .names
            .into_iter()
            .map(|(text, ())| code::Name::new(text));
        Rc::new(Code {
            ops: self.ops,
            constants: self.constants,
            names: names.collect(),
            callees: vec![Default::default(); self.callees],
            sites: self.sites,
            loops: self.loops,
            layout: self.layout.map(Rc::new),
            unit: self.unit.clone(),
            grammar,
            namespace: self.namespace.id,
            builtins_epoch: self.interp.epochs.builtins,
            cautious: OnceCell::new(),
            _held: self.held,
        })
    }

    fn text(&self) -> &'a str {
        self.unit.source.text()
    }

    fn here(&self) -> u32 {
        self.ops.len() as u32
    }

    /// Adds an instruction, and gives its place.
    fn emit(&mut self, op: Op) -> Result<u32> {
        budget::hold(&mut self.held, OP_BYTES)?;
        let (popped, pushes) = stack_effect(op);
        self.stack_depth = self.stack_depth - popped + usize::from(pushes);
        self.ops.push(op);
        Ok(self.here() - 1)
    }

    fn add(&mut self, op: Op) -> Result<()> {
        self.emit(op).map(drop)
    }

    /// Aims the `jumps` at the next instruction.
    fn land(&mut self, jumps: impl IntoIterator<Item = u32>) {
        let here = self.here();
        for jump in jumps {
            match &mut self.ops[jump as usize] {
                Op::Jump(target)
                | Op::JumpIf { target, .. }
                | Op::JumpIfCompared { target, .. }
                | Op::JumpIfDone { target, .. }
                | Op::Case { target, .. } => *target = here,
                _ => unreachable!("only a jump has a target"),
            }
        }
    }

    fn constant_index(&mut self, value: Value) -> u32 {
        self.constants.push(value);
        self.constants.len() as u32 - 1
    }

    fn constant(&mut self, value: Value) -> Operand {
        Operand::Constant(self.constant_index(value))
    }

    fn push(&mut self, operand: Operand) -> Result<()> {
        if matches!(operand, Operand::Stack) {
            Ok(())
        } else {
            self.add(Op::Push(operand))
        }
    }

    fn push_constant(&mut self, value: Value) -> Result<()> {
        let operand = self.constant(value);
        self.push(operand)
    }

    /// The empty result of a command that has no other.
    fn empty_result(&mut self, keep: bool) -> Result<()> {
        if keep {
            self.push_constant(Value::EMPTY)
        } else {
            Ok(())
        }
    }

    fn drop_result(&mut self, keep: bool) -> Result<()> {
        if keep { Ok(()) } else { self.add(Op::Pop) }
    }

    /// Compiles the script at `range`. A syntax error is raised only when the run reaches it.
    fn script(&mut self, range: Range<usize>, keep: bool) -> Result<()> {
        budget::scan(range.len())?;
        let mut parser = Parser::new(self.text(), range);
        let mut is_empty = true;
        loop {
            match parser.next_command() {
                Ok(Some(command)) => self.command(&command, keep && parser.is_at_end())?,
                Ok(None) => return self.empty_result(keep && is_empty),
                Err(fault) => {
                    return self
                        .syntax_error(fault, &parser)
                        .and_then(|()| self.empty_result(keep));
                }
            }
            is_empty = false;
        }
    }

    fn syntax_error(&mut self, fault: Exception, parser: &Parser<'_>) -> Result<()> {
        let mut fault = fault.catchable()?;
        let start = self.here();
        self.push_constant(fault.value().clone())?;
        self.push_constant(fault.error_code_or_none())?;
        self.push_constant(Value::from(
            fault
                .trace
                .help
                .take()
                .and_then(|help| help())
                .unwrap_or_default(),
        ))?;
        self.add(Op::Fail)?;
        self.sites.push(Site {
            ops: start..self.here(),
            text: parser.fault_range(),
            inlined: None,
        });
        Ok(())
    }

    fn command(&mut self, command: &Command<'_>, keep: bool) -> Result<()> {
        let (start, depth) = (self.here(), self.stack_depth);
        self.nesting += 1;
        let is_inlined = stack::with_room(|| {
            let is_inlined = self.inline(&command.words, keep)?;
            if !is_inlined {
                self.invocation(&command.words)?;
                self.drop_result(keep)?;
            }
            Ok::<_, Exception>(is_inlined)
        })?;
        self.nesting -= 1;
        self.stack_depth = depth + usize::from(keep);
        self.sites.push(Site {
            ops: start..self.here(),
            text: command.range.clone(),
            inlined: is_inlined.then_some(keep),
        });
        Ok(())
    }

    fn invocation(&mut self, words: &[Word<'_>]) -> Result<()> {
        if words.iter().any(|word| word.expands) {
            self.push_constant(Value::EMPTY)?;
            for word in words {
                self.push_word(word)?;
                self.add(Op::Gather {
                    expands: word.expands,
                })?;
            }
            return self.add(Op::InvokeList);
        }
        self.push_words(words)?;
        self.invoke(words.len(), words[0].literal().is_some())
    }

    fn invoke(&mut self, count: usize, has_fixed_name: bool) -> Result<()> {
        let cache = has_fixed_name.then_some(self.callees as u32);
        self.callees += usize::from(has_fixed_name);
        self.add(Op::Invoke {
            count: count as u32,
            cache,
        })
    }

    /// The built-in that `name` stands for, with `subcommand` if it is an ensemble; and whether it is.
    fn bind(
        &mut self,
        name: &str,
        subcommand: Option<&str>,
    ) -> Result<Option<(&'static Builtin, bool)>> {
        let kind_of = |name: &str| {
            self.interp
                .find_command_from(self.namespace, name)
                .map(|command| command.origin().kind())
        };
        let bound = match (kind_of(name), subcommand) {
            (Some(CommandKind::Builtin(builtin)), _) => (builtin, false),
            (Some(CommandKind::Ensemble(ensemble)), Some(subcommand))
                if ensemble.is_builtin && ensemble.parameters.borrow().is_empty() =>
            {
                match &ensemble
                    .exact_target(&Value::from(subcommand))?
                    .unwrap_or_default()
                    .list()?[..]
                {
                    [target]
                        if let Some(CommandKind::Builtin(builtin)) = kind_of(&target.text()?) =>
                    {
                        (builtin, true)
                    }
                    _ => return Ok(None),
                }
            }
            _ => return Ok(None),
        };
        self.interp
            .bound_names
            .insert(split_qualified(name).1.into(), ());
        Ok(Some(bound))
    }

    /// Compiles a call of a built-in to instructions, or adds nothing and gives false.
    fn inline(&mut self, words: &[Word<'_>], keep: bool) -> Result<bool> {
        let may_inline =
            self.nesting <= MAX_INLINING_DEPTH && !words.iter().any(|word| word.expands);
        let Some(name) = words[0].literal().filter(|_| may_inline) else {
            return Ok(false);
        };
        let Some((builtin, is_subcommand)) =
            self.bind(name, words.get(1).and_then(Word::literal))?
        else {
            return Ok(false);
        };
        let call = Call {
            builtin,
            args: &words[1 + usize::from(is_subcommand)..],
            keep,
        };
        if !builtin.accepts(call.args.len()) {
            return Ok(false);
        }
        match (builtin.name, &builtin.run) {
            ("set", _) => self.set(call),
            ("incr", _) => self.incr(call),
            ("info exists", _) => self.exists(call),
            ("expr", _) => self.expr(call),
            ("if", _) => self.if_(call),
            ("switch", _) => self.switch(call),
            ("while", _) => self.while_(call),
            ("for", _) => self.for_(call),
            ("foreach" | "lmap" | "dict for", _) => self.foreach(call),
            ("break" | "continue", _) => self.leave_round(call),
            ("return", _) => self.return_(call),
            (_, Run::Update(..)) => self.update(call),
            (_, Run::Pure(_)) => self.apply(call).map(|()| true),
            (_, Run::Full(_)) => Ok(false),
        }
    }

    fn apply(
        &mut self,
        Call {
            builtin,
            args,
            keep,
        }: Call<'_>,
    ) -> Result<()> {
        if let ("lindex", [list, index]) = (builtin.name, args) {
            let list = self.word(list)?;
            let list = self.settle(list, is_simple(index))?;
            let index = self.word(index)?;
            self.add(Op::Item { list, index })?;
        } else {
            self.push_words(args)?;
            self.add(Op::Apply {
                builtin,
                count: args.len() as u32,
            })?;
        }
        self.drop_result(keep)
    }

    /// Reads a variable `operand` now, unless nothing that could change it runs before its use.
    fn settle(&mut self, operand: Operand, next_is_simple: bool) -> Result<Operand> {
        if next_is_simple || matches!(operand, Operand::Constant(_)) {
            return Ok(operand);
        }
        self.push(operand).map(|()| Operand::Stack)
    }

    /// Compiles what is needed for the value of `word`, and says where that is.
    fn word(&mut self, word: &Word<'_>) -> Result<Operand> {
        match (word.literal(), &word.verbatim) {
            // A word with a blank in it may turn out to be code.
            (Some(text), Some(range)) if text.bytes().any(is_blank) => {
                budget::text(text.len())?;
                Ok(self.constant(self.unit.excerpt(text, range.clone())))
            }
            _ => self.parts(&word.parts),
        }
    }

    fn parts(&mut self, parts: &[WordPart<'_>]) -> Result<Operand> {
        match parts {
            [] => return Ok(self.constant(Value::EMPTY)),
            [WordPart::Text(text)] => return Ok(self.constant(Value::word(text))),
            [WordPart::Variable { name, index }] => {
                return stack::with_room(|| self.load(name, index.as_ref()));
            }
            [WordPart::Script(commands)] => {
                for (position, command) in commands.iter().enumerate() {
                    self.command(command, position + 1 == commands.len())?;
                }
                self.empty_result(commands.is_empty())?;
            }
            _ => {
                parts.chunks(1).try_for_each(|part| self.push_parts(part))?;
                self.add(Op::Concatenate(parts.len() as u32))?;
            }
        }
        Ok(Operand::Stack)
    }

    fn push_parts(&mut self, parts: &[WordPart<'_>]) -> Result<()> {
        let operand = self.parts(parts)?;
        self.push(operand)
    }

    fn push_word(&mut self, word: &Word<'_>) -> Result<()> {
        let operand = self.word(word)?;
        self.push(operand)
    }

    fn push_words(&mut self, words: &[Word<'_>]) -> Result<()> {
        words.iter().try_for_each(|word| self.push_word(word))
    }
}

/// Whether getting the value of `word` runs no command.
fn is_simple(word: &Word<'_>) -> bool {
    word.parts.iter().all(|part| {
        matches!(
            part,
            WordPart::Text(_) | WordPart::Variable { index: None, .. }
        )
    })
}

/// How many values an instruction pops when it does not jump, and whether it pushes one.
fn stack_effect(op: Op) -> (usize, bool) {
    let popped = |operands: &[Operand]| {
        operands
            .iter()
            .filter(|operand| matches!(operand, Operand::Stack))
            .count()
    };
    match op {
        Op::Push(operand) | Op::Unary(_, operand) | Op::LoadElement { index: operand, .. } => {
            (popped(&[operand]), true)
        }
        Op::Pop | Op::Gather { .. } | Op::OpenDict => (1, false),
        Op::Concatenate(count) | Op::Apply { count, .. } | Op::Invoke { count, .. } => {
            (count as usize, true)
        }
        Op::Store { value, keep, .. }
        | Op::Increment {
            by: value, keep, ..
        } => (popped(&[value]), keep),
        Op::StoreElement { value, keep, .. } => (1 + popped(&[value]), keep),
        Op::Update {
            count,
            indexed,
            keep,
            ..
        } => (count as usize + usize::from(indexed), keep),
        Op::Exists { indexed, .. } => (usize::from(indexed), true),
        Op::Item {
            list: left,
            index: right,
        }
        | Op::Binary(_, left, right) => (popped(&[left, right]), true),
        Op::InvokeList => (1, true),
        Op::JumpIf {
            condition: operand, ..
        }
        | Op::Finish(operand) => (popped(&[operand]), false),
        Op::JumpIfCompared { left, right, .. } => (popped(&[left, right]), false),
        Op::OpenLists(count) => (count as usize, false),
        Op::Fail => (3, false),
        Op::Reevaluate { keep, .. } => (0, keep),
        Op::Jump(_)
        | Op::Case { .. }
        | Op::Repeat(_)
        | Op::JumpIfDone { .. }
        | Op::Next { .. }
        | Op::CloseCursors(_) => (0, false),
    }
}
