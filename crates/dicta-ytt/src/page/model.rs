//! All that a page shows, as the plain data that `assets/model.js` describes.
//!
//! Things refer to each other by their positions, so that a step or a source is written once.

use std::collections::HashMap;
use std::sync::Arc;

use dicta_core::{Charge, Data, Dict, Location, Result, stack};

use super::masking::{self, ShownSource};
use super::rows::{Layout, Placed};
use crate::context::Context;
use crate::trace::{Content, DataValue, Links, Step, Trace};

/// What a step takes as a dictionary.
const STEP_BYTES: usize = 16 * size_of::<Data>();

pub(super) fn model(context: &Context, trace: &Trace) -> Result<Data> {
    let mut layout = Layout::new(context);
    let mut documents = Vec::new();
    for (group, is_removed) in [(&trace.documents, false), (&trace.removed, true)] {
        for document in group {
            documents.push(number(layout.document(document, is_removed)?));
        }
    }

    let mut tables = Tables {
        context,
        sources: Dict::new(),
        steps: Dict::new(),
        values: Vec::new(),
        value_positions: HashMap::new(),
        memory: Charge::default(),
    };
    let fields = layout.fields.iter().map(|placed| tables.field(placed));
    let fields = fields.collect::<Result<_>>()?;

    let rows = layout.rows.iter().map(|row| {
        let parts = [&row.lead, &row.key, &row.value].map(|part| Data::from(part.as_str()));
        Data::List([number(row.field)].into_iter().chain(parts).collect())
    });
    Ok(object([
        ("isMasked", Data::Bool(!context.shows_values)),
        ("documents", Data::List(documents)),
        ("rows", Data::List(rows.collect())),
        ("fields", Data::List(fields)),
        ("sources", tables.source_list()?),
        (
            "steps",
            Data::List(tables.steps.into_iter().map(|(step, _)| step).collect()),
        ),
        ("values", Data::List(tables.values)),
    ]))
}

/// What the fields refer to.
struct Tables<'c> {
    context: &'c Context,
    /// By the address of each source, with its position.
    sources: Dict<usize, (usize, ShownSource)>,
    /// Each with its position. All the fields from one library have a step in common.
    steps: Dict<Data, usize>,
    values: Vec<Data>,
    /// By address, and by whether a Secret uses it, which hides more of its sources.
    value_positions: HashMap<(*const DataValue, bool), usize>,
    memory: Charge,
}

impl Tables<'_> {
    fn field(&mut self, placed: &Placed<'_>) -> Result<Data> {
        let kind = match &placed.field.content {
            Content::Scalar(_) if !masking::can_show_value(self.context, placed) => "masked",
            Content::Scalar(Data::Text(_) | Data::Bytes(_)) => "text",
            Content::Scalar(_) => "constant",
            Content::Map(_) => "map",
            Content::List(_) => "list",
        };

        // The value of a collection is not told, since that of a Secret may be inside it.
        let is_scalar = matches!(placed.field.content, Content::Scalar(_));
        let mut steps = Vec::new();
        for step in &placed.field.history {
            let has_value = is_scalar && masking::can_show_step(self.context, placed, step);
            steps.push(self.step(step, has_value, placed.is_secret)?);
        }

        Ok(Data::List(vec![
            placed.parent.map_or(Data::Null, number),
            placed.label.as_str().into(),
            kind.into(),
            number(placed.row),
            Data::Bool(placed.is_removed),
            Data::List(steps),
        ]))
    }

    /// The step's position.
    fn step(&mut self, step: &Step, has_value: bool, is_secret: bool) -> Result<Data> {
        self.context.meter.step(1)?;

        let mut entries = vec![
            ("action", step.action.name().into()),
            ("agent", step.agent.as_str().into()),
        ];
        if let Some(place) = &step.place {
            // A call of a library or a removal holds no value.
            let hides_line = is_secret && masking::gives_value(step);
            entries.push(("source", self.source(place, hides_line)));
            entries.push(("line", number(place.source.line(place.span.start))));
        }
        if has_value && masking::gives_value(step) {
            entries.push(("value", step.value.as_str().into()));
        }

        let links = step.links.all().iter();
        let values = links.map(|value| stack::with_room(|| self.data_value(value, is_secret)));
        let values = Data::List(values.collect::<Result<_>>()?);
        match step.links {
            Links::None => {}
            Links::Copy(_) => entries.push(("copies", values)),
            Links::Reads(_) => entries.push(("reads", values)),
        }

        let next = self.steps.len();
        let position = *self.steps.get_or_insert_with(object(entries), || next);
        if position == next {
            self.memory
                .add(&self.context.meter, STEP_BYTES + step.value.len())?;
        }
        Ok(number(position))
    }

    /// The data value's position.
    fn data_value(&mut self, value: &Arc<DataValue>, is_secret: bool) -> Result<Data> {
        let key = (Arc::as_ptr(value), is_secret);
        if let Some(&position) = self.value_positions.get(&key) {
            return Ok(number(position));
        }

        let has_values = self.context.shows_values;
        let steps = value
            .history
            .iter()
            .map(|step| self.step(step, has_values, is_secret));
        let steps = Data::List(steps.collect::<Result<_>>()?);

        let position = self.values.len();
        self.value_positions.insert(key, position);
        self.values.push(object([
            ("path", value.path.as_str().into()),
            ("steps", steps),
        ]));
        Ok(number(position))
    }

    /// The position of the source that `place` is in.
    fn source(&mut self, place: &Location, hides_line: bool) -> Data {
        let next = self.sources.len();
        let address = Arc::as_ptr(&place.source).addr();
        let first_seen = || (next, ShownSource::new(place.source.clone()));

        let (position, shown) = self.sources.get_or_insert_with(address, first_seen);
        if hides_line {
            shown.hide(place);
        }
        number(*position)
    }

    fn source_list(&mut self) -> Result<Data> {
        let mut list = Vec::new();
        for (_, shown) in self.sources.values() {
            let original = &shown.source;
            self.context.meter.scan(original.text().len())?;
            self.memory
                .add(&self.context.meter, original.text().len())?;

            let text = shown.text(self.context);
            list.push(object([
                ("name", original.shown_name().into()),
                ("isMasked", Data::Bool(text != original.text())),
                ("text", Data::Text(text)),
            ]));
        }
        Ok(Data::List(list))
    }
}

fn number(number: usize) -> Data {
    Data::Int(number as i64)
}

fn object(entries: impl IntoIterator<Item = (&'static str, Data)>) -> Data {
    let entries = entries
        .into_iter()
        .map(|(name, value)| (name.into(), value));
    Data::Dict(entries.collect())
}
