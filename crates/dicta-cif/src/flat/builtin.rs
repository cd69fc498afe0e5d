//! The standard functions, with their names and what they take.

/// What a standard function takes in one position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Parameter {
    Int,
    Real,
    /// An integer or a real.
    Number,
    /// Anything that the function's own rule allows.
    Other,
}

macro_rules! builtins {
    ($($variant:ident $name:literal ($($parameter:ident),*)),* $(,)?) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub(crate) enum Builtin {
            $($variant),*
        }

        impl Builtin {
            pub(crate) fn named(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$variant),)*
                    _ => None,
                }
            }

            pub(crate) fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name),*
                }
            }

            pub(crate) fn parameters(self) -> &'static [Parameter] {
                match self {
                    $(Self::$variant => &[$(Parameter::$parameter),*]),*
                }
            }
        }
    };
}

builtins! {
    Acos "acos" (Real), Acosh "acosh" (Real), Asin "asin" (Real), Asinh "asinh" (Real),
    Atan "atan" (Real), Atanh "atanh" (Real), Cos "cos" (Real), Cosh "cosh" (Real),
    Sin "sin" (Real), Sinh "sinh" (Real), Tan "tan" (Real), Tanh "tanh" (Real),
    Cbrt "cbrt" (Real), Exp "exp" (Real), Ln "ln" (Real), Log "log" (Real), Sqrt "sqrt" (Real),
    Ceil "ceil" (Real), Floor "floor" (Real), Round "round" (Real),
    Abs "abs" (Number), Sign "sign" (Number),
    Max "max" (Number, Number), Min "min" (Number, Number),
    Pow "pow" (Number, Number), Scale "scale" (Number, Number, Number, Number, Number),
    Del "del" (Other, Int), Empty "empty" (Other), Fmt "fmt" (Other), Pop "pop" (Other),
    Size "size" (Other),
    // The distributions come last.
    Bernoulli "bernoulli" (Real), Beta "beta" (Real, Real), Binomial "binomial" (Real, Int),
    Constant "constant" (Other), Erlang "erlang" (Int, Real), Exponential "exponential" (Real),
    Gamma "gamma" (Real, Real), Geometric "geometric" (Real), LogNormal "lognormal" (Real, Real),
    Normal "normal" (Real, Real), Poisson "poisson" (Real), Random "random" (),
    Triangle "triangle" (Real, Real, Real), Uniform "uniform" (Number, Number),
    Weibull "weibull" (Real, Real),
}

impl Builtin {
    pub(crate) fn is_distribution(self) -> bool {
        self >= Self::Bernoulli
    }
}
