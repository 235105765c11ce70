//! The tests drive the interface by keys, without a terminal.

mod capacity;
mod designs;
mod editing;
mod entering;
mod figures;
mod files;
mod fuzzing;
mod hidden;
mod importing;
mod legibility;
mod manual;
mod map;
mod menus;
mod nesting;
mod pace;
mod patience;
mod planning;
mod recovering;
mod screens;
mod sharing;
mod sla;
mod sparkline;
mod uncertainty;
mod what_ifs;
mod words;

use std::path::PathBuf;
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use super::app::{App, Environment, Event, Host};
use super::terminal::input::Decoder;
use super::theme::Theme;
use super::{Keys, commands, draw, input, views};
use crate::control::Effort;

struct Rig {
    app: App,
    events: Receiver<Event>,
    folder: tempfile::TempDir,
}

impl Rig {
    /// Opens this text from a file of its own. It has the vi keys, which spare tests the spaces.
    fn open(text: &str) -> Rig {
        Rig::with_effort(text, Effort::default())
    }

    fn with_effort(text: &str, effort: Effort) -> Rig {
        let folder = tempfile::tempdir().unwrap();
        let (post, events) = channel();
        let environment = Environment {
            budget: 1 << 24,
            effort,
            folder: folder.path().into(),
            preferences: Some(folder.path().join(".config/preferences.yaml")),
            journals: Some(folder.path().join(".journals")),
            ..Environment::default()
        };
        let mut rig = Rig {
            app: App::new(
                Host::new(environment, Theme::load("default", None).unwrap()),
                views::all(),
                post,
            ),
            events,
            folder,
        };
        rig.app.host.keys = Keys::Vi;
        std::fs::write(rig.path("model.yaml"), text).unwrap();
        let path = rig.path("model.yaml");
        commands::files::start(&mut rig.app, Some(&path), &[]).unwrap();
        rig.settle();
        rig
    }

    fn sample(name: &str) -> Rig {
        Rig::open(crate::scenario::samples::find(name).unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn take(&mut self, event: Event) {
        match event {
            Event::Worker(message) => self.app.answers.receive(message),
            Event::Task(finish) => finish(&mut self.app),
            _ => {}
        }
    }

    fn settle(&mut self) {
        input::ask(&mut self.app);
        while self.app.tasks() > 0 || self.app.answers.busy_for().is_some() {
            let event = self.events.recv_timeout(Duration::from_secs(600));
            self.take(event.expect("an answer comes"));
            input::ask(&mut self.app);
        }
    }

    /// Presses keys one by one, without waiting for any result.
    fn press(&mut self, bytes: &str) {
        let mut decoder = Decoder::default();
        let now = Instant::now();
        let inputs = decoder.feed(bytes.as_bytes(), now);
        for input in inputs
            .into_iter()
            .chain(decoder.expire(now + Duration::from_secs(60)))
        {
            input::handle(&mut self.app, input);
        }
    }

    fn keys(&mut self, bytes: &str) -> &mut Rig {
        self.press(bytes);
        self.settle();
        self
    }

    fn screen(&self) -> String {
        let frame = draw::frame(&self.app).buffer;
        let rows = frame.content.chunks(usize::from(frame.area.width).max(1));
        rows.map(|row| {
            row.iter()
                .map(|cell| cell.symbol())
                .collect::<String>()
                .trim_end()
                .to_string()
                + "\n"
        })
        .collect()
    }

    #[track_caller]
    fn shows(&mut self, text: &str) -> &mut Rig {
        assert!(
            self.screen().contains(text),
            "no {text:?} in\n{}",
            self.screen()
        );
        self
    }

    /// Checks the results on show against those of a scenario that is written out by hand.
    #[track_caller]
    fn gives(&mut self, yaml: &str) -> &mut Rig {
        assert!(self.app.answers.problem().is_none(), "{}", self.screen());
        let (shown, _) = self.app.answers.outcome().unwrap();
        crate::testing::assert_outcomes_close(&shown, &crate::testing::outcome(yaml), 1e-12);
        self
    }

    /// Returns a mapping at the top of the scenario, as it would be saved.
    fn top(&self, key: &str) -> String {
        crate::scenario::emit::inline(self.app.document.root().get(key))
    }

    /// Returns a part of the system, as it would be saved.
    fn yaml(&self, key: &str) -> String {
        crate::scenario::emit::inline(self.app.document.current().root.get("system").get(key))
    }
}
