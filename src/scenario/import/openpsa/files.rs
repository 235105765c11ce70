//! This module gathers a model that is spread over several files.

use roxmltree::Document;

use super::ROOT;
use crate::error::{Result, bail};
use crate::scenario::Node;
use crate::scenario::encoding::decode;
use crate::scenario::import::{Account, Options, packed, xml};

const NO_MODEL: &str =
    "this is no Open-PSA file, and only those are read together; import one file at a time";

fn text_of(bytes: &[u8]) -> Result<String> {
    let text: Option<String> = if packed::is_gzipped(bytes) {
        decode(&packed::gunzip(bytes)?).ok()
    } else {
        decode(bytes).ok()
    }
    .map(|(text, _)| text);
    match text {
        Some(text) if text.trim_start().starts_with('<') => Ok(text),
        _ => bail!("{NO_MODEL}"),
    }
}

fn parse(text: &str) -> Result<Document<'_>> {
    let document = xml::parse(text)?;
    if !document
        .root_element()
        .tag_name()
        .name()
        .eq_ignore_ascii_case(ROOT)
    {
        bail!("{NO_MODEL}");
    }
    Ok(document)
}

/// Returns the scenario of the model in this file and the options' further files.
pub fn read_together(bytes: &[u8], options: &Options, account: &mut Account) -> Result<Node> {
    let text = text_of(bytes)?;
    let first: Document = parse(&text)?;
    let mut texts: Vec<(&str, String)> = Vec::new();
    for (name, bytes) in &options.further_files {
        texts.push((name, text_of(bytes).map_err(|error| error.in_file(name))?));
    }
    let mut further: Vec<(&str, Document)> = Vec::new();
    for (name, text) in &texts {
        further.push((name, parse(text).map_err(|error| error.in_file(name))?));
    }
    super::read(&first, &further, options, account)
}
