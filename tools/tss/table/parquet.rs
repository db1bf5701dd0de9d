//! A table as Apache Parquet, written one group of rows at a time.

use std::io::{self, Write};
use std::sync::Arc;

use parquet::basic::Compression;
use parquet::column::writer::ColumnWriter;
use parquet::data_type::ByteArray;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;
use targetset::Label;

use super::{CELLS, Cell, Rows};
use crate::labels::as_integer;

/// A group of rows takes at most one part in so many of the memory limit, and at most so many bytes.
const GROUP_PARTS: u64 = 32;
const MOST_GROUP_BYTES: u64 = 64 << 20;
/// The memory of a row, besides the text of its label.
const ROW_BYTES: u64 = 160;

/// The values of one column in a group of rows. Only the list of the column's type is used.
#[derive(Default)]
struct Column {
    truths: Vec<bool>,
    integers: Vec<i64>,
    reals: Vec<f64>,
    texts: Vec<ByteArray>,
    /// For each row, 1 if it has a value.
    presence: Vec<i16>,
}

pub(super) fn write(out: &mut impl Write, rows: &Rows) -> io::Result<()> {
    let is_signed = rows.has_integer_labels(i64::MIN.into()..=i64::MAX.into())?;
    let is_unsigned = !is_signed && rows.has_integer_labels(0..=u64::MAX.into())?;
    let label_field = match (is_signed, is_unsigned) {
        (true, _) => "INT64 node",
        (_, true) => "INT64 node (INTEGER(64, false))",
        _ => "BYTE_ARRAY node (STRING)",
    };
    let are_whole = rows.whole_columns();
    let mut schema = format!("message nodes {{ OPTIONAL {label_field}; OPTIONAL BOOLEAN seed;");
    for (name, is_whole) in rows.headings()[2..].iter().zip(&are_whole[1..]) {
        schema += &format!(" OPTIONAL {} {name};", if *is_whole { "INT64" } else { "DOUBLE" });
    }
    let schema = Arc::new(parse_message_type(&(schema + " }"))?);
    let properties = Arc::new(WriterProperties::builder().set_compression(Compression::SNAPPY).build());
    // The library wants a writer that can go to another thread, so the bytes pass through a vector.
    let mut file = SerializedFileWriter::new(Vec::new(), schema, properties)?;

    let most_bytes = (rows.context.memory() / GROUP_PARTS).min(MOST_GROUP_BYTES);
    let (mut columns, mut bytes) = (<[Column; 1 + CELLS]>::default(), 0);
    rows.for_each(|label, cells| {
        columns[0].push_label(&label, is_signed || is_unsigned);
        for ((column, cell), is_whole) in columns[1..].iter_mut().zip(cells).zip(are_whole) {
            column.push(cell, is_whole);
        }
        bytes += ROW_BYTES + label.as_text().map_or(0, str::len) as u64;
        if bytes >= most_bytes {
            bytes = 0;
            write_group(&mut file, std::mem::take(&mut columns))?;
            out.write_all(&std::mem::take(file.inner_mut()))?;
        }
        Ok(())
    })?;
    if bytes > 0 {
        write_group(&mut file, columns)?;
    }
    out.write_all(&file.into_inner()?)
}

impl Column {
    fn push_label(&mut self, label: &Label, as_integers: bool) {
        self.presence.push(1);
        match as_integer(label).filter(|_| as_integers) {
            // An unsigned column is stored in the same 64 bits.
            Some(number) => self.integers.push(number as i64),
            None => self.texts.push(label.to_string().into_bytes().into()),
        }
    }

    fn push(&mut self, cell: Cell, is_whole: bool) {
        self.presence.push(i16::from(!matches!(cell, Cell::Count(None))));
        match cell {
            Cell::Truth(truth) => self.truths.push(truth),
            Cell::Count(count) => self.integers.extend(count.map(i64::from)),
            Cell::Chance(chance) => self.reals.push(chance),
            Cell::Amount(amount) if is_whole => self.integers.extend(amount.to_u64().map(u64::cast_signed)),
            Cell::Amount(amount) => self.reals.push(amount.to_f64()),
        }
    }
}

fn write_group(file: &mut SerializedFileWriter<Vec<u8>>, columns: [Column; 1 + CELLS]) -> io::Result<()> {
    let mut group = file.next_row_group()?;
    for column in columns {
        let mut chunk = group.next_column()?.expect("the schema has this column");
        let presence = Some(&column.presence[..]);
        match chunk.untyped() {
            ColumnWriter::BoolColumnWriter(writer) => writer.write_batch(&column.truths, presence, None),
            ColumnWriter::Int64ColumnWriter(writer) => writer.write_batch(&column.integers, presence, None),
            ColumnWriter::DoubleColumnWriter(writer) => writer.write_batch(&column.reals, presence, None),
            ColumnWriter::ByteArrayColumnWriter(writer) => writer.write_batch(&column.texts, presence, None),
            _ => unreachable!("the schema has no other type"),
        }?;
        chunk.close()?;
    }
    group.close()?;
    Ok(())
}
