//! The `.properties` file, which says how the `.graph` beside it is coded.

use std::io::Read;

use super::codes::Code;
use crate::basics::error::{Error, Result};
use crate::input::bytes::{Stream, read_error};
use crate::store::MAX_NODES;

/// More than any such file has.
const MAX_BYTES: u64 = 256 << 10;

/// No published graph refers further back than a few hundred nodes.
const MAX_WINDOW: u64 = 1 << 14;

pub(in crate::input) struct Properties {
    pub(super) nodes: u64,
    pub(super) arcs: u64,
    pub(super) little_endian: bool,
    /// How many nodes back a list may copy from.
    pub(super) window: u64,
    /// 0 if there are no intervals.
    pub(super) least_interval: u64,
    pub(super) outdegrees: Code,
    pub(super) references: Code,
    pub(super) block_counts: Code,
    pub(super) blocks: Code,
    pub(super) intervals: Code,
    pub(super) residuals: Code,
}

impl Properties {
    /// `None` if the file belongs to some other program.
    pub fn read(stream: Stream) -> Result<Option<Properties>> {
        let (file, mut bytes) = (&stream.name, Vec::new());
        stream
            .reader
            .take(MAX_BYTES)
            .read_to_end(&mut bytes)
            .map_err(|error| read_error(file, None, error))?;
        let text = String::from_utf8_lossy(&bytes);
        let get = |key: &str| {
            let pairs = text.lines().filter_map(|line| line.split_once(['=', ':']));
            pairs.rev().find_map(|(name, value)| (name.trim() == key).then(|| value.trim()))
        };
        let fail = |cause: String| {
            Error::input(file, None, cause, "write the graph as a BVGraph with the default codes")
        };
        match get("graphclass") {
            None => return Ok(None),
            Some(class) if class.ends_with("BVGraph") => {}
            Some(class) => return Err(fail(format!("the graph class {class:?} cannot be read"))),
        }
        let number = |key: &str, default: Option<u64>, most: u64| {
            let value = get(key).map_or(default, |value| value.parse().ok());
            value.filter(|&value| value <= most).ok_or_else(|| {
                let cause = format!("{key} is missing, or not a number up to {most}");
                Error::input(file, None, cause, "check that the file is whole")
            })
        };
        number("version", Some(0), 1)?;
        let zeta = Code::Zeta(number("zetak", Some(3), 32)?.max(1));
        let mut properties = Properties {
            nodes: number("nodes", None, MAX_NODES)?,
            arcs: number("arcs", None, u64::MAX)?,
            little_endian: get("endianness") == Some("little"),
            window: number("windowsize", Some(7), MAX_WINDOW)?,
            least_interval: number("minintervallength", Some(4), MAX_NODES)?,
            outdegrees: Code::Gamma,
            references: Code::Unary,
            block_counts: Code::Gamma,
            blocks: Code::Gamma,
            intervals: Code::Gamma,
            residuals: zeta,
        };
        let flags = get("compressionflags").unwrap_or_default().split('|').map(str::trim);
        for flag in flags.filter(|flag| !flag.is_empty() && !flag.starts_with("OFFSETS_")) {
            let unknown = || fail(format!("the compression flag {flag:?} cannot be read"));
            let (part, code) = flag.rsplit_once('_').ok_or_else(unknown)?;
            *match part {
                "OUTDEGREES" => &mut properties.outdegrees,
                "REFERENCES" => &mut properties.references,
                "BLOCK_COUNT" => &mut properties.block_counts,
                "BLOCKS" => &mut properties.blocks,
                "INTERVALS" => &mut properties.intervals,
                "RESIDUALS" => &mut properties.residuals,
                _ => return Err(unknown()),
            } = match code.as_bytes() {
                b"UNARY" => Code::Unary,
                b"GAMMA" => Code::Gamma,
                b"DELTA" => Code::Delta,
                b"NIBBLE" => Code::Nibble,
                b"ZETA" => zeta,
                &[b'Z', b'E', b'T', b'A', factor @ b'1'..=b'9'] => Code::Zeta(u64::from(factor - b'0')),
                _ => return Err(unknown()),
            };
        }
        // Only the Rust implementation states the byte order. It codes a block count as it does blocks.
        if get("endianness").is_some() {
            properties.block_counts = properties.blocks;
        }
        Ok(Some(properties))
    }
}
