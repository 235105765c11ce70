//! A scenario as the generator makes it, and its YAML.

/// A value is a number or the name of a param, as it is written.
pub type Value = String;

#[derive(Clone, Debug)]
pub enum Member {
    Part { lambda: Value, mttr: Value },
    Block(usize),
    Shared(usize),
}

#[derive(Clone, Debug)]
pub struct Row {
    pub name: String,
    pub member: Member,
    pub count: Value,
    pub required: Option<Value>,
    pub beta: Option<Value>,
    pub needs: Vec<usize>,
    /// A failover has its length and its coverage.
    pub failover: Option<[Value; 2]>,
    /// A window has its length and its interval.
    pub window: Option<[Value; 2]>,
    /// A test has its interval, its `detected` and its `first_test`. With one, an `mttr` may be 0.
    pub test: Option<[Value; 3]>,
    pub capacity: Option<Value>,
    /// A standby unit has its `idle` and its `start`.
    pub waiting: Option<[Value; 2]>,
    /// An edge joins these nodes.
    pub ends: Option<[usize; 2]>,
    /// Each copy of this block has its own such shared part.
    pub per: Option<usize>,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Series,
    Parallel,
    OutOf {
        k: Value,
        counts_failures: bool,
    },
    Consecutive {
        k: Value,
        counts_failures: bool,
        is_circular: bool,
    },
    /// Without a demand of its own, the list follows the scenario's.
    Capacity {
        demand: Option<Value>,
    },
    Standby {
        k: Value,
        crews: Option<Value>,
    },
    /// Each node is perfect or has a row. `padding` further nodes hang on edges that are missing,
    /// which makes the network wide and changes no result.
    Network {
        nodes: Vec<Option<Row>>,
        terminals: Vec<usize>,
        padding: usize,
    },
    /// Every edge is like the one row.
    Ladder {
        n: Value,
    },
}

#[derive(Clone, Debug)]
pub struct System {
    pub kind: Kind,
    pub rows: Vec<Row>,
}

#[derive(Clone, Debug)]
pub struct Scenario {
    pub params: Vec<(&'static str, f64)>,
    /// One value is a steady demand, and more are a profile with steps of [`STEP`].
    pub demand: Vec<usize>,
    pub shared: Vec<Row>,
    pub blocks: Vec<System>,
    pub system: System,
}

pub const STEP: f64 = 6.0;

/// A new link has these figures, and the window and the test of the network's first edge.
pub const NEW_LINK: [&str; 2] = ["0.02", "3"];

impl Row {
    pub fn of(name: String, member: Member) -> Row {
        Row {
            name,
            member,
            count: "1".into(),
            required: None,
            beta: None,
            needs: Vec::new(),
            failover: None,
            window: None,
            test: None,
            capacity: None,
            waiting: None,
            ends: None,
            per: None,
        }
    }

    /// Writes the keys that describe the part, without its name and count.
    fn figures(&self) -> String {
        let mut keys = vec![match &self.member {
            Member::Part { lambda, mttr } if mttr == "0" => format!("lambda: {lambda}"),
            Member::Part { lambda, mttr } => format!("lambda: {lambda}, mttr: {mttr}"),
            Member::Block(block) => format!("block: B{block}"),
            Member::Shared(part) => format!("shared: s{part}"),
        }];
        let single = [
            ("required", &self.required),
            ("beta", &self.beta),
            ("capacity", &self.capacity),
        ];
        for (key, value) in single {
            keys.extend(value.iter().map(|value| format!("{key}: {value}")));
        }
        let paired = [
            (["failover", "coverage"], &self.failover),
            (["maintenance", "every"], &self.window),
            (["idle", "start"], &self.waiting),
        ];
        for ([first, second], values) in paired {
            let pair = |[one, other]: &[Value; 2]| format!("{first}: {one}, {second}: {other}");
            keys.extend(values.iter().map(pair));
        }
        keys.extend(self.test.iter().map(|[every, detected, first]| {
            format!("test: {every}, detected: {detected}, first_test: {first}")
        }));
        keys.extend(self.per.map(|block| format!("per: B{block}")));
        if !self.needs.is_empty() {
            let names = self.needs.iter().map(|part| format!("s{part}"));
            keys.push(format!("needs: [{}]", Vec::from_iter(names).join(", ")));
        }
        keys.join(", ")
    }

