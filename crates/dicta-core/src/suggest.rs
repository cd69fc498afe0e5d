//! Guessing the name that a user meant.

/// Longer names are data and not typing; comparing them would only take time.
const MAX_NAME_BYTES: usize = 200;

/// The candidate nearest to `name`, if one is near enough to be a slip. The first wins a tie.
pub fn nearest<S: AsRef<str>>(name: &str, candidates: impl IntoIterator<Item = S>) -> Option<S> {
    if name.len() > MAX_NAME_BYTES {
        return None;
    }
    let folded = name.to_lowercase();
    let most_slips = (name.chars().count() + 1) / 3;
    candidates
        .into_iter()
        .filter(|candidate| {
            candidate.as_ref() != name && candidate.as_ref().len() <= MAX_NAME_BYTES
        })
        .map(|candidate| {
            (
                strsim::osa_distance(&folded, &candidate.as_ref().to_lowercase()),
                candidate,
            )
        })
        .filter(|(slips, _)| *slips <= most_slips.min(3))
        .min_by_key(|(slips, _)| *slips)
        .map(|(_, candidate)| candidate)
}

/// "did you mean `x`?" for the [`nearest`] candidate.
pub fn did_you_mean<S: AsRef<str>>(
    name: &str,
    candidates: impl IntoIterator<Item = S>,
) -> Option<String> {
    nearest(name, candidates).map(|near| format!("did you mean `{}`?", near.as_ref()))
}
