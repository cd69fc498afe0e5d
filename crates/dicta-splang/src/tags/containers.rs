//! `!LIST`, `!SET` and `!TUPLE`, with their implicit and `!!` forms, and what all containers share.
//!
//! A container of constants is built once, when the rule is compiled.

use std::rc::Rc;

use crate::compile::Compiler;
use crate::eval::{Expr, Machine, Operation};
use crate::fault::Result;
use crate::syntax::{Body, Entry, Syntax};
use crate::types::Type;
use crate::value::Value;

/// Where a container's items stand, and its type if that is not to be inferred.
pub(super) struct Form<'s> {
    content: &'s Syntax,
    pub(super) ty: Option<Type>,
}

impl<'s> Form<'s> {
    /// Reads `!DICT {with: …, type: …}` and its like. Other forms hold their items at once.
    ///
    /// `is_kind` tells the types that suit this container, and `example` shows one of them.
    pub(super) fn of(
        compiler: &mut Compiler<'_>,
        syntax: &'s Syntax,
        wanted: Option<&Type>,
        example: &str,
        is_kind: fn(&Type) -> bool,
    ) -> Result<Self> {
        // A type of another kind is for the caller to refuse, once the container has its own.
        let wanted = wanted.filter(|ty| is_kind(ty)).cloned();

        let takes_arguments = syntax
            .tag
            .as_ref()
            .is_some_and(|tag| !tag.starts_with("!!"));
        if !takes_arguments || matches!(syntax.body, Body::Sequence(_)) {
            return Ok(Form {
                content: syntax,
                ty: wanted,
            });
        }

        let arguments = syntax.arguments(&["with", "type"])?;
        let declared = arguments.read("type", |signature| {
            let ty = compiler.signature(signature)?;
            if !is_kind(&ty) {
                let message = format!("wanted a type such as `{example}`, found `{ty}`");
                return Err(signature.error(message));
            }
            Ok(ty)
        })?;

        let content = arguments.required("with")?;
        if content.tag.is_some() {
            let fault = content.error("`with` must list the items");
            return Err(fault.help("`!CAST` converts a computed container"));
        }
        Ok(Form {
            content,
            ty: declared.or(wanted),
        })
    }

    /// Holds a tuple or a record to its declared type.
    pub(super) fn finish(self, compiler: &mut Compiler<'_>, built: Expr) -> Result<Expr> {
        match self.ty {
            Some(ty) => compiler.coerce(built, &ty),
            None => Ok(built),
        }
    }

    /// The declared type of the items of a list or a set.
    fn item_type(&self) -> Option<&Type> {
        match &self.ty {
            Some(Type::List(item) | Type::Set(item)) => Some(item),
            _ => None,
        }
    }

    /// The items of a set, which YAML itself writes as keys without values.
    fn set_items(&self) -> Result<Vec<&'s Rc<Syntax>>> {
        let Body::Mapping(entries) = &self.content.body else {
            return Ok(self.items()?.iter().collect());
        };
        for (_, value) in entries {
            if !value.is_bare() || value.tag.is_some() {
                return Err(value.error("an item of a set has no value"));
            }
        }
        Ok(entries.iter().map(|(item, _)| item).collect())
    }

    fn items(&self) -> Result<&'s [Rc<Syntax>]> {
        match &self.content.body {
            Body::Sequence(items) => Ok(items),
            _ => Err(self.content.error("wanted a sequence of items")),
        }
    }

    pub(super) fn entries(&self) -> Result<&'s [Entry]> {
        match &self.content.body {
            Body::Mapping(entries) => Ok(entries),
            _ => Err(self.content.error("wanted a mapping of keys to values")),
        }
    }
}

/// Compiles items of one type: `declared`, or else the one that they have in common. `help` is for
/// when they have none.
pub(super) fn alike<'s>(
    compiler: &mut Compiler<'_>,
    items: impl IntoIterator<Item = &'s Rc<Syntax>>,
    declared: Option<&Type>,
    help: &str,
) -> Result<(Vec<Expr>, Type)> {
    let mut exprs = Vec::new();
    for item in items {
        exprs.push(match declared {
            Some(ty) => compiler.typed(item, ty)?,
            None => compiler.expression(item)?,
        });
    }

    match declared {
        Some(ty) => Ok((exprs, ty.clone())),
        None => compiler.unify(exprs).map_err(|fault| fault.help(help)),
    }
}

