//! How much memory this process can use.

use std::fs;
use std::path::Path;

use rustix::process::{Resource, getrlimit};

/// Assumed where the system does not tell.
const FALLBACK: u64 = 4 << 30;

/// Address space that the stacks of threads yet to start will take without being resident.
const STACK_ADDRESSES: u64 = 8 << 20;

/// The least of the system's available memory, the control groups' limits and the process's own.
pub(crate) fn available_memory() -> u64 {
    let system = kilobytes(&read("/proc/meminfo"), "MemAvailable:").unwrap_or(FALLBACK);
    let group = cgroup_limit(Path::new("/sys/fs/cgroup"), &read("/proc/self/cgroup"));
    system.min(group.unwrap_or(u64::MAX)).min(process_limit())
}

/// What `ulimit -d` and `ulimit -v` leave. No memory limit can be above it, as allocation would fail.
pub(crate) fn process_limit() -> u64 {
    let addresses = getrlimit(Resource::As).current.map(|limit| {
        let taken = kilobytes(&read("/proc/self/status"), "VmSize:").unwrap_or(limit / 2);
        limit.saturating_sub(taken + STACK_ADDRESSES)
    });
    [getrlimit(Resource::Data).current, addresses].into_iter().flatten().fold(u64::MAX, u64::min)
}

fn read(path: &str) -> String {
    fs::read_to_string(path).unwrap_or_default()
}

/// The bytes in the line of `text` that starts with `name` and counts in kB.
fn kilobytes(text: &str, name: &str) -> Option<u64> {
    let field = text.lines().find_map(|line| line.strip_prefix(name))?;
    field.split_whitespace().next()?.parse::<u64>().ok()?.checked_mul(1024)
}

/// The tightest limit on the process's control group or an ancestor, in version 1 or 2.
fn cgroup_limit(root: &Path, membership: &str) -> Option<u64> {
    let mut limits = Vec::new();
    for line in membership.lines() {
        let (mount, names, group): (_, &[&str], _) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => (root.to_owned(), &["memory.max", "memory.high"], group),
            [_, "memory", group] => (root.join("memory"), &["memory.limit_in_bytes"], group),
            _ => continue,
        };
        for folder in Path::new(group.trim_start_matches('/')).ancestors() {
            let texts =
                names.iter().filter_map(|name| fs::read_to_string(mount.join(folder).join(name)).ok());
            limits.extend(texts.filter_map(|text| text.trim().parse::<u64>().ok()));
        }
    }
    limits.into_iter().min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_ancestor_limits_a_container() {
        let root = tempfile::tempdir().unwrap();
        for (file, text) in [
            ("pod/job/memory.max", "max\n"),
            ("pod/memory.max", "500\n"),
            ("memory/old/memory.limit_in_bytes", "300\n"),
        ] {
            let path = root.path().join(file);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        assert_eq!(cgroup_limit(root.path(), "0::/pod/job\n"), Some(500));
        assert_eq!(cgroup_limit(root.path(), "4:memory:/old\n0::/\n"), Some(300));
        assert_eq!(cgroup_limit(root.path(), "0::/other\n"), None);
        assert_eq!(kilobytes("MemFree: 1 kB\nMemAvailable:   2 kB\n", "MemAvailable:"), Some(2048));
    }
}
