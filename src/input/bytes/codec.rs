//! The kinds of compression, recognised by content.

use std::io::{self, BufReader, Read};

pub(super) const PACKED_BUFFER_BYTES: usize = 32 << 10;

pub(in crate::input) type Reader<'a> = Box<dyn Read + Send + 'a>;

#[derive(Clone, Copy, Debug)]
pub(super) enum Codec {
    Gzip,
    Zstd,
    Bzip2,
    Xz,
}

impl Codec {
    pub fn of(head: &[u8]) -> Option<Codec> {
        match head {
            [0x1F, 0x8B] | [0x1F, 0x8B, 8, ..] => Some(Codec::Gzip),
            // `pzstd` begins with a skippable frame.
            [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => Some(Codec::Zstd),
            [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', b'&', ..]
            | [b'B', b'Z', b'h', b'1'..=b'9', 0x17, ..] => Some(Codec::Bzip2),
            [0xFD, b'7', b'z', b'X', b'Z', ..] => Some(Codec::Xz),
            _ => None,
        }
    }

    /// Reads every member of a concatenation, with a window of at most `memory` bytes.
    pub fn decoder(self, packed: Reader<'_>, memory: u64) -> io::Result<Reader<'_>> {
        let packed = BufReader::with_capacity(PACKED_BUFFER_BYTES, packed);
        Ok(match self {
            Codec::Zstd => {
                let mut decoder = zstd::Decoder::with_buffer(packed)?;
                decoder.window_log_max(memory.ilog2().min(31))?;
                Box::new(decoder)
            }
            Codec::Gzip => {
                use flate2::bufread::GzDecoder;
                Members::boxed(packed, GzDecoder::new, GzDecoder::into_inner)
            }
            Codec::Bzip2 => {
                use bzip2::bufread::BzDecoder;
                Members::boxed(packed, BzDecoder::new, BzDecoder::into_inner)
            }
            Codec::Xz => {
                let state =
                    liblzma::stream::Stream::new_stream_decoder(memory, liblzma::stream::CONCATENATED)?;
                Box::new(liblzma::bufread::XzDecoder::new_stream(packed, state))
            }
        })
    }
}

/// Decodes one member after another. Zeros may follow each, as tapes and block devices leave them.
struct Members<P, D> {
    /// `None` at the end.
    decoder: Option<D>,
    start: fn(P) -> D,
    end: fn(D) -> P,
}

impl<'a, P: io::BufRead + 'a, D: Read + Send + 'a> Members<P, D> {
    fn boxed(packed: P, start: fn(P) -> D, end: fn(D) -> P) -> Reader<'a> {
        Box::new(Members { decoder: Some(start(packed)), start, end })
    }
}

impl<P: io::BufRead, D: Read> Read for Members<P, D> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.decoder.as_mut().map_or(Ok(0), |decoder| decoder.read(buffer))?;
            let Some(ended) = self.decoder.take_if(|_| count == 0 && !buffer.is_empty()) else {
                return Ok(count);
            };
            let mut packed = (self.end)(ended);
            self.decoder = loop {
                let rest = packed.fill_buf()?;
                match rest.iter().take_while(|&&byte| byte == 0).count() {
                    0 => break (!rest.is_empty()).then(|| (self.start)(packed)),
                    zeros => packed.consume(zeros),
                }
            };
        }
    }
}
