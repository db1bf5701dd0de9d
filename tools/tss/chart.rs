//! Line charts as SVG. Each series differs in colour, dashes and marker, so that none depends on
//! colour vision, and markers are hollow so that equal values all show.

use std::io::{self, Write};

// Not through `common`, since the benchmarks and the Python package also include this file.
use super::text::{escape, grouped};

/// Colours from the palette of Okabe and Ito, and a grey, each with its dashes and its marker's outline.
const STYLES: [(&str, &str, &str); 11] = [
    ("#0072b2", "none", "m-5.5 0a5.5 5.5 0 1 0 11 0a5.5 5.5 0 1 0-11 0"),
    ("#d55e00", "8 4", "m-4-4h8v8h-8z"),
    ("#009e73", "2 3", "m0-5.5l5.5 9.5h-11z"),
    ("#cc79a7", "9 3 2 3", "m0-6l6 6l-6 6l-6-6z"),
    ("#e69f00", "4 4", "m0 5.5l5.5-9.5h-11z"),
    ("#000000", "12 5", "m-4-4l8 8m0-8l-8 8"),
    ("#56b4e9", "7 3 2 3 2 3", "m-6 0h12m-6-6v12"),
    ("#d55e00", "3 3", "m-5.5 0l9.5-5.5v11z"),
    ("#009e73", "10 3", "m5.5 0l-9.5-5.5v11z"),
    ("#cc79a7", "5 2 1 2", "m-5-5h10l-10 10h10z"),
    ("#666666", "1 4", "m-3-6h6v12h-6z"),
];

const WIDTH: f64 = 790.0;
const LEFT: f64 = 92.0;
const RIGHT: f64 = 610.0;
const TOP: f64 = 60.0;
const BOTTOM: f64 = 382.0;
/// Room between the ends of the x axis and the data.
const INSET: f64 = 16.0;
/// A generous width of one character of the 13-pixel text.
const CHARACTER: f64 = 7.5;
/// A series with more points than this is drawn without markers.
const MAX_MARKERS: usize = 60;
const MAX_TITLE_CHARS: usize = 84;
const MAX_SUBTITLE_CHARS: usize = 104;
const MAX_TICK_CHARS: usize = 20;

/// A chart whose y axis starts at 0 and has whole numbers as ticks.
pub struct Chart {
    /// The graph and the question, and in smaller print the conditions.
    pub title: String,
    pub subtitle: String,
    pub x_label: String,
    pub y_label: String,
    /// Ascending positions and their text. Those that would overlap are left out.
    pub x_ticks: Vec<(f64, String)>,
    /// The y axis reaches at least this far.
    pub y_reach: f64,
    pub series: Vec<Series>,
}

#[derive(Default)]
pub struct Series {
    pub name: String,
    /// Chooses colour, dashes and marker.
    pub style: usize,
    /// Each inner list is one unbroken line.
    pub lines: Vec<Vec<(f64, f64)>>,
    /// A shaded band: each is an x, ascending, with the lowest and the highest y.
    pub band: Vec<(f64, f64, f64)>,
}

impl Chart {
    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let points = || self.series.iter().flat_map(|series| series.lines.iter().flatten());
        let xs = || points().map(|point| point.0).chain(self.x_ticks.iter().map(|tick| tick.0));
        let (first, last) = (xs().fold(f64::MAX, f64::min), xs().fold(f64::MIN, f64::max));
        let band_tops = self.series.iter().flat_map(|series| series.band.iter().map(|&(_, _, high)| high));
        let highest = points().map(|point| point.1).chain(band_tops).fold(self.y_reach.max(1.0), f64::max);
        let step = round_step(highest / 7.0);
        let top = (highest / step as f64).ceil() as u64 * step;
        let x = |value: f64| {
            let share = if last > first { (value - first) / (last - first) } else { 0.5 };
            LEFT + INSET + share * (RIGHT - LEFT - 2.0 * INSET)
        };
        let y = |value: f64| BOTTOM - value / top as f64 * (BOTTOM - TOP);

        let longest = self.x_ticks.iter().map(|tick| tick.1.chars().count()).max().unwrap_or(0);
        let tick_width = (longest.min(MAX_TICK_CHARS) + 1) as f64 * CHARACTER;
        let slanted = longest > 7 && tick_width * self.x_ticks.len() as f64 > RIGHT - LEFT;
        let height = BOTTOM + 60.0 + if slanted { (tick_width * 0.6).round() } else { 0.0 };

