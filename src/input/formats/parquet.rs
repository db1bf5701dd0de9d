//! Parquet: two columns of whole numbers or text, chosen by name as under a CSV header.
//! Only those two are decoded, a page at a time.

use std::fs::File;
use std::panic::{AssertUnwindSafe, catch_unwind};

use parquet::basic::{ConvertedType, LogicalType, Type};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::{ByteArray, DataType};
use parquet::errors::ParquetError;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::schema::types::ColumnDescriptor;

use crate::context::{Context, Unit};
use crate::error::{Error, Result};
use crate::input::bytes::Member;
use crate::input::emit::Emitter;
use crate::input::table::{chosen_columns, endpoint_columns, shown};
use crate::input::{Job, ReadReport};
use crate::label::{Label, MAX_LABEL_BYTES};

const BATCH_ROWS: usize = 1024;

/// Whole numbers up to these are exact in single and in double precision.
const EXACT_FLOAT: f64 = (1u64 << 24) as f64;
const EXACT_DOUBLE: f64 = (1u64 << 53) as f64;

pub(super) fn read(member: Member, job: &mut Job) -> Result<()> {
    let (name, context, options) = (member.stream.name.clone(), job.context, job.options);
    let file = member.into_file(context)?;
    // The decoder panics on some damaged pages.
    let read = AssertUnwindSafe(|| {
        job.emit(|emitter, report| {
            let reader = SerializedFileReader::new(file).map_err(|error| damaged(&name, &error))?;
            let schema = reader.metadata().file_metadata().schema_descr();
            let names: Vec<String> = schema.columns().iter().map(|column| column.path().string()).collect();
            let columns = match &options.columns {
                Some(columns) => chosen_columns(&name, columns, Some(&names))?,
                None => guess_columns(&name, &names, report),
            };
            if columns.iter().any(|&column| column >= names.len()) {
                let cause = format!("the table has only {} columns", names.len());
                return Err(Error::input(
                    &name,
                    None,
                    cause,
                    "an edge list needs one for each end of an edge",
                ));
            }
            let [source, target] = columns.map(|column| shown(names[column].as_bytes()));
            report.detect(format!("Parquet, columns {source} and {target}"));
            if names.len() > 2 {
                report.detect("weights and other columns ignored");
            }
            read_groups(&name, &reader, columns, context, emitter)
        })
    });
    catch_unwind(read).unwrap_or_else(|_| Err(damaged(&name, &"a page cannot be decoded"))).map(drop)
}

fn damaged(file: &str, error: &dyn std::fmt::Display) -> Error {
    let cause = format!("the Parquet file is cut short, damaged or of a kind that cannot be read ({error})");
    Error::input(file, None, cause, "copy it again, or export the edges as CSV")
}

fn guess_columns(file: &str, names: &[String], report: &mut ReadReport) -> [usize; 2] {
    let (columns, sure) = endpoint_columns(names);
    if !sure {
        let [source, target] = columns.map(|column| shown(names[column].as_bytes()));
        report.warn(format!(
            "{file}: {source} and {target} were taken as the endpoints; pass --columns if that is wrong"
        ));
    }
    columns
}

fn read_groups(
    file: &str,
    reader: &SerializedFileReader<File>,
    columns: [usize; 2],
    context: &Context,
    emitter: &mut Emitter,
) -> Result<()> {
    let metadata = reader.metadata().file_metadata();
    let (total, mut done) = (metadata.num_rows() as u64, 0);
    for group in 0..reader.num_row_groups() {
        let group = reader.get_row_group(group).map_err(|error| damaged(file, &error))?;
        let open = |column: usize| {
            let reader = group.get_column_reader(column).map_err(|error| damaged(file, &error))?;
            Column::new(file, reader, &metadata.schema_descr().columns()[column])
        };
        let (mut sources, mut targets) = (open(columns[0])?, open(columns[1])?);
        loop {
            context.tick("reading", done, Some(total), Unit::Items)?;
            let mut strings = [Vec::new(), Vec::new()];
            let [left, right] = &mut strings;
            let (sources, targets) = (sources.next(done, left)?, targets.next(done, right)?);
            if sources.len() != targets.len() {
                return Err(damaged(file, &"its columns differ in length"));
            }
            if sources.is_empty() {
                break;
            }
            done += sources.len() as u64;
            sources
                .iter()
                .zip(&targets)
                .try_for_each(|(source, target)| emitter.edge(source.key(), target.key()))?;
        }
    }
    if done == total {
        Ok(())
    } else {
        Err(damaged(file, &format!("it declares {total} rows and has {done}")))
    }
}

/// How the bits of a column are to be understood.
#[derive(Clone, Copy, PartialEq)]
enum Meaning {
    Plain,
    Unsigned,
    Decimal,
    Uuid,
}

struct Column<'a> {
    file: &'a str,
    name: String,
    reader: ColumnReader,
    meaning: Meaning,
}

