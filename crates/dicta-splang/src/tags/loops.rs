//! `!MAP` and `!REDUCE`.

use dicta_core::Meter;

use crate::compile::{Binding, Compiler};
use crate::eval::{Expr, Machine, Operation, Slot};
use crate::fault::Result;
use crate::syntax::Syntax;
use crate::types::{Fit, Type};
use crate::value::{Items, Value};

/// How often the type of an accumulator may widen before it is taken to be `any`.
const MAX_WIDENINGS: usize = 2;

/// The type of the items of `what`. An item of a dictionary is a tuple of its key and its value.
pub(super) fn item_type(what: &Expr) -> Result<Type> {
    Ok(match what.ty.settled() {
        Type::List(item) | Type::Set(item) => item.settled(),
        Type::Dict(key, value) => Type::Tuple([(*key).clone(), (*value).clone()].into()),
        Type::Bag | Type::Lookup => Type::Tuple([Type::Str, Type::Any].into()),
        Type::Tuple(items) => one_type(items.iter()),
        ty if ty.is_dynamic() => Type::Any,
        _ => return Err(what.mismatch("a list, a set, a tuple or a dictionary")),
    })
}

/// The type that values of all `types` have without a conversion.
pub(super) fn one_type<'t>(mut types: impl Iterator<Item = &'t Type> + Clone) -> Type {
    let joined = types
        .clone()
        .try_fold(Type::Null, |joined, ty| joined.join(ty));
    joined
        .filter(|joined| types.all(|ty| ty.fit(joined) == Fit::Exact))
        .unwrap_or(Type::Any)
}

/// `what` as a list or a set.
fn as_sequence<'a>(what: Value<'a>, meter: &Meter) -> Result<Value<'a>> {
    let Value::Dict(table) = &what else {
        return Ok(what);
    };
    let pairs = table
        .iter()
        .map(|(key, value)| Value::list_of([Ok(key.clone()), Ok(value.clone())], meter));
    Value::list_of(pairs, meter)
}

fn body(compiler: &mut Compiler<'_>, syntax: &Syntax, bindings: &[Binding]) -> Result<Expr> {
    compiler.scope.bind(bindings);
    let body = compiler.expression(syntax)?;
    compiler.scope.unbind(bindings);
    compiler.mark_varying();
    Ok(body)
}

/// Evaluates `body` with `values` in their slots, and then gives the slots their earlier values.
#[inline]
fn with_values<'a, const N: usize>(
    body: &'a Expr,
    values: [(Slot, Value<'a>); N],
    machine: &mut Machine<'a>,
) -> Result<Value<'a>> {
    let earlier = values.map(|(slot, value)| (slot, machine.slots[slot].replace(value)));
    let result = body.eval(machine);
    for (slot, value) in earlier {
        machine.slots[slot] = value;
    }
    result
}

pub(super) fn map(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let arguments = syntax.arguments(&["what", "apply"])?;
    let what = compiler.expression(arguments.required("what")?)?;
    let item = compiler.scope.new_binding("x", item_type(&what)?);
    let slot = item.slot;
    let apply = body(compiler, arguments.required("apply")?, &[item])?;
    let ty = Type::list(apply.ty.clone());
    Ok(Expr::new(Map { what, slot, apply }, ty, &syntax.location))
}

struct Map {
    what: Expr,
    slot: Slot,
    apply: Expr,
}

impl Operation for Map {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        let what = as_sequence(self.what.eval(machine)?, machine.meter)?;
        if what.is_null() {
            return Ok(Value::Null);
        }
        let mut results = Items::default();
        for item in what.items()? {
            results.push(
                with_values(&self.apply, [(self.slot, item.clone())], machine)?,
                machine.meter,
            )?;
        }
        Value::list(results)
    }
}

pub(super) fn reduce(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let arguments = syntax.arguments(&["what", "apply", "initval", "fold"])?;
    let what = compiler.expression(arguments.required("what")?)?;
    let initial = compiler.expression(arguments.required("initval")?)?;
    let from_right = arguments
        .read("fold", |fold| {
            fold.choice(&[("left", false), ("right", true)])
        })?
        .unwrap_or(false);
    let item = compiler.scope.new_binding("b", item_type(&what)?);
    let mut total = compiler.scope.new_binding("a", initial.ty.clone());
    // A sum that starts from 0 may turn out to be a float, and then its body sees a float too.
    let mut widenings = 0;
    let apply = loop {
        let apply = body(
            compiler,
            arguments.required("apply")?,
            &[total.clone(), item.clone()],
        )?;
        let wider = total
            .ty
            .join(&apply.ty)
            .ok_or_else(|| apply.mismatch(&format!("`{}`, like `initval`", total.ty)))?;
        if wider == total.ty {
            break compiler.coerce(apply, &wider)?;
        }
        total.ty = if widenings < MAX_WIDENINGS {
            wider
        } else {
            Type::Any
        };
        widenings += 1;
    };
    let initial = compiler.coerce(initial, &total.ty)?;
    let node = Reduce {
        what,
        initial,
        apply,
        from_right,
        total: total.slot,
        item: item.slot,
    };
    Ok(Expr::new(node, total.ty, &syntax.location))
}

struct Reduce {
    what: Expr,
    initial: Expr,
    apply: Expr,
    from_right: bool,
    total: Slot,
    item: Slot,
}

impl Operation for Reduce {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        let what = as_sequence(self.what.eval(machine)?, machine.meter)?;
        if what.is_null() {
            return Ok(Value::Null);
        }
        let mut total = self.initial.eval(machine)?;
        let mut items = what.items()?;
        while let Some(item) = if self.from_right {
            items.next_back()
        } else {
            items.next()
        } {
            total = with_values(
                &self.apply,
                [(self.total, total), (self.item, item.clone())],
                machine,
            )?;
        }
        Ok(total)
    }
}
