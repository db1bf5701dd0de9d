//! Lists and ranges of threshold rules, such as `const:1..10,majority`, and of amounts. The Python
//! package includes this file too.

const MAX_STEPS: u64 = 1000;

/// The most steps in a range of a curve.
const CURVE_STEPS: u64 = 25;

/// The path in a rule that names a file.
pub fn path_in(rule: &str) -> Option<&str> {
    rule.strip_prefix("file:").or(rule.strip_prefix("shares:"))
}

/// A bare value continues the rule before it (`const:2,5`), and `file:` takes all that follows,
/// since a path may hold commas.
pub fn rules(text: &str) -> Result<Vec<String>, String> {
    let mut rules = Vec::new();
    let mut family = None;
    let mut rest = Some(text);
    while let Some(list) = rest.take().map(str::trim_start) {
        if path_in(list).is_some() {
            rules.push(list.to_owned());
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
            None => rules.push(value.to_owned()),
            Some(name) => {
                for value in expand(value, false)? {
                    rules.push(format!("{name}:{value}"));
                }
            }
        }
    }
    Ok(rules)
}

/// A list of amounts and ranges. A long range is thinned to evenly spaced values and its ends.
pub fn amounts(text: &str) -> Result<Vec<String>, String> {
    let items = text.split(',').map(|item| expand(item.trim(), true));
    Ok(items.collect::<Result<Vec<_>, _>>()?.concat())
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
        rules(text).unwrap().join(" ")
    }

    #[test]
    fn ranges_and_lists_expand_in_order() {
        assert_eq!(spelled("const:1..3,7, majority"), "const:1 const:2 const:3 const:7 majority");
        assert_eq!(spelled("fraction:0.09..0.11"), "fraction:0.09 fraction:0.10 fraction:0.11");
        assert_eq!(spelled("degree,file:a,b..c"), "degree file:a,b..c");
        assert_eq!(amounts("1..3, 7").unwrap(), ["1", "2", "3", "7"]);
        assert_eq!(amounts("0..500").unwrap()[24..], ["480", "500"]);
        for text in
            ["", "3", "majority,3", "const:3..1", "const:1..", "const:..3", "const:1..99999", "const:1,"]
        {
            let is_rule = |rule: &String| rule.parse::<targetset::Rule>().is_ok();
            assert!(!rules(text).is_ok_and(|rules| rules.iter().all(is_rule)), "{text}");
        }
    }
}
