//! The vocabulary says what a header suggests by its words alone: `MTBF (h)`, `Number of Units`,
//! `From Bus`.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::units::{QUALIFIERS, is_among};
use super::{ColumnUnit, Role};
use crate::scenario::grammar::Figure;

#[derive(Clone, Debug)]
pub struct HeaderMeaning {
    pub role: Role,
    /// A lower rank marks a better source of names.
    pub rank: usize,
    /// The header often means something else, so its cells must bear the role out.
    pub is_loose: bool,
    /// The header has this beside the role's name.
    pub unit: String,
}

impl HeaderMeaning {
    fn of(role: Role) -> HeaderMeaning {
        HeaderMeaning {
            role,
            rank: 0,
            is_loose: false,
            unit: String::new(),
        }
    }

    /// Tells whether the header has nothing but the role's name and a known unit.
    pub fn is_plain(&self) -> bool {
        !self.is_loose
            && (self.unit.is_empty() || ColumnUnit::parse(&self.unit, self.role).is_some())
    }
}

/// Each role has the headers that name it, in lower case and without punctuation. One that ends in `/`
/// counts only with a unit, and one that ends in `?` is loose.
const HEADERS: [(Role, &str); 25] = [
    (
        Role::Cost,
        "unitcost unitprice costeach priceeach costperunit priceperunit price cost",
    ),
    (
        Role::Failover,
        "failover failovertime switchover switchovertime",
    ),
    (Role::Coverage, "coverage"),
    (Role::Maintenance, "maintenance plannedmaintenance"),
    (Role::Every, "every maintenanceinterval"),
    (
        Role::Test,
        "test testinterval testperiod testedevery prooftest prooftestinterval prooftestperiod",
    ),
    (Role::Detected, "detected diagnosticcoverage dc"),
    (Role::FirstTest, "firsttest"),
    (
        Role::Required,
        "required needed redundancy redundant voting sparing? protection? configuration? config? architecture? arrangement?",
    ),
    (
        Role::Name,
        "name componentname partname component part item equipment device machine asset element subsystem unit tag label link id description",
    ),
    (
        Role::Km,
        "km length distance dist len miles kilometres kilometers",
    ),
    (
        Role::Figure(Figure::P),
        "p availability avail verfügbarkeit sla? uptime? uptimesla? slauptime? slaavailability?",
    ),
    (
        Role::Figure(Figure::Q),
        "q unavailability unavail forcedoutagerate for efor",
    ),
    (
        Role::Figure(Figure::Lambda),
        "lambda λ failurerate failurerates failrate faultrate hazardrate fpmh ausfallrate \
        failurefrequency/ outagerate/ failures/ faults/ outages/ fr/",
    ),
    (
        Role::Figure(Figure::Mttf),
        "mttf meantimetofailure timetofailure",
    ),
    (
        Role::Figure(Figure::Mtbf),
        "mtbf meantimebetweenfailures meantimebetweenfailure timebetweenfailures",
    ),
    (Role::Figure(Figure::Fit), "fit fits fitrate"),
    (Role::Figure(Figure::Mu), "mu μ µ repairrate"),
    (
        Role::Figure(Figure::Mttr),
        "mttr meantimetorepair repairtime mdt meandowntime timetorepair timetorestore \
        meantimetorestore meantimetorecovery restorationtime repairduration outageduration outagetime repair/ r/",
    ),
    (
        Role::Needs,
        "needs srlg srlgs srlgid srlgids srg duct ducts ductid conduit conduits conduitid trench \
        riskgroup riskgroups sharedrisk sharedriskgroup sharedrisklinkgroup sharedrisklinkgroups",
    ),
    (Role::Unit, "uom unitofmeasure"),
    (Role::Lon, "longitude lon lng long"),
    (Role::Lat, "latitude lat"),
    (Role::X, "x"),
    (Role::Y, "y"),
];

