//! Writes a graph file from front to back: classes, labels, arcs, and last the header.
//!
//! Weights arrive with their arcs, so they are written beyond the furthest place that the arcs can
//! reach. If compression leaves a gap, they are moved down at the end.

use std::fs::File;
use std::path::Path;

use super::blocks::{BLOCK_ARCS, MAX_BLOCK_BYTES};
use super::header::{ALIGN, Header, Part, Section};
use super::labels::{BLOCK_LABELS, LabelEncoder};
use super::layout::Layout;
use super::packer::Packer;
use super::weights::Weighting;
use crate::basics::error::{Error, Result};
use crate::sys;

const BUFFER_BYTES: usize = 256 << 10;

/// Takes every label in node order, then every arc in order, with its weight if it has one.
pub(crate) struct Writer<'a> {
    sections: Sections<'a>,
    layout: &'a Layout,
    labels: u32,
    arcs: u64,
    /// The offset of each block of the section that is being written.
    index: Vec<u64>,
    /// Unless the arcs are stored just as they are, the block that is not yet full.
    open_block: Option<OpenBlock<'a>>,
    weights: Option<WeightWriter<'a>>,
}

struct OpenBlock<'a> {
    targets: Vec<u32>,
    weights: Vec<u64>,
    packer: Packer<'a>,
}

struct WeightWriter<'a> {
    sections: Sections<'a>,
    weighting: Weighting,
    widths: Vec<u8>,
}

/// Appends bytes to one section after another.
struct Sections<'a> {
    file: &'a File,
    path: &'a Path,
    header: Header,
    /// How many sections are complete.
    done: usize,
    start: u64,
    /// The offset in the file of `buffer`.
    offset: u64,
    buffer: Vec<u8>,
    checksum: crc32fast::Hasher,
}

impl<'a> Writer<'a> {
    /// The memory that writing a graph of this size takes.
    pub(crate) fn bytes(nodes: u64, arcs: u64, compress: bool, weighted: bool) -> u64 {
        let blocks = nodes / u64::from(BLOCK_LABELS) + u64::from(compress) * arcs / BLOCK_ARCS as u64;
        let weights = 2 * arcs / BLOCK_ARCS as u64 + 2 * BUFFER_BYTES as u64;
        8 * blocks + 3 * BUFFER_BYTES as u64 + u64::from(weighted) * weights
    }

