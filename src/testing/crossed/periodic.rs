//! An atom with tests is followed hour by hour, as every test falls on a whole hour.

use std::cell::RefCell;
use std::collections::HashMap;
use std::f64::consts::PI;
use std::rc::Rc;

use super::atom::Atom;

/// Every interval divides this.
const PERIOD: usize = 12;
const NODES: usize = 12;

/// Each node of the period has the chance of each state.
type Course = Rc<Vec<Vec<f64>>>;

thread_local! {
    static COURSES: RefCell<HashMap<String, Course>> = RefCell::default();
}

/// Gives the nodes and weights of the Gauss-Legendre rule on [0, 1].
fn rule() -> [[f64; 2]; NODES] {
    std::array::from_fn(|index| {
        let (mut root, mut slope) = (
            (PI * (index as f64 + 0.75) / (NODES as f64 + 0.5)).cos(),
            1.0,
        );
        for _ in 0..10 {
            let (mut lower, mut value) = (0.0, 1.0);
            for degree in (0..NODES).map(|degree| degree as f64) {
                (lower, value) = (
                    value,
                    ((2.0 * degree + 1.0) * root * value - degree * lower) / (degree + 1.0),
                );
            }
            slope = NODES as f64 * (lower - root * value) / (1.0 - root * root);
            root -= value / slope;
        }
        [
            (1.0 - root) / 2.0,
            1.0 / ((1.0 - root * root) * slope * slope),
        ]
    })
}

impl Atom {
    /// Makes the tests that are due at this hour.
    fn tested_at(&self, mut chances: Vec<f64>, hour: f64) -> Vec<f64> {
        for (test, &[every, first]) in self.schedules.iter().enumerate() {
            if hour >= first && (hour - first) % every == 0.0 {
                let mut after = vec![0.0; chances.len()];
                chances
                    .iter()
                    .zip(&self.reveals)
                    .for_each(|(chance, to)| after[to[test]] += chance);
                chances = after;
            }
        }
        chances
    }

    pub fn after_start(&self, time: f64) -> Vec<f64> {
        let mut chances = Vec::from_iter((0..self.moves.len()).map(|state| f64::from(state == 0)));
        for hour in (0..time.ceil() as usize).map(|hour| hour as f64) {
            chances = self
                .followed(self.tested_at(chances, hour), (time - hour).min(1.0))
                .0;
        }
        chances
    }

    /// Repeats the period until it changes nothing.
    fn course(&self) -> Course {
        let hours = || (2 * PERIOD..3 * PERIOD).map(|hour| hour as f64);
        let through =
            |chances: Vec<f64>, hour: f64| self.followed(self.tested_at(chances, hour), 1.0).0;
        let (mut chances, mut earlier) = (self.after_start(0.0), vec![0.0; self.moves.len()]);
        while chances
            .iter()
            .zip(&earlier)
            .any(|(now, then)| (now - then).abs() > 1e-13 * now)
        {
            earlier.clone_from(&chances);
            chances = hours().fold(chances, through);
        }
        let mut course = Vec::new();
        for hour in hours() {
            course.extend(
                rule()
                    .map(|[time, _]| self.followed(self.tested_at(chances.clone(), hour), time).0),
            );
            chances = through(chances, hour);
        }
        Rc::new(course)
    }
}

fn joint(of_atoms: impl Iterator<Item = Vec<f64>>) -> Vec<f64> {
    of_atoms.fold(vec![1.0], |earlier, chances| {
        let with = |chance: f64| earlier.iter().map(move |earlier| chance * earlier);
        chances.into_iter().flat_map(with).collect()
    })
}

/// Gives the chance of each state of the atoms' product at a time, or its long-run mean.
pub fn chances(atoms: &[Atom], time: Option<f64>) -> Vec<f64> {
    if let Some(time) = time {
        return joint(atoms.iter().map(|atom| atom.after_start(time)));
    } else if atoms.iter().all(|atom| atom.schedules.is_empty()) {
        return joint(atoms.iter().map(Atom::steady));
    }
    let course = |atom: &Atom| match atom.schedules[..] {
        [] => Rc::new(vec![atom.steady()]),
        _ => COURSES.with_borrow_mut(|known| {
            known
                .entry(format!("{atom:?}"))
                .or_insert_with(|| atom.course())
                .clone()
        }),
    };
    let courses = Vec::from_iter(atoms.iter().map(course));
    let mut means = Vec::new();
    for (node, [_, weight]) in rule().repeat(PERIOD).into_iter().enumerate() {
        let chances = joint(
            courses
                .iter()
                .map(|course| course[node % course.len()].clone()),
        );
        means.resize(chances.len(), 0.0);
        means
            .iter_mut()
            .zip(chances)
            .for_each(|(mean, chance)| *mean += chance * weight / PERIOD as f64);
    }
    means
}
