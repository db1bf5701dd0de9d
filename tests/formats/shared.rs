//! Real files, which give the counts or the error that their index lists.

use std::path::Path;

use targetset::{Context, Conversion, Graph, ReadOptions};

/// Whether nothing looked wrong. The counts in an index are those of the undirected graph.
fn is_sound(conversion: &Conversion) -> bool {
    conversion.warnings.iter().all(|warning| warning.contains("--directed"))
}

fn check_index(folder: &str) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared").join(folder);
    let index = std::fs::read_to_string(folder.join("INDEX.tsv")).unwrap();
    let has_errors = index.lines().next().unwrap().contains("or_error_naming");
    let mut faults = Vec::new();
    for row in index.lines().skip(1).map(|row| row.split('\t').collect::<Vec<_>>()) {
        if row[0].ends_with(".parquet") && !cfg!(feature = "parquet") {
            continue;
        }
        let path = folder.join(row[0]);
        match Graph::read(&[&path], &ReadOptions::default(), &Context::new()) {
            Ok((graph, conversion)) => {
                let counts = [graph.nodes().to_string(), graph.edges().to_string()];
                // The real files are sound, so only the broken cases may draw a warning.
                if counts != row[1..3] || !(has_errors || is_sound(&conversion)) {
                    faults.push(format!("{}: {counts:?} {:?}", row[0], conversion.warnings));
                }
            }
            Err(error) => {
                let message = error.to_string().replace(folder.to_str().unwrap(), "");
                if !(has_errors && row[3] != "-" && message.contains(row[3])) {
                    faults.push(message);
                }
            }
        }
    }
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

/// The index says where a refusal or a warning will do.
#[test]
#[cfg_attr(not(shared), ignore = "needs ../shared")]
#[cfg(all(feature = "json", feature = "parquet", feature = "workbook"))]
fn exports() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/exports");
    let index = std::fs::read_to_string(folder.join("INDEX.tsv")).unwrap();
    for row in index.lines().skip(1).map(|row| row.split('\t').collect::<Vec<_>>()) {
        match Graph::read(&[folder.join(row[0])], &ReadOptions::default(), &Context::new()) {
            Ok((graph, conversion)) => {
                assert_eq!([graph.nodes().to_string(), graph.edges().to_string()], row[1..3], "{}", row[0]);
                assert!(row[3] != "-" || is_sound(&conversion), "{:?}", conversion.warnings);
            }
            Err(error) => {
                assert!(row[3] != "-" && matches!(error, targetset::Error::Input { .. }), "{error}")
            }
        }
    }
}

#[test]
#[cfg_attr(not(shared), ignore = "needs ../shared")]
fn cases() {
    check_index("cases");
}

#[test]
#[cfg_attr(not(shared), ignore = "needs ../shared")]
fn formats() {
    check_index("formats");
}

#[test]
#[cfg_attr(not(shared), ignore = "needs ../shared")]
fn graphs() {
    check_index("graphs");
}

/// A refusal or a warning will do where the index allows one.
#[test]
#[cfg_attr(not(shared), ignore = "needs ../shared")]
#[cfg(all(feature = "arrow", feature = "json", feature = "parquet", feature = "workbook"))]
fn reports() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/reports");
    let index = std::fs::read_to_string(folder.join("INDEX.tsv")).unwrap();
    let mut faults = Vec::new();
    for row in index.lines().skip(1).map(|row| row.split('\t').collect::<Vec<_>>()) {
        let [file, flags, nodes, edges, weight_sum, also_right, _] = row[..] else { panic!("{row:?}") };
        let mut options = ReadOptions::default();
        options.directed = flags == "--directed";
        options.weights = flags.strip_prefix("--weights ").map(|weights| weights.parse().unwrap());
        options.nodes = flags.strip_prefix("--nodes ").map(|nodes| folder.join(nodes));
        match Graph::read(&[folder.join(file)], &options, &Context::new()) {
            Ok((graph, conversion)) => {
                let mut sum = 0.0;
                let add = |_: targetset::Label, _: targetset::Label, weight: targetset::Amount| {
                    sum += weight.to_f64();
                    Ok(())
                };
                graph.for_each_weighted_edge(&Context::new(), add).unwrap();
                let found = [graph.nodes().to_string(), graph.edges().to_string(), sum.to_string()];
                let is_right = found[..2] == [nodes, edges] && (weight_sum == "-" || found[2] == weight_sum);
                let warns = !conversion.warnings.is_empty();
                if !(if also_right == "warning" { is_right || warns } else { is_right && !warns }) {
                    faults.push(format!("{file}: {found:?} {:?}", conversion.warnings));
                }
            }
            Err(targetset::Error::Input { .. }) if also_right != "-" => {}
            Err(error) => faults.push(error.to_string()),
        }
    }
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}
