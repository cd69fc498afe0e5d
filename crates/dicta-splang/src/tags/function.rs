//! Arguments and functions: `!ARG`, `!ITEM`, `!EVENT`, `!FUNCTION` and `!SELF`.

use dicta_core::stack::with_room;
use dicta_core::{Charge, LimitError, Location};

use crate::compile::{Binding, Call, Compiler};
use crate::eval::{Expr, Machine, Operation, Slot};
use crate::fault::{Fault, Result};
use crate::syntax::{Body, Syntax};
use crate::types::{ANY_SCHEMA, Fit, Type};
use crate::value::{Value, conform};

/// About the stack that one level of a function's body takes, which counts as live memory.
const STACK_PER_LEVEL: usize = 512;

/// `!ARG name` is an argument of the function around it, or else a field of the event.
pub(super) fn argument(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let name = match syntax.scalar() {
        Some(name) if !name.is_empty() => name,
        _ => return Err(syntax.error(format!("{} takes the name of an argument", syntax.title()))),
    };
    let Binding { name, slot, ty } = compiler.scope.resolve(name)?;
    compiler.mark_varying();

    let argument = Argument {
        slot,
        required: Some(name),
    };
    Ok(Expr::new(argument, ty, &syntax.location))
}

/// `!ITEM EVENT name`, or `!ITEM ARG name`: like `!ARG`, but `null` if it is missing.
pub(super) fn item(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let text = syntax.scalar().unwrap_or_default().trim();
    let (slot, ty) = match text.split_once(char::is_whitespace) {
        Some(("EVENT", name)) => (compiler.scope.field(name.trim_start()), Type::Any),
        Some(("ARG", name)) => {
            let binding = compiler.scope.resolve(name.trim_start())?;
            (binding.slot, binding.ty)
        }
        _ => {
            let message = "`!ITEM` takes `EVENT` and a name, as in `!ITEM EVENT source.ip`";
            return Err(syntax.error(message));
        }
    };
    compiler.mark_varying();

    let argument = Argument {
        slot,
        required: None,
    };
    Ok(Expr::new(argument, ty, &syntax.location))
}

struct Argument {
    slot: Slot,
    /// Its name, if it is an error for it to be missing.
    required: Option<String>,
}

impl Operation for Argument {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        match (&machine.slots[self.slot], &self.required) {
            (Some(value), _) => Ok(value.clone()),
            (None, None) => Ok(Value::Null),
            (None, Some(name)) => Err(Fault::new(format!("the argument `{name}` is missing"))),
        }
    }
}

/// `!EVENT` is all the arguments, as a JSON object.
pub(super) fn event(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    syntax.arguments(&[])?;
    compiler.scope.reads_event = true;
    compiler.mark_varying();

    let call = Call::new(syntax, [], Type::Json(ANY_SCHEMA.into()));
    Ok(call.computing(|machine, []| Ok(machine.event.clone())))
}

/// `!FUNCTION` gives types to the arguments of `do` and to its result, and evaluates it at once.
pub(super) fn function(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let arguments = syntax.arguments(&["name", "arguments", "returns", "schemas", "do"])?;
    // Nothing can call a function by its name, which is only for the reader.
    arguments.read("name", Syntax::word)?;
    // The schemas come first, since the signatures may name them.
    arguments.read("schemas", |schemas| compiler.declare_schemas(schemas))?;
    let parameters = arguments.read("arguments", |declared| parameters(compiler, declared))?;
    let returns = arguments.read("returns", |signature| compiler.signature(signature))?;

    let binding_of = |parameter: &Parameter| parameter.binding.clone();
    let bindings = parameters
        .as_ref()
        .map(|all| all.iter().map(binding_of).collect());
    let self_type = returns.clone().unwrap_or(Type::Any);
    let index =
        compiler
            .scope
            .begin_function(bindings, self_type, compiler.depth, &syntax.location);

    let body = match &returns {
        Some(ty) => compiler.typed(arguments.required("do")?, ty)?,
        None => compiler.expression(arguments.required("do")?)?,
    };
    let ty = body.ty.clone();
    compiler.scope.end_function(body);

    // The body is kept with the rule, which does not exist yet when constants are folded.
    compiler.mark_varying();
    let enter = Enter {
        index,
        parameters: parameters.unwrap_or_default(),
    };
    Ok(Expr::new(enter, ty, &syntax.location))
}

/// A declared argument, which takes the value of the same name outside the function.
struct Parameter {
    binding: Binding,
    outer: Slot,
    location: Location,
}

