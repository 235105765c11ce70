//! The command line's grammar. Its names are a contract.

use std::path::PathBuf;
use std::time::Duration;

use clap::{ArgGroup, Args, Parser, Subcommand, ValueEnum};

use super::import_arguments::Import;
use super::watch::Limits;
use crate::analysis::target::Target;
use crate::analysis::uncertainty::LEAST_DRAWS;
use crate::control::{Effort, TimeLimit};
use crate::limits;
use crate::number::{Dimension, Exact, Quantity, TimeUnit};
use crate::scenario::grammar::Override;
use crate::scenario::new_links;
use crate::scenario::uncertain;

type Parsed<T> = std::result::Result<T, String>;

/// Exact availability and failure frequency of repairable systems
#[derive(Parser)]
#[command(
    name = "nubar",
    version,
    args_conflicts_with_subcommands = true,
    after_help = "Without a command, nubar opens its interface; press ? there for the keys.\nWherever a FILE is named, sample:NAME is a built-in sample and - is standard input."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub interface: Interface,
}

#[derive(Args)]
pub struct Interface {
    /// A scenario, or a topology or CSV file to import; without one, a sample opens
    pub file: Option<PathBuf>,
    /// A built-in theme, a theme in the config folder, or a theme file
    #[arg(long, value_name = "NAME|FILE")]
    pub theme: Option<String>,
    /// What a letter does in a table [default: as picked in the palette, or else standard]
    #[arg(long, value_enum, ignore_case = true)]
    pub keys: Option<crate::tui::Keys>,
    /// Draw with ASCII only; this is chosen by itself in a locale that is not UTF-8
    #[arg(long)]
    pub ascii: bool,
    /// Let the mouse select and scroll
    #[arg(long)]
    pub mouse: bool,
    #[command(flatten)]
    pub tuning: Tuning,
}

#[derive(Args)]
pub struct Tuning {
    /// Use another value for a param, or for a field such as chiller.mttr
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = assignment)]
    pub overrides: Vec<Override>,
    /// The memory that the work may take, such as 500M or 8G [default: 3G, or half of what is free if that is less]
    #[arg(long, value_name = "SIZE", value_parser = bytes)]
    pub memory: Option<usize>,
    /// Tighten bounded results until about N digits are sure [default: the usual accuracy]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=15))]
    digits: Option<u32>,
    /// End after this time, such as 2, 30s or 5min, with the bounds reached by then [default: 10s for each bounded result]
    #[arg(long, value_name = "TIME", value_parser = seconds)]
    time_limit: Option<Duration>,
}

impl Tuning {
    pub fn effort(&self) -> Effort {
        Effort {
            digits: self.digits,
            time_limit: self.time_limit.map_or(TimeLimit::Usual, TimeLimit::Set),
        }
    }
}

#[derive(Args)]
pub struct Input {
    /// A scenario, or a topology or CSV file
    pub file: PathBuf,
    #[command(flatten)]
    pub tuning: Tuning,
}

#[derive(Args)]
pub struct Moment {
    /// Give results at this time after an all-working start, such as 720 or 2.5y
    #[arg(long, value_name = "TIME", value_parser = quantity)]
    pub at: Option<Quantity>,
}

