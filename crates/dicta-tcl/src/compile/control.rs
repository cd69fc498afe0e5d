//! Compiling branches and loops whose bodies are written out.

use std::ops::Range;

use dicta_core::Charge;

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

/// The body or the step of a loop, compiled but for where its `break`s go.
struct LoopPart {
    breaks: Vec<u32>,
    /// Its index in the table of loops, which serves a `break` that a command raises.
    entry: usize,
}

/// One pattern of a `switch`.
struct Case {
    pattern: Value,
    /// `None` for `-`, which stands for the next body.
    body: Option<Range<usize>>,
}

/// Whether the `options` of a `switch` ask for glob patterns, if they are among those compiled.
fn is_glob_switch(options: &[Word<'_>]) -> Option<bool> {
    let options: Vec<&str> = options.iter().map(Word::literal).collect::<Option<_>>()?;
    match options[..] {
        [] | ["--"] | ["-exact"] | ["-exact", "--"] => Some(false),
        ["-glob"] | ["-glob", "--"] => Some(true),
        _ => None,
    }
}

/// The places of `words`, if each can be read as code where it stands.
fn verbatim<const N: usize>(words: &[Word<'_>]) -> Option<[Range<usize>; N]> {
    let places = words.iter().map(|word| word.verbatim.clone());
    places.collect::<Option<Vec<_>>>()?.try_into().ok()
}

/// The names in a loop's list of variables, if they are fixed and none is an array element.
fn loop_names(word: &Word<'_>) -> Result<Option<Vec<String>>> {
    let Some(text) = word.literal() else {
        return Ok(None);
    };
    let Some(list) = attempt(Value::from(text).list())? else {
        return Ok(None);
    };

    let names: Vec<String> = list.iter().map(Value::to_string).collect();
    let has_element = names.iter().any(|name| split_element(name).1.is_some());
    if names.is_empty() || has_element {
        return Ok(None);
    }
    Ok(Some(names))
}

impl Compiler<'_> {
    pub(super) fn if_(&mut self, Call { args, keep, .. }: Call<'_>) -> Result<bool> {
        if args.iter().any(|word| word.verbatim.is_none()) {
            return Ok(false);
        }
        let Ok(clauses) = if_clauses(args, |word, keyword| word.literal() == Some(keyword)) else {
            return Ok(false);
        };
        let place = |word: &Word<'_>| word.verbatim.clone().unwrap_or_default();

        let depth = self.stack_depth;
        let mut ends = Vec::new();
        for (position, (condition, body)) in clauses.branches.iter().enumerate() {
            let when_false = self.condition(place(condition))?;
            self.script(place(body), keep)?;

            // The last body needs no jump if nothing follows it, not even an empty result.
            let is_last = position + 1 == clauses.branches.len();
            if !is_last || keep || clauses.otherwise.is_some() {
                ends.push(self.emit(Op::Jump(0))?);
            }
            self.stack_depth = depth;
            self.land(when_false);
        }

        // A missing `else` is an empty script.
        self.script(clauses.otherwise.map(place).unwrap_or_default(), keep)?;
        self.land(ends);
        Ok(true)
    }

    /// All the tests come first and the bodies after them, so that a `-` can fall into the next
    /// body.
    pub(super) fn switch(&mut self, Call { args, keep, .. }: Call<'_>) -> Result<bool> {
        let [options @ .., subject, cases] = args else {
            return Ok(false);
        };
        let Some(is_glob) = is_glob_switch(options) else {
            return Ok(false);
        };
        let mut held = Charge::default();
        let Some(mut cases) = attempt(self.cases(cases, &mut held))?.flatten() else {
            return Ok(false);
        };
        let default = cases.pop_if(|case| case.pattern.is("default"));

        let depth = self.stack_depth;
        self.push_word(subject)?;
        let mut tests = Vec::new();
        for case in &cases {
            let pattern = self.constant_index(case.pattern.clone());
            tests.push(self.emit(Op::Case {
                pattern,
                is_glob,
                target: 0,
            })?);
        }
        self.add(Op::Pop)?;
        let no_match = self.emit(Op::Jump(0))?;

        let mut ends = Vec::new();
        for (test, case) in tests.into_iter().zip(cases) {
            self.land([test]);
            if let Some(body) = case.body {
                self.script(body, keep)?;
                ends.push(self.emit(Op::Jump(0))?);
                self.stack_depth = depth;
            }
        }

        self.land([no_match]);
        self.script(default.and_then(|case| case.body).unwrap_or_default(), keep)?;
        self.land(ends);
        Ok(true)
    }

    /// The cases that `word` lists, if they are well formed and their bodies can be read in place.
    fn cases(&self, word: &Word<'_>, held: &mut Charge) -> Result<Option<Vec<Case>>> {
        let Some(range) = word.verbatim.clone() else {
            return Ok(None);
        };
        let text = &self.text()[..range.end];
        let mut reader = ListReader::new(text, "list");
        reader.at = range.start;

        let mut cases = Vec::new();
        while let Some(pattern) = reader.next_item()? {
            let Some(body) = reader.next_item()? else {
                return Ok(None);
            };
            // The list is read as it is in the file, where continued lines have not been joined.
            if body.is_escaped || text[pattern.range.clone()].contains("\\\n") {
                return Ok(None);
            }

            budget::hold(held, size_of::<Case>())?;
            let falls_through = &text[body.range.clone()] == "-";
            cases.push(Case {
                pattern: reader.value(&pattern)?,
                body: (!falls_through).then_some(body.range),
            });
        }

        let ends_in_body = cases.last().is_some_and(|case| case.body.is_some());
        Ok(ends_in_body.then_some(cases))
    }

    /// Runs `compile` for a part of a loop. If it `may_continue`, its `continue` goes to what
    /// comes next.
    fn loop_part(
        &mut self,
        may_continue: bool,
        compile: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<LoopPart> {
        let start = self.here();
        let stack_depth = self.stack_depth;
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
            // `close_loop` fills it in.
            on_break: 0,
            on_continue: may_continue.then_some(self.here()),
            stack_depth,
            cursor_depth: self.cursor_depth,
        });

        Ok(LoopPart {
            breaks: open.breaks,
            entry: self.loops.len() - 1,
        })
    }

    /// Jumps back to `top`, and aims the `exits` and the `break`s of the `parts` past that.
    fn close_loop(
        &mut self,
        top: u32,
        exits: Vec<u32>,
        parts: impl IntoIterator<Item = LoopPart>,
    ) -> Result<()> {
        self.add(Op::Repeat(top))?;
        self.land(exits);
        for LoopPart { breaks, entry } in parts {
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

        self.empty_result(call.keep)?;
        Ok(true)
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

        self.empty_result(call.keep)?;
        Ok(true)
    }

    /// `foreach`, `lmap` and `dict for`.
    pub(super) fn foreach(&mut self, call: Call<'_>) -> Result<bool> {
        let collects = call.builtin.name == "lmap";
        let is_dict = call.builtin.name == "dict for";
        let (pairs, [body]) = call.args.as_chunks() else {
            return Ok(false);
        };
        let Some(body) = body.verbatim.clone() else {
            return Ok(false);
        };
        let Some(groups) = self.loop_variables(pairs, is_dict)? else {
            return Ok(false);
        };

        let cursors = pairs.len() as u32;
        for [_, list] in pairs {
            self.push_word(list)?;
        }
        self.add(if is_dict {
            Op::OpenDict
        } else {
            Op::OpenLists(cursors)
        })?;
        self.cursor_depth += pairs.len();

        // The list that `lmap` gathers stays on the stack beneath every round.
        self.empty_result(collects)?;
        let top = self.emit(Op::JumpIfDone { cursors, target: 0 })?;
        for (back, vars) in (0..cursors).rev().zip(groups) {
            for var in vars {
                self.add(Op::Next { back, var })?;
            }
        }
        let body = self.loop_part(true, |compiler| {
            compiler.script(body, collects)?;
            if collects {
                compiler.add(Op::Gather { expands: false })?;
            }
            Ok(())
        })?;
        self.close_loop(top, vec![top], [body])?;

        self.add(Op::CloseCursors(cursors))?;
        self.cursor_depth -= pairs.len();
        if collects {
            self.drop_result(call.keep)?;
        } else {
            self.empty_result(call.keep)?;
        }
        Ok(true)
    }

    /// The variables for each list of a loop, if all are known now.
    fn loop_variables(
        &mut self,
        pairs: &[[Word<'_>; 2]],
        is_dict: bool,
    ) -> Result<Option<Vec<Vec<Var>>>> {
        let mut groups = Vec::new();
        for [names, _] in pairs {
            let Some(names) = loop_names(names)? else {
                return Ok(None);
            };
            if is_dict && names.len() != 2 {
                return Ok(None);
            }

            let mut vars = Vec::new();
            for name in &names {
                vars.push(self.var(name)?);
            }
            groups.push(vars);
        }
        Ok(Some(groups))
    }

    /// `break` and `continue` are jumps, if their loop is at hand and has nothing on the stack.
    pub(super) fn leave_round(&mut self, call: Call<'_>) -> Result<bool> {
        let jump = self.here();
        let Some(open) = self.open_loops.last_mut() else {
            return Ok(false);
        };
        if open.stack_depth != self.stack_depth {
            return Ok(false);
        }

        if call.builtin.name == "break" {
            open.breaks.push(jump);
        } else if let Some(continues) = &mut open.continues {
            continues.push(jump);
        } else {
            return Ok(false);
        }
        self.add(Op::Jump(0))?;
        Ok(true)
    }

    /// A plain `return` ends the code, if that is the body of a procedure. Any other script may be
    /// running under a `catch` or an `eval`, which must see the `return` pass.
    pub(super) fn return_(&mut self, call: Call<'_>) -> Result<bool> {
        if self.layout.is_none() {
            return Ok(false);
        }
        let result = match call.args {
            [] => self.constant(Value::EMPTY),
            [result] => self.word(result)?,
            _ => return Ok(false),
        };
        self.add(Op::Finish(result))?;
        Ok(true)
    }
}
