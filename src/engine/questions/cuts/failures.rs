//! This module tracks which inputs of a gate are down, as events fail and are mended.

/// These are the minimal cuts of one gate, each as its ascending events.
pub type CutList = Vec<Vec<u32>>;

/// A clause is one minimal cut of one input.
struct Clause {
    input: usize,
    /// So many of its events have not failed.
    missing: i32,
}

pub struct Failures {
    clauses: Vec<Clause>,
    /// Each event lists the clauses that hold it.
    clauses_of: Vec<Vec<u32>>,
    /// Each input lists the events in its cuts.
    pub events_of: Vec<Vec<u32>>,
    /// Each input counts its cuts that have failed.
    failed_cuts: Vec<i32>,
    pub inputs_down: usize,
}

impl Failures {
    /// Starts with none of so many `events` failed. Each of the `inputs` comes as its cuts.
    pub fn new(inputs: &[&CutList], events: usize) -> Failures {
        let mut failures: Failures = Failures {
            clauses: Vec::new(),
            clauses_of: vec![Vec::new(); events],
            events_of: Vec::new(),
            failed_cuts: vec![0; inputs.len()],
            inputs_down: 0,
        };
        for (input, cuts) in inputs.iter().enumerate() {
            for cut in *cuts {
                for &event in cut {
                    failures.clauses_of[event as usize].push(failures.clauses.len() as u32);
                }
                failures.clauses.push(Clause {
                    input,
                    missing: cut.len() as i32,
                });
                failures.failed_cuts[input] += i32::from(cut.is_empty());
            }
            let mut own: Vec<u32> = cuts.concat();
            own.sort_unstable();
            own.dedup();
            failures.events_of.push(own);
            failures.inputs_down += usize::from(failures.is_down(input));
        }
        failures
    }

    #[inline]
    pub fn is_down(&self, input: usize) -> bool {
        self.failed_cuts[input] > 0
    }

    pub fn inputs(&self) -> usize {
        self.failed_cuts.len()
    }

    pub fn events(&self) -> usize {
        self.clauses_of.len()
    }

    /// Counts the cuts of inputs that hold the event.
    pub fn uses(&self, event: u32) -> usize {
        self.clauses_of[event as usize].len()
    }

    /// Gives the one input that the event takes down by itself, if it bears on nothing else.
    pub fn sole_input(&self, event: u32) -> Option<usize> {
        let [clause] = self.clauses_of[event as usize][..] else {
            return None;
        };
        let Clause { input, missing } = self.clauses[clause as usize];
        (missing == 1).then_some(input)
    }

    #[inline]
    pub fn set(&mut self, event: u32, is_down: bool) {
        let change: i32 = if is_down { 1 } else { -1 };
        for &clause in &self.clauses_of[event as usize] {
            let Clause { input, missing } = &mut self.clauses[clause as usize];
            *missing -= change;
            if *missing == i32::from(!is_down) {
                self.failed_cuts[*input] += change;
                if self.failed_cuts[*input] == i32::from(is_down) {
                    self.inputs_down = self.inputs_down.wrapping_add_signed(change as isize);
                }
            }
        }
    }
}
