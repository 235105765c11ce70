//! Telling a model that is not finished from one that is wrong.

use crate::error::Error;

/// Words of the readers' errors, and what to enter next.
const AWAITED: [(&str, &str); 6] = [
    ("missing or empty", "Results come with the first row."),
    (
        "terminals are missing",
        "Put the cursor on a node, and Ctrl-E makes it a terminal.",
    ),
    (
        "has no figures",
        "A row needs its p, or its MTTF and MTTR. The settings can give them to all rows.",
    ),
    (
        "standby unit needs rates",
        "A standby unit needs its MTTF and MTTR.",
    ),
    ("repair rate alone", "A row needs its p or MTTF."),
    (
        "failure rate alone",
        "A row needs its MTTR. The settings can give one to all rows.",
    ),
];

/// What to enter next, if that is all that the error asks for.
pub fn awaited(error: &Error) -> Option<&'static str> {
    let found = AWAITED
        .iter()
        .find(|(words, _)| error.cause().contains(words));
    found.map(|(_, advice)| *advice)
}
