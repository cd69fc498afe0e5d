//! Writing the path of a field as `--explain` reads it.

/// Adds a map's key to `path`: after a dot if it is a plain word, and else in brackets and quotes.
pub fn push_path_key(path: &mut String, key: &str) {
    let is_plain = |character: char| character.is_alphanumeric() || "-_".contains(character);
    if key.is_empty() || !key.chars().all(is_plain) {
        return path.extend(["[\"", key, "\"]"]);
    }

    if !path.is_empty() {
        path.push('.');
    }
    path.push_str(key);
}
