//! The vocabulary says what a header suggests by its words alone: `MTBF (h)`, `Number of Units`,
//! `From Bus`.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::role::Role;
use super::units::{ColumnUnit, QUALIFIERS, is_among};
use crate::scenario::grammar::Figure;

/// This says how surely a column has its role. A surer one displaces a rival, and equals are asked
/// about.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sureness {
    Told,
    Named,
    /// The header has a looser word for the role, or the word among others.
    Likely,
    /// The header goes on with something that is no known unit.
    #[default]
    Unclear,
    /// The header often means something else, as `SLA` may a target, so the column is a last resort.
    Loose,
}

#[derive(Clone, Debug)]
pub struct HeaderMeaning {
    pub role: Role,
    pub sureness: Sureness,
    /// A lower rank marks a better source of names.
    pub rank: usize,
    /// The header has this beside the role's name.
    pub unit: String,
}

/// Each role has the headers that name it and those that are likely to, in lower case and without
/// punctuation. One that ends in `/` counts only with a unit, and one that ends in `?` is loose.
const HEADERS: [(Role, &str, &str); 21] = [
    (
        Role::Failover,
        "",
        "failover failovertime switchover switchovertime",
    ),
    (Role::Coverage, "", "coverage"),
    (Role::Maintenance, "", "maintenance/ plannedmaintenance/"),
    (Role::Every, "", "every/ maintenanceinterval/"),
    (
        Role::Required,
        "required needed",
        "redundancy voting sparing protection configuration config architecture",
    ),
    (
        Role::Name,
        "name componentname partname component part item equipment device unit tag label link id \
        description",
        "",
    ),
    (
        Role::Km,
        "km length distance",
        "dist len miles kilometres kilometers",
    ),
    (
        Role::Figure(Figure::P),
        "p availability avail",
        "verfügbarkeit sla? uptime? uptimesla? slauptime? slaavailability?",
    ),
    (
        Role::Figure(Figure::Q),
        "q unavailability unavail",
        "forcedoutagerate",
    ),
    (
        Role::Figure(Figure::Lambda),
        "lambda λ failurerate",
        "failurerates failrate faultrate hazardrate fpmh ausfallrate failurefrequency/ \
        outagerate/ failures/ faults/ outages/ fr/",
    ),
    (
        Role::Figure(Figure::Mttf),
        "mttf meantimetofailure",
        "timetofailure",
    ),
    (
        Role::Figure(Figure::Mtbf),
        "mtbf meantimebetweenfailures meantimebetweenfailure",
        "timebetweenfailures",
    ),
    (Role::Figure(Figure::Fit), "fit fits fitrate", ""),
    (Role::Figure(Figure::Mu), "mu μ µ repairrate", ""),
    (
        Role::Figure(Figure::Mttr),
        "mttr meantimetorepair repairtime mdt meandowntime",
        "timetorepair timetorestore meantimetorestore meantimetorecovery restorationtime \
        repairduration outageduration outagetime repair/ r/",
    ),
    (
        Role::Needs,
        "needs srlg srlgs srlgid srlgids srg duct ducts ductid conduit conduits conduitid trench \
        riskgroup riskgroups sharedrisk sharedriskgroup sharedrisklinkgroup sharedrisklinkgroups",
        "",
    ),
    (Role::Unit, "uom unitofmeasure", ""),
    (Role::Lon, "longitude lon lng long", ""),
    (Role::Lat, "latitude lat", ""),
    (Role::X, "x", ""),
    (Role::Y, "y", ""),
];

/// Each header has its role, sureness and rank, and whether it needs a unit.
type Index = FxHashMap<&'static str, (Role, Sureness, usize, bool)>;

static INDEX: LazyLock<Index> = LazyLock::new(|| {
    let mut index = Index::default();
    for (role, named, likely) in HEADERS {
        for (sureness, names) in [(Sureness::Named, named), (Sureness::Likely, likely)] {
            for (rank, name) in names.split_whitespace().enumerate() {
                let sureness: Sureness = if name.ends_with('?') {
                    Sureness::Loose
                } else {
                    sureness
                };
                let meaning = (role, sureness, rank, name.ends_with('/'));
                index.insert(name.trim_end_matches(['/', '?']), meaning);
            }
        }
    }
    index
});

/// Returns the first words in lower case, each with the offset of its end. `fromBus` is two words.
pub fn words(text: &str) -> Vec<(String, usize)> {
    let mut found: Vec<(String, usize)> = Vec::new();
    let mut previous = ' ';
    for (at, letter) in text.char_indices().take(120) {
        if letter.is_alphanumeric() {
            if !previous.is_alphanumeric() || (previous.is_lowercase() && letter.is_uppercase()) {
                found.push(Default::default());
            }
            if let Some((word, end)) = found.last_mut() {
                word.extend(letter.to_lowercase());
                *end = at + letter.len_utf8();
            }
        }
        previous = letter;
    }
    found
}