#[derive(Args)]
pub struct Common {
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub moment: Moment,
    /// How to print the results
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    pub format: Format,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum Format {
    #[default]
    Text,
    Json,
    Csv,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum FormulaFormat {
    #[default]
    Text,
    Json,
    Csv,
    Sympy,
    Latex,
}

#[derive(Subcommand)]
pub enum Command {
    /// Print availability, failure frequency and the measures that follow from them
    Eval {
        #[command(flatten)]
        common: Common,
        /// Also print exact fractions in lowest terms
        #[arg(long, conflicts_with = "at")]
        exact: bool,
        /// Also print how long loading, compiling and evaluating took, and the method that ran
        #[arg(long)]
        timing: bool,
        /// Exit with 3 if the scenario misses its target, and with 1 if it has none or that cannot be told
        #[arg(long)]
        check: bool,
    },
    /// Print the measures over a range of n, of a param, or of time
    Sweep(Sweep),
    /// Print how much each component matters
    Importance {
        #[command(flatten)]
        common: Common,
        /// Print only the N most critical components, ranked
        #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
        top: Option<u32>,
    },
    /// Print the minimal sets of failures that bring the system down, likeliest first
    Cuts {
        #[command(flatten)]
        common: Common,
        /// The most parts in a cut
        #[arg(long, value_name = "K|all", default_value = "3", value_parser = order)]
        order: Order,
        /// Print only the N likeliest [default: 20 in text, otherwise all]
        #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
        top: Option<u32>,
    },
    /// Print how well each site of a network is served, worst first
    Sites {
        #[command(flatten)]
        common: Common,
        /// The block that is the network, where there are several
        #[arg(long, value_name = "NAME")]
        block: Option<String>,
        /// Every other node must reach at least one of these [default: each pair of terminals]
        #[arg(long, value_name = "NODE,NODE")]
        to: Option<String>,
        /// Mark the sites that miss this, such as 99.99% or 'downtime<=1h' [default: the scenario's target on availability]
        #[arg(long, value_parser = |text: &str| Target::parse(text).map_err(|error| error.to_string()))]
        target: Option<Target>,
    },
    /// Print the new links that would cut a network's downtime most
    Improve {
        #[command(flatten)]
        common: Common,
        /// The block that is the network, where there are several
        #[arg(long, value_name = "NAME")]
        block: Option<String>,
        /// Print only the N best [default: 20 in text, otherwise all]
        #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
        top: Option<u32>,
        /// Try only links of at most this length
        #[arg(long, value_name = "D", value_parser = |text: &str| new_links::length(text).map_err(|error| error.to_string()))]
        max_km: Option<Exact>,
    },
    /// Print the generating functions, eigenvalues and asymptote of identical cells
    Formula {
        #[command(flatten)]
        input: Input,
        /// How to print the results
        #[arg(long, value_enum, default_value_t, ignore_case = true)]
        format: FormulaFormat,
    },
    /// Find the n, k, number of crews or param value that just meets a target
    Solve {
        #[command(flatten)]
        common: Common,
        /// What to change: n, k, crews, a param, or a field such as chiller.count
        #[arg(long = "for", value_name = "NAME")]
        unknown: String,
        /// A measure, >= or <=, and a value, such as 'availability>=0.99999' [default: all the scenario's targets]
        #[arg(long, value_parser = |text: &str| Target::parse(text).map_err(|error| error.to_string()))]
        target: Option<Target>,
    },
    /// Find the cheapest design that meets the target, or the best for a budget
    Design(Design),
    /// Find how sure the results are where the inputs are not, and each input's break-even
    Uncertainty(Uncertainty),
    /// Estimate the chance that the downtime in one window exceeds an allowance
    Sla(Sla),
    /// Print a scenario made from a table, a workbook, a topology or a fault tree, with an account of how it was read
    Import(Box<Import>),
    /// Write a report to hand on: results, assumptions, a drawing, cuts, sites and the model
    Report(Report),
    /// List the built-in samples, or print one
    Samples {
        /// The sample to print
        name: Option<String>,
    },
    /// Print the JSON Schema of scenario files
    Schema,
    /// Print a completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page
    Man,
}

impl Command {
    pub fn limits(&self) -> Limits {
        let input: &Input = match self {
            Command::Eval { common, .. }
            | Command::Importance { common, .. }
            | Command::Cuts { common, .. }
            | Command::Sites { common, .. }
            | Command::Improve { common, .. }
            | Command::Solve { common, .. }
            | Command::Design(Design { common, .. })
            | Command::Uncertainty(Uncertainty { common, .. })
            | Command::Sweep(Sweep { common, .. }) => &common.input,
            Command::Formula { input, .. }
            | Command::Sla(Sla { input, .. })
            | Command::Report(Report { input, .. }) => input,
            Command::Import(_)
            | Command::Samples { .. }
            | Command::Schema
            | Command::Completions { .. }
            | Command::Man => return Limits::default(),
        };
        Limits {
            time: input.tuning.time_limit,
            bytes: input.tuning.memory,
        }
    }
}

#[derive(Args)]
pub struct Report {
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub moment: Moment,
    /// Write to this file: a web page if it ends in .html, or else Markdown with its pictures beside it
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Compare with this scenario
    #[arg(long, value_name = "FILE")]
    pub baseline: Option<PathBuf>,
    /// The nodes that the sites must reach [default: the first terminal]
    #[arg(long, value_name = "NODE,NODE")]
    pub to: Option<String>,
    /// Recommend a design and show the front; only then does the report have prices and options
    #[arg(long)]
    pub design: bool,
}

#[derive(Args)]
#[command(group = ArgGroup::new("network").args(["new_links", "to"]).multiple(true))]
pub struct Design {
    #[command(flatten)]
    pub common: Common,
    /// Meet this, such as 99.99% or 'downtime<=1h' [default: all the scenario's targets]
    #[arg(long, value_parser = |text: &str| Target::parse(text).map_err(|error| error.to_string()))]
    pub target: Option<Target>,
    /// Find the most available design that costs at most so much more than the present one
    #[arg(long, value_name = "COST", allow_negative_numbers = true)]
    pub budget: Option<String>,
    /// List every design that is more available than all cheaper ones
    #[arg(long)]
    pub front: bool,
    /// Also save the scenario with the design in place
    #[arg(long, short, value_name = "FILE", conflicts_with = "front")]
    pub output: Option<PathBuf>,
    /// Also offer a link between any two nodes, at cost_per_km or else at its length in km
    #[arg(long)]
    pub new_links: bool,
    /// Offer only links of at most this length
    #[arg(long, value_name = "D", requires = "new_links", value_parser = |text: &str| new_links::length(text).map_err(|error| error.to_string()))]
    pub max_km: Option<Exact>,
    /// Judge a design by the site that reaches these nodes least
    #[arg(long, value_name = "NODE,NODE")]
    pub to: Option<String>,
    /// The block that is the network, where there are several
    #[arg(long, value_name = "NAME", requires = "network")]
    pub block: Option<String>,
}

/// `None` is any number of parts.
#[derive(Clone, Copy)]
pub struct Order(pub Option<usize>);

fn window(text: &str) -> Parsed<Quantity> {
    Quantity::parse_span(text).map_err(|error| error.to_string())
}

fn order(text: &str) -> Parsed<Order> {
    match text.trim().parse::<u32>() {
        Ok(order @ 1..) => Ok(Order(Some(order as usize))),
        _ if text.trim().eq_ignore_ascii_case("all") => Ok(Order(None)),
        _ => Err("give a whole number from 1, or all".into()),
    }
}

#[derive(Args)]
#[command(group = ArgGroup::new("over").required(true))]
pub struct Sweep {
    #[command(flatten)]
    pub common: Common,
    /// One row for each n, both ends included
    #[arg(long, group = "over", value_name = "LO..HI", value_parser = sizes, conflicts_with_all = ["steps", "log"])]
    pub n: Option<(usize, usize)>,
    /// Rows over a param, or over a field such as chiller.count
    #[arg(long, group = "over", value_name = "NAME=LO..HI", value_parser = named_range)]
    pub param: Option<(String, [Quantity; 2])>,
    /// Rows over the time since an all-working start
    #[arg(long, group = "over", value_name = "LO..HI", value_parser = range, conflicts_with_all = ["at", "exact"])]
    pub time: Option<[Quantity; 2]>,
    /// How many rows [default: 11, or each value of a field that is a whole number]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=crate::limits::SWEEP_ROWS as i64))]
    pub steps: Option<u32>,
    /// Space the rows by ratio
    #[arg(long)]
    pub log: bool,
    /// Also print exact fractions in lowest terms
    #[arg(long, conflicts_with = "at")]
    pub exact: bool,
}

#[derive(Args)]
pub struct Uncertainty {
    #[command(flatten)]
    pub common: Common,
    /// Every failure rate without an entry of its own is known to this factor, such as 3
    #[arg(long, value_name = "F", value_parser = factor, allow_negative_numbers = true)]
    pub factor: Option<Exact>,
    /// How many draws to make [default: as many as put the percentiles within 2%]
    #[arg(long, value_name = "N", value_parser = draws)]
    pub draws: Option<usize>,
    /// Another seed gives an independent estimate
    #[arg(long, value_name = "S", default_value_t = crate::analysis::uncertainty::SEED)]
    pub seed: u64,
}

#[derive(Args)]
pub struct Sla {
    #[command(flatten)]
    pub input: Input,
    /// The period that the agreement is measured over, such as 30d, month or 1y
    #[arg(long, value_name = "TIME", value_parser = window, default_value = "month")]
    pub window: Quantity,
    /// The downtime allowed in one window, such as 20min, or the availability promised, such as 99.99% [default: the scenario's target]
    #[arg(long, value_name = "TIME|PERCENT", value_parser = quantity)]
    pub allow: Option<Quantity>,
    /// Leave out the downtime that a maintenance window causes by itself; a failure during a window still counts
    #[arg(long)]
    pub excuse_planned: bool,
    /// Another seed gives an independent estimate
    #[arg(long, value_name = "N", default_value_t = crate::analysis::sla::SEED)]
    pub seed: u64,
    /// How to print the results
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    pub format: Format,
}

fn quantity(text: &str) -> Parsed<Quantity> {
    Quantity::parse(text).map_err(|error| error.to_string())
}

fn factor(text: &str) -> Parsed<Exact> {
    let factor = quantity(text)?.value(Dimension::Plain, TimeUnit::Hour);
    factor
        .and_then(uncertain::checked_factor)
        .map_err(|error| error.to_string())
}

fn draws(text: &str) -> Parsed<usize> {
    let count = quantity(text)?
        .value(Dimension::Count, TimeUnit::Hour)
        .ok()
        .and_then(|count| count.to_whole());
    let is_allowed = |count: &usize| (LEAST_DRAWS..=limits::DRAWS).contains(count);
    count
        .map(|count| count as usize)
        .filter(is_allowed)
        .ok_or(format!(
            "give a whole number from {LEAST_DRAWS} to 10 million"
        ))
}

fn assignment(text: &str) -> Parsed<Override> {
    let (name, value) = text.split_once('=').ok_or("write it as NAME=VALUE")?;
    Ok((name.trim().into(), quantity(value)?))
}

fn range(text: &str) -> Parsed<[Quantity; 2]> {
    Quantity::parse_range(text).map_err(|error| error.to_string())
}

fn named_range(text: &str) -> Parsed<(String, [Quantity; 2])> {
    let (name, ends) = text.split_once('=').ok_or("write it as NAME=LO..HI")?;
    Ok((name.trim().into(), range(ends)?))
}

fn sizes(text: &str) -> Parsed<(usize, usize)> {
    let (low, high) = text.split_once("..").unwrap_or((text, text));
    match (low.trim().parse(), high.trim().parse()) {
        (Ok(low), Ok(high)) if low <= high => Ok((low, high)),
        _ => Err("give two whole numbers, the smaller first, such as 1..50".into()),
    }
}

fn seconds(text: &str) -> Parsed<Duration> {
    let time = quantity(text)?.value(Dimension::Time, TimeUnit::Second);
    let seconds = time.map_err(|error| error.to_string())?.to_wide().to_f64();
    if seconds > 0.0 {
        Ok(Duration::from_secs_f64(seconds.min(1e9)))
    } else {
        Err("give a time above 0, such as 30s".into())
    }
}

fn bytes(text: &str) -> Parsed<usize> {
    let text = text.to_ascii_uppercase();
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let power = ["K", "M", "G", "T"]
        .iter()
        .position(|prefix| unit.trim_end_matches(['I', 'B']) == *prefix);
    match (number.trim().parse::<f64>(), power) {
        (Ok(number), Some(power)) if number > 0.0 => {
            Ok((number * 1024f64.powi(power as i32 + 1)) as usize)
        }
        _ => Err("give a size with its unit, such as 500M or 8G".into()),
    }
}