fn parameters(compiler: &mut Compiler<'_>, declared: &Syntax) -> Result<Vec<Parameter>> {
    let mut parameters: Vec<Parameter> = Vec::new();
    for (label, signature) in declared.entries()? {
        let name = label.word()?;
        let ty = compiler.signature(signature)?;

        // Each name is compared with those before it, here and wherever it is used.
        compiler.spend(parameters.len() * size_of::<usize>())?;
        if parameters.iter().any(|other| other.binding.name == name) {
            return Err(label.error(format!("the argument `{name}` is declared twice")));
        }

        let outer = compiler.scope.resolve(name);
        let outer = outer.map_err(|fault| fault.at(&label.location))?;
        if outer.ty.fit(&ty) == Fit::Mismatch {
            let message = format!("wanted `{ty}`, but `{name}` is `{}` here", outer.ty);
            return Err(signature.error(message));
        }

        parameters.push(Parameter {
            binding: compiler.scope.new_binding(name, ty),
            outer: outer.slot,
            location: signature.location.clone(),
        });
    }
    Ok(parameters)
}

/// The first call of a function, from where it stands in the rule.
struct Enter {
    index: usize,
    parameters: Vec<Parameter>,
}

impl Operation for Enter {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        let mut values = Vec::with_capacity(self.parameters.len());
        for parameter in &self.parameters {
            machine.meter.step(1)?;
            values.push((parameter.binding.slot, parameter.value(machine)?));
        }
        run(self.index, &mut values, machine)
    }
}

impl Parameter {
    /// An argument that is missing is an error only where the body reads it.
    fn value<'a>(&self, machine: &Machine<'a>) -> Result<Option<Value<'a>>> {
        let Some(value) = machine.slots[self.outer].clone() else {
            return Ok(None);
        };
        match conform(value, &self.binding.ty, machine.meter) {
            Ok(value) => Ok(Some(value)),
            Err(fault) => Err(fault.at(&self.location)),
        }
    }
}

/// Evaluates a function's body with `values` in their slots, and then puts back the earlier ones.
fn run<'a>(
    index: usize,
    values: &mut [(Slot, Option<Value<'a>>)],
    machine: &mut Machine<'a>,
) -> Result<Value<'a>> {
    let mut swap_slots = |machine: &mut Machine<'a>| {
        for (slot, value) in values.iter_mut() {
            std::mem::swap(&mut machine.slots[*slot], value);
        }
    };

    // They are put back after an error too, since `!TRY` may go on from it.
    swap_slots(machine);
    let result = machine.functions[index].eval(machine);
    swap_slots(machine);
    result
}

/// `!SELF` calls the function around it, or else the whole document, with other arguments.
pub(super) fn recurse(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let function = compiler.scope.function();
    let arguments = match &function.parameters {
        Some(parameters) => declared_arguments(compiler, syntax, parameters)?,
        None => free_arguments(compiler, syntax)?,
    };
    compiler.mark_varying();

    let stack_bytes = (compiler.depth - function.depth) * STACK_PER_LEVEL;
    let saved_bytes = arguments.len() * size_of::<(Slot, Option<Value>)>();
    let recurse = Recurse {
        index: function.index,
        arguments,
        frame_size: stack_bytes + saved_bytes,
    };
    Ok(Expr::new(recurse, function.returns, &syntax.location))
}

/// A function that declares its arguments must be given them all.
fn declared_arguments(
    compiler: &mut Compiler<'_>,
    syntax: &Syntax,
    parameters: &[Binding],
) -> Result<Vec<(Slot, Expr)>> {
    let names: Vec<&str> = parameters.iter().map(|binding| &*binding.name).collect();
    let given = syntax.arguments(&names)?;

    let mut arguments = Vec::new();
    for Binding { name, slot, ty } in parameters {
        arguments.push((*slot, compiler.typed(given.required(name)?, ty)?));
    }
    Ok(arguments)
}

/// Any other may be given any names, which hide those that it sees around it.
fn free_arguments(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Vec<(Slot, Expr)>> {
    let entries = match &syntax.body {
        Body::Mapping(entries) => &entries[..],
        _ => &[],
    };
    let names = entries.iter().map(|(name, _)| name.word());
    let names = names.collect::<Result<Vec<_>>>()?;

    // This refuses what is no mapping, and compares each name with all the others.
    compiler.spend(names.len().saturating_mul(names.len()))?;
    syntax.arguments(&names)?;

    let mut arguments = Vec::new();
    for (name, (_, value)) in names.into_iter().zip(entries) {
        let Binding { slot, ty, .. } = compiler.scope.resolve_outside(name)?;
        arguments.push((slot, compiler.typed(value, &ty)?));
    }
    Ok(arguments)
}

struct Recurse {
    index: usize,
    arguments: Vec<(Slot, Expr)>,
    /// The bytes that one call counts as while it is under way.
    frame_size: usize,
}

impl Operation for Recurse {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        // All are evaluated before any is put in its slot, since they may read each other's.
        let mut values = Vec::with_capacity(self.arguments.len());
        for (slot, argument) in &self.arguments {
            values.push((*slot, Some(argument.eval(machine)?)));
        }

        let max_depth = machine.meter.limits().call_depth;
        if machine.call_depth >= max_depth {
            return Err(LimitError::Depth(max_depth).into());
        }
        let mut frame = Charge::default();
        frame.add(machine.meter, self.frame_size)?;

        machine.call_depth += 1;
        let result = with_room(|| run(self.index, &mut values, machine));
        machine.call_depth -= 1;
        result
    }
}