    fn yaml(&self) -> String {
        let ends = self
            .ends
            .map(|[from, to]| format!("from: v{from}, to: v{to}, "));
        let (name, count, figures) = (&self.name, &self.count, self.figures());
        format!(
            "{{name: {name}, {}count: {count}, {figures}}}",
            ends.unwrap_or_default()
        )
    }
}

fn listed(items: impl IntoIterator<Item = String>) -> String {
    String::from_iter(items.into_iter().map(|item| format!("\n      {item},")))
}

impl System {
    fn yaml(&self) -> String {
        let mode = |counts_failures: &bool| if *counts_failures { "F" } else { "G" };
        let optional = |key: &str, value: &Option<Value>| {
            String::from_iter(value.iter().map(|value| format!(", {key}: {value}")))
        };
        let rows = listed(self.rows.iter().map(Row::yaml));
        let head = match &self.kind {
            Kind::Series => "series".into(),
            Kind::Parallel => "parallel".into(),
            Kind::OutOf { k, counts_failures } => {
                format!("k-out-of-n, k: {k}, mode: {}", mode(counts_failures))
            }
            Kind::Consecutive {
                k,
                counts_failures,
                is_circular,
            } => {
                format!(
                    "consecutive, k: {k}, mode: {}, circular: {is_circular}",
                    mode(counts_failures)
                )
            }
            Kind::Capacity { demand } => format!("capacity{}", optional("demand", demand)),
            Kind::Standby { k, crews } => format!("standby, k: {k}{}", optional("crews", crews)),
            Kind::Ladder { n } => {
                let edge = self.rows[0].figures();
                return format!("{{kind: ladder, n: {n}, defaults: {{edge: {{{edge}}}}}}}");
            }
            Kind::Network {
                nodes,
                terminals,
                padding,
            } => {
                return self.network(nodes, terminals, *padding);
            }
        };
        format!("{{kind: {head}, components: [{rows}]}}")
    }

    fn network(&self, nodes: &[Option<Row>], terminals: &[usize], padding: usize) -> String {
        let node = |(index, row): (usize, &Option<Row>)| match row {
            Some(row) => format!("{{name: v{index}, {}}}", row.figures()),
            None => format!("v{index}"),
        };
        // An edge without a window or a test of its own must not take the default's.
        let edge = |row: &Row| {
            let mut yaml = row.yaml();
            if row.window.is_none() && !matches!(row.member, Member::Shared(_)) {
                yaml.insert_str(1, "maintenance: 0, ");
            }
            if row.test.is_none()
                && self.rows[0].test.is_some()
                && matches!(row.member, Member::Part { .. })
            {
                yaml.insert_str(1, "detected: 1, ");
            }
            yaml
        };
        let all = if padding > 0 {
            nodes.len() + padding
        } else {
            0
        };
        let pairs = (0..all).flat_map(|from| (0..from).map(move |to| (from, to)));
        let missing =
            pairs.map(|(from, to)| format!("{{from: v{from}, to: v{to}, p: 0, maintenance: 0}}"));
        format!(
            "{{kind: network, terminals: [{}], defaults: {{edge: {{{}}}}}, nodes: [{}], edges: [{}]}}",
            Vec::from_iter(terminals.iter().map(|node| format!("v{node}"))).join(", "),
            self.new_link([0, 0]).figures(),
            listed(nodes.iter().enumerate().map(node)),
            listed(self.rows.iter().map(edge).chain(missing)),
        )
    }

