//! A chart's axes. Positions are percentages of the width, so that text and dots keep their size on any screen.

use std::ops::Range;

use maud::{Markup, html};

/// Lines are drawn this wide, and stretched.
const WIDTH: f64 = 1000.0;
/// On a phone, a numbered marker takes about this many percent of the width.
const MARKER_WIDTH: f64 = 8.0;
const MARKER_ROW: f64 = 21.0;
const MOST_MARKER_ROWS: usize = 12;

/// Maps distance along the route, and some value, to the chart.
pub struct Frame {
    pub along: Range<f64>,
    pub values: Range<f64>,
    pub height: f64,
}

pub struct Titles<'a> {
    pub chart: &'a str,
    pub along: &'a str,
    pub values: &'a str,
    /// Each entry of the key is a CSS class, and what it stands for.
    pub key: &'a [(&'a str, &'a str)],
}

pub fn share(value: f64, range: &Range<f64>) -> f64 {
    if range.end > range.start { ((value - range.start) / (range.end - range.start)).clamp(0.0, 1.0) } else { 0.5 }
}

pub fn polyline(pixels: &[(i32, i32)]) -> String {
    let points: Vec<String> = pixels.iter().map(|(x, y)| format!("{x} {y}")).collect();
    format!("M{}", points.join(" "))
}

/// Chooses about `count` round values within `range`, and gives them with their labels.
fn ticks(range: &Range<f64>, count: f64) -> Vec<(f64, String)> {
    let rough = ((range.end - range.start) / count).max(1e-6);
    let power = 10_f64.powf(rough.log10().floor());
    let step =
        [1.0, 2.0, 5.0].into_iter().map(|step| step * power).find(|&step| step >= rough * 0.8).unwrap_or(10.0 * power);
    let (first, decimals) = ((range.start / step).ceil(), (-step.log10().floor()).max(0.0) as usize);
    let values = (0..30).map(move |index| (first + f64::from(index)) * step).take_while(|&value| value <= range.end);
    values.map(move |value| (value, format!("{value:.decimals$}"))).collect()
}

fn longest(ticks: &[(f64, String)]) -> usize {
    ticks.iter().map(|tick| tick.1.len()).max().unwrap_or(1)
}

impl Frame {
    /// Converts a point to the coordinates in which the lines are drawn.
    pub fn pixel(&self, (position, value): (f64, f64)) -> (i32, i32) {
        ((share(position, &self.along) * WIDTH).round() as i32, self.y(value))
    }

    pub fn x(&self, position: f64) -> String {
        format!("{:.1}%", 100.0 * share(position, &self.along))
    }

    pub fn y(&self, value: f64) -> i32 {
        (self.height * (1.0 - share(value, &self.values))).round() as i32
    }

    pub fn line(&self, points: impl IntoIterator<Item = (f64, f64)>) -> String {
        let mut pixels: Vec<_> = points.into_iter().map(|point| self.pixel(point)).collect();
        pixels.dedup();
        polyline(&pixels)
    }

    /// `markers` are numbered from 1, above the chart. Close ones go in rows of their own, so that none hides another.
    pub fn figure(&self, titles: Titles, lines: Markup, dots: Markup, markers: &[(f64, f64)]) -> Markup {
        let mut last_in_row: Vec<f64> = Vec::new();
        let mut row_of = |position: f64| {
            let x = 100.0 * share(position, &self.along);
            let row = last_in_row.iter().position(|last| x - last >= MARKER_WIDTH).unwrap_or(last_in_row.len());
            (row < MOST_MARKER_ROWS).then(|| {
                last_in_row.resize(last_in_row.len().max(row + 1), x);
                last_in_row[row] = x;
                -MARKER_ROW * (row as f64 + 0.7)
            })
        };
        let rows: Vec<Option<f64>> = markers.iter().map(|marker| row_of(marker.0)).collect();
        let values = ticks(&self.values, 4.5);
        let along = ticks(&self.along, (22.0 / longest(&ticks(&self.along, 5.0)) as f64).min(5.0));
        let (top, right) = (8.0 + MARKER_ROW * last_in_row.len() as f64, longest(&along).div_ceil(2).max(2));
        html! {
            figure .chart {
                figcaption {
                    b { (titles.chart) }
                    @for (class, meaning) in titles.key { span class={ "key " (class) } { (meaning) } }
                }
                span .up { (titles.values) }
                div style={ "padding:" (top) "px " (right) "ch 20px " (longest(&values) + 1) "ch" } {
                    svg height=(self.height) role="img" aria-label=(titles.chart) {
                        @for (value, label) in &values {
                            line .grid x2="100%" y1=(self.y(*value)) y2=(self.y(*value)) {}
                            text .end x="-6" y=(self.y(*value) + 4) { (label) }
                        }
                        @for (position, label) in &along {
                            text x=(self.x(*position)) y=(self.height + 16.0) { (label) }
                        }
                        svg viewBox={ "0 0 " (WIDTH) " " (self.height) } preserveAspectRatio="none" { (lines) }
                        @for (&(position, value), row) in markers.iter().zip(&rows) {
                            @let x = self.x(position);
                            line .lead x1=(x) x2=(x) y1=(row.unwrap_or(0.0)) y2=(self.y(value)) {}
                        }
                        (dots)
                        @for (index, (marker, row)) in markers.iter().zip(rows).enumerate() {
                            @if let Some(y) = row { (stop_marker(index, &self.x(marker.0), y)) }
                        }
                    }
                }
                span .across { (titles.along) }
            }
        }
    }
}

pub fn stop_marker(index: usize, x: &str, y: f64) -> Markup {
    html! { circle .stop data-stop=(index) cx=(x) cy=(y.round()) r="9" {} text .number x=(x) y=(y.round() + 4.0) { (index + 1) } }
}
