//! Arguments and functions: `!ARG`, `!ITEM`, `!EVENT`, `!FUNCTION` and `!SELF`.

use dicta_core::stack::with_room;
use dicta_core::{LimitError, Location, memory};

use crate::compile::{Binding, Call, Compiler};
use crate::eval::{Expr, Machine, Operation, Slot};
use crate::fault::{Fault, Result};
use crate::syntax::{Body, Syntax};
use crate::types::{ANY_SCHEMA, Fit, Type};
use crate::value::{Value, conform};

/// About the stack that one level of a function's body takes, which counts as live memory.
const STACK_PER_LEVEL: usize = 512;

pub(super) fn argument(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let name = syntax.scalar().filter(|name| !name.is_empty());
    let name = name
        .ok_or_else(|| syntax.error(format!("{} takes the name of an argument", syntax.title())))?;
    let Binding { name, slot, ty } = compiler.scope.resolve(name)?;
    compiler.mark_varying();
    Ok(Expr::new(
        Argument {
            slot,
            required: Some(name),
        },
        ty,
        &syntax.location,
    ))
}

/// `!ITEM EVENT name`, or `!ITEM ARG name`: like `!ARG`, but `null` if it is missing.
pub(super) fn item(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let words = syntax
        .scalar()
        .and_then(|text| text.trim().split_once(char::is_whitespace));
    let (slot, ty) = match words.map(|(from, name)| (from, name.trim_start())) {
        Some(("EVENT", name)) => (compiler.scope.field(name), Type::Any),
        Some(("ARG", name)) => compiler
            .scope
            .resolve(name)
            .map(|binding| (binding.slot, binding.ty))?,
        _ => {
            return Err(
                syntax.error("`!ITEM` takes `EVENT` and a name, as in `!ITEM EVENT source.ip`")
            );
        }
    };
    compiler.mark_varying();
    Ok(Expr::new(
        Argument {
            slot,
            required: None,
        },
        ty,
        &syntax.location,
    ))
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

pub(super) fn event(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    syntax.arguments(&[])?;
    compiler.scope.reads_event = true;
    compiler.mark_varying();

    let call = Call::new(syntax, [], Type::Json(ANY_SCHEMA.into()));
    Ok(call.computing(|machine, []| Ok(machine.event.clone())))
}

pub(super) fn function(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let arguments = syntax.arguments(&["name", "arguments", "returns", "schemas", "do"])?;
    arguments.read("name", Syntax::word)?;
    arguments.read("schemas", |schemas| compiler.declare_schemas(schemas))?;
    let parameters = arguments.read("arguments", |declared| parameters(compiler, declared))?;
    let returns = arguments.read("returns", |signature| compiler.signature(signature))?;

    let bindings = parameters.as_ref().map(|all| {
        all.iter()
            .map(|parameter| parameter.binding.clone())
            .collect()
    });
    let signature = returns.clone().unwrap_or(Type::Any);
    let index =
        compiler
            .scope
            .begin_function(bindings, signature, compiler.depth, &syntax.location);
    let body = match &returns {
        Some(ty) => compiler.typed(arguments.required("do")?, ty)?,
        None => compiler.expression(arguments.required("do")?)?,
    };
    let ty = body.ty.clone();
    compiler.scope.end_function(body);
    compiler.mark_varying();
    Ok(Expr::new(
        Enter {
            index,
            parameters: parameters.unwrap_or_default(),
        },
        ty,
        &syntax.location,
    ))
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
        let (name, ty) = (label.word()?, compiler.signature(signature)?);
        // Each name is compared with those before it, here and wherever it is used.
        compiler.spend(parameters.len() * size_of::<usize>())?;
        if parameters
            .iter()
            .any(|earlier| earlier.binding.name == name)
        {
            return Err(label.error(format!("the argument `{name}` is declared twice")));
        }
        let outer = compiler
            .scope
            .resolve(name)
            .map_err(|fault| fault.at(&label.location))?;
        if outer.ty.fit(&ty) == Fit::Mismatch {
            return Err(signature.error(format!(
                "wanted `{ty}`, but `{name}` is `{}` here",
                outer.ty
            )));
        }
        let binding = compiler.scope.new_binding(name, ty);
        parameters.push(Parameter {
            binding,
            outer: outer.slot,
            location: signature.location.clone(),
        });
    }
    Ok(parameters)
}