/// Each header has its meaning, and whether it needs a unit.
static INDEX: LazyLock<FxHashMap<&str, (HeaderMeaning, bool)>> = LazyLock::new(|| {
    let mut index = FxHashMap::default();
    for (role, names) in HEADERS {
        for (rank, name) in names.split_whitespace().enumerate() {
            let meaning = HeaderMeaning {
                rank,
                is_loose: name.ends_with('?'),
                ..HeaderMeaning::of(role)
            };
            index.insert(
                name.trim_end_matches(['/', '?']),
                (meaning, name.ends_with('/')),
            );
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

/// Returns the figure that a header has among its words, as `Critical failure rate (FPMH)` does.
pub fn mentioned(header: &str) -> Option<HeaderMeaning> {
    let words = words(header);
    if has_word(header, "non not un") {
        return None;
    }
    let spans = |start: usize| {
        (start + 1..=words.len().min(start + 5))
            .rev()
            .map(move |end| start..end)
    };
    let mut meanings = (0..words.len())
        .flat_map(spans)
        .filter_map(|span| named_by(header, &words, span));
    meanings.find(|meaning| meaning.role.aspect().is_some() && !meaning.is_loose)
}

pub fn has_word(header: &str, known: &str) -> bool {
    words(header).iter().any(|(word, _)| is_among(word, known))
}

/// Recognises headers such as `SRLG 2`, `Duct B` or `Duct name`.
fn one_of_several_risks(words: &[(String, usize)]) -> Option<HeaderMeaning> {
    let is_mark = |word: &str| word.len() == 1 || is_among(word, "name no nr ref number code");
    let stem = match words {
        [stem @ .., (last, _)] if is_mark(last) && last != "m" => stem,
        all => all,
    };
    let name = String::from_iter(stem.iter().map(|(word, _)| word.as_str()));
    let (meaning, _) = INDEX.get(name.trim_end_matches(char::is_numeric))?;
    (meaning.role == Role::Needs).then(|| meaning.clone())
}

fn named_by(
    header: &str,
    words: &[(String, usize)],
    span: std::ops::Range<usize>,
) -> Option<HeaderMeaning> {
    let name = String::from_iter(words[span.clone()].iter().map(|(word, _)| word.as_str()));
    let (meaning, needs_unit) = INDEX.get(name.as_str())?.clone();
    let role = meaning.role;
    let before = span
        .start
        .checked_sub(1)
        .map_or("", |last| &header[..words[last].1]);
    let after = &header[words[span.end - 1].1..];
    if role == Role::Cost {
        let currency = after.trim_matches([' ', '(', ')', '[', ']']);
        let is_a_code =
            currency.len() == 3 && currency.bytes().all(|letter| letter.is_ascii_uppercase());
        return (span.start == 0
            && (span.end == words.len() || (is_a_code && after.contains(['(', '[']))))
        .then_some(meaning);
    }
    if !role.takes_unit() {
        let is_alone =
            span.len() == words.len() && (Role::SHARES.contains(&role) || !after.contains('%'));
        return is_alone.then_some(meaning);
    }
    let is_annual = ColumnUnit::parse(before, role).is_some();
    let mut unit = if is_annual {
        format!("{before} {after}")
    } else {
        after.into()
    };
    if ColumnUnit::is_blank(&unit) {
        // Some names are units too.
        unit = ColumnUnit::parse(&name, role).map_or(String::new(), |unit| unit.text);
    } else if role == Role::Figure(Figure::Fit) && ColumnUnit::parse(&unit, role).is_none() {
        unit.insert_str(0, "FIT");
    }
    let is_known = ColumnUnit::parse(&unit, role).is_some() && !has_word(&unit, "pu");
    // "P/N" is a part number, "P (pu)" a power, "Uptime (h)" a time and "for" a word.
    let is_short = name.len() == 1 || name == "for";
    let is_other =
        (is_short || meaning.is_loose) && (!unit.is_empty() || (is_short && span.start > 0));
    (is_known || !(needs_unit || is_other)).then_some(HeaderMeaning { unit, ..meaning })
}

const COUNTS: &str = "count qty quantity copies units anzahl stück menge pcs";
const THINGS: &str = "of off in per the installed fitted used total service operation system board \
    assembly identical parallel unit units item items parts components devices pieces ea \
    each circuits lines cables links generators machines modules copies";
const NUMBERS: &str = "number num no nr n";

pub fn has_a_count(header: &str) -> bool {
    has_word(header, COUNTS) || has_word(header, NUMBERS)
}

fn count(header: &str, words: &[(String, usize)]) -> Option<HeaderMeaning> {
    const NEEDS: &str = "required needed req reqd";
    let only = |known: &[&str]| {
        words
            .iter()
            .all(|(word, _)| known.iter().any(|known| is_among(word, known)))
    };
    let purposes = "min minimum for to run operate work working duty full load d";
    if has_word(header, NEEDS) && only(&[NEEDS, COUNTS, THINGS, NUMBERS, purposes]) {
        return Some(HeaderMeaning::of(Role::Required));
    }
    let first = words.first()?.0.as_str();
    // "Part number" and "No." number the rows, where "Number of parts" counts them.
    let is_number_of = (is_among(first, NUMBERS) || header.starts_with('#'))
        && has_word(header, "of off installed units parts items components");
    let counts = has_word(header, COUNTS) || is_number_of || first == "installed";
    (counts && only(&[COUNTS, THINGS, NUMBERS])).then(|| HeaderMeaning::of(Role::Count))
}

const CAPACITIES: &str = "capacity size rating pmax mw kw";

/// Tells whether the header is that of what one unit delivers, and says nothing else.
pub fn names_a_capacity(header: &str) -> bool {
    let stem = header.split(['(', '[']).next().unwrap_or_default();
    let is_plain = |(word, _): &(String, usize)| {
        is_among(word, CAPACITIES) || is_among(word, "unit each per rated nominal nameplate in")
    };
    has_word(stem, CAPACITIES) && words(stem).iter().all(is_plain)
}

pub fn hints_at_a_capacity(header: &str) -> bool {
    has_word(header, CAPACITIES) || has_word(header, "power output kva mva")
}

pub fn hints_at_a_risk(header: &str) -> bool {
    has_word(header, "srlg srlgs duct ducts conduit trench")
        && !has_word(header, "length km m mm diameter size type")
}

pub fn hints_at_a_status(header: &str) -> bool {
    let joined = String::from_iter(words(header).into_iter().map(|(word, _)| word));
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
