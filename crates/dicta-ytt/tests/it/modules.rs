use crate::project::template;

/// Asserts that each expression has the `repr` beside it.
#[track_caller]
fn gives(cases: &[(&str, &str)]) {
    for (expression, expected) in cases {
        let (result, printed) = template(&format!("#@ print(repr({expression}))")).run();
        result.unwrap();
        assert_eq!(printed.trim_end(), *expected, "{expression}");
    }
}

#[track_caller]
fn refuses(expressions: &[&str]) {
    expressions
        .iter()
        .for_each(|expression| template(&format!("#@ {expression}")).fails_with(&["t.yml:2:"]));
}

#[test]
fn assert() {
    gives(&[
        (
            "assert.equals([1, {'a': 2.0}], (1, struct.make(a=2)))",
            "None",
        ),
        ("assert.try_to(lambda: 1)", "(1, None)"),
        (
            "assert.try_to(lambda: assert.fail('no'))",
            r#"(None, "assert.fail: fail: no")"#,
        ),
        (
            "[assert.min(1).check(1), assert.one_of(1, 2).check(2), assert.not_null(0)]",
            "[True, True, True]",
        ),
    ]);
    refuses(&[
        "assert.equals(1, '1')",
        "assert.max(1).check(2)",
        "assert.min_len(2).check('a')",
        "assert.not_null().check(None)",
    ]);
}

