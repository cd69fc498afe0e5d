//! Compiling the commands that read and change variables.

use super::{Call, Compiler, Op, Operand, Var};
use crate::interp::split_qualified;
use crate::syntax::{Word, WordPart, split_element};
use crate::{Result, Value, budget};

impl Compiler<'_> {
    /// The variable `name`, which gets a slot if it is a procedure's own.
    pub(super) fn var(&mut self, name: &str) -> Result<Var> {
        budget::hold(&mut self.held, name.len())?;
        let (path, _) = split_qualified(name);
        if let Some(layout) = &mut self.layout
            && path.is_empty()
        {
            let slot = layout.names.find(name).unwrap_or_else(|| layout.add(name));
            return Ok(Var::Slot(slot as u32));
        }

        self.names.insert(name.into(), ());
        let index = self.names.find(name).expect("the name was just inserted");
        Ok(Var::Named(index as u32))
    }

    /// `$name` or `$name(index)`.
    pub(super) fn load(&mut self, name: &str, index: Option<&Word<'_>>) -> Result<Operand> {
        let (array, index) = match (index, split_element(name)) {
            (Some(index), _) => (name, self.word(index)?),
            // This is `${name(index)}`.
            (None, (array, Some(index))) => (array, self.constant(Value::word(index))),
            (None, _) => return Ok(self.var(name)?.into()),
        };
        let array = self.var(array)?;
        self.add(Op::LoadElement { array, index })?;
        Ok(Operand::Stack)
    }

    /// The variable that `word` names, and whether an index into it has been pushed.
    ///
    /// Nothing is added if the name is known only when the code runs.
    fn place(&mut self, word: &Word<'_>) -> Result<Option<(Var, bool)>> {
        if let Some((name, index)) = word.literal().map(split_element) {
            if let Some(index) = index {
                self.push_constant(Value::word(index))?;
            }
            return Ok(Some((self.var(name)?, index.is_some())));
        }

        // In a word such as `a(x,$i)`, the substitutions are all within the index.
        let [WordPart::Text(first), middle @ .., WordPart::Text(last)] = &word.parts[..] else {
            return Ok(None);
        };
        let (Some((name, before)), Some(after)) = (first.split_once('('), last.strip_suffix(')'))
        else {
            return Ok(None);
        };

        let depth = self.stack_depth;
        if !before.is_empty() {
            self.push_constant(Value::from(before))?;
        }
        for part in middle {
            self.push_part(part)?;
        }
        if !after.is_empty() {
            self.push_constant(Value::from(after))?;
        }

        let pieces = self.stack_depth - depth;
        if pieces > 1 {
            self.add(Op::Concatenate(pieces as u32))?;
        }
        Ok(Some((self.var(name)?, true)))
    }

    pub(super) fn set(&mut self, Call { args, keep, .. }: Call<'_>) -> Result<bool> {
        let Some((var, indexed)) = self.place(&args[0])? else {
            return Ok(false);
        };

        // Even a result that is dropped is read, since that may fail.
        let Some(value) = args.get(1) else {
            if indexed {
                let index = Operand::Stack;
                self.add(Op::LoadElement { array: var, index })?;
            } else {
                self.add(Op::Push(var.into()))?;
            }
            self.drop_result(keep)?;
            return Ok(true);
        };

        let value = self.word(value)?;
        if indexed {
            let array = var;
            self.add(Op::StoreElement { array, value, keep })?;
        } else {
            self.add(Op::Store { var, value, keep })?;
        }
        Ok(true)
    }

    /// `incr` of a scalar has an instruction of its own, since most loops count.
    pub(super) fn incr(&mut self, call: Call<'_>) -> Result<bool> {
        let Call { args, keep, .. } = call;
        let Some((name, None)) = args[0].literal().map(split_element) else {
            return self.update(call);
        };

        let by = match args.get(1) {
            Some(by) => self.word(by)?,
            None => self.constant(Value::from(1i64)),
        };
        let var = self.var(name)?;
        self.add(Op::Increment { var, by, keep })?;
        Ok(true)
    }

    pub(super) fn update(&mut self, call: Call<'_>) -> Result<bool> {
        let Some((var, indexed)) = self.place(&call.args[0])? else {
            return Ok(false);
        };

        let args = &call.args[1..];
        self.push_words(args)?;
        self.add(Op::Update {
            builtin: call.builtin,
            var,
            count: args.len() as u32,
            indexed,
            keep: call.keep,
        })?;
        Ok(true)
    }

    pub(super) fn exists(&mut self, call: Call<'_>) -> Result<bool> {
        let Some((var, indexed)) = self.place(&call.args[0])? else {
            return Ok(false);
        };
        self.add(Op::Exists { var, indexed })?;
        self.drop_result(call.keep)?;
        Ok(true)
    }
}
