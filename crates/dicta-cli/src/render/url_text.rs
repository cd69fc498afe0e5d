//! What may be shown of a URL. Passwords and signed queries stay out of build logs.

/// The last part of the URL's path, or else its host.
#[cfg_attr(not(feature = "urls"), allow(dead_code))]
pub(super) fn file_name(url: &str) -> &str {
    let rest = after_credentials(url);
    let path = without_query(rest).trim_end_matches('/');
    let name = path.rsplit('/').next().unwrap_or(path);

    // Messages show the name, so one that could be a piece of a password is kept only if it
    // decides the file's type.
    let could_be_secret = is_ambiguous(url) && rest[path.len() - name.len()..].contains('@');
    let endings = [".yml", ".yaml", ".star", ".txt"];
    if could_be_secret && !endings.iter().any(|ending| name.ends_with(ending)) {
        return "url";
    }
    name
}

/// `url` without its user, password, query and fragment.
pub(super) fn without_secrets(url: &str) -> String {
    let (scheme, _) = url.split_once("://").unwrap_or_default();
    if !is_ambiguous(url) {
        return format!("{scheme}://{}", without_query(after_credentials(url)));
    }

    // After a `?`, the last `@` could as well be in the query, so nothing is safe to show.
    match url.rsplit_once('@') {
        Some((before, after)) if !before.contains('?') => {
            format!("{scheme}://…@{}", without_query(after))
        }
        _ => format!("{scheme}://…"),
    }
}

/// Whether what reads as `host:port` could be a user and the start of a password that has a bare
/// `/`, `?` or `#`.
pub(super) fn is_ambiguous(url: &str) -> bool {
    let (_, rest) = url.split_once("://").unwrap_or_default();
    let (authority, path) = rest.split_at(end_of_authority(rest));
    authority.contains(':') && path.contains('@')
}

fn after_credentials(url: &str) -> &str {
    let (_, rest) = url.split_once("://").unwrap_or_default();
    match rest[..end_of_authority(rest)].rfind('@') {
        Some(at) => &rest[at + 1..],
        None => rest,
    }
}

fn end_of_authority(rest: &str) -> usize {
    rest.find(['/', '?', '#']).unwrap_or(rest.len())
}

fn without_query(url: &str) -> &str {
    url.split(['?', '#']).next().unwrap_or(url)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_is_named_after_the_end_of_the_path() {
        let urls = [
            "http://h/a/b.yml?x=/y",
            "http://h:1/a@1.yml#c",
            "http://me:pw@h/",
            "http://h/a/",
        ];
        assert_eq!(urls.map(file_name), ["b.yml", "a@1.yml", "h", "a"]);

        let cut_passwords = ["http://me:SEC#RET@h/a.yml", "http://me:S/EC?RET@h/a.yml"];
        assert_eq!(cut_passwords.map(file_name), ["url"; 2]);
    }

    #[test]
    fn no_spelling_of_a_password_or_a_query_is_shown() {
        for (url, shown) in [
            ("http://me:SECRET@h/a.yml?k=SECRET", "http://h/a.yml"),
            ("http://me:SE@CRET@h:1/a.yml#SECRET", "http://h:1/a.yml"),
            ("http://h/a@1.yml", "http://h/a@1.yml"),
            ("http://me:SEC/RET@h/a.yml?SECRET", "http://…@h/a.yml"),
            ("http://me:123#SECRET@h/a.yml", "http://…@h/a.yml"),
            ("http://me:S@EC/RET@h/a.yml", "http://…@h/a.yml"),
            ("http://me:SEC?RET@h/a.yml", "http://…"),
            ("http://h:1/a.yml?k=SEC@RET", "http://…"),
        ] {
            assert_eq!(without_secrets(url), shown);
        }
    }
}
