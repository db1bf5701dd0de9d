//! Parsers and help for the values that several subcommands take.

use std::ffi::OsStr;
use std::path::Path;
use std::time::Duration;

use clap::builder::{PossibleValue, StringValueParser, TypedValueParser};
use targetset::{Algorithm, Chance, Rule, Thresholds, Transmit};

use crate::common::exit::{Outcome, refuse};
use crate::ranges::path_in;
use crate::source::Source;

const RULES: &str = "\
How many active neighbours activate a node of degree d (its in-degree, if directed). With edge \
weights, d is their total, and nothing is rounded

majority: ceil(d/2)

const:T: min(T, d)

fraction:P: ceil(P * d), in exact arithmetic

degree: d, so that the seeds are a vertex cover

slack:K: max(0, d - K); under slack:1 the seeds are a feedback vertex set

random:SEED: uniform in 1..d

uniform:LOW-HIGH: ceil(s * d), for a share s that each node draws anew in each scenario

file:PATH: rows of a label and its threshold

shares:PATH: a table with the columns node and share, or node, low and high

[default: majority, or that of --model]";

/// A year: longer times would overflow the clock on some systems.
const MAX_SECONDS: f64 = 365.0 * 86_400.0;

#[derive(clap::Args)]
pub struct ThresholdArgs {
    /// majority, const:T, fraction:P, degree, slack:K, random:SEED, uniform:LOW-HIGH, file:PATH or
    /// shares:PATH [default: majority, or that of --model]
    #[arg(long, short, value_name = "RULE", long_help = RULES)]
    threshold: Option<Threshold>,
    /// The rule for the nodes that a threshold file leaves out
    #[arg(long, value_name = "RULE")]
    default_threshold: Option<Rule>,
}

impl ThresholdArgs {
    /// The threshold file, if there is one. Refuses a default that has no file to fill in.
    pub fn file(&self) -> Outcome<Option<&Path>> {
        Ok(threshold_files(&self.threshold, self.default_threshold.as_ref())?.pop())
    }

    /// The rule that is given, or else the usual one under this `chance`.
    pub fn rule(&self, chance: &Chance) -> Threshold {
        self.threshold.clone().unwrap_or_else(|| Threshold::usual(chance))
    }

    pub fn load(&self, source: &Source, chance: &Chance) -> targetset::Result<Thresholds> {
        self.rule(chance).load(source, self.default_threshold.as_ref(), chance)
    }
}

/// A value of `--threshold`, checked before any file is read.
#[derive(Clone, Debug, PartialEq)]
pub struct Threshold(String);

impl Threshold {
    /// That of the model, or else `majority`.
    pub fn usual(chance: &Chance) -> Threshold {
        Threshold(chance.model.map(|model| model.rule()).unwrap_or_default().to_string())
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub fn file(&self) -> Option<&Path> {
        path_in(&self.0).map(table_file)
    }

    /// Whether it keeps a value for each node, and so takes memory.
    pub fn is_by_node(&self) -> bool {
        self.file().is_some() || matches!(self.0.parse(), Ok(Rule::Random(_)))
    }

    /// Whether the nodes may draw their thresholds anew in each scenario.
    pub fn may_be_uncertain(&self) -> bool {
        self.0.starts_with("uniform:") || self.0.starts_with("shares:")
    }

    /// For a rule that draws the thresholds once, the rule with a seed that is so much later.
    pub fn redrawn(&self, later: u64) -> Option<Threshold> {
        let Ok(Rule::Random(seed)) = self.0.parse() else { return None };
        Some(Threshold(Rule::Random(seed.wrapping_add(later)).to_string()))
    }

    pub fn load(
        &self,
        source: &Source,
        default: Option<&Rule>,
        chance: &Chance,
    ) -> targetset::Result<Thresholds> {
        if matches!(self.0.parse(), Ok(Rule::Degree | Rule::Slack(_))) {
            source.warn_of_self_loops(&self.0);
        }
        let counts_edges = chance.transmit == Some(Transmit::Weights);
        let unweighted = counts_edges.then(|| source.graph.unweighted()).transpose()?;
        let graph = unweighted.as_ref().unwrap_or(&source.graph);
        Thresholds::parse(graph, &self.0, default.filter(|_| self.file().is_some()), &source.context)
    }
}

/// The file in `PATH` or `PATH#COLUMN`.
pub fn table_file(path: &str) -> &Path {
    targetset::split_column(Path::new(path)).0
}

impl std::str::FromStr for Threshold {
    type Err = String;

    fn from_str(text: &str) -> Result<Threshold, String> {
        match path_in(text) {
            Some("") => Err(format!("name the file, as in {text}thresholds.csv")),
            Some(_) => Ok(Threshold(text.to_owned())),
            None => text.parse::<Rule>().map(|rule| Threshold(rule.to_string())).map_err(|e| e.to_string()),
        }
    }
}

/// The files among `thresholds`. Refuses a `default` that has no file to fill in.
pub fn threshold_files<'a>(
    thresholds: impl IntoIterator<Item = &'a Threshold>,
    default: Option<&Rule>,
) -> Outcome<Vec<&'a Path>> {
    let files: Vec<&Path> = thresholds.into_iter().filter_map(Threshold::file).collect();
    if default.is_some() && files.is_empty() {
        return refuse(
            "--default-threshold fills the gaps in a threshold file, and there is none",
            "add --threshold file:PATH, or pass the rule as --threshold",
        );
    }
    Ok(files)
}

/// Parses an algorithm's name, and offers the names to `--help` and to completions.
#[derive(Clone)]
pub struct AlgorithmName;

impl TypedValueParser for AlgorithmName {
    type Value = Algorithm;

    fn parse_ref(
        &self,
        command: &clap::Command,
        arg: Option<&clap::Arg>,
        value: &OsStr,
    ) -> Result<Algorithm, clap::Error> {
        StringValueParser::new()
            .try_map(|name| name.trim().parse::<Algorithm>())
            .parse_ref(command, arg, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(Algorithm::ALL.iter().map(|algorithm| PossibleValue::new(algorithm.to_string()))))
    }
}

pub fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.strip_suffix('s').unwrap_or(text).parse::<f64>().ok();
    seconds
        .filter(|seconds| seconds.is_finite() && *seconds >= 0.0)
        .map(|seconds| Duration::from_secs_f64(seconds.abs().min(MAX_SECONDS)))
        .ok_or("give a number of seconds, such as 60 or 0.5")
}
