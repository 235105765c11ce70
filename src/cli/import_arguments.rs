//! These are the arguments of `nubar import`. The import itself reads their values, as it does the
//! preview's answers.

use std::path::PathBuf;

use clap::Args;

use crate::error::Result;
use crate::scenario::import::Options;

/// Checks a value early, so that a bad one is a wrong call.
fn checked(flag: &'static str) -> impl Fn(&str) -> std::result::Result<String, String> + Clone {
    move |text| match Options::default().set(flag, text) {
        Ok(()) => Ok(text.into()),
        Err(error) => Err(error.to_string()),
    }
}

#[derive(Args)]
#[command(args_override_self = true)]
pub struct Import {
    /// The file to convert
    pub file: PathBuf,
    /// For a fault tree: the other files of its model
    #[arg(value_name = "MORE")]
    pub further: Vec<PathBuf>,
    /// For components: how they are arranged [default: series]
    #[arg(long, ignore_case = true, value_parser = ["series", "parallel", "k-out-of-n", "consecutive", "capacity", "network"])]
    kind: Option<String>,
    /// For components: the k of k-out-of-n or consecutive
    #[arg(long)]
    k: Option<String>,
    /// Say what a column or a graph's attribute is, by its name or number, such as 'Rate=lambda:1/y' or 3=ignore
    ///
    /// The roles are name, count, required, p, q, lambda, mttf, mtbf, fit, mu, mttr, from, to, km, needs, beta, idle, start, capacity, total_capacity, failover, coverage, maintenance, every, test, detected, first_test, unit, lon, lat, x, y and ignore.
    #[arg(long, value_name = "COLUMN=ROLE[:UNIT]", allow_hyphen_values = true, value_parser = checked("column"))]
    column: Vec<String>,
    /// Ignore every column that has no role, and every other sheet
    #[arg(long)]
    ignore_rest: bool,
    /// Which sheet of a workbook, which of several graphs, or which top gate, by its name or number
    #[arg(long, visible_aliases = ["graph", "gate"], value_name = "NAME")]
    sheet: Option<String>,
    /// For a table: the line of its header, or 0 if it has none
    #[arg(long, value_name = "LINE", value_parser = checked("header"))]
    header: Option<String>,
    /// For a table: lines to leave out, such as 5,9..12
    #[arg(long, value_name = "LINES", value_parser = checked("skip"))]
    skip: Vec<String>,
    /// For a table: lines to use as they stand, though they look like totals, comments or repeats
    #[arg(long, value_name = "LINES", value_parser = checked("keep"))]
    keep: Vec<String>,
    /// Read another text wherever a cell has the first, such as 'duty/standby=1oo2'
    #[arg(long, value_name = "TEXT=TEXT", allow_hyphen_values = true, value_parser = checked("read"))]
    read: Vec<String>,
    /// For a table: the decimal mark, where the numbers leave it in doubt
    #[arg(long, ignore_case = true, value_parser = ["point", "comma"])]
    decimal: Option<String>,
    /// The time to repair a part or link that has none of its own, such as 12h
    #[arg(long, value_name = "TIME", value_parser = checked("repair"))]
    repair: Option<String>,
    /// The figures of the shared parts that rows name, such as ducts: of all, or of the one with that name
    #[arg(long, value_name = "[NAME:]KEY=VALUE,...", value_parser = checked("shared"))]
    shared: Vec<String>,
    /// For a topology: the figures of each link that has none, such as p=0.99,mu=1
    #[arg(long, value_name = "KEY=VALUE,...", value_parser = checked("edge"))]
    edge: Option<String>,
    /// For a topology: each node's figures; without them nodes are perfect
    #[arg(long, value_name = "KEY=VALUE,...", value_parser = checked("node"))]
    node: Option<String>,
    /// For a topology: the nodes that must stay connected [default: all]
    #[arg(long, value_name = "all|NAME,NAME")]
    terminals: Option<String>,
    /// For a topology: take link failure rates from length, at so many cuts per 1,000 km a year
    #[arg(long, value_name = "RATE")]
    cuts: Option<String>,
    /// For a topology: leave out the nodes that no path joins to its largest part
    #[arg(long)]
    largest_part: bool,
    /// For a topology: count both of two opposite links
    #[arg(long, conflicts_with = "merge_opposites")]
    keep_opposites: bool,
    /// For a topology: take two opposite links as one
    #[arg(long)]
    merge_opposites: bool,
    /// For a fault tree: the moment of its mission at which values that change with time are taken
    #[arg(long, value_name = "TIME", visible_alias = "mission-time", value_parser = checked("at"))]
    at: Option<String>,
    /// For a fault tree: whether its parameters' units are converted to hours, or their numbers taken as written
    #[arg(long, value_parser = ["converted", "as-written"])]
    units: Option<String>,
    /// For a fault tree: whether the bins of a histogram have weights, as in SCRAM, or values, as in the specification
    #[arg(long, value_parser = ["weights", "values"])]
    histogram: Option<String>,
    /// For components with capacities: the demand that they must meet, or a file of loads
    #[arg(long, value_name = "VALUE|FILE")]
    demand: Option<String>,
    /// How long each of the loads lasts, where no timestamps say so
    #[arg(long, value_name = "TIME", requires = "demand", value_parser = checked("step"))]
    step: Option<String>,
    /// What each of the loads is multiplied by, such as the peak of which they are shares
    #[arg(long, value_name = "VALUE", requires = "demand")]
    scale: Option<String>,
    /// The column of loads, by its name or number; several are added up. NAME=time and NAME=ignore give other roles
    #[arg(long, value_name = "COLUMN[=ROLE]", requires = "demand")]
    demand_column: Vec<String>,
    /// As --sheet, for the loads
    #[arg(long, value_name = "NAME", requires = "demand")]
    demand_sheet: Option<String>,
    /// As --header, for the loads
    #[arg(long, value_name = "LINE", requires = "demand", value_parser = checked("header"))]
    demand_header: Option<String>,
    /// As --skip, for the loads
    #[arg(long, value_name = "LINES", requires = "demand", value_parser = checked("skip"))]
    demand_skip: Vec<String>,
    /// As --keep, for the loads
    #[arg(long, value_name = "LINES", requires = "demand", value_parser = checked("keep"))]
    demand_keep: Vec<String>,
    /// As --read, for the loads
    #[arg(long, value_name = "TEXT=TEXT", requires = "demand", allow_hyphen_values = true, value_parser = checked("read"))]
    demand_read: Vec<String>,
    /// Sort the loads by time, add those of one time, join them over gaps, or read each row across as several steps
    #[arg(long, value_name = "HOW", requires = "demand", value_delimiter = ',', value_parser = ["sort", "add", "join", "across"])]
    demand_rows: Vec<String>,
}