    pub fn new_link(&self, ends: [usize; 2]) -> Row {
        let [lambda, mttr] = NEW_LINK.map(String::from);
        Row {
            ends: Some(ends),
            window: self.rows[0].window.clone(),
            test: self.rows[0].test.clone(),
            ..Row::of("new".into(), Member::Part { lambda, mttr })
        }
    }
}

impl Scenario {
    pub fn number(&self, value: &str) -> f64 {
        let param = self.params.iter().find(|(name, _)| *name == value);
        param.map_or_else(|| value.parse().unwrap(), |&(_, number)| number)
    }

    pub fn whole(&self, value: &str) -> usize {
        self.number(value) as usize
    }

    pub fn with_param(&self, name: &str, value: f64) -> Scenario {
        let mut scenario = self.clone();
        for param in scenario.params.iter_mut().filter(|param| param.0 == name) {
            param.1 = value;
        }
        scenario
    }

    /// Gives most rows a window.
    pub fn with_many_windows(mut self) -> Scenario {
        let systems = self.blocks.iter_mut().chain([&mut self.system]);
        let rows = systems
            .flat_map(|system| &mut system.rows)
            .chain(&mut self.shared);
        for (index, row) in rows.enumerate() {
            if index % 4 != 3 && !matches!(row.member, Member::Shared(_)) {
                row.window = Some([(1 + index).to_string(), "3000".into()]);
            }
        }
        self
    }

    /// Gives most parts a test, in place of their failover. Every test falls on a whole hour.
    pub fn with_tests(mut self) -> Scenario {
        let mut random = fastrand::Rng::with_seed(self.yaml().len() as u64);
        let mut test = |row: &mut Row, kind: &Kind| {
            let Member::Part { mttr, .. } = &mut row.member else {
                return;
            };
            let mut pick = |values: &[&str]| values[random.usize(..values.len())].to_string();
            let mut test = [
                pick(&["6", "12", "12", ""]),
                pick(&["0", "0", "0.6", "share"]),
                pick(&["12", "1", "14", "staggered", "staggered"]),
            ];
            match kind {
                _ if test[0].is_empty() => return,
                Kind::Standby { .. } => {
                    row.waiting = Some([pick(&["1", "share"]), pick(&["1", "0.9"])])
                }
                Kind::Ladder { .. } => test[2] = pick(&["6", "1"]),
                Kind::Network { .. } => {}
                _ if test[1] == "0" => *mttr = pick(&["0", mttr]),
                _ => {}
            }
            (row.test, row.failover) = (Some(test), None);
        };
        self.shared
            .iter_mut()
            .for_each(|row| test(row, &Kind::Series));
        for System { kind, rows } in self.blocks.iter_mut().chain([&mut self.system]) {
            rows.iter_mut().for_each(|row| test(row, kind));
            // The process here has no window in a standby group with tests.
            if matches!(kind, Kind::Standby { .. }) && rows.iter().any(|row| row.test.is_some()) {
                rows.iter_mut().for_each(|row| row.window = None);
            }
        }
        self.demand.truncate(1);
        self
    }

    pub fn yaml(&self) -> String {
        let params = self
            .params
            .iter()
            .map(|(name, value)| format!("{name}: {value}"));
        let shared = self
            .shared
            .iter()
            .map(|row| format!("{}: {{{}}}", row.name, row.figures()));
        let blocks = self.blocks.iter().enumerate();
        let demand = match &self.demand[..] {
            [] => String::new(),
            [steady] => format!("demand: {steady}\n"),
            values => format!("demand: {{step: {STEP}, values: {values:?}}}\n"),
        };
        format!(
            "params: {{{}}}\n{demand}shared: {{{}}}\nblocks: {{{}}}\nsystem: {}\n",
            Vec::from_iter(params).join(", "),
            listed(shared),
            listed(blocks.map(|(index, block)| format!("B{index}: {}", block.yaml()))),
            self.system.yaml()
        )
    }
}
