//! The arguments that built-in functions and annotations take.
//!
//! The functions themselves unpack theirs in code, so a test holds this table to them.

use crate::validation;

/// What the methods of `library.get`'s result have before their dot here.
pub(super) const LIBRARY_INSTANCE: &str = "library.get()";

/// No bound on the number of arguments.
pub(super) const ANY: usize = usize::MAX;

/// The arguments that something takes.
pub(super) struct Signature {
    pub name: &'static str,
    /// The least and the most arguments by position.
    pub least: usize,
    pub most: usize,
    /// The arguments that may be named. Any may if there is no list, though ytt mostly passes
    /// over them.
    pub keywords: Option<&'static [&'static str]>,
}

const fn ignoring_named(name: &'static str, least: usize, most: usize) -> Signature {
    Signature {
        name,
        least,
        most,
        keywords: None,
    }
}

const fn with_named(
    name: &'static str,
    least: usize,
    most: usize,
    keywords: &'static [&'static str],
) -> Signature {
    Signature {
        name,
        least,
        most,
        keywords: Some(keywords),
    }
}

const fn positional(name: &'static str, least: usize, most: usize) -> Signature {
    with_named(name, least, most, &[])
}

const fn single(name: &'static str) -> Signature {
    ignoring_named(name, 1, 1)
}

/// ytt passes over the positional arguments of most annotations.
const fn annotation(name: &'static str, keywords: &'static [&'static str]) -> Signature {
    with_named(name, 0, ANY, keywords)
}

pub(super) static SIGNATURES: &[Signature] = &[
    positional("all", 1, 1),
    positional("any", 1, 1),
    positional("bool", 0, 1),
    positional("chr", 1, 1),
    ignoring_named("dict", 0, 1),
    positional("dir", 1, 1),
    positional("enumerate", 1, 2),
    with_named("fail", 0, ANY, &["sep"]),
    positional("float", 0, 1),
    positional("getattr", 2, 3),
    positional("hasattr", 2, 2),
    positional("hash", 1, 1),
    with_named("int", 0, 2, &["x", "base"]),
    positional("len", 1, 1),
    positional("list", 0, 1),
    with_named("max", 1, ANY, &["key"]),
    with_named("min", 1, ANY, &["key"]),
    positional("ord", 1, 1),
    with_named("print", 0, ANY, &["sep"]),
    positional("range", 1, 3),
    positional("repr", 1, 1),
    positional("reversed", 1, 1),
    positional("set", 0, 1),
    with_named("sorted", 0, 3, &["iterable", "key", "reverse"]),
    positional("str", 1, 1),
    positional("tuple", 0, 1),
    positional("type", 1, 1),
    positional("zip", 0, ANY),
    // The `@ytt:` modules.
    ignoring_named("assert.equals", 2, 2),
    single("assert.fail"),
    single("assert.max"),
    single("assert.max_len"),
    single("assert.min"),
    single("assert.min_len"),
    ignoring_named("assert.not_null", 0, 1),
    ignoring_named("assert.one_not_null", 0, 1),
    single("assert.try_to"),
    single("base64.decode"),
    single("base64.encode"),
    ignoring_named("data.list", 0, 1),
    single("data.read"),
    single("ip.parse_addr"),
    single("ip.parse_cidr"),
    single("json.decode"),
    with_named("json.encode", 1, 1, &["indent", "escape_html"]),
    with_named(
        "library.get",
        1,
        1,
        &[
            "alias",
            "ignore_unknown_comments",
            "implicit_map_key_overrides",
            "strict",
            "dangerous_data_values_disable_validation",
        ],
    ),
    ignoring_named("library.get().data_values", 0, 0),
    ignoring_named("library.get().eval", 0, 0),
    with_named("library.get().export", 1, 1, &["path"]),
    with_named("library.get().with_data_values", 1, 1, &["plain"]),
    single("library.get().with_data_values_schema"),
    single("md5.sum"),
    single("module.make"),
    ignoring_named("overlay.and_op", 1, ANY),
    ignoring_named("overlay.apply", 1, ANY),
    single("overlay.index"),
    single("overlay.map_key"),
    single("overlay.not_op"),
    ignoring_named("overlay.or_op", 1, ANY),
    single("overlay.subset"),
    ignoring_named("regexp.match", 2, 2),
    ignoring_named("regexp.replace", 3, 3),
    single("sha256.sum"),
    ignoring_named("struct.bind", 2, ANY),
    single("struct.decode"),
    single("struct.encode"),
    ignoring_named("struct.make", 0, 0),
    single("struct.make_and_bind"),
    single("template.replace"),
    single("toml.decode"),
    with_named("toml.encode", 1, 1, &["indent"]),
    single("url.parse"),
    single("url.path_segment_decode"),
    single("url.path_segment_encode"),
    single("url.query_param_value_decode"),
    single("url.query_param_value_encode"),
    single("url.query_params_decode"),
    single("url.query_params_encode"),
    single("version.require_at_least"),
    single("yaml.decode"),
    single("yaml.encode"),
    // The annotations.
    annotation("@assert/validate", &validation::KEYWORDS),
    annotation("@data/values", &["after_library_module"]),
    single("@library/ref"),
    annotation("@overlay/assert", &["via"]),
    annotation("@overlay/insert", &["before", "after", "via"]),
    annotation("@overlay/match", &["by", "expects", "missing_ok", "when"]),
    annotation(
        "@overlay/match-child-defaults",
        &["expects", "missing_ok", "when"],
    ),
    annotation("@overlay/replace", &["via", "or_add"]),
    positional("@schema/default", 1, 1),
    positional("@schema/deprecated", 1, 1),
    positional("@schema/desc", 1, 1),
    annotation("@schema/nullable", &[]),
    positional("@schema/title", 1, 1),
    annotation("@schema/type", &["any"]),
    annotation("@schema/validation", &validation::KEYWORDS),
];

pub(super) fn find(name: &str) -> Option<&'static Signature> {
    SIGNATURES.iter().find(|signature| signature.name == name)
}

