//! What a file has beside its bytes: owner, group, mode, other names and extended attributes.

pub(super) use platform::*;

#[cfg(unix)]
mod platform {
    use std::collections::BTreeMap;
    use std::ffi::OsString;
    use std::fs::{self, DirBuilder, File, Metadata, OpenOptions};
    use std::io;
    use std::os::unix::fs::{DirBuilderExt, MetadataExt, OpenOptionsExt, fchown};
    use std::path::Path;

    use xattr::FileExt;

    const SET_GROUP_ID: u32 = 0o2000;

    /// Makes a file that is not there yet. The umask applies to `mode`.
    pub(crate) fn create_file(path: &Path, mode: u32) -> io::Result<File> {
        let mut options = OpenOptions::new();
        options.write(true).create_new(true).mode(mode).open(path)
    }

    pub(crate) fn create_private_directory(path: &Path) -> io::Result<()> {
        DirBuilder::new().mode(0o700).create(path)
    }

    pub(crate) fn has_other_names(file: &Metadata) -> bool {
        file.nlink() > 1
    }

    /// The group that `directory` gives to new files, if not that of their maker.
    pub(crate) fn inherited_group(directory: &Path) -> Option<u32> {
        let metadata = fs::metadata(directory).ok()?;
        (metadata.mode() & SET_GROUP_ID != 0).then(|| metadata.gid())
    }

    /// Gives `new` the owner, the group and the mode that `old` describes.
    pub(crate) fn copy_ownership(old: &Metadata, new: &File) -> io::Result<()> {
        // A change of owner clears some bits of the mode, so it comes first.
        let made = new.metadata()?;
        if (made.uid(), made.gid()) != (old.uid(), old.gid()) {
            fchown(new, Some(old.uid()), Some(old.gid()))?;
        }
        new.set_permissions(old.permissions())
    }

    /// Gives `new` the extended attributes of `old` and no others. Access control lists are among
    /// them.
    pub(crate) fn copy_extended(old: &File, new: &File) -> io::Result<()> {
        let (wanted, present) = (extended(old)?, extended(new)?);
        for name in present.keys().filter(|name| !wanted.contains_key(*name)) {
            new.remove_xattr(name)?;
        }
        for (name, value) in &wanted {
            if present.get(name) != Some(value) {
                new.set_xattr(name, value)?;
            }
        }
        Ok(())
    }

    fn extended(file: &File) -> io::Result<BTreeMap<OsString, Vec<u8>>> {
        let mut attributes = BTreeMap::new();
        // Many file systems have none, and say so with an error.
        for name in file.list_xattr().into_iter().flatten() {
            if let Some(value) = file.get_xattr(&name)? {
                attributes.insert(name, value);
            }
        }
        Ok(attributes)
    }
}

#[cfg(not(unix))]
mod platform {
    use std::fs::{self, File, Metadata};
    use std::io;
    use std::path::Path;

    pub(crate) fn create_file(path: &Path, _mode: u32) -> io::Result<File> {
        File::create_new(path)
    }

    pub(crate) fn create_private_directory(path: &Path) -> io::Result<()> {
        fs::create_dir(path)
    }

    pub(crate) fn has_other_names(_file: &Metadata) -> bool {
        false
    }

    pub(crate) fn inherited_group(_directory: &Path) -> Option<u32> {
        None
    }

    pub(crate) fn copy_ownership(old: &Metadata, new: &File) -> io::Result<()> {
        new.set_permissions(old.permissions())
    }

    pub(crate) fn copy_extended(_old: &File, _new: &File) -> io::Result<()> {
        Ok(())
    }
}
