//! Fields and methods.

use dicta_core::nearest;
use dicta_core::secret::{self, Proof};

use crate::methods::Receiver;
use crate::native::BoundMethod;
use crate::{Error, Method, Result, Thread, Value};

/// A name after a dot, with the method of that name in each built-in type. They are looked up
/// when the program is compiled, so that a call compares no names.
pub(crate) struct MethodName {
    pub text: String,
    methods: [Option<&'static Method>; Receiver::ALL.len()],
}

impl MethodName {
    pub(crate) fn new(text: String, classic: bool) -> MethodName {
        let methods = Receiver::ALL
            .map(|receiver| receiver.methods(classic).find(|method| method.name == text));
        MethodName { text, methods }
    }

    /// The method, if `value` has a built-in type that has it.
    #[inline(always)]
    pub(crate) fn built_in(&self, value: &Value) -> Option<&'static Method> {
        self.methods[Receiver::of(value)? as usize]
    }
}

/// What a name after a dot stands for.
pub(crate) enum Member {
    Field(Value),
    Method(&'static Method),
}

impl Thread {
    /// What `value.name` stands for. A method is not yet bound, since a call has no need of
    /// that.
    pub(crate) fn member(&self, value: &Value, name: &str) -> Result<Option<Member>> {
        let is_named = |method: &&Method| method.name == name;
        let method = match value.as_object() {
            Some(object) => match object.attr(name)? {
                Some(field) => {
                    // An object has no meter, and may have copied a long string for this.
                    self.reserve(0)?;
                    return Ok(Some(Member::Field(field)));
                }
                None => object.methods().iter().find(is_named),
            },
            None => self.built_in_methods(value).find(is_named),
        };
        Ok(method.map(Member::Method))
    }

    #[inline(never)]
    pub(crate) fn required_member(&self, value: &Value, name: &str) -> Result<Member> {
        self.member(value, name)?
            .ok_or_else(|| self.no_such_attr(value, name))
    }

    fn built_in_methods(&self, value: &Value) -> impl Iterator<Item = &'static Method> {
        let classic = self.dialect().classic;
        Receiver::of(value)
            .into_iter()
            .flat_map(move |receiver| receiver.methods(classic))
    }

    /// `value.name`, if there is such a field or method.
    pub(crate) fn try_attr(&self, value: &Value, name: &str) -> Result<Option<Value>> {
        Ok(self.member(value, name)?.map(|member| match member {
            Member::Field(field) => field,
            Member::Method(method) => Value::object(BoundMethod {
                receiver: value.clone(),
                method,
            }),
        }))
    }

    /// `value.name`
    pub fn attr(&self, value: &Value, name: &str) -> Result<Value> {
        self.try_attr(value, name)?
            .ok_or_else(|| self.no_such_attr(value, name))
    }

    #[cold]
    pub(crate) fn no_such_attr(&self, value: &Value, name: &str) -> Error {
        // Someone who is used to structs or to JavaScript writes `config.name` for a
        // dictionary.
        let is_key = value
            .as_dict()
            .is_some_and(|dict| dict.entries().get_str(name).is_some());
        let error = error!("{} has no .{name} field or method", value.type_name());

        if is_key {
            return error.help(format!("a key is looked up with [{name:?}]"));
        }

        let near = nearest(name, self.attr_names(value));
        let own_help = value
            .as_object()
            .and_then(|object| object.help_for_missing_attr(name));
        error
            .maybe_help(near.map(|near| self.attr_hint(value, &near)))
            .maybe_help(own_help)
    }

    /// The name of a field may be a secret, as code can compute it, but not that of a method.
    fn attr_hint(&self, value: &Value, near: &str) -> String {
        let is_computed = value.type_name() == "struct"
            && matches!(self.member(value, near), Ok(Some(Member::Field(field))) if !field.is_callable());
        let near = if is_computed {
            secret::name(near)
        } else {
            near.into()
        };
        format!("did you mean `{near}`?")
    }

    /// Like [`Thread::no_such_attr`], for a name that is not written in the program.
    #[cold]
    pub(crate) fn no_such_computed_attr(&self, value: &Value, name: &str) -> Error {
        let mut error = self.no_such_attr(value, name);
        error.message = format!(
            "{} has no .{} field or method",
            value.type_name(),
            secret::text(name)
        );
        for help in &mut error.help {
            help.message = secret::enclose(Proof::Literal, name, &help.message, "");
        }
        error
    }

    /// `dir(value)`
    pub fn attr_names(&self, value: &Value) -> Vec<String> {
        let name_of = |method: &Method| method.name.to_owned();
        let mut names: Vec<String> = self.built_in_methods(value).map(name_of).collect();
        if let Some(object) = value.as_object() {
            names.extend(object.attr_names());
            names.extend(object.methods().iter().map(name_of));
        }

        names.sort_unstable();
        names.dedup();
        names
    }

    /// `target.name = value`
    pub(crate) fn set_attr(&self, target: &Value, name: &str, value: Value) -> Result<()> {
        let Some(object) = target.as_object() else {
            return Err(error!(
                "can't assign to .{name} field of {}",
                target.type_name()
            ));
        };
        target.will_hold(&value);
        object.set_attr(self, name, value)
    }
}
