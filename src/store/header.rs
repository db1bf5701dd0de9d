//! The first bytes of a graph file: what it is, and where its sections lie.

/// The first eight bytes. The line ends and the high bit show a transfer in text mode.
pub(super) const MAGIC: [u8; 8] = *b"\x89TSS\r\n\x1a\n";
pub(super) const VERSION: u32 = 1;
pub(super) const HEADER_BYTES: usize = 192;
/// Each section starts at a multiple of this.
pub(super) const ALIGN: u64 = 64;

const DIRECTED: u32 = 1;
const COMPRESSED: u32 = 2;
const TABLE_AT: usize = 32;
const ENTRY_BYTES: usize = 24;
const CHECKSUM_AT: usize = HEADER_BYTES - 4;

/// The sections, in file order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Part {
    Classes,
    Labels,
    LabelIndex,
    Arcs,
    ArcIndex,
}

impl Part {
    pub(super) const ALL: [Part; 5] =
        [Part::Classes, Part::Labels, Part::LabelIndex, Part::Arcs, Part::ArcIndex];

    pub(super) fn name(self) -> &'static str {
        ["degree classes", "labels", "label index", "arcs", "arc index"][self as usize]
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
    pub(super) sections: [Section; 5],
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

    /// The length of the whole file.
    pub(super) fn file_bytes(&self) -> u64 {
        let last = self.section(Part::ArcIndex);
        last.offset + last.len
    }

    pub(super) fn encode(&self) -> [u8; HEADER_BYTES] {
        let flags = u32::from(self.directed) * DIRECTED + u32::from(self.compressed) * COMPRESSED;
        let mut bytes = [0; HEADER_BYTES];
        let mut put = |at: usize, field: &[u8]| bytes[at..at + field.len()].copy_from_slice(field);
        put(0, &MAGIC);
        put(8, &VERSION.to_le_bytes());
        put(12, &flags.to_le_bytes());
        put(16, &self.nodes.to_le_bytes());
        put(24, &self.arcs.to_le_bytes());
        for (index, section) in self.sections.iter().enumerate() {
            let at = TABLE_AT + index * ENTRY_BYTES;
            put(at, &section.offset.to_le_bytes());
            put(at + 8, &section.len.to_le_bytes());
            put(at + 16, &section.checksum.to_le_bytes());
        }
        let checksum = crc32fast::hash(&bytes[..CHECKSUM_AT]);
        bytes[CHECKSUM_AT..].copy_from_slice(&checksum.to_le_bytes());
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
        if bytes.len() < HEADER_BYTES {
            return damaged("the file is truncated inside its header");
        }
        let header = Header {
            directed: u32_at(12) & DIRECTED != 0,
            compressed: u32_at(12) & COMPRESSED != 0,
            nodes: u64_at(16),
            arcs: u64_at(24),
            sections: std::array::from_fn(|index| {
                let at = TABLE_AT + index * ENTRY_BYTES;
                Section { offset: u64_at(at), len: u64_at(at + 8), checksum: u32_at(at + 16) }
            }),
        };
        // This covers the checksum, the version, unknown flags and the reserved bytes.
        if header.encode() != bytes[..HEADER_BYTES] {
            return damaged("the header is damaged: it fails its checksum");
        }
        let mut end = HEADER_BYTES as u64;
        for section in header.sections {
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
