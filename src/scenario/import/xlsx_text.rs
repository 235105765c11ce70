//! This module reads Excel's texts with raised characters in them, which calamine gives as if they
//! were level.

use rustc_hash::FxHashMap;

use super::packed::{Archive, attribute};
use super::scan::{Seen, scan};
use super::typeset::push_raised;
use crate::error::Result;

/// These are the runs of one text, as far as they have been seen.
#[derive(Default)]
pub struct RichText {
    text: String,
    has_raised: bool,
    is_raised: bool,
    is_in_text: bool,
    /// The text is a guide to pronunciation, and no part of the cell.
    is_phonetic: bool,
}

impl RichText {
    pub fn see(&mut self, seen: Seen) {
        match seen {
            Seen::Element(element) => match element.local_name().as_ref() {
                "vertAlign" => {
                    self.is_raised =
                        attribute(element, "val").is_some_and(|own| own == "superscript")
                }
                "rPh" => self.is_phonetic = true,
                "t" => self.is_in_text = !self.is_phonetic,
                _ => {}
            },
            Seen::Text(run) if self.is_in_text && self.is_raised => {
                self.has_raised = true;
                push_raised(&mut self.text, run);
            }
            Seen::Text(run) if self.is_in_text => self.text.push_str(run),
            Seen::End("t") => self.is_in_text = false,
            Seen::End("r") => self.is_raised = false,
            Seen::End("rPh") => self.is_phonetic = false,
            Seen::Text(_) | Seen::End(_) => {}
        }
    }

    /// Ends the text, and returns it if something in it is raised.
    pub fn take(&mut self) -> Option<String> {
        let ended = std::mem::take(self);
        ended.has_raised.then_some(ended.text)
    }
}

/// Returns the workbook's shared texts that have something raised, by index.
pub fn raised_strings(archive: &mut Archive) -> Result<FxHashMap<usize, String>> {
    let mut found: FxHashMap<usize, String> = FxHashMap::default();
    let mut text: RichText = RichText::default();
    let mut index: usize = 0;
    scan(archive, "xl/sharedStrings.xml", |seen| {
        text.see(seen);
        if let Seen::End("si") = seen {
            found.extend(text.take().map(|text| (index, text)));
            index += 1;
        }
        Ok(())
    })?;
    Ok(found)
}
