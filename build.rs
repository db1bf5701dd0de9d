//! Sets `cfg(shared)` if the folder of real graphs lies beside the checkout. Without it, the tests
//! that read those graphs show as ignored.

fn main() {
    let index = "../shared/graphs/INDEX.tsv";
    let present = std::path::Path::new(index).exists();
    println!("cargo::rustc-check-cfg=cfg(shared)");
    // Watching an absent file would rebuild the library on every run.
    println!("cargo::rerun-if-changed={}", if present { index } else { "build.rs" });
    if present {
        println!("cargo::rustc-cfg=shared");
    }
}
