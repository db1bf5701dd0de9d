//! The GRAPH argument: a graph file is opened, and anything else is converted to a scratch file.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use targetset::{Context, Conversion, Graph, Weights};

use crate::common::console::Console;
use crate::common::conversion;
use crate::common::exit::{Outcome, refuse};
use crate::common::json::Object;
use crate::common::options::{Reading, Reporting, Resources, is_dash};
use crate::common::process::watch_graph;
use crate::common::text::{counted, shape};
use crate::output::Outputs;

/// The flags of every subcommand that takes a graph.
#[derive(clap::Args)]
pub struct GraphFlags {
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    resources: Resources,
    #[command(flatten)]
    pub reporting: Reporting,
}

#[derive(clap::Args)]
pub struct GraphPath {
    /// A .tss file, or anything that tss-convert reads; - is standard input
    #[arg(value_name = "GRAPH")]
    pub path: PathBuf,
}

/// An open graph.
pub struct Source {
    pub graph: Graph,
    /// The resources that the user allows, with progress shown.
    pub context: Context,
    conversion: Option<Conversion>,
    warnings: Warnings,
}

/// Warnings that are each shown once, and kept for the JSON result.
#[derive(Clone)]
struct Warnings(Console, Arc<Mutex<Vec<String>>>);

impl Warnings {
    fn add(&self, warning: &str) {
        let mut told = self.1.lock().unwrap_or_else(PoisonError::into_inner);
        if !told.iter().any(|earlier| earlier == warning) {
            self.0.warn(warning);
            told.push(warning.to_owned());
        }
    }
}

impl GraphFlags {
    /// The console, and a place to claim outputs that spares the graph's files and `others`.
    pub fn begin(&self, graph: &GraphPath, others: &[&Path]) -> Outcome<(Console, Outputs)> {
        let console = Console::new(self.reporting.quiet);
        let mut inputs = vec![graph.path.as_path()];
        inputs.extend(self.reading.nodes.as_deref());
        inputs.extend(others);
        // Found now, not after a long conversion.
        others.iter().try_for_each(|path| refuse_missing(path))?;
        let outputs = Outputs::new(&console, &inputs)?;
        Ok((console, outputs))
    }

    /// Opens the graph, once all outputs are claimed.
    pub fn open(&self, graph: &GraphPath, console: &Console, outputs: &Outputs) -> Outcome<Source> {
        let path = &graph.path;
        let warnings = Warnings(console.clone(), Arc::default());
        let told = warnings.clone();
        let mut context =
            console.watch(self.resources.context()?).with_warnings(move |warning| told.add(warning));
        if let (None, Some(folder)) = (&self.resources.tmp_dir, outputs.folder()) {
            context = context.with_tmp_dir(folder);
        }
        if is_dash(path) || !Graph::is_graph_file(path) {
            let (graph, conversion) = Graph::read(&[path], &self.reading.options(), &context)?;
            conversion::summarise(&conversion, console);
            return Ok(Source { graph, context, conversion: Some(conversion), warnings });
        }
        let Reading {
            directed,
            weights,
            repeats,
            labels,
            format,
            columns,
            header,
            delimiter,
            encoding,
            sheet,
            nodes,
        } = &self.reading;
        let flags = [
            ("--format", format.is_some()),
            ("--columns", columns.is_some()),
            ("--header", header.is_some()),
            ("--delimiter", delimiter.is_some()),
            ("--encoding", encoding.is_some()),
            ("--sheet", sheet.is_some()),
            ("--repeats", repeats.is_some()),
            ("--labels", labels.is_some()),
            ("--nodes", nodes.is_some()),
        ];
        let too_late = |flag: &str| {
            refuse(
                format!("{}: {flag} cannot change a graph that is already converted", path.display()),
                format!("leave it out, or convert the source data again with {flag}"),
            )
        };
        if let Some((flag, _)) = flags.iter().find(|(_, given)| *given) {
            return too_late(flag);
        }
        watch_graph(path);
        let graph = Graph::open(path, &context)?;
        if *directed && !graph.is_directed() {
            return too_late("--directed");
        }
        if weights.is_some() && !graph.is_weighted() {
            return too_late("--weights");
        }
        if weights.as_ref().is_some_and(|weights| *weights != Weights::Auto) {
            console
                .warn(&format!("{}: the graph keeps the weights that it was converted with", path.display()));
        }
        Ok(Source { graph, context, conversion: None, warnings })
    }
}

impl GraphPath {
    /// What a chart calls the graph.
    pub fn title(&self) -> String {
        let name = self.path.file_name().filter(|_| !is_dash(&self.path));
        name.map_or("the graph".into(), |name| name.to_string_lossy().into_owned())
    }
}

impl Source {
    pub fn announce(&self, console: &Console) {
        console.say(
            "graph",
            &shape(
                self.graph.nodes(),
                self.graph.edges(),
                self.graph.is_directed(),
                self.graph.is_weighted(),
            ),
        );
    }

    /// Shows a warning, and keeps it for the JSON result.
    pub fn warn(&self, warning: &str) {
        self.warnings.add(warning);
    }

    /// A cover or a feedback set must hold each node that has a self-loop, and `rule` asks for one.
    pub fn warn_of_self_loops(&self, rule: &str) {
        if let Some(loops @ 1..) = self.conversion.as_ref().map(|conversion| conversion.self_loops_dropped) {
            self.warnings.add(&format!(
                "the graph had {}, which {rule} does not see; a vertex cover or a feedback set would need \
                 their nodes, so list those in --include",
                counted(loops, "self-loop")
            ));
        }
    }

    /// The context for work that runs while the program holds this many `Node`s.
    pub fn context_holding(&self, nodes: usize) -> Context {
        let held = (nodes * size_of::<targetset::Node>()) as u64;
        self.context.clone().with_memory(self.context.memory().saturating_sub(held))
    }

    /// Starts the JSON result with what every subcommand says of its graph.
    pub fn open_json<W: Write>(&self, out: W) -> io::Result<Object<W>> {
        let mut object = Object::open(out)?;
        object.put("nodes", self.graph.nodes())?;
        object.put("edges", self.graph.edges())?;
        object.put("directed", self.graph.is_directed())?;
        object.put("weighted", self.graph.is_weighted())?;
        let warnings = self.warnings.1.lock().unwrap_or_else(PoisonError::into_inner).clone();
        match self.conversion.clone() {
            Some(mut conversion) => {
                conversion.warnings.extend(warnings);
                conversion::put_members(&conversion, &mut object)?;
            }
            None => object.put("warnings", warnings)?,
        }
        Ok(object)
    }
}

/// Fails if there is certainly no file at `path`.
pub fn refuse_missing(path: &Path) -> Outcome {
    if !is_dash(path) && matches!(path.try_exists(), Ok(false)) {
        return refuse(format!("{}: there is no such file", path.display()), "check the path");
    }
    Ok(())
}
