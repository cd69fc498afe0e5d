//! A file's syntax tree in spite of its errors, for those who read code and do not run it.

use std::sync::Arc;

use dicta_core::{Diagnostic, Meter, Result, Source, Span};
use dicta_starlark::syntax::Module;
use dicta_yaml::{Recovered, check_strict, read_recovering};
use memchr::memmem;

use super::assembly::Assembly;
use super::{Role, Settings, TreeReader, first_code_comment, lowering, text, yaml};
use crate::mistakes::{Mistake, MistakeKind, find_mistakes};
use crate::workspace::{File, FileId, Language};

/// What could be read of a file.
pub(crate) struct Parsed {
    /// Its text is empty if the file has no code.
    pub source: Arc<Source>,
    pub module: Option<Module>,
    pub role: Role,
    pub mistakes: Vec<Mistake>,
    pub yaml_errors: Vec<Diagnostic>,
    /// Where those errors may have cost some code.
    pub skipped_lines: Vec<Span>,
}

/// Parses the code of a file. It fails at a limit, and if the file cannot be read at all.
pub(crate) fn parse(meter: &Meter, file: &File, id: FileId, settings: Settings) -> Result<Parsed> {
    let mut parsed = Parsed {
        source: Source::new(file.path(), ""),
        module: None,
        role: Role::default(),
        mistakes: Vec::new(),
        yaml_errors: Vec::new(),
        skipped_lines: Vec::new(),
    };
    let is_code = match file.language() {
        _ if !file.may_hold_code() => false,
        Language::Text => text::may_have_tags(&file.bytes()?),
        language => language != Language::Data,
    };
    if !is_code {
        return Ok(parsed);
    }

    let source = file.source()?;
    parsed.source = source.clone();
    let mut assembly = Assembly::new(meter, &source);
    assembly.recover();

    match file.language() {
        Language::Yaml => {
            let reader = TreeReader::new(meter, &source, id.0, false, settings.keep);
            parsed.read_yaml(reader, assembly, file, settings)?;
        }
        Language::Text => {
            text::lower(
                &mut assembly,
                source.text(),
                Span::new(0, source.text().len()),
            )?;
            parsed.module = Some(assembly.into_module()?);
        }
        Language::Starlark | Language::Data => {
            assembly.code(source.text(), 0)?;
            parsed.module = Some(assembly.into_module()?);
        }
    }
    Ok(parsed)
}

/// Whether YAML has anything for [`parse`] to read. The rest is passed over.
pub(crate) fn may_have_code(yaml: &str) -> bool {
    let has = |mark: &str| memmem::find(yaml.as_bytes(), mark.as_bytes()).is_some();
    has("#@") || has("(@")
}

impl Parsed {
    fn read_yaml<'s>(
        &mut self,
        mut reader: TreeReader<'s>,
        mut assembly: Assembly<'s>,
        file: &File,
        settings: Settings,
    ) -> Result<()> {
        let (meter, source) = (reader.meter, reader.source);
        meter.scan(source.text().len())?;
        if !may_have_code(source.text()) {
            return Ok(());
        }

        let Recovered { documents, errors } = read_recovering(source, meter)?;
        self.yaml_errors = errors;
        if !self.yaml_errors.is_empty() {
            let last_comment = documents
                .iter()
                .flat_map(|document| &document.comments)
                .last();
            self.skip_broken_lines(last_comment.map_or(0, |comment| comment.span.end));
        }
        if settings.options.strict {
            let checked = documents
                .iter()
                .map(|document| check_strict(source, &document.root));
            self.yaml_errors.extend(checked.filter_map(Result::err));
        }

        self.mistakes = find_mistakes(meter, source, &documents, !file.is_template())?;
        if documents
            .iter()
            .all(|document| first_code_comment(document).is_none())
        {
            return Ok(());
        }
        if file.is_template() {
            self.role = yaml::role_of(&documents);
        }

        let is_foreign = |mistake: &&Mistake| mistake.kind == MistakeKind::ForeignTag;
        for mistake in self.mistakes.iter().filter(is_foreign) {
            assembly.report(mistake.warning.clone())?;
        }
        let assembly = lowering::assemble(
            assembly,
            &mut reader,
            &documents,
            settings,
            file.is_template(),
        )?;
        self.module = Some(assembly.into_module()?);
        Ok(())
    }

    /// The reader may also have given up, anywhere after the last comment that it kept.
    fn skip_broken_lines(&mut self, last_comment_end: u32) {
        let source = &self.source;
        let places = self
            .yaml_errors
            .iter()
            .filter_map(|error| error.location.as_ref());
        let lines = places.map(|place| source.line_span(source.line(place.span.start)));

        let rest = Span::new(last_comment_end as usize, source.text().len());
        self.skipped_lines = lines.chain([rest]).collect();
    }
}
