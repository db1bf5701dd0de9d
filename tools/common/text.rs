//! Numbers and untrusted text, spelled for a person.

use std::time::Duration;

/// Whether a label could move the cursor, hide or reorder text with this character.
pub fn is_dangerous(c: char) -> bool {
    let reorders =
        matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    // XML forbids the last two.
    c.is_control() || reorders || matches!(c, '\u{fffe}' | '\u{ffff}')
}

/// Spells out the dangerous characters.
pub fn escape(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if is_dangerous(c) {
            safe.extend(c.escape_default());
        } else {
            safe.push(c);
        }
    }
    safe
}

/// `1,234,567`
pub fn grouped(number: impl Into<u64>) -> String {
    let mut digits = number.into().to_string();
    for at in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(at, ',');
    }
    digits
}

/// `1 node`, `1,234 nodes`
pub fn counted(number: impl Into<u64>, noun: &str) -> String {
    let number = number.into();
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}

/// `34 nodes, 78 edges, undirected`
pub fn shape(nodes: impl Into<u64>, edges: u64, directed: bool, weighted: bool) -> String {
    let kind = if directed { "directed" } else { "undirected" };
    let weights = if weighted { ", weighted" } else { "" };
    format!("{}, {}, {kind}{weights}", counted(nodes, "node"), counted(edges, "edge"))
}

/// `0.012 s`, `12.3 s`
pub fn seconds(time: Duration) -> String {
    let seconds = time.as_secs_f64();
    format!("{seconds:.*} s", if seconds < 10.0 { 3 } else { 1 })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_are_grouped_from_the_right() {
        let spelled = [0u64, 999, 1000, 123_456, 1_234_567].map(grouped);
        assert_eq!(spelled, ["0", "999", "1,000", "123,456", "1,234,567"]);
    }

    #[test]
    fn only_dangerous_characters_are_escaped() {
        assert_eq!(escape("a\x1b[2J\n\u{9b}\u{202e}"), r"a\u{1b}[2J\n\u{9b}\u{202e}");
        assert_eq!(escape("Zoë \"東京\""), "Zoë \"東京\"");
    }
}
