//! Guessing the name that a user meant.

/// Longer names are data and not typing; comparing them would only take time.
const MAX_NAME_BYTES: usize = 200;
/// With more than this, even a long name is another name.
const MAX_SLIPS: usize = 3;

/// The candidate nearest to `name`, if one is near enough to be a slip. The first wins a tie.
pub fn nearest<S: AsRef<str>>(name: &str, candidates: impl IntoIterator<Item = S>) -> Option<S> {
    if name.len() > MAX_NAME_BYTES {
        return None;
    }
    // A slip is a letter that is added, dropped, changed, or swapped with the next. A short name
    // allows few, or it would be near to every other short name.
    let allowed_slips = ((name.chars().count() + 1) / 3).min(MAX_SLIPS);
    let lower_name = name.to_lowercase();

    let mut best: Option<(usize, S)> = None;
    for candidate in candidates {
        let text = candidate.as_ref();
        if text == name || text.len() > MAX_NAME_BYTES {
            continue;
        }
        let slips = strsim::osa_distance(&lower_name, &text.to_lowercase());
        if slips <= allowed_slips && best.as_ref().is_none_or(|(fewest, _)| slips < *fewest) {
            best = Some((slips, candidate));
        }
    }
    best.map(|(_, candidate)| candidate)
}

/// "did you mean `x`?" for the [`nearest`] candidate.
pub fn did_you_mean<S: AsRef<str>>(
    name: &str,
    candidates: impl IntoIterator<Item = S>,
) -> Option<String> {
    nearest(name, candidates).map(|near| format!("did you mean `{}`?", near.as_ref()))
}
