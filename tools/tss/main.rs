//! `tss`: finds, checks and compares target sets. Each subcommand has a file of its own.

#[path = "../common/mod.rs"]
mod common;

mod chance;
mod chart;
mod compare;
mod export;
mod generate;
mod goal;
mod info;
mod interrupt;
mod labels;
mod manual;
mod output;
mod ranges;
mod solve;
mod source;
mod table;
mod values;
mod verify;

use std::process::ExitCode;

use clap::Parser;

use common::text;

const EXAMPLES: &str = "\
Examples:
  tss solve edges.csv -o seeds.txt
  tss verify edges.csv seeds.txt
  tss compare astro.tss --threshold const:1..10 --plot sizes.svg

Exit status: 0 for success, 1 when verify finds that the seeds miss the goal, 2 for any error.";

/// Find small target sets: seeds that activate a whole network
///
/// A node turns active once as many of its neighbours are active as its threshold says. A target
/// set is a set of seeds from which every node turns active.
#[derive(Parser)]
#[command(name = "tss", version, propagate_version = true, after_help = EXAMPLES)]
enum Command {
    Solve(solve::Args),
    Verify(verify::Args),
    Compare(compare::Args),
    Info(info::Args),
    Export(export::Args),
    Generate(generate::Args),
    Completions(manual::Completions),
    Man(manual::Man),
}

fn main() -> ExitCode {
    common::exit::run(|| {
        match Command::parse() {
            Command::Verify(args) => return verify::run(&args),
            Command::Solve(args) => solve::run(&args),
            Command::Compare(args) => compare::run(&args),
            Command::Info(args) => info::run(&args),
            Command::Export(args) => export::run(&args),
            Command::Generate(args) => generate::run(&args),
            Command::Completions(args) => manual::completions(&args),
            Command::Man(args) => manual::man(&args),
        }
        .map(|()| ExitCode::SUCCESS)
    })
}