/// The values of `exprs`, if all of them are constants.
pub(super) fn constants(exprs: &[Expr]) -> Option<Vec<Value<'static>>> {
    exprs
        .iter()
        .map(|expr| expr.as_constant().cloned())
        .collect()
}

/// `!LIST` holds items of one type.
pub(super) fn list(
    compiler: &mut Compiler<'_>,
    syntax: &Syntax,
    wanted: Option<&Type>,
) -> Result<Expr> {
    let is_list = |ty: &Type| matches!(ty, Type::List(_));
    let form = Form::of(compiler, syntax, wanted, "[str]", is_list)?;

    let help = "for items of several types, use `!!tuple`";
    let (items, item_type) = alike(compiler, form.items()?, form.item_type(), help)?;
    sequence(compiler, syntax, items, Type::list(item_type))
}

/// `!TUPLE` holds items that each have their own type.
pub(super) fn tuple(
    compiler: &mut Compiler<'_>,
    syntax: &Syntax,
    wanted: Option<&Type>,
) -> Result<Expr> {
    let is_tuple = |ty: &Type| matches!(ty, Type::Tuple(_));
    let form = Form::of(compiler, syntax, None, "(str, si64)", is_tuple)?;

    let items = form.items()?;
    let items = match form.ty.as_ref().or(wanted) {
        Some(Type::Tuple(types)) if types.len() == items.len() => {
            let typed = items.iter().zip(types.iter());
            typed
                .map(|(item, ty)| compiler.typed(item, ty))
                .collect::<Result<_>>()?
        }
        // With the wrong number of items, the error is about the tuple as a whole.
        _ => compiler.expressions(items)?,
    };

    let tuple = tuple_of(compiler, syntax, items)?;
    form.finish(compiler, tuple)
}

pub(super) fn tuple_of(compiler: &Compiler<'_>, syntax: &Syntax, items: Vec<Expr>) -> Result<Expr> {
    let ty = Type::Tuple(items.iter().map(|item| item.ty.clone()).collect());
    sequence(compiler, syntax, items, ty)
}

/// A list or a tuple of the type `ty`. At run time the two are the same.
pub(super) fn sequence(
    compiler: &Compiler<'_>,
    syntax: &Syntax,
    items: Vec<Expr>,
    ty: Type,
) -> Result<Expr> {
    let Some(values) = constants(&items) else {
        return Ok(Expr::new(List(items), ty, &syntax.location));
    };
    let list = Value::list_of(values.into_iter().map(Ok), compiler.meter)?;
    Ok(Expr::constant(list, ty, &syntax.location))
}

pub(crate) struct List(pub(crate) Vec<Expr>);

impl Operation for List {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        let meter = machine.meter;
        Value::list_of(self.0.iter().map(|item| item.eval(machine)), meter)
    }
}

/// `!SET` holds items of one type, each once, in the order in which they first come.
pub(super) fn set(
    compiler: &mut Compiler<'_>,
    syntax: &Syntax,
    wanted: Option<&Type>,
) -> Result<Expr> {
    let is_set = |ty: &Type| matches!(ty, Type::Set(_));
    let form = Form::of(compiler, syntax, wanted, "{str}", is_set)?;

    let help = "for items of several types, give `type: \"{any}\"`";
    let (items, item_type) = alike(compiler, form.set_items()?, form.item_type(), help)?;
    let ty = Type::set(item_type);

    let Some(values) = constants(&items) else {
        return Ok(Expr::new(Set(items), ty, &syntax.location));
    };
    let set = Value::set_of(values.into_iter().map(Ok), compiler.meter)?;
    Ok(Expr::constant(set, ty, &syntax.location))
}

struct Set(Vec<Expr>);

impl Operation for Set {
    fn eval<'a>(&'a self, machine: &mut Machine<'a>) -> Result<Value<'a>> {
        let meter = machine.meter;
        Value::set_of(self.0.iter().map(|item| item.eval(machine)), meter)
    }
}
