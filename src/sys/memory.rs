//! How much memory this process can use.
#![allow(unsafe_code)]

use std::fs;
use std::path::Path;

use rustix::process::{Resource, getrlimit};

/// Assumed where the system does not tell.
const FALLBACK: u64 = 4 << 30;

/// Address space that the stacks of threads yet to start will take without being resident.
const STACK_ADDRESSES: u64 = 8 << 20;

/// The files of a control group in version 1 or 2: its limits, its use, and the lines of `memory.stat`
/// that count cached files, which the system gives up when it needs the memory.
struct GroupFiles {
    limits: &'static [&'static str],
    usage: &'static str,
    cached: [&'static str; 2],
}

const VERSION_1: GroupFiles = GroupFiles {
    limits: &["memory.limit_in_bytes"],
    usage: "memory.usage_in_bytes",
    cached: ["total_active_file ", "total_inactive_file "],
};
const VERSION_2: GroupFiles = GroupFiles {
    limits: &["memory.max", "memory.high"],
    usage: "memory.current",
    cached: ["active_file ", "inactive_file "],
};

/// The least of the system's available memory, what the control groups have left, and the process's own limit.
pub(crate) fn available_memory() -> u64 {
    // Only Linux says what is available. Elsewhere a third is taken to be in use.
    let system =
        kilobytes(&read("/proc/meminfo"), "MemAvailable:").or_else(|| Some(physical_memory()? / 3 * 2));
    let group = cgroup_headroom(Path::new("/sys/fs/cgroup"), &read("/proc/self/cgroup"));
    system.unwrap_or(FALLBACK).min(group.unwrap_or(u64::MAX)).min(process_limit())
}

fn physical_memory() -> Option<u64> {
    // SAFETY: `sysconf` takes an integer and touches no memory of the caller.
    let ask = |name| u64::try_from(unsafe { libc::sysconf(name) }).ok();
    ask(libc::_SC_PHYS_PAGES)?.checked_mul(ask(libc::_SC_PAGESIZE)?)
}

/// What `ulimit -d` and `ulimit -v` leave. No memory limit can be above it, as allocation would fail.
pub(crate) fn process_limit() -> u64 {
    let addresses = getrlimit(Resource::As).current.map(|limit| {
        let taken = kilobytes(&read("/proc/self/status"), "VmSize:").unwrap_or(limit / 2);
        limit.saturating_sub(taken + STACK_ADDRESSES)
    });
    [getrlimit(Resource::Data).current, addresses].into_iter().flatten().fold(u64::MAX, u64::min)
}

fn read(path: impl AsRef<Path>) -> String {
    fs::read_to_string(path).unwrap_or_default()
}

/// The number in the line of `text` that starts with `name`.
fn number(text: &str, name: &str) -> Option<u64> {
    let field = text.lines().find_map(|line| line.strip_prefix(name))?;
    field.split_whitespace().next()?.parse().ok()
}

/// The bytes in such a line that counts in kB.
fn kilobytes(text: &str, name: &str) -> Option<u64> {
    number(text, name)?.checked_mul(1024)
}

/// The least that the process's control group, or an ancestor, has left below its limit.
fn cgroup_headroom(root: &Path, membership: &str) -> Option<u64> {
    let mut headrooms = Vec::new();
    for line in membership.lines() {
        let (mount, files, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => (root.to_owned(), VERSION_2, group),
            [_, "memory", group] => (root.join("memory"), VERSION_1, group),
            _ => continue,
        };
        for folder in Path::new(group.trim_start_matches('/')).ancestors() {
            let text = |name: &str| read(mount.join(folder).join(name));
            let statistics = text("memory.stat");
            let cached: u64 = files.cached.iter().filter_map(|name| number(&statistics, name)).sum();
            let used = number(&text(files.usage), "").unwrap_or(0).saturating_sub(cached);
            let limits = files.limits.iter().filter_map(|name| number(&text(name), ""));
            headrooms.extend(limits.map(|limit| limit.saturating_sub(used)));
        }
    }
    headrooms.into_iter().min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_container_has_what_its_tightest_ancestor_has_left() {
        let root = tempfile::tempdir().unwrap();
        for (file, text) in [
            ("pod/job/memory.max", "max\n"),
            ("pod/memory.max", "500\n"),
            ("pod/memory.current", "260\n"),
            ("pod/memory.stat", "anon 200\ninactive_file 40\nactive_file 20\n"),
            ("memory/old/memory.limit_in_bytes", "300\n"),
            ("memory/old/memory.usage_in_bytes", "100\n"),
            ("memory/old/memory.stat", "inactive_file 1\ntotal_inactive_file 30\n"),
        ] {
            let path = root.path().join(file);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        assert_eq!(cgroup_headroom(root.path(), "0::/pod/job\n"), Some(300));
        assert_eq!(cgroup_headroom(root.path(), "4:memory:/old\n0::/\n"), Some(230));
        assert_eq!(cgroup_headroom(root.path(), "0::/other\n"), None);
        assert_eq!(kilobytes("MemFree: 1 kB\nMemAvailable:   2 kB\n", "MemAvailable:"), Some(2048));
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn the_portable_measure_agrees_with_that_of_linux() {
        let total = kilobytes(&read("/proc/meminfo"), "MemTotal:").unwrap();
        // In some containers that file shows only the container's share.
        assert!(physical_memory().unwrap() >= total);
    }
}
