//! Parquet. The first rows of every column are sampled, and then only the chosen columns are
//! decoded, a page at a time. The folders of a partitioned table supply further columns.

use std::fs::File;
use std::io::BufReader;
use std::sync::Arc;

use bytes::Bytes;
use parquet::basic::{ConvertedType, LogicalType, Type};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl, get_column_reader};
use parquet::data_type::DataType;
use parquet::errors::ParquetError;
use parquet::file::metadata::{
    ParquetMetaData, ParquetMetaDataOptions, ParquetMetaDataReader, ParquetStatisticsPolicy,
};
use parquet::file::reader::{ChunkReader, Length};
use parquet::file::serialized_reader::SerializedPageReader;
use parquet::schema::types::ColumnDescriptor;

use super::decoder::{damaged, guarded, require};
use crate::basics::context::{Context, Unit};
use crate::basics::error::{Error, Result};
use crate::input::table::{Cell, Cells, Producer, Table, folder_keys, names_endpoints, shown};
use crate::sys;

const FORMAT: &str = "Parquet";

const BATCH_ROWS: usize = 2048;
const BATCH_BYTES: usize = 64 << 10;

const SAMPLE_ROWS: usize = 1000;
const SAMPLE_COLUMNS: usize = 64;

/// A longer cell is left out of the sample.
const SAMPLE_CELL_BYTES: usize = 256;

/// Decoded, a footer takes up to this many times its size.
const FOOTER_GROWTH: u64 = 16;

/// An open file.
struct Source {
    name: String,
    file: File,
    metadata: ParquetMetaData,
    /// The cell of each column that the folders hold.
    constants: Vec<String>,
    /// What is left after the footer.
    context: Context,
}

pub(super) fn open<'a>(name: &str, file: File, context: &'a Context) -> Result<Table<'a>> {
    let mut tail = [0; 4];
    let footer =
        sys::read_at(&file, &mut tail, file.len().saturating_sub(8)).map(|()| u32::from_le_bytes(tail));
    let held = footer.ok().map(u64::from).filter(|&bytes| bytes < file.len()).unwrap_or(0) * FOOTER_GROWTH;
    require(held, context, || format!("hold the list of the row groups of {name}"))?;
    let options = ParquetMetaDataOptions::new()
        .with_column_stats_policy(ParquetStatisticsPolicy::SkipAll)
        .with_size_stats_policy(ParquetStatisticsPolicy::SkipAll);
    let reader = ParquetMetaDataReader::new().with_metadata_options(Some(options));
    let metadata =
        guarded(name, FORMAT, || reader.parse_and_finish(&file).map_err(|error| failed(name, error)))?;

    let schema = metadata.file_metadata().schema_descr();
    let mut names: Vec<String> = schema.columns().iter().map(|column| column.path().string()).collect();
    let mut constants = Vec::new();
    for (key, value) in folder_keys(name) {
        if !names.iter().any(|name| name == key) {
            names.push(key.to_owned());
            constants.push(folder_value(value));
        }
    }
    let source =
        Arc::new(Source { name: name.to_owned(), file, metadata, constants, context: context.less(held) });
    let mut sample = Some(guarded(name, FORMAT, || sample(&source, &names))?);
    let producer = move |cells: &mut Cells| {
        *cells = sample.take().unwrap_or_default();
        Ok(false)
    };
    let mut table = Table::of_cells(name, FORMAT, Some(names), Box::new(producer))?;
    table.projection = Some(Box::new(move |columns| project(source, columns)));
    Ok(table)
}

