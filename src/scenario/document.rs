//! A document is a scenario's tree together with the text that it came from.

use std::path::Path;
use std::sync::Arc;

use super::encoding::TextFormat;
use super::identity::{Identities, SHARED_PARTS};
use super::{Node, delta, emit, file, import, moved, patch, regions, samples, yaml};

use crate::error::{Error, Result, bail};

#[derive(Clone, Debug, Default)]
pub struct Document {
    pub root: Node,
    pub identities: Identities,
    /// The user last saw this text, with its comments and layout. It is empty if there is none.
    source: Arc<String>,
    /// `source` parses to this tree.
    source_root: Node,
    /// Warnings about what in `source` is probably not meant.
    pub warnings: Vec<String>,
}

/// This holds a document and what is known of where it came from.
#[derive(Clone, Debug, Default)]
pub struct Opened {
    pub document: Document,
    /// These are the form and digest of the file, if it is a scenario that can be saved in place.
    pub on_disk: Option<(TextFormat, u64)>,
    /// This says how the file was read, with what was assumed or left out.
    pub account: import::Account,
}

impl Opened {
    /// Opens a scenario, a file that can be imported, standard input, or `sample:NAME`.
    pub fn open(path: &Path, options: &import::Options) -> Result<Opened> {
        let mut account = import::Account::default();
        let opened = Opened::bytes_of(path)
            .and_then(|bytes| Opened::read(path, bytes, options, &mut account));
        opened.map_err(|error| error.in_file(path.display()))
    }

    pub fn bytes_of(path: &Path) -> Result<Vec<u8>> {
        match path
            .to_str()
            .and_then(|path| path.strip_prefix(samples::PREFIX))
        {
            Some(name) => Ok(samples::find(name)?.into()),
            None => file::read(path),
        }
    }

    /// Opens what was read from `path`. After a refusal, the account says how far it got.
    pub fn read(
        path: &Path,
        bytes: impl AsRef<[u8]>,
        options: &import::Options,
        account: &mut import::Account,
    ) -> Result<Opened> {
        let is_sample = path
            .to_str()
            .is_some_and(|path| path.starts_with(samples::PREFIX));
        let read = import::read(path, bytes.as_ref(), options, account)?;
        let stamp = file::stamp(bytes.as_ref());
        drop(bytes);
        let (document, form) = match read {
            import::Read::Imported(root) => (Document::new(root), None),
            import::Read::Scenario(text, form) => {
                (Document::parse(text)?, if is_sample { None } else { form })
            }
        };
        Ok(Opened {
            document,
            on_disk: form.map(|form| (form, stamp)),
            account: account.clone(),
        })
    }
}

impl Document {
    pub fn new(root: Node) -> Document {
        Document {
            root,
            ..Document::default()
        }
    }

    pub fn parse(text: String) -> Result<Document> {
        let (root, warnings) = yaml::parse_with_warnings(&text)?;
        Ok(Document {
            source_root: root.clone(),
            root,
            identities: Identities::default(),
            source: Arc::new(text),
            warnings,
        })
    }

    /// Parses a new text for this document. The parts of an unchanged system keep their identities.
    pub fn retyped(&self, text: String) -> Result<Document> {
        let mut new = Document::parse(text)?;
        let blocks = self.root.get("blocks").entries().iter();
        let blocks =
            blocks.map(|(name, old)| (Some(name.trim()), old, new.root.get("blocks").get(name)));
        for (name, old, now) in
            blocks.chain([(None, self.root.get("system"), new.root.get("system"))])
        {
            if old == now {
                new.identities
                    .change(name, |ids| *ids = self.identities.of(name));
            }
        }
        new.identities
            .change(SHARED_PARTS, |ids| *ids = self.identities.of(SHARED_PARTS));
        Ok(new)
    }

    pub fn source(&self) -> &str {
        &self.source
    }

    pub fn with_root(&self, root: Node) -> Document {
        Document {
            root,
            ..self.clone()
        }
    }

    /// Returns this document's text with the other's tree, which is an edit of it.
    pub fn with_tree_of(&self, other: Document) -> Document {
        Document {
            root: other.root,
            identities: other.identities,
            ..self.clone()
        }
    }

