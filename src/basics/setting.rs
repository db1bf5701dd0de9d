//! The settings that messages name, so that each front can spell them in its own way.

use std::fmt;
use std::ops::Range;

/// A setting that an error, a warning or a note names. It is displayed as its command-line flag.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Setting {
    /// In snake case, such as `time_limit`.
    pub name: &'static str,
    /// The value that is advised, where that is one of a few words. A switch has `yes`.
    pub value: Option<&'static str>,
    flag: &'static str,
}

const fn named(flag: &'static str, name: &'static str) -> Setting {
    Setting { name, value: None, flag }
}

const fn with(flag: &'static str, name: &'static str, value: &'static str) -> Setting {
    Setting { name, value: Some(value), flag }
}

/// A flag with a value comes before the same flag alone.
const SETTINGS: &[Setting] = &[
    named("-o", "output"),
    named("--accept", "accept"),
    named("--algorithm", "algorithm"),
    with("--bound", "bound", "yes"),
    named("--budget", "budget"),
    named("--checkpoint", "checkpoint"),
    named("--columns", "columns"),
    named("--costs", "costs"),
    named("--cover", "cover"),
    named("--default-accept", "default_accept"),
    named("--default-cost", "default_cost"),
    named("--default-threshold", "default_threshold"),
    named("--default-value", "default_value"),
    named("--delimiter", "delimiter"),
    with("--directed", "directed", "yes"),
    named("--encoding", "encoding"),
    named("--epsilon", "epsilon"),
    named("--exclude", "exclude"),
    with("--force", "force", "yes"),
    named("--format", "format"),
    with("--header yes", "header", "yes"),
    with("--header no", "header", "no"),
    named("--header", "header"),
    named("--improve", "improve"),
    named("--include", "include"),
    named("--labels", "labels"),
    named("--memory", "memory"),
    with("--model ic", "model", "ic"),
    with("--model lt", "model", "lt"),
    named("--model", "model"),
    named("--nodes", "nodes"),
    with("--repeats max", "repeats", "max"),
    with("--repeats sum", "repeats", "sum"),
    named("--repeats", "repeats"),
    named("--scenarios", "scenarios"),
    named("--sheet", "sheet"),
    with("--spontaneous no", "spontaneous", "no"),
    named("--start", "start"),
    named("--threads", "threads"),
    named("--threshold", "threshold"),
    named("--time-limit", "time_limit"),
    named("--tmp-dir", "tmp_dir"),
    named("--trace", "trace"),
    with("--transmit weights", "transmit", "weights"),
    named("--transmit", "transmit"),
    named("--values", "values"),
    with("--weights auto", "weights", "auto"),
    with("--weights count", "weights", "count"),
    named("--weights", "weights"),
    named("--within", "within"),
];

impl Setting {
    /// A warning or a note, with each setting as `spell` writes it. Errors have
    /// [`Error::spelled`](crate::Error::spelled).
    pub fn spell_all(message: &str, mut spell: impl FnMut(Setting) -> String) -> String {
        let (mut spelled, mut done) = (String::new(), 0);
        for (place, setting) in Setting::all_in(message) {
            spelled.extend([&message[done..place.start], &spell(setting)]);
            done = place.end;
        }
        spelled + &message[done..]
    }

    /// A setting is a whole word, outside the quotes in which messages show input.
    pub(crate) fn all_in(message: &str) -> impl Iterator<Item = (Range<usize>, Setting)> {
        let (mut is_quoted, mut previous) = (false, ' ');
        message.char_indices().filter_map(move |(start, character)| {
            let before = std::mem::replace(&mut previous, character);
            is_quoted ^= character == '"' && before != '\\';
            let is_here = |setting: &&Setting| {
                let after = message[start..].strip_prefix(setting.flag);
                after.is_some_and(|after| {
                    !after.starts_with(|next: char| next.is_alphanumeric() || next == '-')
                })
            };
            let may_start = character == '-' && !is_quoted && matches!(before, ' ' | '(');
            let setting = may_start.then(|| SETTINGS.iter().find(is_here))??;
            Some((start..start + setting.flag.len(), *setting))
        })
    }
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.flag)
    }
}

#[cfg(test)]
mod tests {
    use crate::Error;

    #[test]
    fn an_error_gives_its_settings_and_leaves_paths_and_input_alone() {
        let error =
            Error::input("a --force b", Some(2), "\"x --memory\" is odd", "pass --header no or --time-limit");
        let found: Vec<_> = error.settings().iter().map(|setting| (setting.name, setting.value)).collect();
        assert_eq!(found, [("header", Some("no")), ("time_limit", None)]);
        assert_eq!(error.spelled(|setting| setting.to_string()), error.to_string());
        assert_eq!(
            error.spelled(|setting| setting.name.to_uppercase()),
            "a --force b, line 2: \"x --memory\" is odd; pass HEADER or TIME_LIMIT"
        );
    }
}
