//! Arrow IPC, as a file (Feather 2) or as a stream, decoded one record batch at a time.

use std::collections::HashMap;
use std::fs::File;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types as t;
use arrow_array::{Array, ArrayRef, RecordBatch, downcast_dictionary_array, downcast_integer_array};
use arrow_buffer::{ArrowNativeType, Buffer};
use arrow_ipc::convert::try_fb_to_schema;
use arrow_ipc::reader::{read_dictionary, read_record_batch};
use arrow_ipc::{Message, root_as_footer, root_as_message};
use arrow_schema::{DataType, SchemaRef};

use super::decoder::{damaged, guarded, require};
use crate::basics::context::{Context, Unit};
use crate::basics::error::{Error, Result};
use crate::input::table::{Cell, Cells, Table};
use crate::sys;

const FORMAT: &str = "Arrow";
const MAGIC: &[u8] = b"ARROW1";

struct Reader<'a> {
    name: String,
    file: File,
    length: u64,
    /// Where the messages of a file are, the last first. A stream has each after the one before.
    blocks: Option<Vec<u64>>,
    next: u64,
    dictionaries: HashMap<i64, ArrayRef>,
    dictionary_bytes: u64,
    context: &'a Context,
}

pub(super) fn open<'a>(name: &str, file: File, context: &'a Context) -> Result<Table<'a>> {
    let length = file.metadata().map_err(|error| damaged(name, FORMAT, error))?.len();
    let (name, dictionaries) = (name.to_owned(), HashMap::new());
    let mut reader = Reader {
        name: name.clone(),
        file,
        length,
        blocks: None,
        next: 0,
        dictionaries,
        dictionary_bytes: 0,
        context,
    };
    let schema = guarded(&name, FORMAT, || reader.schema())?;
    let names = schema.fields().iter().map(|field| field.name().clone()).collect();
    let (mut batch, mut row, file) = (None::<RecordBatch>, 0, name.clone());
    let producer = move |cells: &mut Cells| {
        guarded(&file, FORMAT, || {
            let before = cells.rows();
            while !cells.is_full() || cells.rows() == before {
                match batch.as_ref().filter(|batch| row < batch.num_rows()) {
                    Some(batch) => {
                        batch.columns().iter().for_each(|column| write(cells, column, row));
                        cells.end_row();
                        row += 1;
                    }
                    None => {
                        batch = None;
                        (batch, row) = (reader.batch(&schema)?, 0);
                        if batch.is_none() {
                            return Ok(false);
                        }
                    }
                }
            }
            Ok(true)
        })
    };
    Table::of_cells(&name, FORMAT, Some(names), Box::new(producer))
}

