//! Compiling the commands that read and change variables.

use super::{Call, Compiler, Op, Operand, Var};
use crate::interp::split_qualified;
use crate::syntax::{Word, WordPart, split_element};
use crate::{Result, Value, budget};

impl Compiler<'_> {
    pub(super) fn var(&mut self, name: &str) -> Result<Var> {
        budget::hold(&mut self.held, name.len())?;
        Ok(match &mut self.layout {
            Some(layout) if split_qualified(name).0.is_empty() => {
                Var::Slot(layout.names.find(name).unwrap_or_else(|| layout.add(name)) as u32)
            }
            _ => {
                self.names.insert(name.into(), ());
                Var::Named(self.names.find(name).unwrap_or_default() as u32)
            }
        })
    }

    /// `$name` or `$name(index)`.
    pub(super) fn load(&mut self, name: &str, index: Option<&Word<'_>>) -> Result<Operand> {
        let (array, index) = match (index, split_element(name)) {
            (Some(index), _) => (name, self.word(index)?),
            (None, (array, Some(index))) => (array, self.constant(Value::word(index))),
            (None, _) => return Ok(self.var(name)?.into()),
        };
        let array = self.var(array)?;
        self.add(Op::LoadElement { array, index })
            .map(|()| Operand::Stack)
    }

    /// The variable that `word` names, and whether an index into it has been pushed.
    ///
    /// Nothing is added if the name is known only when the code runs.
    fn place(&mut self, word: &Word<'_>) -> Result<Option<(Var, bool)>> {
        if let Some((name, index)) = word.literal().map(split_element) {
            index
                .into_iter()
                .try_for_each(|index| self.push_constant(Value::word(index)))?;
            return Ok(Some((self.var(name)?, index.is_some())));
        }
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
        middle
            .chunks(1)
            .try_for_each(|part| self.push_parts(part))?;
        if !after.is_empty() {
            self.push_constant(Value::from(after))?;
        }
        if let pieces @ 2.. = self.stack_depth - depth {
            self.add(Op::Concatenate(pieces as u32))?;
        }
        Ok(Some((self.var(name)?, true)))
    }

    pub(super) fn set(&mut self, Call { args, keep, .. }: Call<'_>) -> Result<bool> {
        let Some((var, indexed)) = self.place(&args[0])? else {
            return Ok(false);
        };
        if let Some(value) = args.get(1) {
            let value = self.word(value)?;
            self.add(if indexed {
                Op::StoreElement {
                    array: var,
                    value,
                    keep,
                }
            } else {
                Op::Store { var, value, keep }
            })?;
        } else {
            self.add(if indexed {
                Op::LoadElement {
                    array: var,
                    index: Operand::Stack,
                }
            } else {
                Op::Push(var.into())
            })?;
            self.drop_result(keep)?;
        }
        Ok(true)
    }

    pub(super) fn incr(&mut self, call: Call<'_>) -> Result<bool> {
        let Some((name, None)) = call.args[0].literal().map(split_element) else {
            return self.update(call);
        };
        let by = match call.args.get(1) {
            Some(by) => self.word(by)?,
            None => self.constant(Value::from(1i64)),
        };
        let var = self.var(name)?;
        self.add(Op::Increment {
            var,
            by,
            keep: call.keep,
        })
        .map(|()| true)
    }

    pub(super) fn update(
        &mut self,
        Call {
            builtin,
            args,
            keep,
        }: Call<'_>,
    ) -> Result<bool> {
        let Some((var, indexed)) = self.place(&args[0])? else {
            return Ok(false);
        };
        self.push_words(&args[1..])?;
        self.add(Op::Update {
            builtin,
            var,
            count: args.len() as u32 - 1,
            indexed,
            keep,
        })
        .map(|()| true)
    }

    pub(super) fn exists(&mut self, call: Call<'_>) -> Result<bool> {
        let Some((var, indexed)) = self.place(&call.args[0])? else {
            return Ok(false);
        };
        self.add(Op::Exists { var, indexed })?;
        self.drop_result(call.keep).map(|()| true)
    }
}
