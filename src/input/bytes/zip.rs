//! Zip archives. The directory is read one entry at a time, and members go through the decompressors
//! of other files, so both stay within the memory limit.

use std::fs::File;
use std::io::{self, BufReader, Cursor, ErrorKind, Read, Seek, SeekFrom};

use zip::CompressionMethod as Method;
use zip::result::ZipError;
use zip::unstable::read::ZipIterable;

use super::choose::Role;
use super::codec::{Codec, Reader};
use super::listing::{Choice, Listing};
use super::stream::{Metered, read_error, window_bytes};
use crate::basics::context::Context;
use crate::basics::error::{Error, Result};

const LOCAL_HEADER_BYTES: usize = 30;

/// What the directory says of a member.
pub(super) struct Item {
    header_start: u64,
    packed: u64,
    size: u64,
    checksum: u32,
    method: Method,
    encrypted: bool,
}

pub(super) fn list<'a>(name: &'a str, file: &File, context: &Context) -> Result<Listing<'a, Item>> {
    let failed = |error| match error {
        ZipError::Io(error) => read_error(name, None, error),
        error => Error::input(
            name,
            None,
            format!("the zip archive is cut short, damaged or of a kind that cannot be read ({error})"),
            "download it again, or unpack it first",
        ),
    };
    let mut directory = ZipIterable::try_new(BufReader::new(file), Default::default()).map_err(failed)?;
    let mut listing = Listing::new(name, context.spendable());
    for entry in directory.files().map_err(failed)? {
        let entry = entry.map_err(failed)?;
        if entry.is_file() {
            let path: Vec<u8> =
                entry.name_raw().iter().map(|&byte| if byte == b'\\' { b'/' } else { byte }).collect();
            let item = Item {
                header_start: entry.header_start(),
                packed: entry.compressed_size(),
                size: entry.size(),
                checksum: entry.crc32(),
                method: entry.compression(),
                encrypted: entry.encrypted(),
            };
            listing.add(&path, item)?;
        }
    }
    Ok(listing)
}

/// Calls `each` with the path, the role and the bytes of each of `choices`.
pub(super) fn read(
    name: &str,
    file: &File,
    choices: Vec<Choice<Item>>,
    context: &Context,
    each: &mut dyn FnMut(&str, Role, Reader) -> Result<()>,
) -> Result<()> {
    choices.into_iter().try_for_each(|Choice { path, role, content }| {
        let inner =
            content.open(file, window_bytes(context)).map_err(|error| read_error(name, None, error))?;
        let inner =
            Checked { inner, left: content.size, found: Default::default(), stated: content.checksum };
        each(&path, role, Box::new(Metered { inner, done: 0, total: Some(content.size), context }))
    })
}

impl Item {
    fn open<'a>(&self, mut file: &'a File, memory: u64) -> io::Result<Reader<'a>> {
        let refuse = |cause: String| Err(io::Error::other(Error::invalid(cause, "unpack the archive first")));
        if self.encrypted {
            return refuse("the graph in this zip archive is encrypted".to_owned());
        }
        let mut header = [0; LOCAL_HEADER_BYTES];
        file.seek(SeekFrom::Start(self.header_start))?;
        file.read_exact(&mut header)?;
        let [b'P', b'K', 3, 4, .., name_low, name_high, extra_low, extra_high] = header else {
            return Err(io::Error::new(ErrorKind::InvalidData, "a member is not where the directory says"));
        };
        let lengths = [[name_low, name_high], [extra_low, extra_high]].map(u16::from_le_bytes);
        file.seek_relative(lengths.into_iter().map(i64::from).sum())?;
        let mut packed = file.take(self.packed);
        let codec = match self.method {
            Method::STORE => return Ok(Box::new(packed)),
            Method::DEFLATE => return Ok(Box::new(flate2::read::DeflateDecoder::new(packed))),
            Method::DEFLATE64 => return Ok(Box::new(deflate64::Deflate64Decoder::new(packed))),
            Method::LZMA => {
                // A version and a length precede the five properties. A `.lzma` file has the size after them.
                let mut start = [0; 9];
                packed.read_exact(&mut start)?;
                let header = [&start[4..], &self.size.to_le_bytes()].concat();
                let state = liblzma::stream::Stream::new_lzma_decoder(memory)?;
                return Ok(Box::new(liblzma::read::XzDecoder::new_stream(
                    Cursor::new(header).chain(packed),
                    state,
                )));
            }
            Method::BZIP2 => Codec::Bzip2,
            Method::ZSTD | Method::ZSTD_DEPRECATED => Codec::Zstd,
            Method::XZ => Codec::Xz,
            method => {
                return refuse(format!("the graph is packed by a method that cannot be read ({method})"));
            }
        };
        codec.decoder(Box::new(packed), memory)
    }
}

/// Fails unless a member has the length and the checksum that the directory states.
struct Checked<'a> {
    inner: Reader<'a>,
    left: u64,
    found: crc32fast::Hasher,
    stated: u32,
}

impl Read for Checked<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let damaged = || io::Error::new(ErrorKind::InvalidData, "a member fails its checksum");
        let count = self.inner.read(buffer)?;
        self.found.update(&buffer[..count]);
        self.left = self.left.checked_sub(count as u64).ok_or_else(damaged)?;
        if count == 0 && !buffer.is_empty() && (self.left, self.found.clone().finalize()) != (0, self.stated)
        {
            return Err(damaged());
        }
        Ok(count)
    }
}