pub fn recognise(header: &str) -> Option<HeaderMeaning> {
    let words = words(header);
    let is_qualifier = |(word, _): &&(String, usize)| is_among(word, QUALIFIERS);
    let qualifiers = words.iter().take_while(is_qualifier).count();
    let named = |start: usize| {
        let longest_first = (start + 1..=words.len().min(start + 5)).rev();
        longest_first
            .into_iter()
            .find_map(|end| named_by(header, &words, start..end))
    };
    (0..=qualifiers)
        .find_map(named)
        .or_else(|| count(header, &words))
        .or_else(|| one_of_several_risks(&words))
}

/// Returns the figure that a header names after other words, as `Critical failure rate (FPMH)` does.
pub fn mentioned(header: &str) -> Option<HeaderMeaning> {
    let words: Vec<(String, usize)> = words(header);
    if words.iter().any(|(word, _)| is_among(word, "non not un")) {
        return None;
    }
    (1..words.len())
        .flat_map(|start| {
            (start + 1..=words.len().min(start + 5))
                .rev()
                .map(move |end| start..end)
        })
        .filter_map(|span| named_by(header, &words, span))
        .find(|meaning| meaning.role.aspect().is_some())
        .filter(|meaning| meaning.sureness != Sureness::Unclear)
}

/// Recognises headers such as `SRLG 2`, `Duct B` or `Duct name`.
fn one_of_several_risks(words: &[(String, usize)]) -> Option<HeaderMeaning> {
    let is_mark = |word: &str| word.len() == 1 || is_among(word, "name no nr ref number code");
    let stem = match words {
        [stem @ .., (last, _)] if is_mark(last) && last != "m" => stem,
        all => all,
    };
    let name: String = stem.iter().map(|(word, _)| word.as_str()).collect();
    let &(role, sureness, rank, _) = INDEX.get(name.trim_end_matches(char::is_numeric))?;
    let unit = String::new();
    (role == Role::Needs).then_some(HeaderMeaning {
        role,
        sureness,
        rank,
        unit,
    })
}

fn named_by(
    header: &str,
    words: &[(String, usize)],
    span: std::ops::Range<usize>,
) -> Option<HeaderMeaning> {
    let name: String = words[span.clone()]
        .iter()
        .map(|(word, _)| word.as_str())
        .collect();
    let &(role, mut sureness, rank, needs_unit) = INDEX.get(name.as_str())?;
    let before = span
        .start
        .checked_sub(1)
        .map_or("", |last| &header[..words[last].1]);
    let after = &header[words[span.end - 1].1..];
    if !role.takes_unit() {
        let is_alone =
            span.len() == words.len() && (role == Role::Coverage || !after.contains('%'));
        let unit = String::new();
        return is_alone.then_some(HeaderMeaning {
            role,
            sureness,
            rank,
            unit,
        });
    }
    let is_annual = ColumnUnit::parse(before, role).is_some();
    let mut unit = if is_annual {
        format!("{before} {after}")
    } else {
        after.into()
    };
    if ColumnUnit::is_blank(&unit) {
        // Some names are units too.
        unit = ColumnUnit::parse(&name, role).map_or(String::new(), |own| own.text);
    } else if role == Role::Figure(Figure::Fit) && ColumnUnit::parse(&unit, role).is_none() {
        unit.insert_str(0, "FIT");
    }
    let known = ColumnUnit::parse(&unit, role);
    // "P/N" is a part number, and "P (MW)" a power.
    let is_other = name.len() == 1 && known.is_none() && (!unit.is_empty() || span.start > 0);
    // "Uptime (h)" is a time.
    let is_loose: bool = sureness == Sureness::Loose;
    if is_other || (known.is_none() && (needs_unit || (is_loose && !unit.is_empty()))) {
        return None;
    }
    if known.is_none() && !unit.is_empty() {
        sureness = Sureness::Unclear;
    } else if span.start > 0 && !is_loose {
        sureness = Sureness::Likely;
    }
    Some(HeaderMeaning {
        role,
        sureness,
        rank,
        unit,
    })
}

const COUNTS: &str = "count qty quantity copies units";
const THINGS: &str = "of off in per the installed fitted used total service operation system board \
    assembly identical parallel unit units item items parts components devices pieces pcs ea \
    each circuits lines cables links generators machines modules copies";

const NEEDS: &str = "required needed req reqd";

pub fn has_a_count(header: &str) -> bool {
    words(header)
        .iter()
        .any(|(word, _)| is_among(word, COUNTS) || is_among(word, "number num no nr"))
}

