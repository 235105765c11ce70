//! Compressed files are unpacked within the size limit.

use std::io::{self, Cursor, Read};

use quick_xml::events::BytesStart;
use zip::ZipArchive;

use crate::error::{Error, Result, bail};
use crate::limits;

pub type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

const ROOM: u64 = limits::FILE_BYTES as u64;

pub fn damaged(error: impl std::fmt::Display) -> Error {
    Error::new(format!(
        "the file is damaged or cut short ({error}); save it again"
    ))
}

fn check(size: u64) -> Result<()> {
    if size > ROOM {
        bail!(
            "unpacked, it is {}; keep only what is needed",
            limits::TOO_LARGE
        );
    }
    Ok(())
}

pub fn is_gzipped(bytes: &[u8]) -> bool {
    bytes.starts_with(&[0x1f, 0x8b])
}

pub fn gunzip(bytes: &[u8]) -> Result<Vec<u8>> {
    let unpacked = || flate2::read::MultiGzDecoder::new(bytes).take(ROOM + 1);
    // Measuring first keeps a file that is too large out of memory.
    let size = io::copy(&mut unpacked(), &mut io::sink()).map_err(damaged)?;
    check(size)?;
    let mut all = Vec::with_capacity(size as usize);
    unpacked().read_to_end(&mut all).map_err(damaged)?;
    Ok(all)
}

/// Opens an archive whose files fit the limit, both as it states them and as they really are.
pub fn unzip(bytes: &[u8]) -> Result<Archive<'_>> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    check(
        archive
            .decompressed_size()
            .map_or(0, |size| size.try_into().unwrap_or(u64::MAX)),
    )?;
    let mut size = 0;
    for index in 0..archive.len() {
        let file = archive.by_index(index).map_err(damaged)?;
        size += io::copy(&mut file.take(ROOM + 1 - size), &mut io::sink()).map_err(damaged)?;
        check(size)?;
    }
    Ok(archive)
}

/// Returns an attribute of an element in an archive's XML file, whatever its namespace.
pub fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    let mut all = element.attributes();
    let found = all
        .with_checks(false)
        .flatten()
        .find(|own| own.key.local_name().as_ref() == name)?;
    Some(html_escape::decode_html_entities(&found.value).into_owned())
}
