//! Keeps a graph file, and the scratch files of a run, out of the page cache.

use std::fs::{self, File};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::{Bench, Run};

const INTERVAL: Duration = Duration::from_millis(100);

impl Bench {
    /// Drops `graph` from the page cache before `run`, and every tenth of a second during it, together
    /// with the scratch files of the programs that run in the benchmark's folder.
    pub fn evicting(&self, graph: &str, run: impl FnOnce() -> Run + Send) -> Run {
        let file = File::open(self.path(graph)).unwrap();
        let folder = fs::canonicalize(self.path("")).unwrap();
        let is_done = AtomicBool::new(false);
        evict(&file);
        std::thread::scope(|scope| {
            scope.spawn(|| {
                while !is_done.load(Ordering::Relaxed) {
                    std::thread::sleep(INTERVAL);
                    evict(&file);
                    scratch_files(&folder).for_each(|scratch| evict(&scratch));
                }
            });
            let result = scope.spawn(run).join();
            is_done.store(true, Ordering::Relaxed);
            result.unwrap()
        })
    }
}

/// The open files without a name, of the processes that work in `folder`.
fn scratch_files(folder: &Path) -> impl Iterator<Item = File> {
    let entries = |path: &Path| fs::read_dir(path).into_iter().flatten().flatten().map(|entry| entry.path());
    let works_here = move |process: &Path| fs::read_link(process.join("cwd")).is_ok_and(|own| own == folder);
    let has_no_name =
        |link: &Path| fs::read_link(link).is_ok_and(|file| file.to_string_lossy().ends_with("(deleted)"));
    let links = entries(Path::new("/proc"))
        .filter(move |process| works_here(process))
        .flat_map(move |process| entries(&process.join("fd")));
    links.filter(move |link| has_no_name(link)).filter_map(|link| File::open(link).ok())
}

/// Pages that have yet to be written start on their way, and are dropped by a later call.
#[cfg(target_os = "linux")]
fn evict(file: &File) {
    rustix::fs::fadvise(file, 0, None, rustix::fs::Advice::DontNeed).unwrap();
}

#[cfg(not(target_os = "linux"))]
fn evict(_: &File) {
    panic!("this benchmark can evict a file from the page cache only on Linux");
}