struct Enter {
    index: usize,
    parameters: Vec<Parameter>,
}

impl Operation for Enter {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        let mut values = Vec::with_capacity(self.parameters.len());
        for Parameter {
            binding,
            outer,
            location,
        } in &self.parameters
        {
            machine.meter.step(1)?;
            let value = machine.slots[*outer]
                .clone()
                .map(|value| conform(value, &binding.ty, machine.meter));
            values.push((
                binding.slot,
                value.transpose().map_err(|fault| fault.at(location))?,
            ));
        }
        run(self.index, &mut values, machine)
    }
}

/// Evaluates a function's body with `values` in their slots, and then puts back the earlier ones.
fn run<'a>(
    index: usize,
    values: &mut [(Slot, Option<Value<'a>>)],
    machine: &mut Machine<'a>,
) -> Result<Value<'a>> {
    let mut swap = |machine: &mut Machine<'a>| {
        values
            .iter_mut()
            .for_each(|(slot, value)| std::mem::swap(&mut machine.slots[*slot], value));
    };
    swap(machine);
    let result = machine.functions[index].eval(machine);
    swap(machine);
    result
}

pub(super) fn recurse(compiler: &mut Compiler<'_>, syntax: &Syntax) -> Result<Expr> {
    let function = compiler.scope.function();
    let mut arguments = Vec::new();
    if let Some(parameters) = &function.parameters {
        let given = syntax.arguments(
            &parameters
                .iter()
                .map(|binding| &*binding.name)
                .collect::<Vec<_>>(),
        )?;
        for Binding { name, slot, ty } in parameters {
            arguments.push((*slot, compiler.typed(given.required(name)?, ty)?));
        }
    } else {
        let entries = if let Body::Mapping(entries) = &syntax.body {
            &entries[..]
        } else {
            &[]
        };
        let names = entries
            .iter()
            .map(|(name, _)| name.word())
            .collect::<Result<Vec<_>>>()?;
        compiler.spend(names.len().saturating_mul(names.len()))?;
        syntax.arguments(&names)?;
        for (name, (_, value)) in names.into_iter().zip(entries) {
            let Binding { slot, ty, .. } = compiler.scope.resolve_outside(name)?;
            arguments.push((slot, compiler.typed(value, &ty)?));
        }
    }
    compiler.mark_varying();
    let frame_size = (compiler.depth - function.depth) * STACK_PER_LEVEL
        + arguments.len() * size_of::<[Value; 2]>();
    Ok(Expr::new(
        Recurse {
            index: function.index,
            arguments,
            frame_size,
        },
        function.returns,
        &syntax.location,
    ))
}

struct Recurse {
    index: usize,
    arguments: Vec<(Slot, Expr)>,
    frame_size: usize,
}

impl Operation for Recurse {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        let values = self
            .arguments
            .iter()
            .map(|(slot, argument)| Ok((*slot, Some(argument.eval(machine)?))));
        let mut values = values.collect::<Result<Vec<_>>>()?;
        let deepest = machine.meter.limits().call_depth;
        if machine.call_depth >= deepest {
            return Err(LimitError::Depth(deepest).into());
        }
        machine.meter.reserve(self.frame_size)?;
        memory::grow(self.frame_size);
        machine.call_depth += 1;
        let result = with_room(|| run(self.index, &mut values, machine));
        machine.call_depth -= 1;
        memory::shrink(self.frame_size);
        result
    }
}
