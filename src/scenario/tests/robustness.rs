//! No reader panics, whatever it is given.

use std::path::Path;

use proptest::prelude::*;

use crate::control::Control;
use crate::engine::Compiler;
use crate::error::Result;
use crate::scenario::build::Built;

use crate::scenario::import::tests::FILES;
use crate::scenario::{Opened, import, samples};
use crate::testing::seeded;

fn read(name: &str, bytes: &[u8]) -> Result<()> {
    let mut options = import::Options::default();
    if !name.ends_with("yaml") && !name.starts_with("components") {
        options.set("edge", "p=0.9")?;
    }
    let control = Control::default();
    let document =
        Opened::read(Path::new(name), bytes, &options, &mut Default::default())?.document;
    let model = Built::new(&document.root, &[], &control)?.model;
    // Whatever was accepted must also save, edited or not.
    document
        .with_root(document.root.with("name", "edited".into()))
        .rendered()
        .unwrap();
    Compiler::new(1 << 22)
        .prepare(&model.system, None, &control)?
        .outcome(&control)
        .map(drop)
}

proptest! {
    #![proptest_config(seeded(4000))]

    #[test]
    fn damaged_files_give_a_result_or_a_printable_error(
        file in any::<prop::sample::Index>(),
        changes in prop::collection::vec((any::<prop::sample::Index>(), 0..6usize, "[ -@\\[\\]{}|~eé\\n\\t\\r\\x1b]{0,3}"), 1..4),
    ) {
        let files: Vec<(&str, &[u8])> = samples::ALL
            .iter()
            .map(|(_, text)| ("sample.yaml", text.as_bytes()))
            .chain(FILES)
            .collect();
        let (name, bytes) = *file.get(&files);
        let mut bytes = bytes.to_vec();
        for (place, removed, added) in changes {
            let place = place.index(bytes.len());
            bytes.splice(place..bytes.len().min(place + removed), added.bytes());
        }
        if let Err(error) = read(name, &bytes) {
            prop_assert!(
                !error.cause().is_empty() && !error.to_string().replace("\n  ", " ").contains(char::is_control)
            );
        }
    }
}
