//! The terminal interface is one loop that turns events into state, and state into the screen.

mod app;
mod bar;
mod commands;
mod completion;
mod document;
mod draw;
mod editor;
mod geometry;
mod input;
mod keys;
mod layers;
mod paint;
mod panes;
mod picture;
mod preferences;
mod sheet;
mod tables;
mod terminal;
mod theme;
mod tint;
mod views;
mod what_if;
mod work;

#[cfg(test)]
mod tests;

use std::io::{self, IsTerminal, Read, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use base64::Engine;
use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGWINCH, SIGXFSZ};

use crate::control::Effort;
use crate::error::{Error, Result, bail};
use crate::memory;
use crate::scenario::grammar::Override;
use app::{App, Effect, Environment, Event, Host};
pub use keys::Keys;
use terminal::input::Decoder;
use terminal::{Depth, Modes, Screen};
use theme::{Theme, user_folder};

/// Results that come within this time are waited for, so that a key is drawn once and not twice.
const PROMPT: Duration = Duration::from_millis(12);
/// Charts and rankings are waited for this long, once the main results are there.
const PROMPT_FOR_THE_REST: Duration = Duration::from_millis(4);
/// After a signal to end, the process ends by this time even if it is stuck writing to the terminal.
const LAST_CHANCE: Duration = Duration::from_secs(3);

/// A file of more bytes than this keeps the screen from appearing at once.
const SLOW_TO_READ: u64 = 8 << 20;

pub struct Launch {
    pub file: Option<PathBuf>,
    pub theme: Option<String>,
    pub keys: Option<Keys>,
    pub ascii: bool,
    pub mouse: bool,
    pub overrides: Vec<Override>,
    pub budget: usize,
    pub effort: Effort,
}

pub fn run(launch: Launch) -> Result<()> {
    let term: String = std::env::var("TERM").unwrap_or_default();
    if term == "dumb" {
        bail!(
            "TERM=dumb cannot show the interface; set TERM to your terminal's type, such as xterm, or use nubar eval"
        );
    }
    let codeset = terminal::codeset();
    let charset = terminal::single_byte_encoding(&codeset);
    let config: Option<PathBuf> = user_folder("XDG_CONFIG_HOME", ".config");
    let environment = Environment {
        charset,
        folder: std::env::current_dir().unwrap_or_default(),
        budget: launch.budget,
        effort: launch.effort,
        themes: config.as_ref().map(|folder| folder.join("themes")),
        preferences: config.map(|folder| folder.join(preferences::FILE)),
        journals: user_folder("XDG_STATE_HOME", ".local/state")
            .map(|folder| folder.join("recovery")),
        ascii: launch.ascii || !terminal::is_utf8(&codeset),
        has_job_control: terminal::has_job_control(),
        most_resident: Some(memory::most_resident(launch.budget)),
    };
    let theme: Theme = Theme::load("default", None)?;
    let (post, events) = channel();
    let mut app = App::new(Host::new(environment, theme), views::all(), post.clone());
    let note: Option<String> = commands::choices::restore(&mut app);
    app.host.keys = launch.keys.unwrap_or(app.host.keys);
    if let Some(theme) = &launch.theme {
        commands::choices::wear(&mut app, theme)?;
    }
    if launch
        .file
        .as_ref()
        .and_then(|file| file.metadata().ok())
        .is_some_and(|file| file.len() > SLOW_TO_READ)
    {
        let _ = writeln!(io::stderr(), "nubar: reading a large file...");
    }
    commands::files::start(&mut app, launch.file.as_deref(), &launch.overrides)?;
    app.status.notify(&mut Vec::from_iter(note));
    if launch.mouse {
        app.host.set_mouse(true);
    }
    let ending = listen(&post, app.document.journal().pending.clone()).and_then(|()| {
        let screen = Screen::new(Depth::detect(|name| std::env::var(name).ok()));
        Session {
            modes: Modes::take()?,
            app: &mut app,
            screen,
            decoder: Decoder::new(charset, &term),
            events,
        }
        .run()
    });
    app.document.journal().flush();
    match ending {
        Ok(None) => {
            // Freeing millions of rows one by one would only keep the user waiting.
            std::mem::forget(app);
            Ok(())
        }
        Ok(Some(signal)) => std::process::exit(128 + signal),
        Err(error) => Err(Error::new(format!(
            "the terminal failed: {}; any unsaved work is offered at the next start",
            crate::scenario::file::cause(&error)
        ))),
    }
}

