//! A checked model, and the values that it gives.

use dicta_cif::ChosenValue;
use dicta_core::Meter;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::data::{Arguments, result, to_data};
use crate::host::source;
use crate::{Error, Host, Result, Source};

/// A model without errors. It is cheap to clone, and any number of threads can use it at once.
///
/// Its parts have their absolute names, such as `store.CAPACITY`. The default model declares
/// nothing.
#[derive(Clone, Debug, Default)]
pub struct Model(pub(crate) dicta_cif::Model);

impl Model {
    /// Checks a model. Its imports are the host's files, by their paths from `name`.
    pub fn compile(host: &Host, name: &str, text: &str) -> Result<Self> {
        Self::from_source(host, &Source::from_bytes(name, text)?)
    }

    /// Checks a model. Its imports are the host's files, by their paths from the source's name.
    ///
    /// The [report](Error::report) of the error has all the errors and warnings. If there is no
    /// error, the warnings go to [`Host::on_warning`].
    pub fn from_source(host: &Host, source: &Source) -> Result<Self> {
        Self::checked(host, source, &host.meter())
    }

    pub(super) fn checked(host: &Host, source: &Source, meter: &Meter) -> Result<Self> {
        let model = dicta_cif::Model::check(&source.0, &*host.files(), meter).map_err(Error)?;
        for warning in model.warnings() {
            host.warn(warning);
        }
        Ok(Self(model))
    }

    /// Chooses the initial value of a variable, or the initial location of an automaton.
    ///
    /// To evaluate in the initial state or to simulate, whatever can start in more than one way
    /// needs this, and it is an error if the model does not allow the value. A search starts from
    /// just those initial states that have it. The name and the type are checked by each such run.
    ///
    /// ```
    /// let text = "automaton a: disc int[0..9] n in any; location: initial; end";
    /// let host = dicta::Host::new();
    /// let model = dicta::cif::Model::compile(&host, "any.cif", text)?.with_initial("a.n", 4)?;
    /// assert_eq!(model.eval::<i32>(&host, "a.n + 1")?, 5);
    /// # Ok::<(), dicta::Error>(())
    /// ```
    pub fn with_initial(self, name: &str, value: impl Serialize) -> Result<Self> {
        let value = ChosenValue::Data(to_data(&value)?);
        Ok(Self(self.0.with_initial(name, value)))
    }

    /// Like [`Model::with_initial`], for a value that is written in CIF. It may use the model's
    /// constants and functions.
    #[must_use]
    pub fn with_initial_text(self, name: &str, expression: &str) -> Self {
        let value = ChosenValue::Expression(expression.into());
        Self(self.0.with_initial(name, value))
    }

    /// The value of a constant.
    pub fn get<T: DeserializeOwned>(&self, host: &Host, name: &str) -> Result<T> {
        result(self.0.constant(name, &host.meter()))
    }

    /// Calls a function, after checking the [arguments](crate#arguments) against its types.
    pub fn call<T: DeserializeOwned>(
        &self,
        host: &Host,
        name: &str,
        arguments: impl Serialize,
    ) -> Result<T> {
        let arguments = Arguments::of(&arguments)?.in_order()?;
        result(self.0.call(name, &arguments, &host.meter()))
    }

    /// The value of an expression in the model's initial state.
    pub fn eval<T: DeserializeOwned>(&self, host: &Host, expression: &str) -> Result<T> {
        result(self.0.eval(&source("<eval>", expression)?, &host.meter()))
    }

    /// Like [`Model::eval`], but gives the value as CIF writes it.
    ///
    /// ```
    /// let pair = dicta::Source::new("pair", r#"({1} or {2}, "a" + "b")"#);
    /// let text = dicta::cif::Model::default().eval_to_text(&dicta::Host::new(), &pair)?;
    /// assert_eq!(text, r#"({1, 2}, "ab")"#);
    /// # Ok::<(), dicta::Error>(())
    /// ```
    pub fn eval_to_text(&self, host: &Host, expression: &Source) -> Result<String> {
        self.0
            .eval_to_text(&expression.0, &host.meter())
            .map_err(Error)
    }

    /// The paths that the model prints to, each once. See [`PrintTarget`](super::PrintTarget).
    pub fn print_files(&self) -> Vec<&str> {
        self.0.print_files()
    }
}
