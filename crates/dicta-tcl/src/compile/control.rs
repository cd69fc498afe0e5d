//! Compiling branches and loops whose bodies are written out.

use std::ops::Range;

use super::{Call, Compiler, Loop, Op, Var};
use crate::commands::if_clauses;
use crate::exception::attempt;
use crate::syntax::{Word, split_element};
use crate::value::ListReader;
use crate::{Result, Value, budget};

/// A loop whose body is being compiled.
pub(crate) struct OpenLoop {
    stack_depth: usize,
    breaks: Vec<u32>,
    /// `None` in the step of a `for`, where `continue` belongs to an outer loop.
    continues: Option<Vec<u32>>,
}

/// The patterns of a `switch`, each with its body unless that is `-`.
type Cases = Vec<(Value, Option<Range<usize>>)>;

/// The places of `words`, if each can be read as code where it stands.
fn verbatim<const N: usize>(words: &[Word<'_>]) -> Option<[Range<usize>; N]> {
    words
        .iter()
        .map(|word| word.verbatim.clone())
        .collect::<Option<Vec<_>>>()?
        .try_into()
        .ok()
}

/// The names in a loop's list of variables, if they are fixed and none is an array element.
fn loop_names(word: &Word<'_>) -> Result<Option<Vec<String>>> {
    let Some(list) = attempt(Value::from(word.literal().unwrap_or_default()).list())? else {
        return Ok(None);
    };
    let names: Vec<String> = list.iter().map(Value::to_string).collect();
    Ok(
        (!names.is_empty() && names.iter().all(|name| split_element(name).1.is_none()))
            .then_some(names),
    )
}

impl Compiler<'_> {
    pub(super) fn if_(&mut self, Call { args, keep, .. }: Call<'_>) -> Result<bool> {
        let place = |word: &Word<'_>| word.verbatim.clone().unwrap_or_default();
        let clauses = if_clauses(args, |word, keyword| word.literal() == Some(keyword));
        let (Ok(clauses), true) = (clauses, args.iter().all(|word| word.verbatim.is_some())) else {
            return Ok(false);
        };
        let (depth, mut ends) = (self.stack_depth, Vec::new());
        for (position, (condition, body)) in clauses.branches.iter().enumerate() {
            let otherwise = self.condition(place(condition))?;
            self.script(place(body), keep)?;
            if keep || clauses.otherwise.is_some() || position + 1 < clauses.branches.len() {
                ends.push(self.emit(Op::Jump(0))?);
            }
            self.stack_depth = depth;
            self.land(otherwise);
        }
        self.script(clauses.otherwise.map(place).unwrap_or_default(), keep)?;
        self.land(ends);
        Ok(true)
    }

    pub(super) fn switch(&mut self, Call { args, keep, .. }: Call<'_>) -> Result<bool> {
        let [options @ .., subject, cases] = args else {
            return Ok(false);
        };
        let is_glob = match options
            .iter()
            .map(Word::literal)
            .collect::<Option<Vec<_>>>()
            .as_deref()
        {
            Some([] | ["--"] | ["-exact"] | ["-exact", "--"]) => false,
            Some(["-glob"] | ["-glob", "--"]) => true,
            _ => return Ok(false),
        };
        let Some(Some(mut cases)) = attempt(self.cases(cases))? else {
            return Ok(false);
        };
        let default = cases
            .pop_if(|(pattern, _)| pattern.is("default"))
            .and_then(|(_, body)| body);

        let depth = self.stack_depth;
        self.push_word(subject)?;
        let mut tests = Vec::new();
        for (pattern, _) in &cases {
            let pattern = self.constant_index(pattern.clone());
            tests.push(self.emit(Op::Case {
                pattern,
                is_glob,
                target: 0,
            })?);
        }
        self.add(Op::Pop)?;
        let no_match = self.emit(Op::Jump(0))?;
        let mut ends = Vec::new();
        for (test, (_, body)) in tests.into_iter().zip(cases) {
            self.land([test]);
            if let Some(body) = body {
                self.script(body, keep)?;
                ends.push(self.emit(Op::Jump(0))?);
                self.stack_depth = depth;
            }
        }
        self.land([no_match]);
        self.script(default.unwrap_or_default(), keep)?;
        self.land(ends);
        Ok(true)
    }

    /// The cases that `word` lists, if they are well formed and their bodies can be read in place.
    fn cases(&self, word: &Word<'_>) -> Result<Option<Cases>> {
        let Some(range) = word.verbatim.clone() else {
            return Ok(None);
        };
        let text = &self.text()[..range.end];
        let mut reader = ListReader::new(text, "list");
        reader.at = range.start;
        let mut cases = Cases::new();
        while let Some(pattern) = reader.next_item()? {
            budget::reserve(cases.len() * size_of::<(Value, Option<Range<usize>>)>())?;
            match reader.next_item()? {
                Some(body) if !body.is_escaped && !text[pattern.range.clone()].contains("\\\n") => {
                    cases.push((
                        reader.value(&pattern)?,
                        Some(body.range).filter(|body| &text[body.clone()] != "-"),
                    ));
                }
                _ => return Ok(None),
            }
        }
        Ok(cases
            .last()
            .is_some_and(|(_, body)| body.is_some())
            .then_some(cases))
    }

    /// Runs `compile` for a part of a loop. Its `continue` goes to what comes next, if it `may_continue`.
    ///
    /// Gives the jumps of its `break`s, and the index of its entry in the table of loops.
    fn loop_part(
        &mut self,
        may_continue: bool,
        compile: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<(Vec<u32>, usize)> {
        let (start, stack_depth) = (self.here(), self.stack_depth);
        self.open_loops.push(OpenLoop {
            stack_depth,
            breaks: Vec::new(),
            continues: may_continue.then(Vec::new),
        });
        compile(self)?;
        let open = self.open_loops.pop().expect("the loop was just opened");
        self.land(open.continues.unwrap_or_default());
        self.loops.push(Loop {
            ops: start..self.here(),
            on_break: 0,
            on_continue: may_continue.then_some(self.here()),
            stack_depth,
            cursor_depth: self.cursor_depth,
        });
        Ok((open.breaks, self.loops.len() - 1))
    }

    /// Jumps back to `top`, and aims the `exits` and the `break`s of the `parts` past that.
    fn close_loop(
        &mut self,
        top: u32,
        exits: Vec<u32>,
        parts: impl IntoIterator<Item = (Vec<u32>, usize)>,
    ) -> Result<()> {
        self.add(Op::Repeat(top))?;
        self.land(exits);
        for (breaks, entry) in parts {
            self.land(breaks);
            self.loops[entry].on_break = self.here();
        }
        Ok(())
    }

    pub(super) fn while_(&mut self, call: Call<'_>) -> Result<bool> {
        let Some([test, body]) = verbatim(call.args) else {
            return Ok(false);
        };
        let top = self.here();
        let exits = self.condition(test)?;
        let body = self.loop_part(true, |compiler| compiler.script(body, false))?;
        self.close_loop(top, exits, [body])?;
        self.empty_result(call.keep).map(|()| true)
    }

    pub(super) fn for_(&mut self, call: Call<'_>) -> Result<bool> {
        let Some([start, test, step, body]) = verbatim(call.args) else {
            return Ok(false);
        };
        self.script(start, false)?;
        let top = self.here();
        let exits = self.condition(test)?;
        let body = self.loop_part(true, |compiler| compiler.script(body, false))?;
        let step = self.loop_part(false, |compiler| compiler.script(step, false))?;
        self.close_loop(top, exits, [body, step])?;
        self.empty_result(call.keep).map(|()| true)
    }

    /// `foreach`, `lmap` and `dict for`.
    pub(super) fn foreach(
        &mut self,
        Call {
            builtin,
            args,
            keep,
        }: Call<'_>,
    ) -> Result<bool> {
        let (collects, is_dict) = (builtin.name == "lmap", builtin.name == "dict for");
        let (
            pairs,
            [
                Word {
                    verbatim: Some(body),
                    ..
                },
            ],
        ) = args.as_chunks()
        else {
            return Ok(false);
        };
        let mut groups: Vec<Vec<Var>> = Vec::new();
        for [names, _] in pairs {
            let Some(names) = loop_names(names)?.filter(|names| !is_dict || names.len() == 2)
            else {
                return Ok(false);
            };
            groups.push(
                names
                    .iter()
                    .map(|name| self.var(name))
                    .collect::<Result<_>>()?,
            );
        }

        let cursors = pairs.len() as u32;
        pairs
            .iter()
            .try_for_each(|[_, list]| self.push_word(list))?;
        self.add(if is_dict {
            Op::OpenDict
        } else {
            Op::OpenLists(cursors)
        })?;
        self.cursor_depth += pairs.len();
        self.empty_result(collects)?;
        let top = self.emit(Op::JumpIfDone { cursors, target: 0 })?;
        for (back, vars) in (0..cursors).rev().zip(groups) {
            vars.into_iter()
                .try_for_each(|var| self.add(Op::Next { back, var }))?;
        }
        let body = self.loop_part(true, |compiler| {
            compiler.script(body.clone(), collects)?;
            if collects {
                compiler.add(Op::Gather { expands: false })
            } else {
                Ok(())
            }
        })?;
        self.close_loop(top, vec![top], [body])?;
        self.add(Op::CloseCursors(cursors))?;
        self.cursor_depth -= pairs.len();
        if collects {
            self.drop_result(keep)
        } else {
            self.empty_result(keep)
        }
        .map(|()| true)
    }

    /// `break` and `continue` are jumps, if their loop is at hand and has nothing on the stack.
    pub(super) fn leave_round(&mut self, call: Call<'_>) -> Result<bool> {
        let (here, depth) = (self.here(), self.stack_depth);
        let open = self
            .open_loops
            .last_mut()
            .filter(|open| open.stack_depth == depth);
        let jumps = open.and_then(|open| {
            if call.builtin.name == "break" {
                Some(&mut open.breaks)
            } else {
                open.continues.as_mut()
            }
        });
        let Some(jumps) = jumps else { return Ok(false) };
        jumps.push(here);
        self.add(Op::Jump(0)).map(|()| true)
    }

    pub(super) fn return_(&mut self, call: Call<'_>) -> Result<bool> {
        let result = match call.args {
            _ if self.layout.is_none() => return Ok(false),
            [] => self.constant(Value::EMPTY),
            [result] => self.word(result)?,
            _ => return Ok(false),
        };
        self.add(Op::Finish(result)).map(|()| true)
    }
}
