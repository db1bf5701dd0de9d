//! The sparse matrices of `scipy.sparse.save_npz`: a zip archive of NumPy arrays. An entry other than
//! 0 is an edge from its row to its column, and the nodes count from 0.

use std::fs::File;
use std::io::{BufReader, Seek};

use zip::ZipArchive;

use super::decoder::damaged;
use super::neighbours::{self, Visit};
use super::npy::{Array, Values};
use crate::basics::context::{Context, Unit};
use crate::basics::error::{Error, Result};
use crate::basics::label::Key;
use crate::basics::weight::Weight;
use crate::input::Job;
use crate::input::bytes::{Member, Stream, scratch_error};
use crate::input::table::Cell;

const FORMAT: &str = "SciPy";

/// Entries between two reports of progress.
const TICK: u64 = 1 << 16;

/// How the rows of the entries are given.
enum Rows {
    /// The number of entries before each row.
    Offsets(Array),
    /// The row of each entry.
    Listed(Array),
}

struct Matrix<'a> {
    name: &'a str,
    nodes: u64,
    rows: Rows,
    columns: Array,
    /// Whether rows and columns have changed places.
    transposed: bool,
    values: Array,
    weighted: bool,
    context: &'a Context,
}

pub(super) fn read(member: Member, job: &mut Job) -> Result<()> {
    let (name, context) = (&member.stream.name.clone(), job.context);
    let file = BufReader::new(member.into_file(context)?);
    let mut archive = ZipArchive::new(file).map_err(|error| damaged(name, FORMAT, error))?;
    let mut array = |key: &str| unpack(&mut archive, key, name, context);
    let shape = array("shape")?;
    let mut sizes = shape.values(0);
    let nodes = index(&mut sizes, u64::MAX, name)?;
    if sizes.next()? != Cell::Whole(nodes) {
        let remedy = "save it with scipy.io.mmwrite, which is read as a bipartite graph";
        return Err(Error::input(name, None, "the matrix is not square", remedy));
    }
    let (rows, columns, transposed) = match array("format")?.values(0).next()? {
        Cell::Text(kind @ ("csr" | "csc")) => {
            (Rows::Offsets(array("indptr")?), array("indices")?, kind == "csc")
        }
        Cell::Text("coo") => (Rows::Listed(array("row")?), array("col")?, false),
        _ => return Err(Error::input(name, None, "the matrix is not CSR, CSC or COO", "save its tocsr()")),
    };
    job.report.detect("sparse matrix of SciPy, whose nodes are numbered from 0");
    let weighted = job.wants_own_weight(name, true)?;
    let matrix = Matrix { name, nodes, rows, columns, transposed, values: array("data")?, weighted, context };
    neighbours::emit((), |()| Ok(|| Ok(())), job, |(), visit| matrix.read(visit))?;
    nodes.checked_sub(1).map_or(Ok(()), |last| job.declare_nodes(name, 0..=last, None, matrix.values.len()))
}

fn unpack(
    archive: &mut ZipArchive<BufReader<File>>,
    key: &str,
    name: &str,
    context: &Context,
) -> Result<Array> {
    let packed = archive.by_name(&format!("{key}.npy")).map_err(|error| damaged(name, FORMAT, error))?;
    let mut file = Stream::new(name.to_owned(), packed, context)?.spool(context)?;
    file.rewind().map_err(scratch_error(context))?;
    Array::open(name, file)
}

/// The next value, which must be a whole number below `end`.
fn index(values: &mut Values, end: u64, name: &str) -> Result<u64> {
    match values.next()? {
        Cell::Whole(index) if index < end => Ok(index),
        _ => Err(damaged(name, FORMAT, "an index lies outside the matrix")),
    }
}

impl Matrix<'_> {
    fn read(&self, visit: &mut Visit) -> Result<()> {
        let (mut columns, mut values) = (self.columns.values(0), self.values.values(0));
        let mut rows = match &self.rows {
            Rows::Offsets(offsets) => offsets.values(1),
            Rows::Listed(rows) => rows.values(0),
        };
        // How many rows have begun, and the entry at which the next begins.
        let (mut begun, mut end) = (0, 0);
        for entry in 0..self.values.len() {
            if entry % TICK == 0 {
                self.context.tick("reading", entry, Some(self.values.len()), Unit::Items)?;
            }
            let row = match self.rows {
                Rows::Listed(_) => index(&mut rows, self.nodes, self.name)?,
                Rows::Offsets(_) => {
                    while end <= entry {
                        end = index(&mut rows, if begun < self.nodes { u64::MAX } else { 0 }, self.name)?;
                        begun += 1;
                    }
                    begun - 1
                }
            };
            let column = index(&mut columns, self.nodes, self.name)?;
            let weight = match values.next()? {
                Cell::Whole(0) => continue,
                _ if !self.weighted => Weight::ONE,
                Cell::Whole(whole) => self.weight(itoa::Buffer::new().format(whole), entry)?,
                Cell::Missing => self.weight("", entry)?,
                Cell::Spelled(text) | Cell::Text(text) | Cell::Unusable(text) => self.weight(text, entry)?,
            };
            let (source, target) = if self.transposed { (column, row) } else { (row, column) };
            visit(Key::Number(source), Some((Key::Number(target), weight)))?;
        }
        Ok(())
    }

    fn weight(&self, text: &str, entry: u64) -> Result<Weight> {
        Weight::parse(text.as_bytes(), b'.').map_err(|flaw| {
            let (cause, remedy) = Weight::refusal(flaw, text);
            Error::input(self.name, None, format!("in entry {}, {cause}", entry + 1), remedy)
        })
    }
}
