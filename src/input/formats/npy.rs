//! NumPy's `.npy`: an array of one or two dimensions, or of records, as a table. An array of two or
//! three long rows, which is how PyTorch Geometric keeps edges, is transposed.

use std::fs::File;
use std::io::Read;

use super::decoder::damaged;
use crate::basics::context::{Context, Unit};
use crate::basics::error::{Error, Result};
use crate::input::table::{Cell, Cells, Table, attribute, count, shown};
use crate::sys;

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";
const FORMAT: &str = "NumPy";

/// NumPy itself reads no longer header.
const MAX_HEADER_BYTES: u64 = 10_000;

/// The most bytes and cells that are read at a time, unless one row has more.
const BLOCK_BYTES: u64 = 256 << 10;
const BLOCK_CELLS: u64 = 16 << 10;

/// The memory for one cell of a row, with its digits.
const CELL_BYTES: u64 = 48;

/// Three rows that are longer than this are no three edges.
const MOST_COLUMNS: u64 = 8;

/// The type of an element, such as `<i8`.
#[derive(Clone, Copy)]
struct Element {
    big_endian: bool,
    kind: u8,
    bytes: u64,
}

/// An array in a file.
pub(super) struct Array {
    name: String,
    file: File,
    /// Where the data begins.
    start: u64,
    shape: Vec<u64>,
    by_column: bool,
    /// The fields of an element. Only those of a record have names.
    fields: Vec<Element>,
    names: Vec<String>,
}

pub(super) fn open<'a>(name: &str, file: File, context: &'a Context) -> Result<Table<'a>> {
    let array = Array::open(name, file)?;
    let refuse = |cause: &str, remedy: &str| Err(Error::input(name, None, cause, remedy));
    let (rows, columns, by_column) = match array.shape[..] {
        [rows] => (rows, 1, false),
        [_, _] if !array.names.is_empty() => {
            return refuse("the records form a matrix", "save one edge a row");
        }
        [2, columns] if columns > 3 => (columns, 2, !array.by_column),
        [3, columns] if columns > MOST_COLUMNS => (columns, 3, !array.by_column),
        [2, 3] if array.fields[0].kind != b'f' => {
            let cause = "an array of 2 by 3 could be two edges with weights, or three edges";
            return refuse(cause, "save it as text with a header");
        }
        [3, 6..=MOST_COLUMNS] => {
            let cause = "the three rows could be three edges, or sources, targets and weights";
            return refuse(cause, "save it as text with a header");
        }
        [rows, columns] if columns > 0 => (rows, columns, array.by_column),
        _ => return refuse("the array has no rows and columns", "save one edge a row"),
    };
    let row_bytes = columns.saturating_mul(array.element_bytes());
    if row_bytes > BLOCK_BYTES || columns > BLOCK_CELLS {
        let held = row_bytes.saturating_add(columns.saturating_mul(CELL_BYTES));
        context.require(held, || format!("hold one row of {name}"))?;
    }
    let block_rows = (BLOCK_BYTES / row_bytes).min(BLOCK_CELLS / columns / array.fields.len() as u64).max(1);
    let (names, mut done, mut block) = (array.names.clone(), 0, Vec::new());
    let producer = move |cells: &mut Cells| {
        context.tick("reading", done, Some(rows), Unit::Items)?;
        let (batch, size) = (block_rows.min(rows - done), array.element_bytes());
        block.resize((batch * row_bytes) as usize, 0);
        if by_column && batch > 0 {
            let mut parts = block.chunks_mut((batch * size) as usize).zip(0..);
            parts.try_for_each(|(part, column)| array.read(column * rows + done, part))?;
        } else {
            array.read(done * columns, &mut block)?;
        }
        for row in 0..batch {
            for column in 0..columns {
                let at = if by_column { column * batch + row } else { row * columns + column };
                array.write(cells, &block[(at * size) as usize..]);
            }
            cells.end_row();
        }
        done += batch;
        Ok(done < rows)
    };
    Table::of_cells(name, "NumPy array", Some(names), Box::new(producer))
}

impl Array {
    pub fn open(name: &str, mut file: File) -> Result<Array> {
        let mut head = Vec::new();
        let read = file.by_ref().take(12 + MAX_HEADER_BYTES).read_to_end(&mut head);
        read.map_err(|error| damaged(name, FORMAT, error))?;
        let (start, header) = match head[..] {
            [_, _, _, _, _, _, 1, _, a, b, ..] => (10, usize::from(u16::from_le_bytes([a, b]))),
            [_, _, _, _, _, _, 2 | 3, _, a, b, c, d, ..] => (12, u32::from_le_bytes([a, b, c, d]) as usize),
            _ => return Err(damaged(name, FORMAT, "its version is unknown")),
        };
        let header = head
            .get(start..start + header)
            .ok_or_else(|| damaged(name, FORMAT, "its header is not whole"))?;
        let value = |key| attribute(header, key).unwrap_or_default();
        let (names, fields) = parse_fields(value("descr")).ok_or_else(|| {
            let cause = format!("the array's type {} is neither numbers nor text", shown(value("descr")));
            Error::input(name, None, cause, "convert it with astype(int), astype(float) or astype(str)")
        })?;
        let sizes = value("shape")
            .split(|&byte| byte == b',')
            .map(<[u8]>::trim_ascii)
            .filter(|size| !size.is_empty());
        let shape = sizes
            .map(count)
            .collect::<Option<_>>()
            .ok_or_else(|| damaged(name, FORMAT, "it has no shape"))?;
        let length = file.metadata().map_err(|error| damaged(name, FORMAT, error))?.len();
        let (start, by_column) = ((start + header.len()) as u64, value("fortran_order") == b"True");
        let array = Array { name: name.to_owned(), file, start, shape, by_column, fields, names };
        if array.len().checked_mul(array.element_bytes()) != length.checked_sub(start) {
            return Err(damaged(name, FORMAT, "its length does not fit its shape"));
        }
        Ok(array)
    }

