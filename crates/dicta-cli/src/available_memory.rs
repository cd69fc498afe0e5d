//! How much memory this process may have, from which the default memory limit follows.

use std::fs;
use std::path::Path;
use std::sync::LazyLock;

const MIB: u64 = 1 << 20;

/// The most live data that a run can hold before the system is likely to end it, if that is known.
pub(crate) fn default_limit() -> Option<usize> {
    static LIMIT: LazyLock<Option<u64>> = LazyLock::new(|| {
        let resident = [machine_memory(), own_cgroup_limit()].into_iter().flatten();
        limit_within(resident.min(), address_space())
    });
    LIMIT.and_then(|bytes| usize::try_from(bytes).ok())
}

/// The limit counts live data, so it must leave room for what the allocator keeps spare. That is
/// more in address space, where a list that grows needs its old place and its new one in full.
fn limit_within(resident: Option<u64>, address_space: Option<u64>) -> Option<u64> {
    let shares = [
        resident.map(|bytes| bytes / 4 * 3),
        address_space.map(|bytes| bytes / 2),
    ];
    let bytes = shares.into_iter().flatten().min()?;

    // A whole number of MiB reads well in a message.
    Some((bytes / MIB).max(1) * MIB)
}

/// RAM and swap.
#[cfg(target_os = "linux")]
fn machine_memory() -> Option<u64> {
    let machine = nix::sys::sysinfo::sysinfo().ok()?;
    Some(machine.ram_total() + machine.swap_total())
}

#[cfg(not(target_os = "linux"))]
fn machine_memory() -> Option<u64> {
    None
}

/// The lower of `ulimit -v` and `ulimit -d`.
#[cfg(any(target_os = "linux", target_os = "macos"))]
fn address_space() -> Option<u64> {
    use nix::sys::resource::{RLIM_INFINITY, Resource, getrlimit};

    let soft_limit = |resource| getrlimit(resource).ok().map(|(soft, _hard)| soft);
    let limits = [Resource::RLIMIT_AS, Resource::RLIMIT_DATA].map(soft_limit);
    let lowest = limits.into_iter().flatten().min()?;
    #[allow(clippy::useless_conversion, reason = "it has 32 bits on some targets")]
    (lowest != RLIM_INFINITY).then(|| u64::from(lowest))
}

#[cfg(not(any(target_os = "linux", target_os = "macos")))]
fn address_space() -> Option<u64> {
    None
}

fn own_cgroup_limit() -> Option<u64> {
    let memberships = fs::read_to_string("/proc/self/cgroup").ok()?;
    cgroup_limit(&memberships, Path::new("/sys/fs/cgroup"))
}

/// The lowest limit of the process's control group and of those around it. Each line of
/// `memberships` is `id:controllers:group`, and version 2 names no controllers.
fn cgroup_limit(memberships: &str, mount: &Path) -> Option<u64> {
    let group_of = |controller: &str| {
        memberships.lines().find_map(|line| {
            let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
            let has_it = controllers.split(',').any(|name| name == controller);
            has_it.then(|| Path::new(group.trim_start_matches('/')))
        })
    };
    let (mount, group, file) = match group_of("memory") {
        Some(group) => (mount.join("memory"), group, "memory.limit_in_bytes"),
        None => (mount.to_owned(), group_of("")?, "memory.max"),
    };

    // A container may see its own group at the top, so a missing file does not end the search.
    let limit_of = |group: &Path| {
        let text = fs::read_to_string(mount.join(group).join(file)).ok()?;
        text.trim().parse().ok()
    };
    group.ancestors().filter_map(limit_of).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_bound_decides() {
        assert_eq!(limit_within(None, None), None);
        assert_eq!(limit_within(Some(400 * MIB), None), Some(300 * MIB));
        assert_eq!(
            limit_within(Some(4000 * MIB), Some(2001 * MIB)),
            Some(1000 * MIB)
        );
    }

    #[test]
    fn both_versions_of_control_groups_are_read_up_to_the_top() {
        let mount = tempfile::tempdir().unwrap();
        for (path, text) in [
            ("pod/memory.max", "500\n"),
            ("pod/job/memory.max", "max\n"),
            ("memory/memory.limit_in_bytes", "700\n"),
        ] {
            let path = mount.path().join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }

        let limit = |memberships| cgroup_limit(memberships, mount.path());
        assert_eq!(limit("0::/pod/job\n"), Some(500));
        assert_eq!(limit("0::/other\n"), None);
        assert_eq!(limit("4:cpu,memory:/docker/1\n0::/pod\n"), Some(700));
    }
}
