//! Whom to seed on a budget, with a deadline: `cargo run --example campaign`.

use targetset::{Amounts, Context, Graph, ReadOptions, Rule, SolveOptions, Thresholds, solve};

fn main() -> targetset::Result<()> {
    let context = Context::new();
    let (graph, _) = Graph::read(&["samples/town.csv"], &ReadOptions::default(), &context)?;
    let thresholds = Thresholds::from_rule(&graph, &Rule::Const(2), &context)?;

    let mut options = SolveOptions::default();
    options.goal.costs = Amounts::degree(&graph);
    options.goal.budget = Some("100".parse()?);
    options.goal.within = Some(5);
    let solution = solve(&graph, &thresholds, &options, &context)?;

    println!("a cost of {} reaches {} of {} houses", solution.cost, solution.value, graph.nodes());
    graph.for_each_label(&solution.seeds, &context, |node, label| {
        println!("{label}, with {} neighbours", graph.neighbours(node)?.len());
        Ok(())
    })
}
