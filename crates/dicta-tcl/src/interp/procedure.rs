//! Procedures and lambdas: their parameters, and calling them.

use std::cell::RefCell;
use std::rc::Rc;

use dicta_core::{Charge, Location};

use super::{Interp, Namespace, Slot};
use crate::compile::{self, Code, Unit};
use crate::exception::{RETURN, error, wrong_call};
use crate::syntax::split_element;
use crate::value::List;
use crate::{Exception, Result, Value, budget};

pub(crate) struct Parameter {
    pub name: Value,
    pub default: Option<Value>,
}

pub(crate) struct Procedure {
    pub parameters: Vec<Parameter>,
    /// Whether the last parameter is `args`.
    takes_rest: bool,
    pub body: Value,
    /// Where the body was written.
    origin: Option<Location>,
    code: RefCell<Option<Rc<Code>>>,
    _held: Charge,
}

/// What `apply` makes of its first argument.
pub(crate) struct Lambda {
    pub procedure: Procedure,
    pub namespace: Value,
}

/// Reads a name, or a list of a name and its default.
fn parameter(specifier: &Value) -> Result<Parameter> {
    let malformed =
        |message: String| Err(error("TCL OPERATION PROC FORMALARGUMENTFORMAT", message));
    let fields = specifier.list()?;
    if fields.len() > 2 {
        return malformed(format!(
            "too many fields in argument specifier \"{specifier}\""
        ));
    }

    let name = fields.first().cloned().unwrap_or_default();
    let text = name.scan()?;
    if text.is_empty() {
        return malformed("argument with no name".into());
    }
    if let (_, Some(_)) = split_element(&text) {
        return malformed(format!("formal parameter \"{name}\" is an array element"));
    }
    if text.contains("::") {
        return malformed(format!("formal parameter \"{name}\" is not a simple name"));
    }

    Ok(Parameter {
        name: name.clone(),
        default: fields.get(1).cloned(),
    })
}

impl Procedure {
    pub(crate) fn new(parameters: &Value, body: &Value, origin: Option<Location>) -> Result<Self> {
        let specifiers = parameters.list()?;
        let mut held = Charge::default();
        budget::hold(
            &mut held,
            size_of::<Self>() + specifiers.len() * size_of::<Parameter>(),
        )?;

        let parameters = specifiers
            .iter()
            .map(parameter)
            .collect::<Result<Vec<_>>>()?;

        // The compiled body keeps a copy of each name.
        for parameter in &parameters {
            budget::hold(&mut held, parameter.name.text()?.len())?;
        }

        let takes_rest = parameters.last().is_some_and(|last| last.name.is("args"));
        Ok(Self {
            parameters,
            takes_rest,
            body: body.clone(),
            origin,
            code: RefCell::default(),
            _held: held,
        })
    }

    /// The body is compiled at the first call, and again once it has moved or a built-in has
    /// changed.
    #[inline]
    fn code(&self, interp: &mut Interp, namespace: &Rc<Namespace>) -> Result<Rc<Code>> {
        if let Some(code) = &*self.code.borrow()
            && code.is_valid_in(interp, namespace)
        {
            return Ok(code.clone());
        }

        let unit = Unit::of(&self.body, self.origin.clone())?;
        let names = self.parameters.iter().map(|parameter| &parameter.name);
        let code = compile::procedure(interp, namespace, unit, names)?;
        self.code.replace(Some(code.clone()));
        Ok(code)
    }

    /// Pushes the value of each parameter. `called` is the words before the arguments.
    #[inline]
    fn bind(&self, slots: &mut Vec<Slot>, called: &[Value], args: &[Value]) -> Result<()> {
        let fixed = self.parameters.len() - usize::from(self.takes_rest);
        let (given, rest) = args.split_at(fixed.min(args.len()));
        slots.extend(given.iter().cloned().map(Slot::Scalar));
        for parameter in &self.parameters[given.len()..fixed] {
            let Some(default) = &parameter.default else {
                return Err(self.wrong_args(called));
            };
            slots.push(Slot::Scalar(default.clone()));
        }
        if self.takes_rest {
            slots.push(Slot::Scalar(List::copy_of(rest)?.into()));
        } else if !rest.is_empty() {
            return Err(self.wrong_args(called));
        }
        Ok(())
    }

    #[cold]
    fn wrong_args(&self, called: &[Value]) -> Exception {
        // The name is quoted as an item of a list would be.
        let mut usage = vec![match called {
            [name] => Value::from_iter([name.clone()]).to_string(),
            _ => "apply lambdaExpr".into(),
        }];

        for (position, Parameter { name, default }) in self.parameters.iter().enumerate() {
            let is_rest = self.takes_rest && position + 1 == self.parameters.len();
            usage.push(match default {
                Some(_) => format!("?{name}?"),
                None if is_rest => "?arg ...?".into(),
                None => name.to_string(),
            });
        }
        wrong_call(usage)
    }
}

/// What the caller sees of an exception that leaves a procedure.
fn leave_procedure(exception: Exception, called: &[Value]) -> Result {
    if exception.status() == RETURN {
        return exception.leave_level();
    }
    let exception = exception.outside_loop();
    Err(match called {
        [name] => exception
            .log_script(format_args!("procedure \"{name}\""))
            .log_frame(&name.to_string()),
        _ => exception
            .log_script(format_args!("lambda term"))
            .log_frame("apply"),
    })
}

impl Interp {
    /// Calls `procedure` with the `words` from `first_argument` on.
    pub(crate) fn call_procedure(
        &mut self,
        procedure: &Procedure,
        namespace: Rc<Namespace>,
        words: &[Value],
        first_argument: usize,
    ) -> Result {
        let code = procedure.code(self, &namespace)?;
        let (called, args) = words.split_at(first_argument);

        // The parameters fill the first slots, and the other locals start unset.
        let base = self.slots.len();
        if let Err(exception) = procedure.bind(&mut self.slots, called, args) {
            self.slots.truncate(base);
            return Err(exception);
        }
        self.slots
            .resize_with(base + code.slot_count(), Slot::default);
        self.in_new_frame(namespace, code.layout.clone(), base, words, |interp| {
            interp
                .execute(&code)
                .or_else(|exception| leave_procedure(exception, called))
        })
    }
}