    /// Starts to write to `file`, which is empty. `path` names it in messages.
    pub(crate) fn new(
        file: &'a File,
        path: &'a Path,
        layout: &'a Layout,
        compress: bool,
        weighted: bool,
    ) -> Result<Writer<'a>> {
        let header = Header {
            directed: layout.is_directed(),
            compressed: compress,
            nodes: layout.nodes().into(),
            arcs: layout.arcs(),
            weighting: weighted.then(Weighting::default),
            ..Header::default()
        };
        let mut sections = Sections::new(file, path, Part::Classes, header.bytes() as u64, header);
        for (_, class) in layout.classes() {
            sections.push(bytemuck::cast_slice(&[class.nodes, class.in_degree, class.out_degree]))?;
        }
        sections.close()?;
        let mut writer = Writer {
            sections,
            layout,
            labels: 0,
            arcs: 0,
            index: Vec::new(),
            open_block: None,
            weights: None,
        };
        if compress || weighted {
            let packer = writer.packer(BLOCK_ARCS)?;
            writer.open_block = Some(OpenBlock { targets: Vec::new(), weights: Vec::new(), packer });
        }
        Ok(writer)
    }

    /// The memory of [`Writer::packer`], or 0 if this file needs no packing.
    pub(crate) fn packer_bytes(&self, arcs: usize) -> usize {
        let weighted = self.sections.header.weighting.is_some();
        if self.open_block.is_some() { Packer::bytes(arcs, weighted) } else { 0 }
    }

    /// A packer for so many arcs at a time.
    pub(crate) fn packer(&self, arcs: usize) -> Result<Packer<'a>> {
        let Sections { header, path, .. } = &self.sections;
        Packer::new(self.layout, path, arcs, header.compressed, header.weighting.is_some())
    }

    /// Takes the next labels out of `encoder`.
    #[inline]
    pub(crate) fn push_labels(&mut self, encoder: &mut LabelEncoder) -> Result<()> {
        self.labels += encoder.count;
        self.push_indexed(&encoder.bytes, &encoder.starts)?;
        encoder.clear();
        Ok(())
    }

    /// Says what the weights mean. A weighted graph needs this between its labels and its arcs.
    pub(crate) fn start_weights(&mut self, places: i32, rounded: bool) -> Result<()> {
        self.end_labels()?;
        let (arcs, blocks) = (self.layout.arcs(), self.layout.arcs().div_ceil(BLOCK_ARCS as u64));
        let most = match self.sections.header.compressed {
            true => [blocks * MAX_BLOCK_BYTES as u64, 8 * blocks],
            false => [4 * arcs, 0],
        };
        let Sections { file, path, start, .. } = self.sections;
        let start = start + most.iter().map(|bytes| bytes.next_multiple_of(ALIGN)).sum::<u64>();
        self.weights = Some(WeightWriter {
            sections: Sections::new(file, path, Part::Weights, start, Header::default()),
            weighting: Weighting { places, rounded, min: if arcs == 0 { 0 } else { u64::MAX }, max: 0 },
            widths: Vec::new(),
        });
        Ok(())
    }

    /// The next arcs, cut anywhere, with their weights if the graph has them.
    pub(crate) fn push_arcs(&mut self, mut targets: &[u32], mut weights: &[u64]) -> Result<()> {
        self.end_labels()?;
        while let Some(block) = &mut self.open_block {
            let count = targets.len().min(BLOCK_ARCS - block.targets.len());
            block.targets.extend_from_slice(targets.split_off(..count).unwrap_or_default());
            block.weights.extend_from_slice(weights.split_off(..count).unwrap_or_default());
            if block.targets.len() < BLOCK_ARCS {
                return Ok(());
            }
            self.close_block()?;
        }
        self.arcs += targets.len() as u64;
        self.sections.push(bytemuck::cast_slice(targets))
    }

    /// Takes the next blocks out of `packer`. If it has any, the arcs so far fill whole blocks.
    pub(crate) fn push_blocks(&mut self, packer: &mut Packer) -> Result<()> {
        self.end_labels()?;
        self.arcs += packer.count;
        self.push_indexed(&packer.arcs, &packer.starts)?;
        if let Some(WeightWriter { sections, weighting, widths }) = &mut self.weights {
            weighting.min = weighting.min.min(packer.extremes.0);
            weighting.max = weighting.max.max(packer.extremes.1);
            widths.extend_from_slice(&packer.widths);
            sections.push(&packer.weights)?;
        }
        packer.clear();
        Ok(())
    }

    /// Writes the header, without which the file is no graph, and returns the file's length.
    pub(crate) fn finish(mut self) -> Result<u64> {
        self.end_labels()?;
        self.close_block()?;
        if (self.labels, self.arcs) != (self.layout.nodes(), self.layout.arcs()) {
            let cause = format!("{} labels and {} arcs do not match the degrees", self.labels, self.arcs);
            return Err(Error::Internal { cause });
        }
        self.close_with_index()?;
        let Sections { file, path, mut header, start, .. } = self.sections;
        match self.weights {
            Some(weights) => weights.finish(start, &mut header)?,
            None if header.weighting.is_some() => return Err(Error::Internal { cause: "no weights".into() }),
            None => {}
        }
        file.set_len(header.file_bytes()).map_err(Error::io(path, "write the graph"))?;
        sys::write_at(file, &header.encode(), 0).map_err(Error::io(path, "write the graph"))?;
        Ok(header.file_bytes())
    }

    fn close_block(&mut self) -> Result<()> {
        let Some(mut block) = self.open_block.take_if(|block| !block.targets.is_empty()) else {
            return Ok(());
        };
        block.packer.pack(self.arcs, &block.targets, &block.weights)?;
        self.push_blocks(&mut block.packer)?;
        block.targets.clear();
        block.weights.clear();
        self.open_block = Some(block);
        Ok(())
    }

    /// Appends `bytes`, in which blocks begin at `starts`.
    #[inline]
    fn push_indexed(&mut self, bytes: &[u8], starts: &[usize]) -> Result<()> {
        let before = self.sections.len();
        self.index.extend(starts.iter().map(|&start| before + start as u64));
        self.sections.push(bytes)
    }

    fn end_labels(&mut self) -> Result<()> {
        if self.sections.done == Part::Labels as usize { self.close_with_index() } else { Ok(()) }
    }

    fn close_with_index(&mut self) -> Result<()> {
        self.sections.close()?;
        self.sections.push(bytemuck::cast_slice(&std::mem::take(&mut self.index)))?;
        self.sections.close()
    }
}

