//! `tss completions` and `tss man`: shell completions and man pages for both programs.

use std::fs;
use std::io::{self, Write};
use std::path::PathBuf;

use clap::{CommandFactory, ValueHint};
use clap_complete::Shell;

use crate::common::console::Console;
use crate::common::convert_args::ConvertArgs;
use crate::common::exit::{Failure, Outcome, refuse};
use crate::output::Outputs;

/// Print shell completions
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  source <(tss completions bash; tss completions bash tss-convert)
  tss completions fish > ~/.config/fish/completions/tss.fish")]
pub struct Completions {
    /// The shell
    shell: Shell,
    /// The program to complete
    #[arg(default_value = "tss", value_parser = ["tss", "tss-convert"])]
    program: String,
}

/// Print a man page, or write them all to a folder
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  tss man tss-solve | man -l -
  tss man --dir ~/.local/share/man/man1")]
pub struct Man {
    /// The page, such as tss-convert or tss-solve
    #[arg(default_value = "tss")]
    page: String,
    /// Write every page into this folder, which is created if need be
    #[arg(long, value_name = "DIR", conflicts_with = "page", value_hint = ValueHint::DirPath)]
    dir: Option<PathBuf>,
}

pub fn completions(args: &Completions) -> Outcome {
    let mut command = if args.program == "tss" { crate::Command::command() } else { ConvertArgs::command() };
    // Into memory first, since the generator panics if a write fails.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, &args.program, &mut script);
    outputs()?.stdout("the script")?.fill(|out| out.write_all(&script))
}

pub fn man(args: &Man) -> Outcome {
    let mut pages = Vec::new();
    for program in [crate::Command::command(), ConvertArgs::command()] {
        let mut program = program.disable_help_subcommand(true);
        program.build();
        collect(&program, &mut pages);
    }
    let mut outputs = outputs()?;
    if let Some(folder) = &args.dir {
        fs::create_dir_all(folder).map_err(|error| Failure::writing(&folder.to_string_lossy(), &error))?;
        return pages.iter().try_for_each(|page| {
            let path = folder.join(format!("{}.1", name(page)));
            outputs.create("--dir", &path)?.fill(|out| render(page, out))
        });
    }
    let Some(page) = pages.iter().find(|page| name(page) == args.page || page.get_name() == args.page) else {
        let names: Vec<&str> = pages.iter().map(name).collect();
        return refuse(
            format!("there is no page {:?}", args.page),
            format!("use one of {}", names.join(", ")),
        );
    };
    outputs.stdout("the page")?.fill(|out| render(page, out))
}

fn outputs() -> Outcome<Outputs> {
    Outputs::new(&Console::new(true), &[])
}

fn collect(command: &clap::Command, pages: &mut Vec<clap::Command>) {
    pages.push(command.clone());
    command.get_subcommands().for_each(|subcommand| collect(subcommand, pages));
}

fn name(page: &clap::Command) -> &str {
    page.get_display_name().unwrap_or(page.get_name())
}

fn render(page: &clap::Command, out: &mut impl Write) -> io::Result<()> {
    let examples = page.get_after_help().map(ToString::to_string);
    let source = concat!("targetset ", env!("CARGO_PKG_VERSION"));
    clap_mangen::Man::new(page.clone().after_help(None::<&str>)).source(source).render(out)?;
    // The generator would fill the examples into one paragraph.
    if let Some(text) = examples {
        let text = text.trim_start_matches("Examples:\n").replace('\\', r"\e").replace('-', r"\-");
        writeln!(out, ".SH EXAMPLES\n.nf\n{text}\n.fi")?;
    }
    Ok(())
}
