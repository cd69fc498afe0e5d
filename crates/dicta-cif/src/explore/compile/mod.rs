//! From the flat model to the explorer's code.

mod events;
mod expressions;
mod updates;

use std::sync::Arc;

use dicta_core::{Charge, Result};

use super::code::{EdgeCode, Program, WordExpr};
use super::encoding::Codec;
use super::layout::Layout;
use crate::eval::Evaluator;
use crate::flat::Expr;

/// A vector that grows by doubling may take this many times what it holds.
const SPARE_ROOM: usize = 2;

/// The code of an algebraic variable.
#[derive(Clone)]
struct AlgebraicCode<'m> {
    code: WordExpr<'m>,
    /// How much deeper than its use the code reaches.
    height: usize,
}

struct Compiler<'c, 'm> {
    /// It works out what is constant.
    evaluator: Evaluator<'m>,
    codec: Codec<'c>,
    charge: &'c mut Charge,
    constants: Vec<u32>,
    /// An edge with several events is compiled once.
    edges: Vec<Arc<EdgeCode<'m>>>,
    /// Each is compiled when it is first needed.
    algebraics: Vec<Option<AlgebraicCode<'m>>>,
    /// The depth of the expression that is being compiled.
    depth: usize,
    /// The greatest depth so far, which gives an algebraic variable's height.
    deepest: usize,
}

/// Compiles the evaluator's model. `charge` counts the memory that the program takes.
pub(super) fn compile<'m>(
    evaluator: Evaluator<'m>,
    goal: Option<&'m Expr>,
    codec: Codec<'_>,
    charge: &mut Charge,
) -> Result<Program<'m>> {
    let model = evaluator.model;
    let mut compiler = Compiler {
        evaluator,
        codec,
        charge,
        constants: Vec::new(),
        edges: Vec::new(),
        algebraics: vec![None; model.algebraics.len()],
        depth: 0,
        deepest: 0,
    };

    for edge in &model.edges {
        let code = compiler.edge(edge)?;
        compiler.edges.push(Arc::new(code));
    }

    let layout = Layout::of(model);
    let watchers = compiler.watchers()?;
    let mut events = Vec::with_capacity(model.events.len());
    for event in &model.events {
        events.push(compiler.event(event, &layout, &watchers)?);
    }

    let blockers = compiler.blockers()?;
    let invariants = compiler.exprs(&model.invariants)?;
    let goal = goal.map(|goal| compiler.expr(goal)).transpose()?;

    // No code refers to a variable that was never needed, so anything can stand in for it.
    let algebraics = compiler
        .algebraics
        .into_iter()
        .map(|variable| variable.map_or(WordExpr::Word(0), |variable| variable.code))
        .collect();
    Ok(Program {
        layout,
        constants: compiler.constants,
        algebraics,
        events,
        possible: events::possible(model),
        blockers,
        invariants,
        watchers,
        goal,
    })
}

impl Compiler<'_, '_> {
    /// Counts a step that adds `bytes` to the program.
    fn keep(&mut self, bytes: usize) -> Result<()> {
        self.evaluator.meter.step(1)?;
        Ok(self.charge.add(&self.evaluator.meter, bytes)?)
    }
}
