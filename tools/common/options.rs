//! The groups of flags that several commands take.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::builder::{BoolishValueParser, ValueHint};
use targetset::{Columns, Context, Delimiter, Encoding, Format, ReadOptions, Repeats, Weights};

use super::exit::{Outcome, refuse};

#[derive(clap::Args)]
#[command(next_help_heading = "Reading source files (each flag overrides a guess)")]
pub struct Reading {
    /// Keep directions: the line `a b` means that a influences b
    #[arg(long)]
    pub directed: bool,
    /// Weigh the edges: by a column or attribute (a name, or a position from 1), by the format's own
    /// weight (auto), or by how often each is listed (count)
    #[arg(long, value_name = "COLUMN|auto|count")]
    pub weights: Option<Weights>,
    /// How the weights of repeated rows combine [default: sum]
    #[arg(long, value_name = "sum|max")]
    pub repeats: Option<Repeats>,
    /// edgelist, adjlist, matrix, mtx, metis, dimacs, pajek, gml, graphml, gexf, webgraph, lg, json,
    /// workbook, parquet, arrow, npy, npz or sif
    #[arg(long, value_name = "NAME")]
    pub format: Option<Format>,
    /// The two endpoint columns, by name or by position from 1
    #[arg(long, value_name = "A,B")]
    pub columns: Option<Columns>,
    /// Whether the first row names the columns
    #[arg(long, value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    pub header: Option<bool>,
    /// One character, or tab, space, comma, semicolon or pipe
    #[arg(long, value_name = "C")]
    pub delimiter: Option<Delimiter>,
    /// The encoding of text with no byte-order mark, such as windows-1251
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<Encoding>,
    /// The sheet of a workbook, by name or by position from 1
    #[arg(long, value_name = "NAME")]
    pub sheet: Option<String>,
    /// The node attribute that names the nodes, in GraphML, GEXF, GML and JSON
    #[arg(long, value_name = "ATTRIBUTE")]
    pub labels: Option<String>,
    /// A list of further nodes, kept even if they have no edge
    #[arg(long, value_name = "FILE")]
    pub nodes: Option<PathBuf>,
}

impl Reading {
    pub fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.directed = self.directed;
        options.weights.clone_from(&self.weights);
        options.repeats = self.repeats;
        options.labels.clone_from(&self.labels);
        options.format = self.format;
        options.columns.clone_from(&self.columns);
        options.header = self.header;
        options.delimiter = self.delimiter;
        options.encoding = self.encoding;
        options.sheet.clone_from(&self.sheet);
        options.nodes.clone_from(&self.nodes);
        options
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Resources")]
pub struct Resources {
    /// Limit on peak memory, such as 512MiB or 2G [default: 3/4 of what is available]
    #[arg(long, value_name = "SIZE", value_parser = targetset::parse_size)]
    memory: Option<u64>,
    /// The most threads to use [default: one a core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// The folder for scratch files [default: beside the output]
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub tmp_dir: Option<PathBuf>,
}

impl Resources {
    pub fn context(&self) -> Outcome<Context> {
        let mut context = Context::new();
        if let Some(bytes) = self.memory {
            super::process::share_arena();
            context = context.with_memory(bytes);
        }
        if let Some(threads) = self.threads {
            context = context.with_threads(threads.get());
        }
        match &self.tmp_dir {
            None => Ok(context),
            Some(folder) if folder.is_dir() => Ok(context.with_tmp_dir(folder)),
            Some(folder) => refuse(
                format!("{}: there is no such folder for scratch files", folder.display()),
                "create it, or pass another --tmp-dir",
            ),
        }
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Reporting")]
pub struct Reporting {
    /// Print the result as one JSON object on standard output
    #[arg(long)]
    pub json: bool,
    /// Show no summary and no progress, only warnings and errors
    #[arg(long, short)]
    pub quiet: bool,
}

/// Whether `path` stands for standard input or output.
pub fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Standard input can be read only once.
pub fn refuse_shared_stdin(inputs: &[&Path]) -> Outcome {
    if inputs.iter().filter(|path| is_dash(path) || **path == Path::new("/dev/stdin")).count() > 1 {
        return refuse("more than one input is standard input (-)", "put all but one of them in files");
    }
    Ok(())
}