/// Starts the threads that wait for keys and for signals.
fn listen(post: &Sender<Event>, unjournalled: Arc<AtomicUsize>) -> io::Result<()> {
    // SIGXFSZ is caught so that a file size limit makes a save fail, and not the process.
    let mut signals = signal_hook::iterator::Signals::new([
        SIGHUP, SIGTERM, SIGINT, SIGQUIT, SIGWINCH, SIGTSTP, SIGCONT, SIGXFSZ,
    ])?;
    let mut keyboard: Box<dyn Read + Send> = if io::stdin().is_terminal() {
        Box::new(io::stdin())
    } else {
        Box::new(std::fs::File::open("/dev/tty")?)
    };
    let keys = post.clone();
    let others = post.clone();
    std::thread::spawn(move || {
        let mut bytes = vec![0; 1 << 16];
        loop {
            match keyboard.read(&mut bytes) {
                Ok(length @ 1..) => {
                    drop(keys.send(Event::Bytes(bytes[..length].to_vec(), Instant::now())))
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                _ => break drop(keys.send(Event::Signal(SIGHUP))),
            }
        }
    });
    std::thread::spawn(move || {
        for signal in signals.forever() {
            let _ = others.send(Event::Signal(signal));
            if ends_the_process(signal) {
                std::thread::sleep(LAST_CHANCE);
                for _ in (0..20).take_while(|_| unjournalled.load(SeqCst) > 0) {
                    std::thread::sleep(LAST_CHANCE);
                }
                let _ = crossterm::terminal::disable_raw_mode();
                signal_hook::low_level::exit(128 + signal);
            }
        }
    });
    Ok(())
}

fn ends_the_process(signal: i32) -> bool {
    [SIGHUP, SIGTERM, SIGINT, SIGQUIT].contains(&signal)
}

struct Session<'a> {
    modes: Modes,
    app: &'a mut App,
    screen: Screen,
    decoder: Decoder,
    events: Receiver<Event>,
}

