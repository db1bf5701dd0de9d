//! The record of a run, from which it can be repeated.

use clap::{ArgAction, CommandFactory};
use serde_json::{Map, Value, json};
use targetset::SolveOptions;

use crate::source::Source;

/// Every option is under the name of its flag, with its default if it was not given.
pub fn of_run(source: &Source, threshold: &str, options: &SolveOptions) -> Value {
    let program = crate::Command::command();
    let matches = program.clone().get_matches();
    let mut given = Map::new();
    if let Some((command, matches)) =
        program.find_subcommand("solve").zip(matches.subcommand_matches("solve"))
    {
        for argument in command.get_arguments() {
            let id = argument.get_id().as_str();
            let value = match argument.get_action() {
                ArgAction::SetTrue => matches.get_flag(id).into(),
                _ => matches.get_raw(id).and_then(Iterator::last).map(|text| text.to_string_lossy()).into(),
            };
            given.insert(argument.get_long().unwrap_or("graph").to_owned(), value);
        }
    }
    // These defaults depend on the other options, or on the machine.
    given.insert("algorithm".into(), options.algorithm.name().into());
    given.insert("threshold".into(), threshold.into());
    given.insert("memory".into(), source.context.memory().to_string().into());
    let arguments: Value =
        std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned()).collect();
    json!({
        "version": env!("CARGO_PKG_VERSION"),
        "checksum": format!("{:016x}", source.graph.checksum()),
        "seed": options.seed,
        "options": given,
        "arguments": arguments,
    })
}