/// Each name in the table that has a dot, after the parts before and after that.
pub(super) fn members<'n>() -> impl Iterator<Item = ((&'n str, &'n str), &'static str)> {
    let names = SIGNATURES.iter().map(|signature| signature.name);
    names.filter_map(|name| Some((name.rsplit_once('.')?, name)))
}

/// The methods of `library.get`'s result.
pub(super) fn library_methods<'n>() -> impl Iterator<Item = &'n str> {
    members().filter_map(|((owner, name), _)| (owner == LIBRARY_INSTANCE).then_some(name))
}

#[cfg(test)]
mod tests {
    use dicta_core::Meter;

    use super::*;
    use crate::{InputFile, Request, render};

    /// Whether a render refuses `arguments` for their number or their names.
    fn is_refused(signature: &Signature, arguments: &str) -> bool {
        let name = signature.name.replace("get()", "get('lib')");
        let module = name.split_once('.').map_or("data", |(module, _)| module);
        let load = format!("#@ load('@ytt:{module}', '{module}')");

        let text = match name.split_once('/') {
            None => format!("{load}\na: #@ {name}({arguments})"),
            Some(("@schema", _)) => format!("#@data/values-schema\n---\n#{name} {arguments}\na: 1"),
            Some(("@data", _)) => format!("#{name} {arguments}\n---\na: 1"),
            Some(("@library", _)) => format!("#@data/values\n#{name} {arguments}\n---\na: 1"),
            Some(("@assert", _)) => format!("#@data/values\n---\n#{name} {arguments}\na: 1"),
            Some(_) => {
                format!("a: 1\n#@overlay/match by=lambda *_: True\n---\n#{name} {arguments}\na: 1")
            }
        };
        let files = vec![
            InputFile::new("a.yml", text),
            InputFile::new("_ytt_lib/lib/b.yml", ""),
        ];
        let request = Request {
            files,
            ..Request::default()
        };

        let Err(error) = render(&Meter::default(), request, |_| Ok(())) else {
            return false;
        };
        let signs = [
            "arguments, want",
            "keyword argument",
            "at least one",
            "needs a",
            "at most",
        ];
        signs.iter().any(|sign| error.message.contains(sign))
    }

    #[test]
    fn what_the_table_refuses_a_render_refuses() {
        let ones = |count: usize| "'lib', ".repeat(count);
        for signature in SIGNATURES {
            let name = signature.name;
            if signature.least > 0 {
                assert!(
                    is_refused(signature, &ones(signature.least - 1)),
                    "{name}: too few"
                );
            }
            if signature.most != ANY {
                assert!(
                    is_refused(signature, &ones(signature.most + 1)),
                    "{name}: too many"
                );
            }
            if signature.keywords.is_some() {
                let arguments = ones(signature.least) + "no_such_name=1";
                assert!(is_refused(signature, &arguments), "{name}: unknown name");
            }
        }
    }
}