    /// The number of elements.
    pub fn len(&self) -> u64 {
        self.shape.iter().fold(1, |product, &size| product.saturating_mul(size))
    }

    #[inline]
    fn element_bytes(&self) -> u64 {
        self.fields.iter().map(|field| field.bytes).sum()
    }

    /// Fills `bytes` with the elements from the `first` on.
    fn read(&self, first: u64, bytes: &mut [u8]) -> Result<()> {
        let read = sys::read_at(&self.file, bytes, self.start + first * self.element_bytes());
        read.map_err(|error| damaged(&self.name, FORMAT, error))
    }

    /// Appends a cell for each field of the element that `bytes` begin with.
    #[inline]
    fn write(&self, cells: &mut Cells, mut bytes: &[u8]) {
        for field in &self.fields {
            let (own, rest) = bytes.split_at(field.bytes as usize);
            field.write(cells, own);
            bytes = rest;
        }
    }

    /// The elements in the order in which they are stored, from the `first` on.
    pub fn values(&self, first: u64) -> Values<'_> {
        Values { array: self, next: first, block: Cells::default(), at: 0 }
    }
}

pub(super) struct Values<'a> {
    array: &'a Array,
    /// The first element after the block.
    next: u64,
    block: Cells,
    at: usize,
}

impl Values<'_> {
    /// The next element. There is none past the end.
    pub fn next(&mut self) -> Result<Cell<'_>> {
        if self.at == self.block.len() {
            let size = self.array.element_bytes();
            let count = self.array.len().saturating_sub(self.next).min(BLOCK_CELLS).min(BLOCK_BYTES / size);
            if count == 0 {
                return Ok(Cell::Missing);
            }
            let mut bytes = vec![0; (count * size) as usize];
            self.array.read(self.next, &mut bytes)?;
            self.block.clear();
            bytes.chunks(size as usize).for_each(|element| self.array.write(&mut self.block, element));
            (self.next, self.at) = (self.next + count, 0);
        }
        self.at += 1;
        Ok(self.block.get(self.at - 1))
    }
}

/// The names and types in `'<i8'` or in `[('source', '<i8'), ('target', '<i8')]`.
fn parse_fields(description: &[u8]) -> Option<(Vec<String>, Vec<Element>)> {
    let pieces: Vec<&[u8]> = description.split(|&byte| byte == b'\'').collect();
    if let [b"", code, b""] = pieces[..] {
        return Some((Vec::new(), vec![Element::parse(code)?]));
    }
    let field = |pieces: &[&[u8]]| match pieces {
        [name, b", ", code, b"), (" | b")]"] => {
            Some((String::from_utf8_lossy(name).into_owned(), Element::parse(code)?))
        }
        _ => None,
    };
    let (_, fields) =
        pieces.split_first().filter(|(start, fields)| **start == b"[(" && !fields.is_empty())?;
    fields.chunks(4).map(field).collect()
}

impl Element {
    fn parse(code: &[u8]) -> Option<Element> {
        let [order, kind, size @ ..] = code else { return None };
        let bytes = count(size).filter(|&size| size <= u32::MAX.into())? * if *kind == b'U' { 4 } else { 1 };
        let is_known = matches!(
            (kind, bytes),
            (b'i' | b'u', 1 | 2 | 4 | 8) | (b'f', 2 | 4 | 8) | (b'b', 1) | (b'U' | b'S', 1..)
        );
        is_known.then_some(Element { big_endian: *order == b'>', kind: *kind, bytes })
    }

    #[inline]
    fn word(self, bytes: &[u8]) -> u64 {
        let push = |word: u64, &byte: &u8| word << 8 | u64::from(byte);
        if self.big_endian { bytes.iter().fold(0, push) } else { bytes.iter().rev().fold(0, push) }
    }

    #[inline]
    fn write(self, cells: &mut Cells, bytes: &[u8]) {
        let text = match (self.kind, self.bytes) {
            (b'u' | b'b', _) => return cells.integer(self.word(bytes)),
            (b'i', size) => {
                return cells.integer((self.word(bytes) << (64 - 8 * size)) as i64 >> (64 - 8 * size));
            }
            (b'f', 2) => return cells.half(self.word(bytes) as u16),
            (b'f', 4) => return cells.single(f32::from_bits(self.word(bytes) as u32)),
            (b'f', _) => return cells.double(f64::from_bits(self.word(bytes))),
            (b'U', _) => bytes.chunks(4).map(|unit| char::from_u32(self.word(unit) as u32)).collect(),
            _ => String::from_utf8(bytes.to_vec()).ok(),
        };
        cells.push(text.as_ref().map_or(Cell::Unusable(""), |text| Cell::Text(text.trim_end_matches('\0'))));
    }
}
