//! This module writes a report as one web page, with its pictures inside it.

use super::handout::Piece;
use crate::text::printable;

const STYLE: &str = "body{font:15px/1.5 sans-serif;color:#1c2430;max-width:900px;margin:2em auto;padding:0 1em}\
    .lead{font-size:1.25em;background:#f3f6fa;border-left:4px solid #1c2430;padding:.6em 1em}\
    h2{margin-top:1.8em;border-bottom:1px solid #ccd3dc}svg{max-width:100%;height:auto}\
    table{border-collapse:collapse;margin:1em 0;font-variant-numeric:tabular-nums}\
    th,td{text-align:left;padding:.25em .9em;border-bottom:1px solid #e3e7ed}th{background:#f3f6fa}\
    pre{background:#f3f6fa;padding:1em;font-size:12px;white-space:pre-wrap}table,svg{break-inside:avoid}";

fn element(tag: &str, text: &str) -> String {
    format!(
        "<{tag}>{}</{tag}>",
        html_escape::encode_text(&printable(text))
    )
}

pub fn page(pieces: &[Piece]) -> String {
    let written = |piece: &Piece| match piece {
        Piece::Title(title) => format!(
            "{}\n<style>{STYLE}</style>\n{}",
            element("title", title),
            element("h1", title)
        ),
        Piece::Lead(text) => format!("<p class=\"lead\">{}</p>", element("strong", text)),
        Piece::Heading(heading) => element("h2", heading),
        Piece::Paragraph(text) => element("p", text),
        Piece::List(items) => format!(
            "<ul>{}</ul>",
            items
                .iter()
                .map(|item| element("li", item))
                .collect::<String>()
        ),
        Piece::Table(rows) => {
            let row = |(index, row): (usize, &Vec<String>)| {
                let cells = row
                    .iter()
                    .map(|cell| element(if index == 0 { "th" } else { "td" }, cell));
                format!("<tr>{}</tr>\n", cells.collect::<String>())
            };
            format!(
                "<table>\n{}</table>",
                rows.iter().enumerate().map(row).collect::<String>()
            )
        }
        Piece::Picture(_, svg) => svg.clone(),
        Piece::Source(source) => format!("<pre>{}</pre>", html_escape::encode_text(source)),
    };
    let body: Vec<String> = pieces.iter().map(written).collect();
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n{}\n</html>\n",
        body.join("\n")
    )
}
