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
    match joined {
        Some(joined) if types.all(|ty| ty.fit(&joined) == Fit::Exact) => joined,
        _ => Type::Any,
    }
}

/// A dictionary as a list of its entries, and anything else as it is.
fn as_sequence<'a>(what: Value<'a>, meter: &Meter) -> Result<Value<'a>> {
    let Value::Dict(table) = &what else {
        return Ok(what);
    };
    let pairs = table
        .iter()
        .map(|(key, value)| Value::list_of([Ok(key.clone()), Ok(value.clone())], meter));
    Value::list_of(pairs, meter)
}

/// Compiles the body of a loop, in which `bindings` are visible.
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
    // Through `!SELF`, the same loop may be under way further out.
    let swap_in = |(slot, value): (Slot, _)| (slot, machine.slots[slot].replace(value));
    let earlier = values.map(swap_in);

    let result = body.eval(machine);
    for (slot, value) in earlier {
        machine.slots[slot] = value;
    }
    result
}

/// `!MAP` lists the value of `apply` for each item of `what`, which it sees as `x`.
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
            let result = with_values(&self.apply, [(self.slot, item.clone())], machine)?;
            results.push(result, machine.meter)?;
        }
        Value::list(results)
    }
}

/// `!REDUCE` starts from `initval`, and has `apply` combine the total `a` with each item `b`.
pub(super) fn reduce(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    const FOLDS: [(&str, bool); 2] = [("left", false), ("right", true)];

    let arguments = syntax.arguments(&["what", "apply", "initval", "fold"])?;
    let what = compiler.expression(arguments.required("what")?)?;
    let initial = compiler.expression(arguments.required("initval")?)?;
    let from_right = arguments.read("fold", |fold| fold.choice(&FOLDS))?;

    let item = compiler.scope.new_binding("b", item_type(&what)?);
    let mut total = compiler.scope.new_binding("a", initial.ty.clone());
    let apply = widening_body(compiler, arguments.required("apply")?, &mut total, &item)?;

    let reduce = Reduce {
        what,
        initial: compiler.coerce(initial, &total.ty)?,
        apply,
        from_right: from_right.unwrap_or(false),
        total: total.slot,
        item: item.slot,
    };
    Ok(Expr::new(reduce, total.ty, &syntax.location))
}

/// Compiles the body until the type of `total` holds its result. A sum that starts from 0 may turn
/// out to be a float, and then the body must see a float too.
fn widening_body(
    compiler: &mut Compiler<'_>,
    syntax: &Syntax,
    total: &mut Binding,
    item: &Binding,
) -> Result<Expr> {
    let mut widenings = 0;
    loop {
        let apply = body(compiler, syntax, &[total.clone(), item.clone()])?;
        let Some(wider) = total.ty.join(&apply.ty) else {
            return Err(apply.mismatch(&format!("`{}`, like `initval`", total.ty)));
        };
        if wider == total.ty {
            return compiler.coerce(apply, &wider);
        }

        // A body that wraps the total in a list would widen it for ever.
        total.ty = if widenings < MAX_WIDENINGS {
            wider
        } else {
            Type::Any
        };
        widenings += 1;
    }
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
        loop {
            let next = if self.from_right {
                items.next_back()
            } else {
                items.next()
            };
            let Some(item) = next else { return Ok(total) };
            let values = [(self.total, total), (self.item, item.clone())];
            total = with_values(&self.apply, values, machine)?;
        }
    }
}