impl<'a> Column<'a> {
    fn new(file: &'a str, reader: ColumnReader, column: &ColumnDescriptor) -> Result<Column<'a>> {
        use ConvertedType as C;
        let meaning = match (column.converted_type(), column.logical_type_ref()) {
            _ if column.max_rep_level() > 0
                || matches!(column.physical_type(), Type::BOOLEAN | Type::INT96) =>
            {
                None
            }
            (_, Some(LogicalType::Uuid)) => Some(Meaning::Uuid),
            (C::UINT_8 | C::UINT_16 | C::UINT_32 | C::UINT_64, _) => Some(Meaning::Unsigned),
            (C::DECIMAL, _) if column.type_scale() == 0 => Some(Meaning::Decimal),
            (C::NONE, None) | (C::UTF8 | C::ENUM | C::INT_8 | C::INT_16 | C::INT_32 | C::INT_64, _) => {
                Some(Meaning::Plain)
            }
            _ => None,
        };
        let name = shown(column.path().string().as_bytes());
        let Some(meaning) = meaning else {
            let cause = format!("the column {name} holds neither whole numbers nor text");
            return Err(Error::input(
                file,
                None,
                cause,
                "choose the endpoints with --columns, or cast the column",
            ));
        };
        Ok(Column { file, name, reader, meaning })
    }

    /// The labels of the next rows, of which `done` came before. `strings` holds their text.
    fn next<'s>(&mut self, done: u64, strings: &'s mut Vec<ByteArray>) -> Result<Vec<Label<'s>>> {
        let (file, meaning, mut levels) = (self.file, self.meaning, Vec::new());
        let unsigned = meaning == Meaning::Unsigned;
        let whole = |value: f64, limit: f64| {
            (value.fract() == 0.0 && value.abs() <= limit).then(|| Label::from(value as i64))
        };
        let read = match &mut self.reader {
            ColumnReader::Int32ColumnReader(reader) => values(reader, &mut levels).map(|values| {
                values
                    .into_iter()
                    .map(|id| Some(if unsigned { (id as u32).into() } else { id.into() }))
                    .collect()
            }),
            ColumnReader::Int64ColumnReader(reader) => values(reader, &mut levels).map(|values| {
                values
                    .into_iter()
                    .map(|id| Some(if unsigned { (id as u64).into() } else { id.into() }))
                    .collect()
            }),
            ColumnReader::FloatColumnReader(reader) => values(reader, &mut levels)
                .map(|values| values.into_iter().map(|id| whole(id.into(), EXACT_FLOAT)).collect()),
            ColumnReader::DoubleColumnReader(reader) => values(reader, &mut levels)
                .map(|values| values.into_iter().map(|id| whole(id, EXACT_DOUBLE)).collect()),
            ColumnReader::ByteArrayColumnReader(reader) => values(reader, &mut levels).map(|values| {
                *strings = values;
                strings.iter().map(|bytes| of_bytes(bytes.data(), meaning)).collect()
            }),
            ColumnReader::FixedLenByteArrayColumnReader(reader) => {
                values(reader, &mut levels).map(|values| {
                    strings.extend(values.into_iter().map(ByteArray::from));
                    strings.iter().map(|bytes| of_bytes(bytes.data(), meaning)).collect()
                })
            }
            _ => Err(ParquetError::General("the column's type differs from the schema's".to_owned())),
        };
        let labels: Vec<Option<Label>> = read.map_err(|error| damaged(file, &error))?;
        let fail = |row: usize, what: &str| {
            let cause = format!("in row {}, the column {} {what}", done + row as u64 + 1, self.name);
            Error::input(
                file,
                None,
                cause,
                "correct or remove the row, or choose other columns with --columns",
            )
        };
        if labels.len() < levels.len() {
            let present = levels.iter().copied().max().filter(|_| !labels.is_empty());
            return Err(fail(
                levels.iter().position(|&level| Some(level) != present).unwrap_or(0),
                "is null",
            ));
        }
        let what = "is neither an exact whole number nor UTF-8 text of 1 to 65536 bytes";
        labels.into_iter().enumerate().map(|(row, label)| label.ok_or_else(|| fail(row, what))).collect()
    }
}

/// The next values that are not null. If the column can hold nulls, `levels` gets one for each row.
fn values<T: DataType>(
    reader: &mut ColumnReaderImpl<T>,
    levels: &mut Vec<i16>,
) -> Result<Vec<T::T>, ParquetError> {
    let mut values = Vec::with_capacity(BATCH_ROWS);
    reader.read_records(BATCH_ROWS, Some(levels), None, &mut values).map(|_| values)
}

fn of_bytes(bytes: &[u8], meaning: Meaning) -> Option<Label<'_>> {
    match meaning {
        Meaning::Uuid => {
            let hex = format!("{:032x}", u128::from_be_bytes(bytes.try_into().ok()?));
            Some([&hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..]].join("-").into())
        }
        Meaning::Decimal => {
            let sign = -i128::from(*bytes.first().filter(|_| bytes.len() <= 16)? >> 7);
            Some(bytes.iter().fold(sign, |value, &byte| value << 8 | i128::from(byte)).to_string().into())
        }
        _ => std::str::from_utf8(bytes)
            .ok()
            .filter(|text| (1..=MAX_LABEL_BYTES).contains(&text.len()))
            .map(Label::from),
    }
}