#[test]
fn digests_and_base64() {
    gives(&[
        ("md5.sum('abc')", r#""900150983cd24fb0d6963f7d28e17f72""#),
        ("sha256.sum('abc', ignored=1)[:16]", r#""ba7816bf8f01cfea""#),
        (
            "[base64.encode('??>>'), base64.encode('???>', url=True, raw=True)]",
            r#"["Pz8+Pg==", "Pz8_Pg"]"#,
        ),
        (r"base64.decode('YW\nJ=')", r#""ab""#),
    ]);
    refuses(&[
        "base64.decode('YQ')",
        "base64.decode('YWJ=', strict=True)",
        "md5.sum(1)",
    ]);
}

#[test]
fn json_and_yaml() {
    gives(&[
        (
            "json.encode({'b': '<', 'a': [1.0, None]})",
            r#""{\"a\":[1,null],\"b\":\"\\u003c\"}""#,
        ),
        (
            "json.encode(['<'], indent=1, escape_html=False)",
            r#""[\n \"<\"\n]""#,
        ),
        (
            r#"[(k, type(v)) for k, v in json.decode('{"b": 1, "a": "x"}').items()]"#,
            r#"[("a", "string"), ("b", "float")]"#,
        ),
        (
            r#"json.decode(r'"\ud83d\\ud83d"') == chr(0xFFFD) + r'\ud83d'"#,
            "True",
        ),
        (
            "yaml.encode({'b': [1], 'a': 'on'})",
            r#""b:\n- 1\na: \"on\"\n""#,
        ),
        (
            "yaml.decode('{b: [0x10], a: yes}')",
            r#"{"b": [16], "a": True}"#,
        ),
    ]);
    refuses(&[
        "json.encode({1: 2})",
        "json.encode(1, indent=9)",
        "json.decode('{')",
        r"yaml.decode('1\n---\n2')",
        "yaml.decode('[')",
    ]);
}

#[test]
fn toml() {
    gives(&[
        (
            "toml.encode({'t': {'u': {'v': 1.0}}, 'l': [{'a b': 'x'}], 'z': [1, {'k': True}], 'none': None})",
            r#""z = [1, {k = true}]\n\n[[l]]\n  \"a b\" = \"x\"\n\n[t]\n  [t.u]\n    v = 1.0\n""#,
        ),
        (
            r"toml.decode('b = 2020-01-02\n[[a]]\nx = 1')",
            r#"{"a": [{"x": 1}], "b": "2020-01-02"}"#,
        ),
    ]);
    refuses(&[
        "toml.encode([1])",
        "toml.encode({'a': [None]})",
        "toml.decode('a =')",
    ]);
}

#[test]
fn regular_expressions_are_gos() {
    gives(&[
        (
            r"[regexp.match(r'^\w$', 'é'), regexp.match(r'^\pL$', 'é'), regexp.match(r'\d', 'a1')]",
            "[False, True, True]",
        ),
        (
            r"[regexp.match(p, '{[&<.') for p in ['^{', '[[]', '[a&&b]', r'\<', r'\Q<.\E']]",
            "[True, True, True, True, True]",
        ),
        (
            "regexp.replace('(?P<n>a)(b)|(?P<n>c)', 'ab c', '<${n}$2$$$nope${>')",
            r#""<ab$${> <c$${>""#,
        ),
        ("regexp.replace('a(?i)+b', 'AaaB', '-')", r#""A-""#),
        ("regexp.replace('', 'aé', '-')", r#""-a-é-""#),
        (
            "regexp.replace('[a-c]+', 'abxc', lambda match: match.upper())",
            r#""ABxC""#,
        ),
    ]);
    refuses(&[
        "regexp.match('(', '')",
        "regexp.match('a**', '')",
        r"regexp.match(r'\1', '')",
        "regexp.replace('a', 'a', 1)",
    ]);
}

#[test]
fn structs_and_modules() {
    gives(&[
        (
            "struct.decode(struct.encode({'a': [{'b': 1}]}).a[0])",
            r#"{"b": 1}"#,
        ),
        (
            "struct.make_and_bind(2, times=lambda this, n: this * n, one=1).times(n=4)",
            "8",
        ),
        ("struct.bind(max, 1, 5)(3)", "5"),
        (
            "(module.make('m', a=1).a, module.make('m'))",
            r#"(1, <module "m">)"#,
        ),
    ]);
    refuses(&[
        "struct.make(1)",
        "struct.encode({1: 2})",
        "struct.make(a=1).b",
    ]);
}

#[test]
fn urls() {
    let parsed = "url.parse('HTTPS://me:p%40ss@[::1]:8443/a b?q=1#top')";
    gives(&[
        (
            "[url.path_segment_encode('a b/+'), url.query_param_value_encode('a b/+')]",
            r#"["a%20b%2F+", "a+b%2F%2B"]"#,
        ),
        (
            "[url.path_segment_decode('a+%41'), url.query_param_value_decode('a+%41')]",
            r#"["a+A", "a A"]"#,
        ),
        (
            "url.query_params_encode({'b': ['1', '2'], 'a': ['&']})",
            r#""a=%26&b=1&b=2""#,
        ),
        (
            "url.query_params_decode('b=1;a&b=2')",
            r#"{"a": [""], "b": ["1", "2"]}"#,
        ),
        (
            &format!("{parsed}.without_user().string()"),
            r#""https://[::1]:8443/a%20b?q=1#top""#,
        ),
        (
            &format!("[{parsed}.hostname(), {parsed}.user.password, {parsed}.user.string()]"),
            r#"["::1", "p@ss", "me:p%40ss"]"#,
        ),
    ]);
    refuses(&[
        "url.parse(':')",
        "url.parse('//h:port')",
        "url.path_segment_decode('%4')",
        "yaml.encode(url.parse('a'))",
    ]);
}

#[test]
fn addresses() {
    gives(&[
        (
            "[part.string() for part in ip.parse_cidr('10.1.2.3/8')]",
            r#"["10.1.2.3", "10.0.0.0/8"]"#,
        ),
        (
            "ip.parse_cidr('2001:DB8::1/32')[1].addr().string()",
            r#""2001:db8::""#,
        ),
        (
            "[ip.parse_addr('::ffff:1.2.3.4').is_ipv4(), ip.parse_addr('::1').is_ipv6()]",
            "[True, True]",
        ),
    ]);
    refuses(&["ip.parse_addr('1.2.3')", "ip.parse_cidr('1.2.3.4/33')"]);
}

#[test]
fn math_and_version() {
    gives(&[
        (
            "[math.ceil(1.2), math.sqrt(16), math.log(8, 2)]",
            "[2, 4, 3]",
        ),
        ("version.require_at_least('0.49.0')", "None"),
    ]);
    refuses(&[
        "version.require_at_least('0.49.1')",
        "version.require_at_least('1')",
    ]);
}
