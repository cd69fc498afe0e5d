//! `dicta completions` and `dicta man`, which are both made from the definitions of the flags.

use std::io;
use std::process::ExitCode;

use clap::Command;
use clap_complete::Shell;
use clap_mangen::Man;

use crate::console;

/// One for each command that this build has.
const EXAMPLES: &[&str] = &[
    #[cfg(feature = "ytt")]
    "dicta render -f config/ -v replicas=3      render ytt templates",
    #[cfg(feature = "ytt")]
    "dicta check                                find mistakes in every target of dicta.toml",
    #[cfg(feature = "ytt")]
    "dicta test                                 run the tests of a ytt project",
    #[cfg(feature = "ytt")]
    "dicta diff production@main production      see what your edits change, and why",
    #[cfg(feature = "ytt")]
    "dicta init shop                            start a project",
    #[cfg(feature = "starlark")]
    "dicta star build.star                      run Starlark; with no file, get a REPL",
    #[cfg(feature = "tcl")]
    "dicta tcl report.tcl sales.csv             run Tcl; with no file, get a REPL",
    #[cfg(feature = "splang")]
    "dicta splang rule.yaml --events log.jsonl  run an SP-Lang rule on each event",
    #[cfg(feature = "cif")]
    "dicta cif explore plant.cif                visit every state of a CIF model",
    "dicta convert values.yml --to toml         write data in another notation",
];

pub(crate) const RENDER_EXAMPLES: &str = "\
Examples:
  dicta render -f config/                              print the documents
  dicta render -f config/ --data-values-file prod.yml  take values from a file
  dicta render -f config/ -v image.tag=1.4             set a string
  dicta render -f config/ --data-value-yaml size=3     set a number
  dicta render -f config/ --output-files out/          write a file for each template
  dicta render -f config/ --explain spec.replicas      show how a field got its value
  dicta render -f config/ --watch                      show what each edit changes";

pub(crate) const FMT_EXAMPLES: &str = "\
Examples:
  dicta fmt --write config/      rewrite the files that Git does not ignore
  dicta fmt --check config/      list those that would change, and fail if there are any
  dicta fmt --write - < app.yml  format standard input, as for an editor
  dicta fmt -f app.yml           print what `ytt fmt` prints

Do not save the last over its file: like ytt, it drops tags, {} and [], and expands aliases.";

pub(crate) const COMPLETIONS_EXAMPLES: &str = "\
Examples:
  dicta completions bash > ~/.local/share/bash-completion/completions/dicta
  dicta completions zsh > ~/.zfunc/_dicta
  dicta completions fish > ~/.config/fish/completions/dicta.fish";

pub(crate) const MAN_EXAMPLES: &str = "\
Examples:
  dicta man | man -l -
  dicta man > ~/.local/share/man/man1/dicta.1";

const CLOSING_SECTIONS: &str = r#".SH "EXIT STATUS"
0 for success, 1 for an error in the input, and 2 for wrong usage.
\fBrender\fR and \fBfmt\fR use 1 for wrong usage too, as ytt does.
.SH ENVIRONMENT
.TP
.B NO_COLOR
If it is set and not empty, nothing is coloured. Otherwise only what goes to a terminal is.
.TP
.B CLICOLOR_FORCE
If it is set and not empty, messages are coloured wherever they go.
.TP
.B TCLLIBPATH
The directories in which \fBpackage require\fR looks, as a Tcl list.
.TP
.B XDG_STATE_HOME
The REPLs keep their history in its directory \fIdicta\fR. The default is \fI~/.local/state\fR.
"#;

pub(crate) fn examples() -> String {
    let lines = EXAMPLES.join("\n  ");
    format!("Examples:\n  {lines}\n\nEach command has more in its own --help.")
}

pub(crate) fn completions(shell: Shell, mut dicta: Command) -> dicta::Result<ExitCode> {
    // `dicta -f …` takes the flags of `render`.
    if let Some(render) = dicta.find_subcommand("render") {
        let flags: Vec<_> = render.get_arguments().cloned().collect();
        dicta = dicta.args(flags.into_iter().map(|flag| flag.global(false)));
    }

    let mut script = Vec::new();
    clap_complete::generate(shell, &mut dicta, "dicta", &mut script);
    console::write(&script)
}

pub(crate) fn man(dicta: Command) -> dicta::Result<ExitCode> {
    let mut page = Vec::new();
    write_page(dicta.disable_help_subcommand(true), &mut page)
        .expect("writing to memory cannot fail");
    console::write(&page)
}

/// One page, with a section for each subcommand, so that one file is all there is to install.
fn write_page(mut dicta: Command, page: &mut Vec<u8>) -> io::Result<()> {
    dicta.build();
    let man = Man::new(dicta.clone());
    man.render_title(page)?;
    man.render_name_section(page)?;
    man.render_synopsis_section(page)?;
    man.render_options_section(page)?;
    write_examples(&dicta, ".SH", page);
    dicta
        .get_subcommands()
        .try_for_each(|command| write_command(command, page))?;
    page.extend(CLOSING_SECTIONS.as_bytes());
    Ok(())
}

fn write_command(command: &Command, page: &mut Vec<u8>) -> io::Result<()> {
    let (man, mut sections) = (Man::new(command.clone()), Vec::new());
    man.render_description_section(&mut sections)?;
    man.render_synopsis_section(&mut sections)?;
    man.render_options_section(&mut sections)?;
    let sections = String::from_utf8_lossy(&sections)
        .replace(".SH DESCRIPTION\n", "")
        .replace("\n.SH ", "\n.SS ");
    let name = command.get_bin_name().unwrap_or_default().to_uppercase();
    page.extend(format!(".SH \"{name}\"\n{sections}").as_bytes());
    write_examples(command, ".SS", page);
    command
        .get_subcommands()
        .try_for_each(|inner| write_command(inner, page))
}

/// Examples must keep their lines, which roff would otherwise fill.
fn write_examples(command: &Command, heading: &str, page: &mut Vec<u8>) {
    let Some(text) = command.get_after_help().map(ToString::to_string) else {
        return;
    };
    page.extend(format!("{heading} EXAMPLES\n.nf\n").as_bytes());
    for line in text.lines().filter(|line| *line != "Examples:") {
        let line = line
            .trim_start()
            .replace('\\', "\\e")
            .replace('-', "\\-")
            .replace('\'', "\\(aq");
        page.extend(format!("\\&{line}\n").as_bytes());
    }
    page.extend(b".fi\n");
}
