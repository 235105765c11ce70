//! A role says what a column can be.

use crate::scenario::grammar::{Aspect, Figure};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Role {
    #[default]
    Ignore,
    Name,
    Count,
    Required,
    From,
    To,
    Km,
    Figure(Figure),
    /// The column holds the unit of the numbers beside it.
    Unit,
    Needs,
    /// These three roles are never guessed, as a beta is as often the shape of a Weibull law.
    Beta,
    Idle,
    Start,
    Capacity,
    TotalCapacity,
    Failover,
    Coverage,
    Maintenance,
    Every,
    Test,
    Detected,
    FirstTest,

    Cost,
    Load,
    /// The column says when a load holds.
    Time,
    Lon,
    Lat,
    X,
    Y,
}

/// This says what the rows of a table are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Subject {
    #[default]
    Parts,
    Links,
    Nodes,
    Loads,
}

impl Subject {
    pub fn noun(self) -> &'static str {
        match self {
            Subject::Parts => "part",
            Subject::Links => "link",
            Subject::Nodes => "node",
            Subject::Loads => "load",
        }
    }
}

impl Role {
    pub const SHARES: [Role; 5] = [
        Role::Beta,
        Role::Idle,
        Role::Start,
        Role::Coverage,
        Role::Detected,
    ];
    /// These times of a part's operation have the units of a repair time.
    const TIMES: [Role; 5] = [
        Role::Failover,
        Role::Maintenance,
        Role::Every,
        Role::Test,
        Role::FirstTest,
    ];

    pub fn all() -> impl Iterator<Item = Role> {
        use Role::{Count, From, Ignore, Km, Lat, Lon, Name, Needs, To, Unit, X, Y};
        let figures = Figure::ALL.map(Role::Figure);
        let rest = [From, To, Km, Needs, Unit, Lon, Lat, X, Y];
        [Ignore, Name, Count, Role::Required]
            .into_iter()
            .chain(figures)
            .chain(rest)
            .chain(Role::SHARES)
            .chain(Role::TIMES)
            .chain([
                Role::Capacity,
                Role::TotalCapacity,
                Role::Cost,
                Role::Load,
                Role::Time,
            ])
    }

    /// Returns the role's word in `--column`, which is also its key in a scenario.
    pub fn key(self) -> &'static str {
        self.words().0
    }

    pub fn about(self) -> &'static str {
        self.words().1
    }

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Role::Ignore => ("ignore", "Not used"),
            Role::Name => ("name", "Its name"),
            Role::Count => ("count", "How many there are"),
            Role::Required => ("required", "How many of them must work"),
            Role::From => ("from", "One end of a link"),
            Role::To => ("to", "The other end"),
            Role::Km => ("km", "A link's length"),
            Role::Figure(Figure::Mu) => (Figure::Mu.key(), "Repair rate"),
            Role::Figure(figure) => (figure.key(), figure.about()),
            Role::Unit => ("unit", "The unit of the numbers beside it"),
            Role::Needs => ("needs", "Shared risks, such as ducts"),
            Role::Beta => ("beta", "The share of failures with a common cause"),
            Role::Idle => ("idle", "A spare's share of its failure rate"),
            Role::Start => ("start", "The chance that a spare starts"),
            Role::Capacity => ("capacity", "What each copy delivers"),
            Role::TotalCapacity => ("total_capacity", "What all its copies deliver together"),
            Role::Failover => ("failover", "How long a spare takes to take over"),
            Role::Coverage => ("coverage", "The share of failures with no failover"),
            Role::Maintenance => ("maintenance", "How long it is out for service"),
            Role::Every => ("every", "The time between services"),
            Role::Test => ("test", "The time between tests for hidden failures"),
            Role::Detected => ("detected", "The share of failures that show at once"),
            Role::FirstTest => ("first_test", "When the first test is, or staggered"),
            Role::Cost => ("cost", "The price of one copy"),
            Role::Load => ("load", "The demand in each step"),
            Role::Time => ("time", "When the load holds"),
            Role::Lon => ("lon", "Degrees east"),
            Role::Lat => ("lat", "Degrees north"),
            Role::X => ("x", "Where it is drawn, rightwards"),
            Role::Y => ("y", "Where it is drawn, upwards"),
        }
    }

    pub fn aspect(self) -> Option<Aspect> {
        match self {
            Role::Figure(figure) => Some(figure.aspect()),
            _ => None,
        }
    }

    /// Gives the role whose units this one has.
    pub fn for_units(self) -> Role {
        if Role::TIMES.contains(&self) {
            Role::Figure(Figure::Mttr)
        } else {
            self
        }
    }

    pub fn takes_unit(self) -> bool {
        matches!(self.for_units(), Role::Figure(_) | Role::Km)
    }

    pub fn is_numeric(self) -> bool {
        self.takes_unit()
            || self.is_capacity()
            || matches!(self, Role::Count | Role::Required | Role::Cost | Role::Load)
    }

    pub fn is_capacity(self) -> bool {
        matches!(self, Role::Capacity | Role::TotalCapacity)
    }

    pub fn says_the_same(self, other: Role) -> bool {
        self == other
            || (self.aspect().is_some() && self.aspect() == other.aspect())
            || (self.is_capacity() && other.is_capacity())
    }

    pub fn is_coordinate(self) -> bool {
        matches!(self, Role::Lon | Role::Lat | Role::X | Role::Y)
    }

    pub fn suits(self, subject: Subject) -> bool {
        match self {
            Role::Ignore => true,
            Role::Load | Role::Time => subject == Subject::Loads,
            _ if subject == Subject::Loads => false,
            Role::From | Role::To | Role::Km => subject == Subject::Links,
            Role::Count | Role::Required | Role::Failover | Role::Coverage => {
                subject != Subject::Nodes
            }
            Role::Beta | Role::Idle | Role::Start | Role::Capacity | Role::TotalCapacity => {
                subject == Subject::Parts
            }
            _ => subject == Subject::Nodes || !self.is_coordinate(),
        }
    }
}
