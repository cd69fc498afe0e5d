//! The files that a test can load, and how its paths find them.

use dicta_core::join_path;

use super::{Session, Shared};
use crate::InputFile;
use crate::workspace::{DirectoryId, Workspace};

/// The test's file, and after it the project's files if it may have a use for them.
pub(super) fn files_for(shared: &Shared, file: &InputFile) -> Vec<InputFile> {
    let mut files = vec![file.clone()];

    // Most tests load only `@dicta:test`, and need not wait for a large repository to be listed.
    let text = file
        .read()
        .and_then(|bytes| dicta_core::decode(&file.path, bytes));
    if text.is_ok_and(|text| text.matches("load").count() > text.matches("@dicta:test").count()) {
        let all = shared
            .loadable_files
            .get_or_init(|| shared.surroundings.files());
        files.extend(all.iter().filter(|other| other.path != file.path).cloned());
    }
    files
}

impl Session {
    /// Where `load` finds `path` for the file `from`: a root, and the path from there.
    ///
    /// A path starts at the file's folder, or with `/` at the project's, and may have `..` in it.
    /// Failing that, it starts at a target's folder, as it would in a template.
    pub(crate) fn find_helper(
        &self,
        workspace: &Workspace,
        from: &str,
        path: &str,
    ) -> (DirectoryId, String) {
        let roots = &self.shared.settings.roots;
        let relative = path.trim_start_matches('/');
        let direct = join_path(if relative == path { from } else { "" }, relative);
        let in_roots = roots
            .iter()
            .map(|root| join_path(&format!("{root}/"), relative));

        let exists = |path: &String| workspace.find_file(Workspace::ROOT, path).is_ok();
        let found = std::iter::once(direct.clone()).chain(in_roots).find(exists);
        let found = found.unwrap_or(direct);

        // The helper's own `load`s must mean what they do in a render.
        for root in roots {
            if let Some(inside) = found.strip_prefix(&format!("{root}/"))
                && let Ok(directory) = workspace.find_directory(Workspace::ROOT, root)
            {
                return (directory, inside.into());
            }
        }
        (Workspace::ROOT, found)
    }
}
