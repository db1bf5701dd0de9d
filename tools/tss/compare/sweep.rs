//! Lists and ranges of threshold rules, such as `const:1..10,majority`, and of amounts.

use crate::values::{Threshold, path_in};

const MAX_STEPS: u64 = 1000;

/// The most steps in a range of a curve.
const CURVE_STEPS: u64 = 25;

/// The rules that one `--threshold` names.
#[derive(Clone)]
pub struct Sweep(pub Vec<Threshold>);

/// A bare value continues the rule before it (`const:2,5`), and `file:` takes all that follows,
/// since a path may hold commas.
pub fn parse(text: &str) -> Result<Sweep, String> {
    let mut rules = Vec::new();
    let mut family = None;
    let mut rest = Some(text);
    while let Some(list) = rest.take().map(str::trim_start) {
        if path_in(list).is_some() {
            rules.push(list.parse()?);
            break;
        }
        let item = list.split_once(',').map_or(list, |(item, more)| {
            rest = Some(more);
            item
        });
        let is_value = item.starts_with(|c: char| c.is_ascii_digit() || c == '.');
        let (name, value) = match item.trim_end().split_once(':') {
            Some((name, value)) => (Some(name), value),
            None => (family.filter(|_| is_value), item.trim_end()),
        };
        family = name;
        match name {
            None => rules.push(value.parse()?),
            Some(name) => {
                for value in expand(value, false)? {
                    rules.push(format!("{name}:{value}").parse()?);
                }
            }
        }
    }
    Ok(Sweep(rules))
}

/// The amounts that one of `--budget`, `--cover` and `--within` names.
#[derive(Clone)]
pub struct Points(pub Vec<String>);

/// A list of amounts and ranges. A long range is thinned to evenly spaced values and its ends.
pub fn parse_points(text: &str) -> Result<Points, String> {
    let items = text.split(',').map(|item| expand(item.trim(), true));
    Ok(Points(items.collect::<Result<Vec<_>, _>>()?.concat()))
}

/// `1..3` is 1, 2 and 3. The step is one in the last decimal place: `0.1..0.3` is 0.1, 0.2 and 0.3.
fn expand(value: &str, thin: bool) -> Result<Vec<String>, String> {
    let Some((first, last)) = value.split_once("..") else { return Ok(vec![value.to_owned()]) };
    let ends = [first, last].map(|end| end.split_once('.').unwrap_or((end, "")));
    let places = ends[0].1.len().max(ends[1].1.len());
    let scaled = ends.map(|(whole, part)| format!("{whole}{part:0<places$}").parse::<u64>().ok());
    match scaled {
        [Some(low), Some(high)] if !first.is_empty() && low <= high && (thin || high - low < MAX_STEPS) => {
            let spell = |step: u64| {
                let mut digits = format!("{step:0width$}", width = places + 1);
                if places > 0 {
                    digits.insert(digits.len() - places, '.');
                }
                digits
            };
            let stride = if thin { (high - low).div_ceil(CURVE_STEPS).max(1) } else { 1 };
            Ok((low..high).step_by(stride as usize).chain([high]).map(spell).collect())
        }
        _ => Err(format!(
            "{value:?} is no rising range of at most {MAX_STEPS} values; write one such as 1..10"
        )),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spelled(text: &str) -> String {
        parse(text).unwrap().0.iter().map(Threshold::as_str).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ranges_and_lists_expand_in_order() {
        assert_eq!(spelled("const:1..3,7, majority"), "const:1 const:2 const:3 const:7 majority");
        assert_eq!(spelled("fraction:0.09..0.11"), "fraction:0.09 fraction:0.10 fraction:0.11");
        assert_eq!(spelled("degree,file:a,b..c"), "degree file:a,b..c");
        assert_eq!(parse_points("1..3, 7").unwrap().0, ["1", "2", "3", "7"]);
        assert_eq!(parse_points("0..500").unwrap().0[24..], ["480", "500"]);
        for text in
            ["", "3", "majority,3", "const:3..1", "const:1..", "const:..3", "const:1..99999", "const:1,"]
        {
            assert!(parse(text).is_err(), "{text}");
        }
    }
}
