//! Sizes as people write them.

use crate::basics::error::{Error, Result};

/// The bytes in a size such as `512MiB`, for [`Context::with_memory`](crate::Context::with_memory).
///
/// `K`, `M`, `G`, `T` and `KiB` to `TiB` are powers of 1024; `kB` to `TB` are powers of 1000.
pub fn parse_size(text: &str) -> Result<u64> {
    let lower = text.trim().to_ascii_lowercase();
    let (number, unit) = lower.split_at(lower.find(char::is_alphabetic).unwrap_or(lower.len()));
    let power = |prefix| b"kmgt".iter().position(|&known| known == prefix).map(|at| at as i32 + 1);
    let scale = match *unit.as_bytes() {
        [] | [b'b'] => Some(1.0),
        [prefix] | [prefix, b'i'] | [prefix, b'i', b'b'] => power(prefix).map(|power| 1024f64.powi(power)),
        [prefix, b'b'] => power(prefix).map(|power| 1000f64.powi(power)),
        _ => None,
    };
    match (number.trim().parse::<f64>(), scale) {
        (Ok(number), Some(scale)) if number * scale >= 1.0 => Ok((number * scale) as u64),
        _ => Err(Error::invalid(
            format!("{text:?} is no size"),
            "give a positive size with a unit, such as 512MiB or 2G",
        )),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_binary_and_decimal_units() {
        let sizes = ["512MiB", "2G", "1.5 gi", "3MB", "4096"].map(|text| parse_size(text).unwrap());
        assert_eq!(sizes, [512 << 20, 2 << 30, 3 << 29, 3_000_000, 4096]);
        for text in ["", "G", "0", "-1G", "2X", "1e9", "inf", "nan", "2GiBs", "2é"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }
}