impl Import {
    pub fn options(&self) -> Result<Options> {
        let mut options = Options {
            can_be_answered: true,
            ..Options::default()
        };
        let values = [
            ("kind", self.kind.as_slice()),
            ("k", self.k.as_slice()),
            ("column", &self.column),
            ("sheet", self.sheet.as_slice()),
            ("header", self.header.as_slice()),
            ("skip", &self.skip),
            ("keep", &self.keep),
            ("read", &self.read),
            ("decimal", self.decimal.as_slice()),
            ("repair", self.repair.as_slice()),
            ("shared", &self.shared),
            ("edge", self.edge.as_slice()),
            ("node", self.node.as_slice()),
            ("terminals", self.terminals.as_slice()),
            ("cuts", self.cuts.as_slice()),
            ("at", self.at.as_slice()),
            ("units", self.units.as_slice()),
            ("histogram", self.histogram.as_slice()),
            ("demand", self.demand.as_slice()),
            ("step", self.step.as_slice()),
            ("scale", self.scale.as_slice()),
            ("demand-column", &self.demand_column),
            ("demand-sheet", self.demand_sheet.as_slice()),
            ("demand-header", self.demand_header.as_slice()),
            ("demand-skip", &self.demand_skip),
            ("demand-keep", &self.demand_keep),
            ("demand-read", &self.demand_read),
            ("demand-rows", &self.demand_rows),
        ];
        for (flag, texts) in values {
            texts.iter().try_for_each(|text| options.set(flag, text))?;
        }
        let switches = [
            ("ignore-rest", self.ignore_rest),
            ("largest-part", self.largest_part),
            ("keep-opposites", self.keep_opposites),
            ("merge-opposites", self.merge_opposites),
        ];
        for (flag, _) in switches.iter().filter(|(_, is_on)| *is_on) {
            options.set(flag, "")?;
        }
        Ok(options)
    }
}
