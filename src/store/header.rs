//! The first bytes of a graph file: what it is, and where its sections lie.

use super::weights::{MAX_PLACES, Weighting};

/// The first eight bytes. The line ends and the high bit show a transfer in text mode.
pub(super) const MAGIC: [u8; 8] = *b"\x89TSS\r\n\x1a\n";
/// The newest version. It is that of weighted graphs; all others are written as version 1.
pub(super) const VERSION: u32 = 2;
pub(super) const MAX_HEADER_BYTES: usize = 256;
/// Each section starts at a multiple of this.
pub(super) const ALIGN: u64 = 64;

const DIRECTED: u32 = 1;
const COMPRESSED: u32 = 2;
const ROUNDED: u32 = 4;
const TABLE_AT: usize = 32;
const ENTRY_BYTES: usize = 24;
const WEIGHTING_AT: usize = 200;

/// The sections, in file order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Part {
    Classes,
    Labels,
    LabelIndex,
    Arcs,
    ArcIndex,
    Weights,
    WeightWidths,
}

impl Part {
    const ALL: [Part; 7] = [
        Part::Classes,
        Part::Labels,
        Part::LabelIndex,
        Part::Arcs,
        Part::ArcIndex,
        Part::Weights,
        Part::WeightWidths,
    ];

    pub(super) fn name(self) -> &'static str {
        ["degree classes", "labels", "label index", "arcs", "arc index", "weights", "weight widths"]
            [self as usize]
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Section {
    pub(super) offset: u64,
    pub(super) len: u64,
    pub(super) checksum: u32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Header {
    pub(super) directed: bool,
    pub(super) compressed: bool,
    pub(super) nodes: u64,
    pub(super) arcs: u64,
    pub(super) weighting: Option<Weighting>,
    pub(super) sections: [Section; Part::ALL.len()],
}

/// Why bytes are not a header that this release reads.
#[derive(Debug)]
pub(super) enum Refusal {
    Newer(u32),
    Damaged(String),
}

impl Header {
    pub(super) fn section(&self, part: Part) -> Section {
        self.sections[part as usize]
    }

    pub(super) fn version(&self) -> u32 {
        if self.weighting.is_some() { 2 } else { 1 }
    }

    /// The length of the header itself.
    pub(super) fn bytes(&self) -> usize {
        if self.weighting.is_some() { MAX_HEADER_BYTES } else { 192 }
    }

    /// The sections that this version has.
    pub(super) fn parts(&self) -> &'static [Part] {
        if self.weighting.is_some() { &Part::ALL } else { &Part::ALL[..Part::Weights as usize] }
    }

    /// The length of the whole file.
    pub(super) fn file_bytes(&self) -> u64 {
        let last = self.sections[self.parts().len() - 1];
        last.offset + last.len
    }

    pub(super) fn encode(&self) -> Vec<u8> {
        let rounded = self.weighting.is_some_and(|weighting| weighting.rounded);
        let flags = u32::from(self.directed) * DIRECTED
            + u32::from(self.compressed) * COMPRESSED
            + u32::from(rounded) * ROUNDED;
        let mut bytes = vec![0; self.bytes() - 4];
        let mut put = |at: usize, field: &[u8]| bytes[at..at + field.len()].copy_from_slice(field);
        put(0, &MAGIC);
        put(8, &self.version().to_le_bytes());
        put(12, &flags.to_le_bytes());
        put(16, &self.nodes.to_le_bytes());
        put(24, &self.arcs.to_le_bytes());
        for &part in self.parts() {
            let (at, section) = (TABLE_AT + part as usize * ENTRY_BYTES, self.section(part));
            put(at, &section.offset.to_le_bytes());
            put(at + 8, &section.len.to_le_bytes());
            put(at + 16, &section.checksum.to_le_bytes());
        }
        if let Some(weighting) = self.weighting {
            put(WEIGHTING_AT, &weighting.min.to_le_bytes());
            put(WEIGHTING_AT + 8, &weighting.max.to_le_bytes());
            put(WEIGHTING_AT + 16, &weighting.places.to_le_bytes());
        }
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes
    }

    /// Reads the header from the first bytes of a file that is `file_bytes` long.
    pub(super) fn decode(bytes: &[u8], file_bytes: u64) -> Result<Header, Refusal> {
        let damaged = |cause: &str| Err(Refusal::Damaged(cause.to_owned()));
        if bytes.is_empty() {
            return damaged("the file is empty, so it is not a .tss graph file");
        }
        if !bytes.starts_with(&MAGIC[..bytes.len().min(MAGIC.len())]) {
            return damaged("not a .tss graph file: it does not start with the format's magic bytes");
        }
        let u32_at = |at: usize| bytemuck::pod_read_unaligned::<u32>(&bytes[at..at + 4]);
        let u64_at = |at: usize| bytemuck::pod_read_unaligned::<u64>(&bytes[at..at + 8]);
        if bytes.len() >= 12 && u32_at(8) > VERSION {
            return Err(Refusal::Newer(u32_at(8)));
        }
        let weighting = (bytes.len() >= 12 && u32_at(8) == 2).then(Weighting::default);
        let mut header = Header { weighting, ..Header::default() };
        if bytes.len() < header.bytes() {
            return damaged("the file is truncated inside its header");
        }
        (header.directed, header.compressed) = (u32_at(12) & DIRECTED != 0, u32_at(12) & COMPRESSED != 0);
        (header.nodes, header.arcs) = (u64_at(16), u64_at(24));
        for &part in header.parts() {
            let at = TABLE_AT + part as usize * ENTRY_BYTES;
            header.sections[part as usize] =
                Section { offset: u64_at(at), len: u64_at(at + 8), checksum: u32_at(at + 16) };
        }
        header.weighting = weighting.map(|_| Weighting {
            min: u64_at(WEIGHTING_AT),
            max: u64_at(WEIGHTING_AT + 8),
            places: u32_at(WEIGHTING_AT + 16).cast_signed(),
            rounded: u32_at(12) & ROUNDED != 0,
        });
        // This covers the checksum, the version, unknown flags and the reserved bytes.
        if header.encode() != bytes[..header.bytes()] {
            return damaged("the header is damaged: it fails its checksum");
        }
        if header.weighting.is_some_and(|weighting| !(-MAX_PLACES..=MAX_PLACES).contains(&weighting.places)) {
            return damaged("the header is damaged: the unit of its weights is out of range");
        }
        let mut end = header.bytes() as u64;
        for section in header.parts().iter().map(|&part| header.section(part)) {
            match section.offset.checked_add(section.len) {
                Some(next) if end.checked_next_multiple_of(ALIGN) == Some(section.offset) => end = next,
                _ => return damaged("the header is damaged: its sections do not follow one another"),
            }
        }
        match file_bytes.cmp(&end) {
            std::cmp::Ordering::Equal => Ok(header),
            std::cmp::Ordering::Less => {
                damaged(&format!("the file is truncated: it has {file_bytes} of its {end} bytes"))
            }
            std::cmp::Ordering::Greater => {
                damaged(&format!("the file is damaged: it has {file_bytes} bytes, and its header says {end}"))
            }
        }
    }
}
