//! `--data-values-schema-inspect -o markdown`.

use crate::project::Project;

/// The rows below the header.
fn rows(schema: &str) -> String {
    let schema = format!("#@data/values-schema\n---\n{schema}");
    let flags = [
        "render",
        "-f",
        ".",
        "--data-values-schema-inspect",
        "-o",
        "markdown",
    ];
    let table = Project::new(&[("schema.yml", &schema)])
        .run(&flags)
        .output();

    let header =
        "| Value | Type | Default | Description | Rules |\n| --- | --- | --- | --- | --- |\n";
    table.strip_prefix(header).unwrap().into()
}

#[test]
fn each_value_has_a_row() {
    let schema = r#"#@schema/desc "How many"
#@schema/validation min=1, max=9
replicas: 1
db:
  #@schema/deprecated "use url"
  #@schema/validation min_len=1, when=lambda _: True
  a.b: ""
#@schema/nullable
tls:
  cert: x
#@schema/default [{"port": 80}]
ports:
- port: 0
tags: [""]
#@schema/type any=True
extra: {1: one}
"#;
    let expected = r#"| `replicas` | integer | `1` | How many | a value &gt;= 1<br>a value &lt;= 9 |
| `db["a.b"]` | string | `""` | **Deprecated.** | *Under a condition:*<br>length &gt;= 1 |
| `tls` | map, or null | `null` |  |  |
| `tls.cert` | string | `"x"` |  |  |
| `ports` | array of map | `[{"port":80}]` |  |  |
| `ports[].port` | integer | `0` |  |  |
| `tags` | array of string | `[]` |  |  |
| `extra` | any | `{1: one}` |  |  |
"#;
    assert_eq!(rows(schema), expected);
}

#[test]
fn text_stays_text() {
    let schema = r#"#@schema/desc "a|b `c` <script>\r\n[x](y) \\| *z* &amp;"
#@schema/validation ("<b>|", lambda _: True)
"k|": "`\n<i>"
"#;
    let expected = concat!(
        r#"| <code>\["k\|"\]</code> | string | <code>"\`\\n&lt;i&gt;"</code> "#,
        r"| a\|b \`c\` &lt;script&gt;<br>\[x\](y) \\\| \*z\* &amp;amp; | &lt;b&gt;\| |",
        "\n"
    );
    assert_eq!(rows(schema), expected);
}
