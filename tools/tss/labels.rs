//! Labels in outputs: exact in lists and in JSON, guarded in spreadsheet reports.

use std::io::{self, Write};

use targetset::{Context, Graph, Label, Node, quote_label};

use crate::common::text::escape;
use crate::output::{Output, relay};

/// How the labels of one list are written.
#[derive(Clone, Copy)]
pub struct Fields {
    delimiter: u8,
    on_screen: bool,
}

impl Fields {
    pub fn new(output: &Output, delimiter: u8) -> Fields {
        Fields { delimiter, on_screen: output.is_terminal() }
    }

    /// Writes `label`, then the byte `end`. It reads back exactly, unless it goes to a screen.
    #[inline]
    pub fn write(self, out: &mut impl Write, label: &Label, end: u8) -> io::Result<()> {
        if let Some(number) = label.as_number() {
            return write_number(out, number, end);
        }
        let field = quote_label(label, char::from(self.delimiter));
        let field = if self.on_screen { escape(&field).into() } else { field };
        out.write_all(field.as_bytes())?;
        out.write_all(&[end])
    }
}

/// Writes `number`, then the byte `end`.
#[inline]
pub fn write_number(out: &mut impl Write, number: u64, end: u8) -> io::Result<()> {
    out.write_all(itoa::Buffer::new().format(number).as_bytes())?;
    out.write_all(&[end])
}

/// Streams a JSON array. Every label is a string, since many parsers round numbers above 2^53.
pub fn write_json_labels(
    out: &mut impl Write,
    graph: &Graph,
    nodes: &[Node],
    context: &Context,
) -> io::Result<()> {
    let mut separator: &[u8] = b"";
    let mut element = |out: &mut dyn Write, label: Label| {
        out.write_all(std::mem::replace(&mut separator, b","))?;
        Ok(serde_json::to_writer(out, &format_args!("{label}"))?)
    };
    out.write_all(b"[")?;
    relay(|pass| graph.for_each_label(nodes, context, |_, label| pass(element(out, label))))?;
    out.write_all(b"]")
}

/// Whether a spreadsheet would run `text` as a formula.
pub fn is_formula(text: &str) -> bool {
    text.starts_with(['\t', '\r', '\n'])
        || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
}

/// A cell of a report. An apostrophe goes before text that a spreadsheet would run as a formula.
pub fn cell(text: &str, on_screen: bool) -> String {
    let guard = if is_formula(text) { "'" } else { "" };
    let text = if on_screen { escape(text) } else { text.to_owned() };
    quoted_if_needed(format!("{guard}{text}"))
}

/// A field of a CSV or TSV file. Spreadsheets in many locales also split at semicolons.
pub fn quoted_if_needed(text: String) -> String {
    if text.contains([',', ';', '\t', '"', '\r', '\n']) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text
    }
}

/// Whether `text` is a decimal number such as `-5` or `+1.5e3`.
pub fn is_number(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit() || b"+-.eE".contains(&byte)) && text.parse::<f64>().is_ok()
}

/// The integer that `label` spells in the plain way, which may be negative.
pub fn as_integer(label: &Label) -> Option<i128> {
    let Some(text) = label.as_text() else { return label.as_number().map(i128::from) };
    text.parse::<i64>().ok().filter(|number| number.to_string() == text).map(i128::from)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_are_guarded_and_separators_quoted() {
        let cells = ["=1+1", " @x", "-2+3", "a;=b", "say \"hi\"", "\tx", "a-b"].map(|text| cell(text, false));
        assert_eq!(cells, ["'=1+1", "' @x", "'-2+3", "\"a;=b\"", "\"say \"\"hi\"\"\"", "\"'\tx\"", "a-b"]);
    }
}
