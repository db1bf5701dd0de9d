//! Labelled edges to a graph file, within a memory limit.
//!
//! Every stage reads and writes `spill` streams in the `spool`, which keeps them in memory while
//! they fit, so one code path serves all limits. `pipeline` runs the stages:
//!
//! 1. `intake` gives labels provisional ids, through `numbers`, a `series` or the `dictionary`;
//! 2. `merge` ranks the labels;
//! 3. `dedupe` drops repeated edges and counts degrees, with weights in the `units` that suit them;
//! 4. `order` numbers the nodes, and `labels` writes their labels;
//! 5. `buckets` parts the arcs by source, and `lists` sorts and writes them.

mod buckets;
mod builder;
mod conversion;
mod dedupe;
mod dictionary;
mod edge;
mod intake;
mod labels;
mod list_sort;
mod lists;
mod merge;
mod numbers;
mod order;
mod pipeline;
mod plan;
mod record;
mod runs;
mod series;
mod spill;
mod spool;
#[cfg(test)]
mod tests;
mod turns;
mod units;
mod workers;

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

pub use builder::GraphBuilder;
pub use conversion::Conversion;
use intake::{Intake, READER_PARTS};
use pipeline::Target;
use plan::{Plan, scratch_folder};
use workers::Meter;

use crate::basics::context::Context;
use crate::basics::error::{Error, Result};
use crate::input::{ReadOptions, Weights, read_graph};
use crate::store::Graph;
use crate::sys::{self, OutputFile};

/// How [`convert`] reads its inputs and writes its output.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ConvertOptions {
    /// How to read the inputs.
    pub read: ReadOptions,
    /// Stores the edges in compressed blocks, which makes the file smaller and solving slower.
    pub compress: bool,
    /// Replaces the output if it exists.
    pub force: bool,
}

/// Reads `inputs` as one graph and writes it to the `.tss` file `output`.
///
/// The file appears whole or not at all, and its bytes depend only on the graph and on
/// `options.compress`. The path `-` is standard input or output.
pub fn convert(
    inputs: &[impl AsRef<Path>],
    output: impl AsRef<Path>,
    options: &ConvertOptions,
    context: &Context,
) -> Result<Conversion> {
    let inputs: Vec<PathBuf> = inputs.iter().map(|input| input.as_ref().to_owned()).collect();
    let is_stdout = output.as_ref() == Path::new("-");
    let path = if is_stdout { Path::new("/dev/stdout") } else { output.as_ref() };
    OutputFile::refuse_inputs(path, inputs.iter().chain(&options.read.nodes))?;
    if is_stdout {
        return convert_to_stream(
            &inputs,
            &mut io::stdout(),
            io::stdout().is_terminal(),
            path,
            options,
            context,
        );
    }
    let mut output = OutputFile::create(path, options.force)?;
    let conversion = match output.folder() {
        Some(folder) => {
            let target = Target::new(output.file(), path, &options.read, options.compress);
            let folder = context.tmp_dir().unwrap_or(folder);
            output.syncing(|| read_into(&inputs, &options.read, &target, folder, context))?
        }
        None => {
            let is_terminal = output.file().is_terminal();
            convert_to_stream(&inputs, &mut output, is_terminal, path, options, context)?
        }
    };
    output.commit()?;
    Ok(conversion)
}

/// The header is written last, so the file is built in scratch space and then copied.
fn convert_to_stream(
    inputs: &[PathBuf],
    stream: &mut dyn Write,
    is_terminal: bool,
    path: &Path,
    options: &ConvertOptions,
    context: &Context,
) -> Result<Conversion> {
    const CHUNK: usize = 256 << 10;
    if is_terminal {
        return Err(Error::invalid(
            "a graph file is binary and the output is a terminal",
            "name a file with -o",
        ));
    }
    let folder = scratch_folder(inputs, context);
    let file = sys::scratch_file(&folder)?;
    let target = Target::new(&file, &folder, &options.read, options.compress);
    let mut conversion = read_into(inputs, &options.read, &target, &folder, context)?;
    conversion.scratch_bytes += conversion.bytes;

    let meter = Meter::start(context, "copying the graph", conversion.bytes)?;
    let mut chunk = vec![0; CHUNK];
    for offset in (0..conversion.bytes).step_by(CHUNK) {
        let chunk = &mut chunk[..(conversion.bytes - offset).min(CHUNK as u64) as usize];
        sys::read_at(&file, chunk, offset).map_err(Error::io(&folder, "read a scratch file"))?;
        stream.write_all(chunk).and_then(|()| stream.flush()).map_err(Error::io(path, "write the graph"))?;
        meter.add(chunk.len())?;
    }
    Ok(conversion)
}

impl Graph {
    /// Reads source files, in any format that [`convert`] takes, as one graph.
    ///
    /// The graph lives in a scratch file that goes when the graph is dropped. That file is in the
    /// context's scratch folder, or else in the first writable one of the temporary folder,
    /// `/var/tmp`, the first input's folder and the current folder that is on a disk.
    pub fn read(
        inputs: &[impl AsRef<Path>],
        options: &ReadOptions,
        context: &Context,
    ) -> Result<(Graph, Conversion)> {
        let inputs: Vec<PathBuf> = inputs.iter().map(|input| input.as_ref().to_owned()).collect();
        let folder = scratch_folder(&inputs, context);
        let file = sys::scratch_file(&folder)?;
        let target = Target::new(&file, &folder, options, false);
        let conversion = read_into(&inputs, options, &target, &folder, context)?;
        Ok((Graph::from_file(file, folder, context)?, conversion))
    }
}

fn read_into(
    inputs: &[PathBuf],
    options: &ReadOptions,
    target: &Target,
    folder: &Path,
    context: &Context,
) -> Result<Conversion> {
    if inputs.is_empty() {
        return Err(Error::invalid("there is no input", "name at least one file, or - for standard input"));
    }
    if let Some(input) = inputs.iter().find(|input| input.is_file() && Graph::is_graph_file(input)) {
        let cause = format!("{} is a .tss graph, not a source file", input.display());
        return Err(Error::invalid(cause, "use it as it is, or turn it into an edge list with tss export"));
    }
    // A folder that cannot be written should fail now, not at the first spill.
    sys::scratch_file(folder)?;
    // The reader's own scratch files go there too.
    let context = &context.clone().with_tmp_dir(folder);
    let intake = Intake::new(Plan::new(context, folder)?, options.weights.is_some())?;
    let mut sinks = Vec::new();
    let mut report = intake.plan.within(READER_PARTS, |context| {
        sinks = (0..context.threads()).map(|_| intake.collector()).collect::<Result<_>>()?;
        read_graph(inputs, options, &mut sinks, context)
    })?;
    let conversion = pipeline::build(&intake.plan, intake.finish(sinks)?, target)?;
    report.reconcile(conversion.nodes.into(), conversion.edges, conversion.duplicates_dropped);
    let is_stated = options.weights.as_ref().is_some_and(|weights| *weights != Weights::Count);
    if is_stated && options.repeats.is_none() && conversion.seems_listed_twice() {
        report.warnings.push(format!(
            "{} of {} edges are listed twice with one weight, which was doubled; pass --repeats max to count it once, or --repeats sum if both rows count",
            conversion.equal_repeats.min(conversion.edges),
            conversion.edges
        ));
    }
    report.detected.extend(conversion.detected);
    report.warnings.extend(conversion.warnings);
    Ok(Conversion { detected: report.detected, warnings: report.warnings, ..conversion })
}
