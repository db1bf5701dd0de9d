//! `tss-convert`: turns source files into one graph file.

#[path = "../common/mod.rs"]
mod common;

use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use targetset::{Conversion, ConvertOptions, OutputFile};

use common::console::{Console, bytes};
use common::conversion;
use common::convert_args::ConvertArgs;
use common::exit::{Failure, Outcome, refuse};
use common::json::Object;
use common::options::{is_dash, refuse_shared_stdin};
use common::text::{seconds, shape};

fn main() -> ExitCode {
    common::exit::run(|| run(&ConvertArgs::parse()).map(|()| ExitCode::SUCCESS))
}

fn run(args: &ConvertArgs) -> Outcome {
    let console = Console::new(args.reporting.quiet);
    let inputs: Vec<&Path> = args.inputs.iter().chain(&args.reading.nodes).map(PathBuf::as_path).collect();
    refuse_shared_stdin(&inputs)?;
    if args.reporting.json && (is_dash(&args.output) || args.output == Path::new("/dev/stdout")) {
        return refuse("--json and the graph (-o) would both go to standard output", "pass -o GRAPH.tss");
    }

    if args.reporting.json {
        OutputFile::refuse_inputs("/dev/stdout", &inputs)?;
    }

    let mut options = ConvertOptions::default();
    options.read = args.reading.options();
    options.compress = args.compress;
    options.force = args.force;
    let context = console.watch(args.resources.context()?);
    let conversion = targetset::convert(&args.inputs, &args.output, &options, &context)?;

    conversion::summarise(&conversion, &console);
    console
        .say("graph", &shape(conversion.nodes, conversion.edges, conversion.directed, conversion.weighted));
    let bits = bits_an_edge(&conversion).map_or(String::new(), |bits| format!(", {bits:.1} bits an edge"));
    console.say("wrote", &format!("{}: {}{bits}", args.output.display(), bytes(conversion.bytes)));
    console.say("time", &seconds(console.elapsed()));
    if args.reporting.json {
        write_json(args, &conversion, &console)
            .map_err(|error| Failure::writing("standard output", &error))?;
    }
    Ok(())
}

fn bits_an_edge(conversion: &Conversion) -> Option<f64> {
    (conversion.edges > 0).then(|| 8.0 * conversion.bytes as f64 / conversion.edges as f64)
}

fn write_json(args: &ConvertArgs, conversion: &Conversion, console: &Console) -> io::Result<()> {
    let mut object = Object::open(io::stdout().lock())?;
    object.put("nodes", conversion.nodes)?;
    object.put("edges", conversion.edges)?;
    object.put("directed", conversion.directed)?;
    object.put("weighted", conversion.weighted)?;
    object.put("compressed", args.compress)?;
    object.put("bytes", conversion.bytes)?;
    object.put("scratch_bytes", conversion.scratch_bytes)?;
    object.put("bits_per_edge", bits_an_edge(conversion))?;
    conversion::put_members(conversion, &mut object)?;
    object.put("seconds", serde_json::json!({ "total": console.elapsed().as_secs_f64() }))?;
    object.close()
}
