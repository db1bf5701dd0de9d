//! Reads what Linux says about memory, for the system and for control groups.

use std::fs;
use std::path::Path;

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

pub(super) fn read(path: impl AsRef<Path>) -> String {
    fs::read_to_string(path).unwrap_or_default()
}

/// The number in the line of `text` that starts with `name`.
fn number(text: &str, name: &str) -> Option<u64> {
    let field = text.lines().find_map(|line| line.strip_prefix(name))?;
    field.split_whitespace().next()?.parse().ok()
}

/// The bytes in such a line that counts in kB.
pub(super) fn kilobytes(text: &str, name: &str) -> Option<u64> {
    number(text, name)?.checked_mul(1024)
}

/// The least that the process's control group, or an ancestor, has left below its limit.
pub(super) fn cgroup_headroom(root: &Path, membership: &str) -> Option<u64> {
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
}
