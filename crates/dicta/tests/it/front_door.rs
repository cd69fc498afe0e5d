//! What the command can do, done with the stable API alone, and under one host with every limit.

use std::time::{Duration, SystemTime};

use dicta::cif::{Choice, Ending, Model, Simulator};
use dicta::convert::{self, Conversion};
use dicta::ytt::{Format, Formatter, Inspection, Project};
use dicta::{Host, Source};
use serde_json::{Value, json};

fn host() -> Host {
    Host::new()
        .with_step_limit(1_000_000)
        .with_memory_limit(16 << 20)
        .with_time_limit(Duration::from_secs(600))
        .with_threads(1)
        .with_clock(|| SystemTime::UNIX_EPOCH + Duration::from_secs(86_400))
}

fn project() -> Project {
    let app = "#@ load('@ytt:data', 'data')\n# Who may read\nmode: 0o17\nrole: !Ref admin\n\
               port: #@ data.values.port\n";
    Project::new()
        .with_file("schema.yml", "#@data/values-schema\n---\nport: 80")
        .with_file("app.yml", app)
        .with_value("port", 443)
        .with_plain_comments()
}

#[test]
fn a_project_is_rendered_in_every_format() -> dicta::Result<()> {
    let host = host();
    let kept = project()
        .with_kept_comments()
        .with_kept_tags()
        .with_kept_scalars();
    assert_eq!(
        kept.render(&host)?,
        "# Who may read\nmode: 0o17\nrole: !Ref admin\nport: 443\n"
    );

    // What is kept belongs to YAML's text, so the data is the same.
    let documents: Vec<Value> = kept.render_documents(&host)?;
    assert_eq!(documents, project().render_documents::<Value>(&host)?);
    assert_eq!(documents[0]["port"], 443);

    let json = project().render_as(&host, Format::Json)?;
    assert_eq!(
        serde_json::from_slice::<Value>(&json).unwrap(),
        documents[0]
    );

    let positions = project().render_as(&host, Format::Positions)?;
    assert!(String::from_utf8(positions).unwrap().contains("app.yml:5"));
    Ok(())
}

#[test]
fn a_project_is_explained_and_inspected() -> dicta::Result<()> {
    let host = host();
    assert!(project().explain(&host, "port")?.contains("app.yml:5"));
    assert!(
        project()
            .explain_value(&host, "port")?
            .contains("schema.yml:3")
    );

    let schema: Value = project().inspect_document(&host, Inspection::JsonSchema)?;
    assert_eq!(schema["properties"]["port"]["type"], "integer");

    let open_api: Value = project().inspect_document(&host, Inspection::OpenApiSchema)?;
    let port = open_api.pointer("/components/schemas/dataValues/properties/port");
    assert_eq!(port, Some(&json!({"type": "integer", "default": 80})));
    Ok(())
}

#[test]
fn a_file_is_formatted_and_converted() -> dicta::Result<()> {
    let host = host();
    let source = Source::new("ports.yml", "ports:   [80, 443]\n");
    let tidy = Formatter::new().format(&host, &source)?;
    assert_eq!(tidy, "ports:\n  - 80\n  - 443\n");

    let yaml = Conversion::new(convert::Format::Yaml);
    let toml = yaml.run(&host, &source, convert::Format::Toml)?;
    assert_eq!(toml, "ports = [80, 443]\n");
    Ok(())
}

#[test]
fn a_model_is_simulated_to_a_state_that_a_search_found() -> dicta::Result<()> {
    let host = host();
    let text =
        "automaton a: disc int[0..3] n; location: initial; edge when n < 3 do n := n + 1; end";
    let model = Model::compile(&host, "count.cif", text)?;
    let trace = model.find(&host, "a.n = 2")?.unwrap();

    let mut simulation = Simulator::new(&model).start(&host)?;
    simulation.follow(&host, &trace)?;
    assert_eq!(simulation.eval::<u8>(&host, "a.n")?, 2);
    assert_eq!(simulation.run(&host, Choice::First)?, Ending::Deadlock);
    Ok(())
}

#[test]
fn tcl_and_splang_have_the_same_clock() -> dicta::Result<()> {
    let host = host();
    assert_eq!(dicta::tcl::eval::<u64>(&host, "clock seconds")?, 86_400);

    let now: String = dicta::splang::eval(&host, "!NOW")?;
    assert!(now.starts_with("1970-01-02T00:00:00"), "{now}");
    assert!(dicta::splang::eval::<String>(&host.without_clock(), "!NOW").is_err());
    Ok(())
}
