//! The command line turns arguments into reports.

mod arguments;
mod commands;
mod design;
mod import_arguments;
mod loaded;

mod planning;
mod progress;
mod sla;
mod sweep;
mod uncertainty;
mod watch;

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::error::Error;
use crate::memory;
use crate::report::record::aligned;
use crate::scenario::{file, samples, schema, yaml};
use crate::text::printable;
use arguments::{Arguments, Command, Interface};

enum Failure {
    Input(Error),
    Output(io::Error),
    WrongCall(&'static str),
    /// These targets were missed.
    Miss(String),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Failure::Input(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Failure::Output(error)
    }
}

type Done = std::result::Result<(), Failure>;

/// Runs the `nubar` program on this process's arguments.
pub fn run() -> ExitCode {
    let arguments = Arguments::parse();
    let done = match arguments.command {
        None => interface(arguments.interface),
        Some(command) => watch::within(command.limits(), move || {
            let mut out = BufWriter::new(io::stdout().lock());
            // Bounds with no sure digit are printed before the error that says so.
            let done = dispatch(command, &mut out);
            done.and(out.flush().map_err(Failure::from))
        }),
    };
    let (message, code) = match done {
        Ok(()) => return ExitCode::SUCCESS,
        Err(Failure::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => {
            return ExitCode::SUCCESS;
        }
        Err(Failure::Output(error)) => (
            format!("cannot write the output: {}", file::cause(&error)),
            1,
        ),
        Err(Failure::Input(error)) => {
            // An error makes its own text printable, and may have several lines.
            let _ = writeln!(io::stderr(), "nubar: error: {error}");
            return ExitCode::from(1);
        }
        Err(Failure::WrongCall(message)) => (message.into(), 2),
        Err(Failure::Miss(targets)) => {
            loaded::tell("missed", &targets);
            return ExitCode::from(3);
        }
    };
    loaded::tell("error", &message);
    ExitCode::from(code)
}

fn interface(arguments: Interface) -> Done {
    if !io::IsTerminal::is_terminal(&io::stdout()) {
        return Err(Failure::WrongCall(
            "the interface needs a terminal; for results in a script or a pipe, use `nubar eval FILE` (over SSH, try `ssh -t`)",
        ));
    }
    let Interface {
        file,
        theme,
        keys,
        ascii,
        mouse,
        tuning,
    } = arguments;
    Ok(crate::tui::run(crate::tui::Launch {
        file,
        theme,
        keys,
        ascii,
        mouse,
        effort: tuning.effort(),
        overrides: tuning.overrides,
        budget: memory::budget(tuning.memory),
    })?)
}

fn dispatch(command: Command, out: &mut dyn Write) -> Done {
    match command {
        Command::Eval {
            common,
            exact,
            timing,
            check,
        } => commands::eval(common, exact, timing, check, out),
        Command::Sweep(arguments) => sweep::run(arguments, out),
        Command::Importance { common, top } => commands::importance(common, top, out),
        Command::Formula { input, format } => commands::formula(input, format, out),
        Command::Solve {
            common,
            unknown,
            target,
        } => commands::solve(common, &unknown, target, out),
        Command::Design(arguments) => design::run(arguments, out),
        Command::Uncertainty(arguments) => uncertainty::run(arguments, out),
        Command::Sla(arguments) => sla::run(arguments, out),
        Command::Import(import) => commands::import(*import, out),
        Command::Cuts { common, order, top } => planning::cuts(common, order, top, out),
        Command::Sites {
            common,
            block,
            to,
            target,
        } => planning::sites(
            common,
            block.as_deref(),
            to.as_deref(),
            target.as_ref(),
            out,
        ),
        Command::Improve {
            common,
            block,
            top,
            max_km,
        } => planning::improve(common, block, top, max_km, out),
        Command::Report(report) => commands::report(report, out),
        Command::Samples { name: Some(name) } => {
            Ok(out.write_all(samples::find(name.trim_start_matches(samples::PREFIX))?.as_bytes())?)
        }
        Command::Samples { name: None } => {
            let row = |(name, text): &(&str, &str)| {
                Ok(vec![
                    format!("{}{name}", samples::PREFIX),
                    yaml::parse(text)?
                        .get("name")
                        .as_text()
                        .unwrap_or_default()
                        .into(),
                ])
            };
            print_lines(
                out,
                aligned(
                    &samples::ALL
                        .iter()
                        .map(row)
                        .collect::<Result<Vec<_>, Error>>()?,
                ),
            )
        }
        Command::Schema => Ok(out.write_all(schema::text().as_bytes())?),
        Command::Completions { shell } => {
            // The generator panics if it cannot write, so it gets memory to write to.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "nubar", &mut script);
            Ok(out.write_all(&script)?)
        }
        Command::Man => Ok(manual(out)?),
    }
}

/// Writes one page, with each command's options in a section of its own.
fn manual(out: &mut dyn Write) -> io::Result<()> {
    let mut program = Arguments::command().disable_help_subcommand(true);
    program.build();
    let page = clap_mangen::Man::new(program.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    page.render_options_section(out)?;
    for command in program.get_subcommands() {
        writeln!(
            out,
            ".SH \"NUBAR {}\"\n{}",
            command.get_name().to_uppercase(),
            command.get_about().unwrap_or_default()
        )?;
        let mut options = Vec::new();
        clap_mangen::Man::new(command.clone()).render_options_section(&mut options)?;
        out.write_all(
            String::from_utf8_lossy(&options)
                .replace(".SH OPTIONS\n", "")
                .as_bytes(),
        )?;
    }
    writeln!(
        out,
        ".SH \"EXIT STATUS\"\n0 on success, 1 for bad input, a target out of reach or bounds with no sure digit, 2 for a wrong call, 3 for a missed target under eval --check."
    )?;
    page.render_extra_section(out)
}

fn print_lines(out: &mut dyn Write, lines: impl IntoIterator<Item = String>) -> Done {
    Ok(lines
        .into_iter()
        .try_for_each(|line| writeln!(out, "{}", printable(&line)))?)
}
