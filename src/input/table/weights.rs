//! Where the rows of an edge list have their weights.

use super::endpoints::Survey;
use super::headings::{column_named, no_such_column, squash};
use super::number::{Decimals, is_amount};
use super::rows::Row;
use super::sample::SampleRow;
use crate::basics::error::{Error, Result};
use crate::basics::weight::Weight;
use crate::input::Weights;

#[derive(Clone, Debug)]
pub(in crate::input) enum WeightField {
    Column(usize, Decimals),
    /// A key of the dictionary that ends each row, as NetworkX writes it.
    Attribute(String),
}

/// The rows among which weights are looked for.
pub(super) struct Weighed<'a, 's> {
    pub survey: &'s Survey<'a, 's>,
    pub rows: &'s [SampleRow<'a>],
    pub names: &'s [String],
    pub endpoints: [usize; 2],
    pub width: usize,
    pub delimiter: u8,
    /// Whether the format has its weights in the third column, however many follow.
    pub third: bool,
}

impl Weighed<'_, '_> {
    /// The field that `weights` asks for; none for `count`.
    pub fn choose(&self, file: &str, weights: &Weights) -> Result<Option<WeightField>> {
        let field = match weights {
            Weights::Count => return Ok(None),
            Weights::Auto => self.own().ok_or_else(|| {
                let cause = "no column is named weight, and there is no third of three to take instead";
                let remedy = "give --weights a column's name or position, or count to weigh each row as 1";
                Error::input(file, None, cause, remedy)
            })?,
            Weights::Column(name) => (column_named(self.names, name).map(|column| self.column(column)))
                .or_else(|| self.attribute(name))
                .ok_or_else(|| no_such_column(file, name, self.names, "--weights"))?,
        };
        if matches!(field, WeightField::Column(column, _) if self.endpoints.contains(&column)) {
            let cause = "the column of the weights is also one of the endpoints";
            return Err(Error::input(
                file,
                None,
                cause,
                "name the endpoints with --columns, or other weights",
            ));
        }
        Ok(Some(field))
    }

    /// What `--weights` would take to use the weights, if there seem to be any.
    pub fn hint(&self) -> Option<String> {
        let numeric = |column: usize| self.rows.first().is_some_and(|row| is_amount(row.cell(column)));
        match self.own() {
            Some(WeightField::Column(column, _)) => numeric(column).then(|| "auto".to_owned()),
            Some(WeightField::Attribute(_)) => Some("auto".to_owned()),
            None => self
                .others()
                .any(|column| column > self.endpoints[1] && numeric(column))
                .then(|| "COLUMN".to_owned()),
        }
    }

    fn own(&self) -> Option<WeightField> {
        let named = self.others().find(|&column| {
            self.names.get(column).is_some_and(|name| ["weight", "weights"].contains(&&*squash(name)))
        });
        let mut others = self.others();
        let third = others.next().filter(|&column| {
            self.endpoints.iter().all(|&end| end < column) && (self.third || others.next().is_none())
        });
        // A longer name, such as `edge_weight`, counts only if no other has the word.
        let is_alike =
            |column: &usize| self.names.get(*column).is_some_and(|name| squash(name).contains("weight"));
        let alike = self.others().find(is_alike).filter(|_| self.others().filter(is_alike).count() == 1);
        let unnamed = third.or(alike).map(|column| self.column(column));
        named.map(|column| self.column(column)).or(self.attribute("weight")).or(unnamed)
    }

    /// The columns besides the endpoints and the row numbers.
    fn others(&self) -> impl Iterator<Item = usize> {
        let widest = self.rows.iter().map(SampleRow::width).max().unwrap_or(0).max(self.width);
        (0..widest).filter(|&column| {
            let numbers_rows = self.survey.is_index(column) || (column == 0 && self.survey.counts_rows());
            !self.endpoints.contains(&column) && !numbers_rows
        })
    }

    fn column(&self, column: usize) -> WeightField {
        WeightField::Column(
            column,
            Decimals::new(self.rows.iter().map(|row| row.cell(column)), self.delimiter),
        )
    }

    fn attribute(&self, name: &str) -> Option<WeightField> {
        let found = self.rows.iter().any(|row| attribute(row.text, name).is_some());
        found.then(|| WeightField::Attribute(name.to_owned()))
    }
}

impl WeightField {
    #[inline]
    pub fn read(&self, row: &Row, file: &str) -> Result<Weight> {
        let (text, point) = match self {
            WeightField::Column(column, decimals) => {
                decimals.plain(row.field(*column).bytes, file, row.line)?
            }
            WeightField::Attribute(name) => (attribute(row.text, name).unwrap_or_default().into(), b'.'),
        };
        Weight::read(&text, point, file, row.line)
    }
}

/// The value of a key in a Python or JSON dictionary, without a wrapper such as `np.float64(…)`.
pub(in crate::input) fn attribute<'a>(row: &'a [u8], name: &str) -> Option<&'a [u8]> {
    let dictionary = &row[memchr::memchr(b'{', row)? + 1..];
    let mut depth = 0i32;
    let mut entries = dictionary.split(|byte| {
        depth += i32::from(b"{[(".contains(byte)) - i32::from(b"}])".contains(byte));
        depth < 0 || (depth == 0 && *byte == b',')
    });
    entries.find_map(|entry| {
        let (key, value) = entry.split_at(memchr::memchr(b':', entry)?);
        let key = str::from_utf8(key).ok()?.trim_matches([' ', '\'', '"']);
        let value = value[1..].trim_ascii();
        let inner = value.strip_suffix(b")").and_then(|call| call.rsplit(|&byte| byte == b'(').next());
        key.eq_ignore_ascii_case(name).then_some(inner.unwrap_or(value))
    })
}
