//! Plain seed lists and threshold rules, until the library reads tables.

use std::path::Path;

use targetset::{Context, Graph, Label, Node, Result, Rule, Thresholds};

pub trait Seeds {
    fn read_seeds(&self, path: &Path, context: &Context) -> Result<Vec<Node>>;
}

impl Seeds for Graph {
    fn read_seeds(&self, path: &Path, context: &Context) -> Result<Vec<Node>> {
        let path = if path == Path::new("-") { Path::new("/dev/stdin") } else { path };
        let text = std::fs::read_to_string(path).expect("a readable seed list");
        let labels: Vec<Label> = text.lines().map(Label::from).collect();
        Ok(self.find(&labels, context)?.into_iter().map(|node| node.expect("a known label")).collect())
    }
}

pub trait Parse {
    fn parse(graph: &Graph, text: &str, _: Option<&Rule>, context: &Context) -> Result<Thresholds> {
        Thresholds::from_rule(graph, &text.parse()?, context)
    }
}

impl Parse for Thresholds {}