        let title = markup(&self.title, MAX_TITLE_CHARS);
        let subtitle = markup(&self.subtitle, MAX_SUBTITLE_CHARS);
        writeln!(
            out,
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" role="img" font-family="Helvetica, Arial, sans-serif" font-size="13">
<title>{title}</title>
<rect width="{WIDTH}" height="{height}" fill="#fff"/>
<text x="{LEFT}" y="25" font-size="15" font-weight="bold">{title}</text>
<text x="{LEFT}" y="44" fill="#555">{subtitle}</text>
<text x="{}" y="{}" text-anchor="middle">{}</text>
<text transform="translate(20 {}) rotate(-90)" text-anchor="middle">{}</text>"##,
            (LEFT + RIGHT) / 2.0,
            height - 14.0,
            markup(&self.x_label, MAX_TITLE_CHARS),
            (TOP + BOTTOM) / 2.0,
            markup(&self.y_label, MAX_TITLE_CHARS),
        )?;
        for value in (0..=top).step_by(step as usize) {
            let (at, text) = (y(value as f64), grouped(value));
            writeln!(out, r##"<path d="M{LEFT} {at:.1}H{RIGHT}" stroke="#e2e2e2"/>"##)?;
            writeln!(out, r#"<text x="{}" y="{:.1}" text-anchor="end">{text}</text>"#, LEFT - 8.0, at + 4.5)?;
        }
        let mut free_from = 0.0;
        for (value, text) in &self.x_ticks {
            let at = x(*value);
            if at < free_from {
                continue;
            }
            free_from = at + if slanted { 22.0 } else { tick_width };
            let (turn, anchor) = if slanted { (-40, "end") } else { (0, "middle") };
            writeln!(
                out,
                r##"<path d="M{at:.1} {BOTTOM}v5" stroke="#444"/><text transform="translate({at:.1} {}) rotate({turn})" text-anchor="{anchor}">{}</text>"##,
                BOTTOM + 20.0,
                markup(text, MAX_TICK_CHARS),
            )?;
        }
        writeln!(out, r##"<path d="M{LEFT} {TOP}V{BOTTOM}H{RIGHT}" fill="none" stroke="#444"/>"##)?;
        for (row, series) in self.series.iter().enumerate() {
            series.write(out, TOP + 10.0 + 24.0 * row as f64, |&(px, py)| (x(px), y(py)))?;
        }
        writeln!(out, "</svg>")
    }
}

impl Series {
    /// Draws the lines, and their entry in the legend at the height `legend`.
    fn write(
        &self,
        out: &mut impl Write,
        legend: f64,
        place: impl Fn(&(f64, f64)) -> (f64, f64),
    ) -> io::Result<()> {
        let (colour, dashes, marker) = STYLES[self.style % STYLES.len()];
        if !self.band.is_empty() {
            let tops = self.band.iter().map(|&(x, _, high)| (x, high));
            let bottoms = self.band.iter().rev().map(|&(x, low, _)| (x, low));
            let corners: Vec<String> = tops
                .chain(bottoms)
                .map(|corner| place(&corner))
                .map(|(x, y)| format!("{x:.1},{y:.1}"))
                .collect();
            writeln!(
                out,
                r#"<polygon points="{}" fill="{colour}" fill-opacity="0.18"/>"#,
                corners.join(" ")
            )?;
        }
        let mut lines = format!("M{} {legend}h44", RIGHT + 16.0);
        let mut markers = format!("M{} {legend}{marker}", RIGHT + 38.0);
        for line in &self.lines {
            for (index, (x, y)) in line.iter().map(&place).enumerate() {
                lines += &format!("{}{x:.1} {y:.1}", if index == 0 { 'M' } else { 'L' });
                if line.len() <= MAX_MARKERS {
                    markers += &format!("M{x:.1} {y:.1}{marker}");
                }
            }
        }
        writeln!(
            out,
            r#"<g fill="none" stroke="{colour}" stroke-width="1.7"><path d="{lines}" stroke-dasharray="{dashes}"/><path d="{markers}"/></g>
<text x="{}" y="{}">{}</text>"#,
            RIGHT + 68.0,
            legend + 4.5,
            markup(&self.name, MAX_TICK_CHARS),
        )
    }
}

/// The least of 1, 2, 5, 10, 20 and so on that is at least `rough`.
pub fn round_step(rough: f64) -> u64 {
    let mut steps = (0..19).flat_map(|power| [1, 2, 5].map(|digit| digit * 10u64.pow(power)));
    steps.find(|&step| step as f64 >= rough).unwrap_or(u64::MAX)
}

/// `text` as XML content, with its middle cut out if it is longer than `most` characters.
fn markup(text: &str, most: usize) -> String {
    let mut chars: Vec<char> = escape(text).chars().collect();
    if chars.len() > most {
        chars.splice(most / 2..chars.len() - (most - 1) / 2, ['…']);
    }
    String::from_iter(chars).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