    pub fn is_same(&self, other: &Document) -> bool {
        self.root.is_same(&other.root) && self.has_source_of(other)
    }

    pub fn has_source_of(&self, other: &Document) -> bool {
        Arc::ptr_eq(&self.source, &other.source)
    }

    /// Returns what has been edited since the source was read, as one short line.
    pub fn edits(&self) -> String {
        emit::inline(&delta::between(&self.source_root, &self.root))
    }

    pub fn with_edits(&self, edits: &str) -> Result<Document> {
        let root = delta::apply(&self.source_root, &yaml::parse(edits)?);
        root.map(|root| self.with_root(root))
            .ok_or_else(|| Error::new("these edits are not this text's"))
    }

    /// Adds the line to an error, as long as the tree is still the source's.
    pub fn placed(&self, error: Error) -> Error {
        let is_unedited = !error.is_cancelled() && self.root.is_same(&self.source_root);
        match is_unedited
            .then(|| regions::line_of(&self.source, error.path()))
            .flatten()
        {
            Some(line) => error.on_line(line),
            None => error,
        }
    }

    /// Returns the same tree with a source that has been read back and found equal to it, and
    /// whether the old source's comments and layout could be kept.
    pub fn rendered(&self) -> Result<(Document, bool)> {
        let patched = self.patched_with_moves().or_else(|| self.patched(false));
        if let Some(patched) = patched.or_else(|| self.patched(true)) {
            return Ok((patched, true));
        }
        let fresh = Document::parse(emit::document(&self.root))?;
        if fresh.root != self.root {
            bail!("the text would not read back as the same model, so nothing was written");
        }
        Ok((self.with_source(fresh), self.source.is_empty()))
    }

    fn with_source(&self, checked: Document) -> Document {
        // Sharing the tree keeps one copy in memory, and lets errors find their lines.
        let source_root = if checked.root == self.root {
            self.root.clone()
        } else {
            checked.root
        };
        Document {
            root: self.root.clone(),
            source_root,
            source: checked.source,
            warnings: checked.warnings,
            identities: self.identities.clone(),
        }
    }

    /// Patches the source where rows with comments have moved to another system.
    fn patched_with_moves(&self) -> Option<Document> {
        let (text, lifted) = moved::lift(&self.source, &self.source_root, &self.root)?;
        let bare = Document::parse(text)
            .ok()?
            .with_tree_of(self.clone())
            .patched(false)?;
        let whole = Document::parse(lifted.put_back(&bare.source, &bare.source_root)?).ok()?;
        reads_alike(&whole.root, &self.root).then(|| self.with_source(whole))
    }

    fn patched(&self, all_aliases: bool) -> Option<Document> {
        let mut current = self.with_root(self.source_root.clone());
        // Changing an anchored value changes its aliases too; a further round puts those back.
        for _ in 0..4 {
            if reads_alike(&current.root, &self.root) {
                return Some(self.with_source(current));
            }
            current = Document::parse(patch::apply(
                &current.source,
                &current.root,
                &self.root,
                all_aliases,
            )?)
            .ok()?;
        }
        None
    }
}

/// Compares two trees but for the order of keys, which a merge key changes and no meaning depends
/// on.
pub(super) fn reads_alike(one: &Node, other: &Node) -> bool {
    match (one, other) {
        _ if one == other => true,
        (Node::List(one), Node::List(other)) => {
            one.len() == other.len()
                && one
                    .iter()
                    .zip(other.iter())
                    .all(|(one, other)| reads_alike(one, other))
        }
        (Node::Map(one), Node::Map(other)) => {
            let sorted = |entries: &'_ [super::Entry]| {
                let mut entries = entries.to_vec();
                entries.sort_by(|a, b| a.0.cmp(&b.0));
                entries
            };
            one.len() == other.len()
                && sorted(one)
                    .iter()
                    .zip(&sorted(other))
                    .all(|(a, b)| a.0 == b.0 && reads_alike(&a.1, &b.1))
        }
        _ => false,
    }
}
