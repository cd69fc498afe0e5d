//! Compiling scripts and expressions to bytecode.
//!
//! Code is compiled for one namespace and for the built-ins as they are. A command whose name
//! stands for a built-in, and whose form allows it, becomes instructions; any other is invoked by
//! name.

mod code;
mod control;
mod expr;
mod inline;
mod op;
mod variables;

use std::cell::OnceCell;
use std::ops::Range;
use std::rc::Rc;

use compact_str::CompactString;
use dicta_core::{Charge, Dict, stack};

use crate::interp::{Interp, Layout, Namespace};
use crate::syntax::{ParsedCommand, Parser, Word, WordPart};
use crate::unicode::is_blank;
use crate::{Exception, Result, Value, budget};
use code::Site;
pub(crate) use code::{Code, Found, Grammar, Loop, Name, Unit};
use inline::Call;
pub(crate) use op::{Op, Operand, Var};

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
    compiler.push_part(part)?;
    Ok(compiler.finish(Grammar::Script))
}

/// A [`Code`] in the making.
///
/// Many methods take `keep`, which says whether a result is left on the stack. Most commands of a
/// script are run for their effect, and so need not make one.
struct Compiler<'a> {
    interp: &'a mut Interp,
    namespace: &'a Rc<Namespace>,
    unit: &'a Unit,
    layout: Option<Layout>,
    ops: Vec<Op>,
    constants: Vec<Value>,
    names: Dict<CompactString, ()>,
    callees: usize,
    sites: Vec<Site>,
    loops: Vec<Loop>,
    open_loops: Vec<control::OpenLoop>,
    /// How many values and cursors are held when the next instruction starts.
    stack_depth: usize,
    cursor_depth: usize,
    /// How many commands the next one is within.
    nesting: usize,
    held: Charge,
}

impl<'a> Compiler<'a> {
    fn new(
        interp: &'a mut Interp,
        namespace: &'a Rc<Namespace>,
        unit: &'a Unit,
        layout: Option<Layout>,
    ) -> Result<Self> {
        // A text that was computed has been copied for the code to point into.
        let text_bytes = if unit.is_file { 0 } else { unit.range.len() };
        let mut held = Charge::default();
        budget::hold(&mut held, size_of::<Code>() + text_bytes)?;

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
        let names = self.names.into_iter().map(|(text, ())| Name::new(text));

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
        let (popped, pushes) = op.stack_effect();
        self.stack_depth = self.stack_depth - popped + usize::from(pushes);
        self.ops.push(op);
        Ok(self.here() - 1)
    }

    fn add(&mut self, op: Op) -> Result<()> {
        self.emit(op)?;
        Ok(())
    }

    /// Aims the `jumps`, which were added with a target of 0, at the next instruction.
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
        match operand {
            Operand::Stack => Ok(()),
            _ => self.add(Op::Push(operand)),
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
                // The result of a script is that of its last command.
                Ok(Some(command)) => self.command(&command, keep && parser.is_at_end())?,
                Ok(None) => return self.empty_result(keep && is_empty),
                Err(mistake) => {
                    self.syntax_error(mistake, &parser)?;
                    return self.empty_result(keep);
                }
            }
            is_empty = false;
        }
    }

    /// Adds instructions that raise `mistake`. A limit that stopped the parser is passed on at
    /// once.
    fn syntax_error(&mut self, mistake: Exception, parser: &Parser<'_>) -> Result<()> {
        let mut mistake = mistake.catchable()?;
        let help = mistake.trace.help.take().and_then(|help| help());

        let start = self.here();
        self.push_constant(mistake.value().clone())?;
        self.push_constant(mistake.error_code_or_none())?;
        self.push_constant(Value::from(help.unwrap_or_default()))?;
        self.add(Op::Fail)?;

        self.sites.push(Site {
            ops: start..self.here(),
            text: parser.fault_range(),
            inlined: None,
        });
        Ok(())
    }

    fn command(&mut self, command: &ParsedCommand<'_>, keep: bool) -> Result<()> {
        let start = self.here();
        let depth = self.stack_depth;

        self.nesting += 1;
        let is_inlined = stack::with_room(|| -> Result<bool> {
            let is_inlined = self.inline(&command.words, keep)?;
            if !is_inlined {
                self.invocation(&command.words)?;
                self.drop_result(keep)?;
            }
            Ok(is_inlined)
        })?;
        self.nesting -= 1;

        // A `break` or `return` pushes no result, but what follows is compiled as if it had.
        self.stack_depth = depth + usize::from(keep);
        self.sites.push(Site {
            ops: start..self.here(),
            text: command.range.clone(),
            inlined: is_inlined.then_some(keep),
        });
        Ok(())
    }

    fn invocation(&mut self, words: &[Word<'_>]) -> Result<()> {
        if !words.iter().any(|word| word.expands) {
            self.push_words(words)?;
            return self.invoke(words.len(), words[0].literal().is_some());
        }

        // The number of words is known only when the code runs, so they go into a list.
        self.push_constant(Value::EMPTY)?;
        for word in words {
            self.push_word(word)?;
            self.add(Op::Gather {
                expands: word.expands,
            })?;
        }
        self.add(Op::InvokeList)
    }

    fn invoke(&mut self, count: usize, has_fixed_name: bool) -> Result<()> {
        let mut cache = None;
        if has_fixed_name {
            cache = Some(self.callees as u32);
            self.callees += 1;
        }
        self.add(Op::Invoke {
            count: count as u32,
            cache,
        })
    }

    /// Reads a variable `operand` now, unless nothing that could change it runs before its use.
    fn settle(&mut self, operand: Operand, next_is_simple: bool) -> Result<Operand> {
        if next_is_simple || matches!(operand, Operand::Constant(_)) {
            return Ok(operand);
        }
        self.push(operand)?;
        Ok(Operand::Stack)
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
                // An index may hold further variables, to any depth.
                return stack::with_room(|| self.load(name, index.as_ref()));
            }
            [WordPart::Script(commands)] => {
                for (position, command) in commands.iter().enumerate() {
                    self.command(command, position + 1 == commands.len())?;
                }
                self.empty_result(commands.is_empty())?;
            }
            _ => {
                for part in parts {
                    self.push_part(part)?;
                }
                self.add(Op::Concatenate(parts.len() as u32))?;
            }
        }
        Ok(Operand::Stack)
    }

    fn push_part(&mut self, part: &WordPart<'_>) -> Result<()> {
        let operand = self.parts(std::slice::from_ref(part))?;
        self.push(operand)
    }

    fn push_word(&mut self, word: &Word<'_>) -> Result<()> {
        let operand = self.word(word)?;
        self.push(operand)
    }

    fn push_words(&mut self, words: &[Word<'_>]) -> Result<()> {
        for word in words {
            self.push_word(word)?;
        }
        Ok(())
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