/// Hive escapes a value as a URL is, and has a word for none.
fn folder_value(value: &str) -> String {
    let mut parts = value.strip_suffix("__HIVE_DEFAULT_PARTITION__").unwrap_or(value).split('%');
    let mut bytes = parts.next().unwrap_or_default().as_bytes().to_vec();
    for part in parts {
        match part.get(..2).and_then(|hex| u8::from_str_radix(hex, 16).ok()) {
            Some(byte) => bytes.extend([byte].iter().chain(&part.as_bytes()[2..])),
            None => bytes.extend(b"%".iter().chain(part.as_bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

fn failed(file: &str, error: ParquetError) -> Error {
    match error {
        ParquetError::External(error) => {
            error.downcast().map_or_else(|other| damaged(file, FORMAT, other), |ours| *ours)
        }
        error => damaged(file, FORMAT, error),
    }
}

/// The first rows, read one column at a time. A column of another type is left empty, and so is
/// one whose pages are too large, if the names alone say which are the endpoints.
fn sample(source: &Arc<Source>, names: &[String]) -> Result<Cells> {
    let rows = source.rows().min(SAMPLE_ROWS as u64) as usize;
    let mut columns = Vec::new();
    for index in 0..names.len().min(SAMPLE_COLUMNS) {
        let mut kept = Cells::default();
        if let Ok(mut column) = Column::new(source, index, 1) {
            while kept.len() < rows {
                match column.read(column.batch_rows().min(rows - kept.len())) {
                    Err(Error::Memory { .. }) if names_endpoints(names) => break,
                    Ok(()) if column.cells.len() == 0 => break,
                    read => read?,
                }
                for cell in (0..column.cells.len()).map(|row| column.cells.get(row)) {
                    let is_long = matches!(cell, Cell::Text(text) if text.len() > SAMPLE_CELL_BYTES);
                    kept.push(if is_long { Cell::Missing } else { cell });
                }
            }
        }
        (kept.len()..rows).for_each(|_| kept.push(Cell::Missing));
        columns.push(kept);
    }
    let mut sample = Cells::default();
    for row in 0..rows {
        columns.iter().for_each(|column| sample.copy(column, row));
        sample.end_row();
    }
    Ok(sample)
}

fn project<'a>(source: Arc<Source>, columns: &[usize]) -> Result<Producer<'a>> {
    let columns = columns.iter().map(|&index| Column::new(&source, index, columns.len()));
    let (mut columns, mut done, total) = (columns.collect::<Result<Vec<_>>>()?, 0, source.rows());
    Ok(Box::new(move |cells| {
        source.context.tick("reading", done, Some(total), Unit::Items)?;
        let wanted = columns.iter().map(Column::batch_rows).min().unwrap_or(1);
        guarded(&source.name, FORMAT, || columns.iter_mut().try_for_each(|column| column.read(wanted)))?;
        let rows = (total - done).min(wanted as u64) as usize;
        if columns.iter().any(|column| column.cells.len() != rows) {
            return Err(damaged(
                &source.name,
                FORMAT,
                format!("a column does not have the declared {total} rows"),
            ));
        }
        for row in 0..rows {
            columns.iter().for_each(|column| cells.copy(&column.cells, row));
            cells.end_row();
        }
        done += rows as u64;
        Ok(rows > 0)
    }))
}

impl Source {
    fn rows(&self) -> u64 {
        self.metadata.file_metadata().num_rows().max(0) as u64
    }
}

/// The file as one column reads it, which refuses a page that is too large before it is read.
struct Pages {
    source: Arc<Source>,
    /// The number of columns that are read at once.
    columns: u64,
}

impl Length for Pages {
    fn len(&self) -> u64 {
        self.source.file.len()
    }
}

impl ChunkReader for Pages {
    type T = BufReader<File>;

    /// Called at the start of each page, whose header begins with its type and its two sizes. In
    /// Thrift's compact form each is a byte that numbers the field, and twice its value in base 128.
    fn get_read(&self, start: u64) -> Result<Self::T, ParquetError> {
        let Source { name, file, context, .. } = &*self.source;
        let mut head = [0; 18];
        let length = self.len().saturating_sub(start).min(18) as usize;
        sys::read_at(file, &mut head[..length], start)?;
        let mut rest = &head[..];
        let [_, unpacked, packed] = [(); 3].map(|()| {
            let digits = rest.get(1..).unwrap_or_default();
            let (digits, after) =
                digits.split_at(digits.iter().position(|&byte| byte < 0x80).map_or(0, |last| last + 1));
            rest = after;
            digits.iter().take(5).rev().fold(0, |value, &byte| value << 7 | u64::from(byte & 0x7F)) / 2
        });
        // The page before it, or the dictionary, is still held.
        let bytes = packed + 2 * unpacked;
        let usual = bytes <= 4 << 20;
        require(if usual { 0 } else { bytes * self.columns }, context, || {
            format!("hold the large pages of {name}")
        })
        .map_err(|error| ParquetError::External(Box::new(error)))?;
        file.get_read(start)
    }

    fn get_bytes(&self, start: u64, length: usize) -> Result<Bytes, ParquetError> {
        self.source.file.get_bytes(start, length)
    }
}

/// How the bits of a column are to be understood.
#[derive(Clone, Copy, PartialEq)]
enum Meaning {
    Plain,
    Unsigned,
    /// With so many places.
    Decimal(i32),
    Uuid,
    Half,
}

impl Meaning {
    fn of(column: &ColumnDescriptor) -> Option<Meaning> {
        use ConvertedType as C;
        match (column.converted_type(), column.logical_type_ref()) {
            _ if column.max_rep_level() > 0 || column.physical_type() == Type::INT96 => None,
            (_, Some(LogicalType::Uuid)) => Some(Meaning::Uuid),
            (_, Some(LogicalType::Float16)) => Some(Meaning::Half),
            (C::UINT_8 | C::UINT_16 | C::UINT_32 | C::UINT_64, _) => Some(Meaning::Unsigned),
            (C::DECIMAL, _) => Some(Meaning::Decimal(column.type_scale())),
            (C::NONE, None) | (C::UTF8 | C::ENUM | C::INT_8 | C::INT_16 | C::INT_32 | C::INT_64, _) => {
                Some(Meaning::Plain)
            }
            _ => None,
        }
    }

    #[inline]
    fn integer(self, cells: &mut Cells, signed: i64, unsigned: u64) {
        match self {
            Meaning::Unsigned => cells.integer(unsigned),
            Meaning::Decimal(places) => cells.decimal(signed.into(), places),
            _ => cells.integer(signed),
        }
    }

    fn bytes(self, cells: &mut Cells, bytes: &[u8]) {
        match (self, bytes) {
            (Meaning::Uuid, _) => cells.uuid(bytes),
            (Meaning::Decimal(places), [first, ..]) if bytes.len() <= 16 => {
                let sign = -i128::from(first >> 7);
                cells.decimal(bytes.iter().fold(sign, |value, &byte| value << 8 | i128::from(byte)), places);
            }
            (Meaning::Half, &[low, high]) => cells.half(u16::from_le_bytes([low, high])),
            (Meaning::Decimal(_) | Meaning::Half, _) => cells.push(Cell::Unusable("")),
            _ => cells.binary(bytes),
        }
    }
}

/// Reads one column through all row groups.
struct Column {
    pages: Arc<Pages>,
    index: usize,
    meaning: Meaning,
    next_group: usize,
    reader: Option<ColumnReader>,
    done: u64,
    /// The last batch, as one long row.
    cells: Cells,
}

impl Column {
    fn new(source: &Arc<Source>, index: usize, columns: usize) -> Result<Column> {
        let stored = source.metadata.file_metadata().schema_descr().columns();
        let fail =
            |cause: String| Error::input(&source.name, None, cause, "choose other columns with --columns");
        let meaning = match stored.get(index) {
            Some(column) => Meaning::of(column).ok_or_else(|| {
                fail(format!(
                    "the column {} holds neither numbers nor text",
                    shown(column.path().string().as_bytes())
                ))
            })?,
            None if index < stored.len() + source.constants.len() => Meaning::Plain,
            None => return Err(fail(format!("the table has no column {}", index + 1))),
        };
        let pages = Arc::new(Pages { source: Arc::clone(source), columns: columns as u64 });
        Ok(Column { pages, index, meaning, next_group: 0, reader: None, done: 0, cells: Cells::default() })
    }

    /// The rows that make a small batch, if they are like the last.
    fn batch_rows(&self) -> usize {
        (BATCH_BYTES * self.cells.len() / self.cells.bytes().max(1)).clamp(1, BATCH_ROWS)
    }

    /// Reads the next `rows` rows, or all that are left.
    fn read(&mut self, rows: usize) -> Result<()> {
        let source = Arc::clone(&self.pages.source);
        let schema = source.metadata.file_metadata().schema_descr();
        self.done += self.cells.len() as u64;
        self.cells.clear();
        if let Some(constant) = self.index.checked_sub(schema.num_columns()) {
            for _ in 0..(source.rows() - self.done).min(rows as u64) {
                self.cells.push(Cell::Text(&source.constants[constant]));
            }
            return Ok(());
        }
        let column = schema.column(self.index);
        while self.cells.len() < rows {
            let (before, meaning) = (self.cells.len(), self.meaning);
            let mut batch =
                Batch { rows: rows - before, present: column.max_def_level(), cells: &mut self.cells };
            let read = match &mut self.reader {
                Some(ColumnReader::BoolColumnReader(reader)) => {
                    batch.read(reader, |cells, &truth| cells.truth(truth))
                }
                Some(ColumnReader::Int32ColumnReader(reader)) => batch.read(reader, |cells, &number| {
                    meaning.integer(cells, number.into(), (number as u32).into())
                }),
                Some(ColumnReader::Int64ColumnReader(reader)) => {
                    batch.read(reader, |cells, &number| meaning.integer(cells, number, number as u64))
                }
                Some(ColumnReader::FloatColumnReader(reader)) => {
                    batch.read(reader, |cells, &number| cells.single(number))
                }
                Some(ColumnReader::DoubleColumnReader(reader)) => {
                    batch.read(reader, |cells, &number| cells.double(number))
                }
                Some(ColumnReader::ByteArrayColumnReader(reader)) => {
                    batch.read(reader, |cells, bytes| meaning.bytes(cells, bytes.data()))
                }
                Some(ColumnReader::FixedLenByteArrayColumnReader(reader)) => {
                    batch.read(reader, |cells, bytes| meaning.bytes(cells, bytes.data()))
                }
                _ => Ok(()),
            };
            read.map_err(|error| failed(&source.name, error))?;
            if self.cells.len() == before {
                self.reader = None;
                let Some(group) = source.metadata.row_groups().get(self.next_group) else { break };
                let pages = SerializedPageReader::new(
                    Arc::clone(&self.pages),
                    group.column(self.index),
                    group.num_rows() as usize,
                    None,
                );
                let pages = pages.map_err(|error| failed(&source.name, error))?;
                self.reader = Some(get_column_reader(Arc::clone(&column), Box::new(pages)));
                self.next_group += 1;
            }
        }
        Ok(())
    }
}

struct Batch<'a> {
    rows: usize,
    /// The definition level of a value that is not null.
    present: i16,
    cells: &'a mut Cells,
}

impl Batch<'_> {
    /// Appends the next values.
    fn read<T: DataType>(
        &mut self,
        reader: &mut ColumnReaderImpl<T>,
        write: impl Fn(&mut Cells, &T::T),
    ) -> Result<(), ParquetError> {
        let (mut values, mut levels) = (Vec::with_capacity(self.rows), Vec::new());
        let (rows, ..) = reader.read_records(self.rows, Some(&mut levels), None, &mut values)?;
        let mut values = values.iter();
        for row in 0..rows {
            let present = levels.get(row).is_none_or(|&level| level == self.present);
            match present.then(|| values.next()).flatten() {
                Some(value) => write(self.cells, value),
                None => self.cells.push(Cell::Missing),
            }
        }
        Ok(())
    }
}
