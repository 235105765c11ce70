//! This module writes text in SVG, and draws one curve as a chart.

use html_escape::encode_text;

use super::scale::Scale;
use crate::number::Wide;
use crate::text::printable;

const WIDTH: f64 = 640.0;
const HEIGHT: f64 = 360.0;
/// The plot has these left, right, top and bottom edges.
const FRAME: [f64; 4] = [90.0, WIDTH - 30.0, 40.0, HEIGHT - 50.0];

/// Returns the start of a picture of this size, on white.
pub fn opening(width: f64, height: f64) -> String {
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width:.0} {height:.0}\" width=\"{width:.0}\" font-family=\"sans-serif\" font-size=\"12\">\n\
         <rect width=\"{width:.0}\" height=\"{height:.0}\" fill=\"white\"/>\n"
    )
}

pub fn text(x: f64, y: f64, anchor: &str, content: &str) -> String {
    format!(
        "<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{}</text>\n",
        encode_text(&printable(content))
    )
}

/// Draws a chart, or returns `None` if there is nothing to draw. `own` is the x of the model's own
/// point.
pub fn chart(
    title: &str,
    x_label: &str,
    points: &[(Wide, Wide)],
    own: Option<Wide>,
    log_x: bool,
) -> Option<String> {
    let across = Scale::fit(points.iter().map(|point| point.0), Some(log_x))?;
    let up = Scale::fit(points.iter().map(|point| point.1), None)?;
    let [left, right, top, bottom] = FRAME;
    let x_at = |share: f64| left + (right - left) * share;
    let y_at = |share: f64| bottom + (top - bottom) * share;
    let place = |&(x, y): &(Wide, Wide)| Some((x_at(across.position(x)?), y_at(up.position(y)?)));
    let mut svg = opening(WIDTH, HEIGHT);
    let is_whole = !log_x && points.iter().all(|point| point.0.to_f64().fract() == 0.0);
    for share in [0.0, 0.25, 0.5, 0.75, 1.0] {
        let whole = is_whole.then(|| across.value(share).to_f64().round());
        let along = whole
            .and_then(|whole| across.position(whole.into()))
            .unwrap_or(share);
        let x = x_at(along);
        let y = y_at(share);
        let label = whole.map_or_else(|| across.label(share), |whole| whole.to_string());
        svg +=
            &format!("<path d=\"M{left} {y}H{right}M{x:.1} {top}V{bottom}\" stroke=\"#ddd\"/>\n");
        svg += &(text(left - 8.0, y + 4.0, "end", &up.label(share))
            + &text(x, bottom + 18.0, "middle", &label));
    }
    let line: Vec<String> = points
        .iter()
        .filter_map(place)
        .map(|(x, y)| format!("{x:.1},{y:.1}"))
        .collect();
    svg += &format!(
        "<polyline points=\"{}\" fill=\"none\" stroke=\"#0072b2\" stroke-width=\"2\"/>\n",
        line.join(" ")
    );
    if let Some((x, y)) = points
        .iter()
        .find(|point| Some(point.0) == own)
        .and_then(place)
    {
        svg += &format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"5\" fill=\"#d55e00\"/>\n");
    }
    let scale = if up.logarithmic { ", log scale" } else { "" };
    Some(
        svg + &text(left, 24.0, "start", &format!("{title}{scale}"))
            + &text(x_at(0.5), HEIGHT - 10.0, "middle", x_label)
            + "</svg>\n",
    )
}