impl Session<'_> {
    /// Runs the event loop, and returns the signal that ended it, if one did.
    fn run(mut self) -> io::Result<Option<i32>> {
        self.measure();
        let mut draw_by = Some(Instant::now());
        loop {
            input::ask(self.app);
            for effect in std::mem::take(&mut self.app.host.effects) {
                match effect {
                    Effect::Quit => {
                        self.finish_tasks();
                        return Ok(None);
                    }
                    Effect::Suspend => self.suspend_group()?,
                    Effect::Repaint => self.screen.forget(),
                    Effect::Mouse(on) => self.modes.set_mouse(on)?,
                    Effect::Copy(text) => send(format!(
                        "\x1b]52;c;{}\x07",
                        base64::engine::general_purpose::STANDARD.encode(text)
                    ))?,
                }
            }
            let answers = &self.app.answers;
            let wait = match answers.outcome() {
                Some((_, true)) => PROMPT_FOR_THE_REST,
                _ => PROMPT,
            };
            let is_prompt = answers.is_due_within(wait);
            draw_by = draw_by.map(|deadline| deadline.min(Instant::now() + wait));
            if draw_by.is_some_and(|deadline| !is_prompt || deadline <= Instant::now()) {
                self.draw()?;
                draw_by = None;
            }
            let progress_due = self.app.answers.progress_due();
            let progress_due = progress_due.map(|wait| Instant::now() + wait + PROMPT);
            let wait_due = self.app.ahead.shown_from();
            let wait_due = wait_due.filter(|&due| due > Instant::now());
            let first = match [draw_by, self.decoder.deadline(), progress_due, wait_due]
                .into_iter()
                .flatten()
                .min()
            {
                Some(deadline) => self
                    .events
                    .recv_timeout(deadline.saturating_duration_since(Instant::now()))
                    .ok(),
                None => self.events.recv().ok(),
            };
            draw_by.get_or_insert(Instant::now() + PROMPT);
            // Everything that has arrived is handled before anything is drawn.
            let events: Vec<Event> = first.into_iter().chain(self.events.try_iter()).collect();
            for event in events {
                match event {
                    Event::Signal(signal) if ends_the_process(signal) => return Ok(Some(signal)),
                    event => self.handle(event)?,
                }
            }
            self.decoder
                .expire(Instant::now())
                .into_iter()
                .for_each(|input| input::handle(self.app, input));
        }
    }

    fn handle(&mut self, event: Event) -> io::Result<()> {
        match event {
            Event::Bytes(bytes, arrived) => {
                for input in self.decoder.feed(&bytes, arrived) {
                    input::handle(self.app, input);
                }
            }
            Event::Worker(message) => self.app.answers.receive(message),
            Event::Task(finish) => finish(self.app),

            Event::Signal(SIGTSTP) if self.app.host.environment.has_job_control => {
                self.suspend()?
            }
            Event::Signal(SIGCONT) => self.resume()?,
            Event::Signal(_) => self.measure(),
        }
        Ok(())
    }

    /// Gives an export that is under way a moment to end, rather than leave it half written.
    fn finish_tasks(&mut self) {
        let deadline = Instant::now() + LAST_CHANCE;
        let mut tasks = self.app.tasks();
        while tasks > 0
            && let Ok(event) = self
                .events
                .recv_timeout(deadline.saturating_duration_since(Instant::now()))
        {
            tasks -= usize::from(matches!(event, Event::Task(_)));
        }
    }

    fn measure(&mut self) {
        // A serial console has no size. The cap keeps the count of cells within what a frame can hold.
        let (width, height) =
            crossterm::terminal::window_size().map_or((0, 0), |size| (size.columns, size.rows));
        let known = |size: u16, usual: u16| if size == 0 { usual } else { size };
        self.app.host.size = (known(width, 80).min(1000), known(height, 24).min(500));
        self.app.conclude(Ok(()));
        self.screen.forget();
    }

    /// Stops the process group as the terminal's own Ctrl-Z does, so that a script or `sudo` around
    /// nubar stops too.
    fn suspend_group(&mut self) -> io::Result<()> {
        terminal::restore();
        // One signal stops the whole group, so that the shell never has the terminal while nubar
        // still reads it.
        rustix::process::kill_current_process_group(rustix::process::Signal::STOP)?;
        self.resume()
    }

    fn suspend(&mut self) -> io::Result<()> {
        terminal::restore();
        signal_hook::low_level::emulate_default_handler(SIGTSTP)?;
        self.resume()
    }

    fn resume(&mut self) -> io::Result<()> {
        self.modes.enter()?;
        self.measure();
        if self.app.host.has_mouse() {
            self.modes.set_mouse(true)
        } else {
            Ok(())
        }
    }

    fn draw(&mut self) -> io::Result<()> {
        let text = self.screen.update(draw::frame(self.app));
        let charset = self
            .app
            .host
            .environment
            .charset
            .unwrap_or(encoding_rs::UTF_8);
        send(charset.encode(&text).0)
    }
}

fn send(bytes: impl AsRef<[u8]>) -> io::Result<()> {
    let mut out = io::stdout().lock();
    out.write_all(bytes.as_ref()).and_then(|()| out.flush())
}
