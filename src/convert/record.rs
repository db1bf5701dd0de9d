//! Labels as bytes that sort as the labels do, and as records in streams.
//!
//! A record is a 32-bit id, a 32-bit length and the label's bytes.

use super::spill::{Lanes, Reader};
use crate::basics::error::{Error, Result};
use crate::basics::label::{Key, MAX_LABEL_BYTES};

const NUMBER: u8 = 0;
const TEXT: u8 = 1;

pub(super) const HEADER: usize = 8;
pub(super) const NUMBER_BYTES: usize = 9;
pub(super) const MAX_BYTES: usize = HEADER + 1 + MAX_LABEL_BYTES;

#[inline]
pub(super) fn encode_number(number: u64) -> [u8; NUMBER_BYTES] {
    let mut bytes = [NUMBER; NUMBER_BYTES];
    bytes[1..].copy_from_slice(&number.to_be_bytes());
    bytes
}

#[inline]
pub(super) fn encode(key: Key, bytes: &mut Vec<u8>) {
    match key {
        Key::Number(number) => bytes.extend_from_slice(&encode_number(number)),
        Key::Text(text) => {
            bytes.push(TEXT);
            bytes.extend_from_slice(text.as_bytes());
        }
    }
}

#[inline]
pub(super) fn as_number(label: &[u8]) -> Option<u64> {
    Some(u64::from_be_bytes(label.strip_prefix(&[NUMBER])?.try_into().ok()?))
}

#[inline]
pub(super) fn decode(label: &[u8]) -> Result<Key<'_>> {
    as_number(label)
        .map(Key::Number)
        .or_else(|| str::from_utf8(label.strip_prefix(&[TEXT])?).ok().map(Key::Text))
        .ok_or_else(|| Error::Internal { cause: "a label changed in scratch storage".into() })
}

#[inline]
pub(super) fn header(id: u32, label: &[u8]) -> [u8; HEADER] {
    bytemuck::cast([id, label.len() as u32])
}

/// The id and the label of the record that `bytes` start with.
#[inline]
pub(super) fn parse(bytes: &[u8]) -> (u32, &[u8]) {
    let [id, length]: [u32; 2] = bytemuck::pod_read_unaligned(&bytes[..HEADER]);
    (id, &bytes[HEADER..HEADER + length as usize])
}

#[inline]
pub(super) fn write(lanes: &mut Lanes, lane: usize, id: u32, label: &[u8]) -> Result<()> {
    lanes.write(lane, &header(id, label))?;
    lanes.write(lane, label)
}

/// Reads the next record's label into `label`, and returns its id.
#[inline]
pub(super) fn read(reader: &mut Reader, label: &mut Vec<u8>) -> Result<Option<u32>> {
    if reader.is_done() {
        return Ok(None);
    }
    let mut header = [0u32; 2];
    reader.read(bytemuck::cast_slice_mut(&mut header))?;
    label.resize(header[1] as usize, 0);
    reader.read(label)?;
    Ok(Some(header[0]))
}