fn count(header: &str, words: &[(String, usize)]) -> Option<HeaderMeaning> {
    let has = |known: &str| words.iter().any(|(word, _)| is_among(word, known));
    let only = |known: &[&str]| {
        let is_known = |word: &str| known.iter().any(|known| is_among(word, known));
        words.iter().all(|(word, _)| is_known(word))
    };
    let numbers = "number num no nr n";
    let least: &str = "min minimum";
    let purposes: &str = "for to run operate work working duty full load d";
    if has(NEEDS) && only(&[NEEDS, COUNTS, THINGS, numbers, least, purposes]) {
        return Some(HeaderMeaning {
            role: Role::Required,
            sureness: Sureness::Named,
            rank: 0,
            unit: String::new(),
        });
    }
    let first = words.first()?.0.as_str();
    // "Part number" and "No." number the rows, where "Number of parts" counts them.
    let is_number_of = (is_among(first, numbers) || header.starts_with('#'))
        && has("of off installed units parts items components");
    let counts = has(COUNTS) || is_number_of || is_among(first, "anzahl stück menge pcs installed");
    let sureness = if !counts || has("spare spares stock failed failures") {
        return None;
    } else if is_among(first, COUNTS) && words.len() == 1 {
        Sureness::Named
    } else if only(&[COUNTS, THINGS, numbers, "anzahl stück menge"]) {
        if is_among(first, COUNTS) && header.contains(['(', '[']) {
            Sureness::Named
        } else {
            Sureness::Likely
        }
    } else if only(&[COUNTS, THINGS, numbers, least])
        || (is_among(first, COUNTS) && header.contains(['(', '[']))
    {
        Sureness::Unclear
    } else {
        return None;
    };
    let role = Role::Count;
    let unit = String::new();
    Some(HeaderMeaning {
        role,
        sureness,
        rank: 0,
        unit,
    })
}

pub fn hints_at_a_risk(header: &str) -> bool {
    let words = words(header);
    let has = |known| words.iter().any(|(word, _)| is_among(word, known));
    has("srlg srlgs duct ducts conduit trench") && !has("length km m mm diameter size type")
}

pub fn hints_at_a_status(header: &str) -> bool {
    let joined: String = words(header).into_iter().map(|(word, _)| word).collect();
    joined.ends_with("status") || is_among(&joined, "inservice active enabled inuse state")
}

const PLACES: &str = "endpoint busbar bus node site substation station router switch device \
    host vertex junction location city point pop terminal side name number num no nr id code idx end";

/// Returns the word that tells one end from the other, and the words for what an end is.
fn end_of(header: &str) -> Option<(String, String)> {
    let joined: String = words(header).into_iter().map(|(word, _)| word).collect();
    let mut marker = joined.as_str();
    let mut stem = String::new();
    loop {
        let is_whole = is_among(marker, FIRSTS) || is_among(marker, SECONDS);
        let shorter = PLACES.split(' ').find_map(|place| {
            let rest = marker
                .strip_suffix(place)
                .or_else(|| marker.strip_prefix(place))?;
            (!rest.is_empty()).then_some((rest, place))
        });
        match shorter {
            _ if is_whole => return Some((marker.into(), stem)),
            Some((rest, place)) => {
                marker = rest;
                stem += place;
            }
            None => return None,
        }
    }
}

const FIRSTS: &str = "from source src origin start von sending upstream f fr a i u 0 1";
const SECONDS: &str = "to target dst dest destination end nach receiving downstream t b z j v 1 2";

/// Returns the pairs of headers that name a link's two ends, likeliest first.
pub fn ends(headers: &[(usize, &str)]) -> Vec<[usize; 2]> {
    let marked = headers
        .iter()
        .filter_map(|(index, header)| Some((*index, end_of(header)?)));
    let marked: Vec<(usize, (String, String))> = marked.take(64).collect();
    let has = |wanted: fn(Role) -> bool| {
        let mut meanings = headers.iter().filter_map(|(_, header)| recognise(header));
        meanings.any(|meaning| wanted(meaning.role))
    };
    let mut pairs = Vec::new();
    for (from, (first, stem)) in marked.iter().filter(|(_, (own, _))| is_among(own, FIRSTS)) {
        for (to, (second, other)) in marked.iter().filter(|(_, (own, _))| is_among(own, SECONDS)) {
            let is_pair = |pairs: &str| is_among(&format!("{first}-{second}"), pairs);
            let is_bare = stem.is_empty() || other.is_empty();
            let suits = if first.len() > 2 && second.len() > 1 {
                // A part may have the start and end of its service.
                !(is_bare && is_pair("start-end") && has(|role| role == Role::Name))
            } else if is_bare {
                stem == other
                    && (is_pair("u-v i-j a-z")
                        || (is_pair("a-b")
                            && has(Role::takes_unit)
                            && !has(|role| role == Role::Name)))
            } else {
                is_pair("f-t fr-to a-b a-z i-j u-v 0-1 1-2")
                    && !is_among(stem, "name number no id code")
            };
            if suits {
                pairs.push((stem != other, !is_bare, first == "1", [*from, *to]));
            }
        }
    }
    pairs.sort();
    pairs.into_iter().map(|(.., pair)| pair).collect()
}