impl WeightWriter<'_> {
    /// Ends both sections, moves them to `start` and enters them in `header`.
    fn finish(mut self, start: u64, header: &mut Header) -> Result<()> {
        if self.widths.len() as u64 != header.arcs.div_ceil(BLOCK_ARCS as u64) {
            return Err(Error::Internal { cause: "some arcs have no weights".into() });
        }
        let gap = self.sections.start - start;
        self.sections.close()?;
        self.sections.push(&self.widths)?;
        self.sections.close()?;
        header.weighting = Some(self.weighting);
        for part in [Part::Weights, Part::WeightWidths] {
            let section = self.sections.header.section(part);
            header.sections[part as usize] = Section { offset: section.offset - gap, ..section };
        }
        let Sections { file, path, mut buffer, .. } = self.sections;
        for offset in (start..header.file_bytes()).step_by(BUFFER_BYTES).take_while(|_| gap > 0) {
            buffer.resize((header.file_bytes() - offset).min(BUFFER_BYTES as u64) as usize, 0);
            sys::read_at(file, &mut buffer, offset + gap)
                .and_then(|()| sys::write_at(file, &buffer, offset))
                .map_err(Error::io(path, "write the graph"))?;
        }
        Ok(())
    }
}

impl<'a> Sections<'a> {
    /// Begins with the section `first`, at `start` in the file.
    fn new(file: &'a File, path: &'a Path, first: Part, start: u64, header: Header) -> Sections<'a> {
        let (buffer, checksum) = (Vec::with_capacity(2 * BUFFER_BYTES), crc32fast::Hasher::new());
        Sections { file, path, header, done: first as usize, start, offset: start, buffer, checksum }
    }

    /// The length of the current section so far.
    fn len(&self) -> u64 {
        self.offset + self.buffer.len() as u64 - self.start
    }

    #[inline]
    fn push(&mut self, bytes: &[u8]) -> Result<()> {
        if self.buffer.len() + bytes.len() < BUFFER_BYTES {
            self.buffer.extend_from_slice(bytes);
            return Ok(());
        }
        self.write(bytes)
    }

    /// Writes the buffer and then `bytes`.
    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        for bytes in [&self.buffer[..], bytes] {
            self.checksum.update(bytes);
            sys::write_at(self.file, bytes, self.offset).map_err(Error::io(self.path, "write the graph"))?;
            self.offset += bytes.len() as u64;
        }
        self.buffer.clear();
        Ok(())
    }

    fn close(&mut self) -> Result<()> {
        self.write(&[])?;
        let checksum = std::mem::take(&mut self.checksum).finalize();
        self.header.sections[self.done] = Section { offset: self.start, len: self.len(), checksum };
        self.done += 1;
        self.offset = self.offset.next_multiple_of(ALIGN);
        self.start = self.offset;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::basics::bits::Bits;
    use crate::basics::context::Context;
    use crate::basics::label::Key;
    use crate::store::{Class, Demand, Graph, Stored};

    struct Only(Bits);

    impl Demand for Only {
        fn listening(&self) -> &Bits {
            &self.0
        }

        fn pending(&self) -> &[u32] {
            &[]
        }
    }

    /// The file is 18 GB long, but all lists except the last are a hole in it.
    #[test]
    #[cfg_attr(windows, ignore = "Windows would write the hole")]
    fn a_list_past_two_to_the_32_arcs_is_written_and_read() {
        let (nodes, degree, context) = (70_000, 65_000, Context::new());
        let layout = Layout::new(false, vec![Class { nodes, in_degree: degree, out_degree: degree }]);
        let (file, path) = (tempfile::tempfile().unwrap(), Path::new("sparse"));
        let mut writer = Writer::new(&file, path, &layout, false, false).unwrap();
        let mut labels = LabelEncoder::default();
        (0..nodes).for_each(|v| labels.push(v, Key::Number(v.into())).unwrap());
        writer.push_labels(&mut labels).unwrap();
        writer.end_labels().unwrap();
        writer.arcs = layout.range(nodes - 1).start;
        writer.sections.offset += 4 * writer.arcs;
        assert!(writer.arcs > 1 << 32);
        let last: Vec<u32> = (0..degree).collect();
        writer.push_arcs(&last, &[]).unwrap();
        writer.finish().unwrap();

        let graph = Graph::from_file(file, path.into(), &context).unwrap();
        assert_eq!(graph.edges(), 2_275_000_000);
        let mut scanned = Vec::new();
        let keep = |_, list: &[u32]| {
            scanned.extend_from_slice(list);
            Ok(())
        };
        graph.scan(nodes - 1..nodes, "", &context, keep).unwrap();
        assert!(scanned == last);
        let stored = Stored { graph: &graph, step: None };
        let mut lists = stored.open(stored.least_bytes(), &context).unwrap();
        assert!(lists.get(nodes - 1, &Only(Bits::full(nodes).unwrap())).unwrap().0.nodes == last);
    }
}
