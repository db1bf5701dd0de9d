//! The flags that say what is uncertain, and the ways in which an estimate is shown.

use std::path::Path;

use clap::builder::BoolishValueParser;
use serde_json::{Value, json};
use targetset::{Accept, Amount, Chance, Estimate, Goal, Model, Transmit};

use crate::common::exit::{Outcome, refuse};
use crate::common::text::{counted, grouped};
use crate::goal::spell;
use crate::source::Source;

const HEADING: &str = "Chance";

#[derive(clap::Args)]
pub struct ChanceArgs {
    /// lt for the linear threshold model, or ic for independent cascade. A flag that is given overrides
    /// its part of the model
    #[arg(long, value_name = "lt|ic", help_heading = HEADING)]
    model: Option<Model>,
    /// The chance that a seed takes part: from 0 to 1, or file:PATH with a column accept [default: 1]
    #[arg(long, value_name = "RULE", allow_negative_numbers = true, help_heading = HEADING)]
    accept: Option<String>,
    /// The chance of the nodes that an accept file leaves out
    #[arg(long, value_name = "P", allow_negative_numbers = true, help_heading = HEADING)]
    default_accept: Option<Amount>,
    /// The chance that an edge carries influence: from 0 to 1, degree for 1 over the in-degree of the node
    /// that is influenced, or weights for the edge's weight [default: 1]
    #[arg(long, value_name = "RULE", allow_negative_numbers = true, help_heading = HEADING)]
    transmit: Option<Transmit>,
    /// Whether a node of threshold 0 turns active by itself [default: yes, or no with --model]
    #[arg(long, value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    #[arg(help_heading = HEADING)]
    spontaneous: Option<bool>,
    /// The scenarios of the final estimate [default: enough for an error of 1%, as far as the work allows]
    #[arg(long, value_name = "N", allow_negative_numbers = true, help_heading = HEADING)]
    scenarios: Option<u32>,
}

impl ChanceArgs {
    /// The file that these flags read.
    pub fn file(&self) -> Option<&Path> {
        self.accept
            .as_deref()?
            .strip_prefix("file:")
            .filter(|path| !path.is_empty())
            .map(crate::values::table_file)
    }

    /// The part that needs no graph.
    pub fn outline(&self) -> Outcome<Chance> {
        let mut chance = Chance::default();
        chance.model = self.model;
        chance.transmit = self.transmit;
        chance.spontaneous = self.spontaneous;
        chance.scenarios = self.scenarios;
        if self.file().is_none() {
            if self.default_accept.is_some() {
                let cause = "--default-accept fills the gaps in a file of chances, and there is none";
                return refuse(cause, "add --accept file:PATH, or pass the chance as --accept");
            }
            chance.accept = self.accept.as_deref().map(str::parse).transpose()?;
        }
        Ok(chance)
    }

    /// Reads the file into `chance`.
    pub fn load(&self, chance: &mut Chance, source: &Source) -> Outcome {
        if let Some(spec) = &self.accept {
            chance.accept = Some(Accept::parse(&source.graph, spec, self.default_accept, &source.context)?);
        }
        Ok(())
    }
}

/// `model ic, accept 0.9`, unless no such flag is in force.
pub fn describe(chance: &Chance) -> Option<String> {
    let accept = chance.accept.as_ref().map(|accept| match accept {
        Accept::All(all) => all.to_string(),
        _ => "by node".to_owned(),
    });
    let parts = [
        ("model", chance.model.map(|model| model.to_string())),
        ("accept", accept),
        ("transmit", chance.transmission().map(|transmit| transmit.to_string())),
        ("spontaneous", chance.spontaneous.map(|yes| if yes { "yes" } else { "no" }.to_owned())),
    ];
    let given: Vec<String> =
        parts.into_iter().filter_map(|(name, value)| Some(format!("{name} {}", value?))).collect();
    (!given.is_empty()).then(|| given.join(", "))
}

pub fn to_json(estimate: &Estimate) -> Value {
    let Estimate { mean, error, p05, p50, p95, scenarios, .. } = *estimate;
    json!({ "mean": mean, "error": error, "p05": p05, "p50": p50, "p95": p95, "scenarios": scenarios })
}

/// `1,234.5`, or with more places if the number is small.
pub fn rounded(number: f64) -> String {
    if number < 10.0 {
        return format!("{number:.3}").trim_end_matches('0').trim_end_matches('.').to_owned();
    }
    let tenths = (10.0 * number).round() as u64;
    match tenths % 10 {
        0 => grouped(tenths / 10),
        tenth => format!("{}.{tenth}", grouped(tenths / 10)),
    }
}

/// `a mean of 210.4 ± 1.2 of 238 nodes (88.4%) in 256 scenarios; nine in ten reach 31 to 238`
pub fn reach(goal: &Goal, estimate: &Estimate, total: Amount) -> String {
    let deadline = goal.within.map_or(String::new(), |rounds| format!(" by round {rounds}"));
    format!(
        "a mean of {} ± {} of {} {}{deadline} ({:.1}%) in {}; nine in ten reach {} to {}",
        rounded(estimate.mean),
        rounded(estimate.error),
        spell(total),
        if goal.values.is_unit() { "nodes" } else { "in value" },
        100.0 * estimate.mean / total.to_f64().max(f64::MIN_POSITIVE),
        counted(estimate.scenarios, "scenario"),
        rounded(estimate.p05),
        rounded(estimate.p95),
    )
}

pub fn spontaneous_json(found: targetset::Spontaneous) -> serde_json::Value {
    serde_json::json!({ "nodes": found.nodes, "active": found.active })
}