impl Reader<'_> {
    fn failed(&self, error: impl std::fmt::Display) -> Error {
        damaged(&self.name, FORMAT, error)
    }

    fn require(&self, bytes: u64) -> Result<()> {
        let task = || format!("hold one record batch of {}", self.name);
        require(bytes.saturating_add(self.dictionary_bytes), self.context, task)
    }

    fn bytes(&self, start: u64, count: u64) -> Result<Vec<u8>> {
        if start.saturating_add(count) > self.length {
            return Err(self.failed("a message passes the end of the file"));
        }
        self.require(count)?;
        let mut bytes = vec![0; count as usize];
        sys::read_at(&self.file, &mut bytes, start).map_err(|error| self.failed(error))?;
        Ok(bytes)
    }

    fn word(&self, start: u64) -> Result<u64> {
        Ok(self.bytes(start, 4)?.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)))
    }

    fn schema(&mut self) -> Result<SchemaRef> {
        let convert = |schema: Option<arrow_ipc::Schema>| match schema {
            Some(schema) if schema.endianness().equals_to_target_endianness() => {
                try_fb_to_schema(schema).map(Arc::new).map_err(|error| error.to_string())
            }
            _ => Err("it has no schema in this byte order".to_owned()),
        };
        if self.bytes(0, 6)? != MAGIC {
            let header = self.header()?.unwrap_or_default();
            return convert(self.message(&header)?.header_as_schema()).map_err(|error| self.failed(error));
        }
        let end = self.length.saturating_sub(10);
        if self.bytes(end + 4, 6)? != MAGIC {
            return Err(self.failed("it has no footer"));
        }
        let size = self.word(end)?;
        let footer = self.bytes(end.saturating_sub(size), size)?;
        let footer = root_as_footer(&footer).map_err(|error| self.failed(error))?;
        let blocks = footer.dictionaries().into_iter().chain(footer.recordBatches()).flatten();
        self.blocks = Some(blocks.map(|block| block.offset() as u64).rev().collect());
        convert(footer.schema()).map_err(|error| self.failed(error))
    }

    /// The header of the next message. Its body follows.
    fn header(&mut self) -> Result<Option<Vec<u8>>> {
        if let Some(blocks) = &mut self.blocks {
            self.next = blocks.pop().unwrap_or(self.length);
        }
        if self.next == self.length {
            return Ok(None);
        }
        self.context.tick("reading", self.next, Some(self.length), Unit::Bytes)?;
        // Writers since 2019 put a word of ones before the size.
        let start = self.next + if self.word(self.next)? == u64::from(u32::MAX) { 8 } else { 4 };
        let size = self.word(start - 4)?;
        self.next = start + size;
        (size > 0).then(|| self.bytes(start, size)).transpose()
    }

    fn message<'h>(&self, header: &'h [u8]) -> Result<Message<'h>> {
        root_as_message(header).map_err(|error| self.failed(error))
    }

    fn batch(&mut self, schema: &SchemaRef) -> Result<Option<RecordBatch>> {
        while let Some(header) = self.header()? {
            let message = self.message(&header)?;
            let body = Buffer::from_vec(self.bytes(self.next, message.bodyLength() as u64)?);
            self.next += body.len() as u64;
            let dictionary = message.header_as_dictionary_batch();
            let batch = message.header_as_record_batch().or_else(|| dictionary?.data());
            let batch = batch.ok_or_else(|| self.failed("a message is no batch of rows"))?;
            // Each compressed buffer begins with its full size.
            let packed = batch
                .compression()
                .and(batch.buffers())
                .into_iter()
                .flatten()
                .filter(|buffer| buffer.length() > 0);
            let sizes =
                packed.filter_map(|buffer| body.get(buffer.offset() as usize..)?.first_chunk().copied());
            let bytes = sizes.fold(body.len() as u64, |sum, size| {
                sum.saturating_add(i64::from_le_bytes(size).max(0) as u64)
            });
            self.require(bytes)?;
            let version = message.version();
            let Some(dictionary) = dictionary else {
                let batch =
                    read_record_batch(&body, batch, Arc::clone(schema), &self.dictionaries, None, &version);
                return batch.map(Some).map_err(|error| self.failed(error));
            };
            let read = read_dictionary(&body, dictionary, schema, &mut self.dictionaries, &version);
            read.map_err(|error| self.failed(error))?;
            self.dictionary_bytes =
                self.dictionaries.values().map(|values| values.get_buffer_memory_size() as u64).sum();
        }
        Ok(None)
    }
}

fn write(cells: &mut Cells, array: &dyn Array, row: usize) {
    if array.is_null(row) || array.data_type().is_null() {
        return cells.push(Cell::Missing);
    }
    downcast_integer_array! {
        array => cells.integer(array.value(row)),
        DataType::Boolean => cells.truth(array.as_boolean().value(row)),
        DataType::Float16 => cells.half(array.as_primitive::<t::Float16Type>().value(row).to_bits()),
        DataType::Float32 => cells.single(array.as_primitive::<t::Float32Type>().value(row)),
        DataType::Float64 => cells.double(array.as_primitive::<t::Float64Type>().value(row)),
        DataType::Decimal32(_, places) => {
            cells.decimal(array.as_primitive::<t::Decimal32Type>().value(row).into(), (*places).into());
        }
        DataType::Decimal64(_, places) => {
            cells.decimal(array.as_primitive::<t::Decimal64Type>().value(row).into(), (*places).into());
        }
        DataType::Decimal128(_, places) => {
            cells.decimal(array.as_primitive::<t::Decimal128Type>().value(row), (*places).into());
        }
        DataType::Decimal256(..) => {
            cells.push(Cell::Spelled(&array.as_primitive::<t::Decimal256Type>().value_as_string(row)));
        }
        DataType::Utf8 => cells.push(Cell::Text(array.as_string::<i32>().value(row))),
        DataType::LargeUtf8 => cells.push(Cell::Text(array.as_string::<i64>().value(row))),
        DataType::Utf8View => cells.push(Cell::Text(array.as_string_view().value(row))),
        DataType::Binary => cells.binary(array.as_binary::<i32>().value(row)),
        DataType::LargeBinary => cells.binary(array.as_binary::<i64>().value(row)),
        DataType::BinaryView => cells.binary(array.as_binary_view().value(row)),
        DataType::FixedSizeBinary(16) => cells.uuid(array.as_fixed_size_binary().value(row)),
        DataType::FixedSizeBinary(_) => cells.binary(array.as_fixed_size_binary().value(row)),
        _ => downcast_dictionary_array! {
            array => write(cells, array.values(), array.keys().value(row).as_usize()),
            _ => cells.push(Cell::Unusable("")),
        },
    }
}
