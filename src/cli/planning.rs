//! The planner's commands list cuts, sites and new links.

use std::io::Write;

use super::arguments::{Common, Format, Order};
use super::loaded::{Loaded, tell};
use super::{Done, print_lines};
use crate::analysis::target::Target;
use crate::analysis::{Origin, cuts, improve, sites, verdict};
use crate::engine::Outcome;
use crate::number::Exact;
use crate::report::cuts as cut_report;
use crate::report::planning::{self, Style};
use crate::report::record::{Record, Stream, aligned};

/// Text shows so many cuts or links unless it is told otherwise.
const SHOWN: usize = 20;
const DIGITS: usize = 7;

fn open(common: Common) -> crate::error::Result<(Loaded, Style)> {
    let loaded = Loaded::open(common.input, common.moment.at)?;
    loaded.mention_caveats()?;
    let style = loaded.study(|study| Ok(Style::of(study, DIGITS)))?;
    Ok((loaded, style))
}

fn print_records(
    out: &mut dyn Write,
    format: Format,
    records: impl IntoIterator<Item = Record>,
) -> Done {
    let mut stream = Stream::new(out, format == Format::Json);
    records
        .into_iter()
        .try_for_each(|record| stream.write(&record))?;
    Ok(stream.finish()?)
}

fn judge<'a>(
    loaded: &Loaded,
    mut outcomes: impl Iterator<Item = &'a Outcome> + Clone,
    out: &mut dyn Write,
) -> Done {
    out.flush()?;
    Ok(loaded.judge_bounds(
        outcomes.clone().any(|outcome| outcome.bounds.is_some()),
        outcomes.all(Outcome::has_a_sure_digit),
    )?)
}

pub fn cuts(common: Common, Order(order): Order, top: Option<u32>, out: &mut dyn Write) -> Done {
    let format = common.format;
    let (loaded, style) = open(common)?;
    let most: Option<usize> = top.map(|top| top as usize);
    let found = loaded.study(|study| match format {
        Format::Text => cuts::lines(study, order, most.unwrap_or(SHOWN)),
        _ => cuts::cuts(study, order, most),
    })?;
    if format != Format::Text {
        return print_records(
            out,
            format,
            found
                .likeliest
                .iter()
                .map(|cut| cut_report::record(&found, cut, format == Format::Csv)),
        );
    }
    let whole = loaded.study(|study| study.evaluator.at_peak().outcome(study.control))?;
    print_lines(out, [loaded.heading()])?;
    for rows in [
        cut_report::rows(&found, &whole, style.unit, DIGITS),
        cut_report::order_rows(&found, &whole, DIGITS),
    ] {
        if rows.len() > 1 {
            print_lines(out, aligned(&rows).into_iter().chain([String::new()]))?;
        }
    }
    if found.by_order.is_empty() && order.is_some() {
        tell("note", "--order all, or a higher order, finds larger cuts");
    }
    print_lines(out, [cut_report::summary(&found, &whole, DIGITS)])
}

pub fn sites(
    common: Common,
    block: Option<&str>,
    to: Option<&str>,
    target: Option<&Target>,
    out: &mut dyn Write,
) -> Done {
    let format = common.format;
    let (loaded, style) = open(common)?;
    let is_at_a_time: bool = loaded.project.time.is_some();
    let target: Option<&Target> =
        target.or(verdict::for_sites(loaded.project.targets(), is_at_a_time));
    let (bound, found) = loaded.study(|study| {
        Ok((
            target
                .map(|target| target.bound_for_sites(study))
                .transpose()?,
            sites::sites(study, block, to)?,
        ))
    })?;
    if format == Format::Text {
        let rows = planning::site_rows(&found, bound.as_ref(), style, usize::MAX);
        let verdict = target
            .zip(bound.as_ref())
            .map(|(target, bound)| planning::verdict(&found, target, bound));
        print_lines(
            out,
            [loaded.heading(), planning::site_summary(&found)]
                .into_iter()
                .chain(aligned(&rows))
                .chain(verdict),
        )?;
    } else {
        found.note.iter().for_each(|note| tell("note", note));
        print_records(
            out,
            format,
            planning::site_records(&found, bound.as_ref(), &loaded.project.model, style.regime),
        )?;
    }
    judge(&loaded, found.all.iter().map(|site| &site.outcome), out)
}

pub fn improve(
    common: Common,
    block: Option<String>,
    top: Option<u32>,
    most_km: Option<Exact>,
    out: &mut dyn Write,
) -> Done {
    let format = common.format;
    let (loaded, style) = open(common)?;
    let top: Option<usize> = top
        .map(|top| top as usize)
        .or((format == Format::Text).then_some(SHOWN));
    let request: improve::Request = improve::Request {
        block,
        most_km,
        top,
        enough: None,
    };
    let found = loaded.study(|study| improve::improvements(study, &request))?;
    found.notes.iter().for_each(|note| tell("note", note));
    let most: usize = found.links.len();
    if format == Format::Text {
        let rows = planning::link_rows(&found, style, most);
        print_lines(
            out,
            [loaded.heading(), planning::link_summary(&found, style)]
                .into_iter()
                .chain(aligned(&rows)),
        )?;
    } else {
        let verdicts = loaded.study(verdict::all)?;
        print_records(
            out,
            format,
            planning::link_records(&found, &verdicts, &loaded.project.model, style.regime)
                .take(most),
        )?;
    }
    judge(
        &loaded,
        found.links.iter().take(most).map(|link| &link.outcome),
        out,
    )
}
