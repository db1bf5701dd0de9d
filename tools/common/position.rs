//! Where a long run is, as one plain line.

use std::time::Duration;

use targetset::Unit;

use super::console::bytes;
use super::text::{grouped, seconds};

/// The share of a stage from which its speed tells the time that is left.
const TELLING_SHARE: f64 = 0.02;

/// The last report of progress. Times count from the start of the program.
#[derive(Default)]
pub struct Position {
    stage: &'static str,
    /// When the stage began, and how much was done then.
    began: (Duration, u64),
    reported: Duration,
    done: u64,
    total: Option<u64>,
    unit: Option<Unit>,
    best: Option<String>,
}

impl Position {
    pub fn update(
        &mut self,
        stage: &'static str,
        done: u64,
        total: Option<u64>,
        unit: Unit,
        best: Option<String>,
        now: Duration,
    ) {
        let is_new_stage = stage != self.stage || total != self.total;
        let began = if is_new_stage { (now, done) } else { self.began };
        let best = best.or(self.best.take());
        *self = Position { stage, began, reported: now, done, total, unit: Some(unit), best };
    }

    /// Such as "searching, 40%, about 90 s left; best 1,648; after 60.0 s".
    pub fn describe(&self, now: Duration) -> String {
        let amount = match (self.total, self.unit) {
            (Some(total), _) => {
                format!(", {}%", 100 * u128::from(self.done.min(total)) / u128::from(total.max(1)))
            }
            (None, Some(Unit::Bytes)) => format!(", {}", bytes(self.done)),
            (None, Some(Unit::Items)) => format!(", {} so far", grouped(self.done)),
            _ => String::new(),
        };
        let left = self.seconds_left(now).map(|left| format!(", about {left:.0} s left"));
        let best = self.best.as_ref().map(|best| format!("; best {best}"));
        format!(
            "{}{amount}{}{}; after {}",
            self.stage,
            left.unwrap_or_default(),
            best.unwrap_or_default(),
            seconds(now)
        )
    }

    fn seconds_left(&self, now: Duration) -> Option<f64> {
        let (began, done_before) = self.began;
        let total = self.total? as f64;
        let done_since = self.done.saturating_sub(done_before) as f64;
        let seconds_an_item = match self.unit? {
            Unit::Milliseconds => 0.001,
            _ if done_since > TELLING_SHARE * total => (self.reported - began).as_secs_f64() / done_since,
            _ => return None,
        };
        let left_then = (total - self.done as f64) * seconds_an_item;
        Some((left_then - now.saturating_sub(self.reported).as_secs_f64()).max(0.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_has_the_stage_the_time_left_where_it_is_known_and_the_best_size() {
        let at = Duration::from_secs;
        let mut position = Position::default();
        position.update("reading", 2048, None, Unit::Bytes, None, at(1));
        assert_eq!(position.describe(at(30)), format!("reading, {}; after {}", bytes(2048), seconds(at(30))));

        position.update("searching", 0, Some(1000), Unit::Items, Some("1,648".into()), at(40));
        assert!(position.describe(at(41)).starts_with("searching, 0%; best 1,648; after"));
        position.update("searching", 250, Some(1000), Unit::Items, None, at(50));
        assert!(position.describe(at(60)).starts_with("searching, 25%, about 20 s left; best 1,648; after"));

        position.update("searching", 1000, Some(100_000), Unit::Milliseconds, None, at(60));
        assert!(position.describe(at(60)).starts_with("searching, 1%, about 99 s left"));
    }
}
