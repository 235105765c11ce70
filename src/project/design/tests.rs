use super::{Answer, Question, Request};
use crate::analysis::target::Target;
use crate::control::{Control, Effort, TimeLimit};
use crate::testing::{assert_close, patient, project};

fn ask(yaml: &str, request: Request) -> Answer {
    let answer = project(yaml)
        .unwrap()
        .designs(&request, &patient())
        .unwrap();
    assert_eq!(answer.doubt, None);
    answer
}

fn cheapest(target: &str) -> Request {
    Request {
        target: Some(Target::parse(target).unwrap()),
        ..Request::default()
    }
}

fn within(question: Question, budget: Option<f64>) -> Request {
    Request {
        question,
        budget: budget.map(|budget| budget.to_string()),
        ..Request::default()
    }
}

fn points(answer: &Answer) -> Vec<(f64, f64)> {
    Vec::from_iter(
        answer
            .designs
            .iter()
            .map(|design| (design.cost.to_wide().to_f64(), design.outcome.down.to_f64())),
    )
}

#[track_caller]
fn assert_points(answer: &Answer, truth: &[(f64, f64)], context: &str) {
    let found = points(answer);
    let is_alike = |(found, truth): (&(f64, f64), &(f64, f64))| {
        found.0 == truth.0 && (found.1 - truth.1).abs() <= 1e-10 * truth.1
    };
    assert!(
        found.len() == truth.len() && found.iter().zip(truth).all(is_alike),
        "{found:?}\nis not\n{truth:?}\nfor {context}"
    );
}

#[test]
fn the_front_of_ranges_and_options_is_that_of_a_separate_search() {
    let front = ask(
        include_str!("../../../tests/fixtures/designs/pumps.yaml"),
        within(Question::Front, None),
    );
    let truth = [
        (134.0, 0.0837213431474505),
        (151.0, 0.0298022579389874),
        (173.0, 0.0206811510121397),
        (190.0, 0.0166335031466858),
        (207.0, 0.0115419735416033),
        (212.0, 0.00738859298329488),
        (229.0, 0.00224919644971337),
        (253.0, 0.00185009612829326),
        (287.0, 0.00172917675143391),
        (309.0, 0.00158980844661363),
        (311.0, 0.00132986842213448),
        (367.0, 0.00128725559302475),
    ];
    assert_points(&front, &truth, "pumps");
}

#[test]
fn published_problems_get_their_known_optima() {
    let fyffe = include_str!("../../../tests/fixtures/designs/fyffe.yaml");
    for (budget, availability) in [(60.0, 0.7683048793034435), (130.0, 0.9981365487463557)] {
        for question in [Question::MostAvailable, Question::Front] {
            assert_close(
                ask(fyffe, within(question, Some(budget)))
                    .designs
                    .last()
                    .unwrap()
                    .outcome
                    .up,
                availability,
                1e-13,
            );
        }
    }
    let levitin = include_str!("../../../tests/fixtures/designs/levitin.yaml");
    let seven = include_str!("../../../tests/fixtures/designs/seven-nodes.yaml");
    for (yaml, target, cost) in [
        (levitin, "0.9", "5.423"),
        (levitin, "0.96", "7.009"),
        (levitin, "0.99", "8.18"),
        (seven, "0.9", "264"),
        (seven, "0.99", "431"),
    ] {
        assert_eq!(
            ask(yaml, cheapest(target)).designs[0].cost.to_string(),
            cost
        );
    }
}

/// A random scenario with four ranges and three options. It can be written out for any design, and
/// prices that design by its own sums.
struct Case {
    seed: u64,
}

const RANGES: [[usize; 2]; 4] = [[1, 3], [0, 2], [1, 2], [0, 1]];

impl Case {
    /// Without a design, gives the scenario with its ranges and options.
    fn written(&self, design: Option<([usize; 4], [bool; 3])>) -> Option<(String, f64)> {
        let mut random = fastrand::Rng::with_seed(self.seed);
        let mut any = |choices: &[&'static str]| choices[random.usize(..choices.len())];
        let mut prices = Vec::from_iter((0..7).map(|_| {
            any(&["0", "2", "3", "5", "7", "11"])
                .parse::<f64>()
                .unwrap()
        }));
        let offers = [
            ("pump.mttr", "2"),
            ("pump.mttr", "9"),
            ("pump.mttf", "4000"),
            ("pump.beta", "0.5"),
            ("pump.needs", "[]"),
            ("large.mttr", "1"),
            ("large.mttf", "20"),
            ("repair", "1"),
            ("small.cost", "1"),
            ("feed.mttf", "900"),
            ("pump.failover", "3"),
            ("pump.count", "2"),
            ("A-B.count", "2"),
        ];
        let offers = [(); 3].map(|()| {
            offers[any(&[
                "0", "1", "2", "3", "4", "5", "6", "7", "8", "9", "10", "11", "12",
            ])
            .parse::<usize>()
            .unwrap()]
        });
        let (counts, taken) = design.unwrap_or(([2, 1, 1, 0], [false; 3]));
        let chosen = Vec::from_iter(
            (0..3)
                .filter(|&index| taken[index])
                .map(|index| offers[index]),
        );
        if (1..chosen.len()).any(|index| {
            chosen[..index]
                .iter()
                .any(|earlier| earlier.0 == chosen[index].0)
        }) {
            return None;
        }
        let value = |name: &str, usual: &str| {
            chosen
                .iter()
                .find(|offer| offer.0 == name)
                .map_or(usual.to_string(), |offer| offer.1.into())
        };
        let range = |index: usize| {
            design.map_or(
                format!(", count_range: {}..{}", RANGES[index][0], RANGES[index][1]),
                |_| String::new(),
            )
        };
        let pumps = value("pump.count", &counts[0].to_string());
        let links = value("A-B.count", "1");
        prices[1] = value("small.cost", &prices[1].to_string()).parse().unwrap();
        let (kind, demand) = match any(&[
            "parallel",
            "parallel",
            "k-out-of-n, k: 1",
            "k-out-of-n, k: 1, mode: F",
            "standby, crews: 1",
            "capacity",
        ]) {
            "capacity" => (
                "capacity",
                any(&["demand: 2", "demand: {step: 9, values: [1, 3, 2]}"]),
            ),
            kind => (kind, ""),
        };
        let [large, small] = if demand.is_empty() {
            ["", ""]
        } else {
            [", capacity: 2", ", capacity: 1"]
        };
        let failover = value("pump.failover", any(&["", "", "0.5", "20"]));
        let failover = if failover.is_empty() {
            failover
        } else {
            format!(", failover: {failover}")
        };
        let mut yaml = format!(
            "{demand}
params: {{repair: {}}}
shared: {{feed: {{mttf: {}, mttr: 3}}}}
blocks:
  bank: {{kind: {kind}, components: [{{name: large, mttf: {}, mttr: {}{large}{}}}, {{name: small, mttf: 90, mttr: repair, cost: {}, count: {}{}{small}}}]}}
  mesh: {{kind: network, terminals: all, defaults: {{edge: {{mttf: 70, mttr: 2}}}}, edges: [{{from: A, to: B, cost: 1, count: {links}}}, {{from: B, to: C{}}}, {{from: A, to: C, cost: {}, count: {}{}}}]}}
system:
  kind: {}
  components:
    - {{name: pump, mttf: {}, mttr: {}, beta: {}, needs: {}, required: 1, cost: {}, count: {pumps}{}{failover}{}}}
    - {{name: banks, block: bank, required: 1, cost: {}, count: {}{}{}}}
    - {{name: net, block: mesh}}\n",
            value("repair", "6"), value("feed.mttf", "300"), value("large.mttf", "50"), value("large.mttr", "4"), any(&["", "", "", ", failover: 6"]),
            prices[1], counts[1], range(1), any(&["", "", ", needs: [feed]"]), prices[3], counts[3], range(3), any(&["series", "series", "parallel"]),
            value("pump.mttf", "100"), value("pump.mttr", "5"), value("pump.beta", "0.1"), value("pump.needs", "[feed]"), prices[0], range(0),
            any(&["", "", "", ", maintenance: 200"]), prices[2], counts[2], range(2), any(&["", "", "", ", failover: 4"]),
        );
        if design.is_none() {
            let option = |index: usize| {
                format!(
                    "{{name: o{index}, cost: {}, set: {{{}: {}}}}}",
                    prices[4 + index],
                    offers[index].0,
                    offers[index].1
                )
            };
            yaml += &format!("options: [{}]", [0, 1, 2].map(option).join(", "));
        }
        let number = |text: &str| text.parse::<f64>().unwrap();
        let parts = number(&pumps) * prices[0]
            + counts[2] as f64 * (prices[2] + counts[1] as f64 * prices[1])
            + number(&links)
            + counts[3] as f64 * prices[3];
        Some((
            yaml,
            parts
                + (0..3)
                    .filter(|&index| taken[index])
                    .map(|index| prices[4 + index])
                    .sum::<f64>(),
        ))
    }

    /// Returns the cost, U and frequency of every design, the cheapest and then the best first.
    fn all(&self) -> Vec<(f64, f64, f64)> {
        let design = |code: usize| {
            let counts = [1 + code % 3, code / 3 % 3, 1 + code / 9 % 2, code / 18 % 2];
            let (yaml, cost) =
                self.written(Some((counts, [36, 72, 144].map(|bit| code / bit % 2 == 1))))?;
            let outcome = crate::testing::outcome(&yaml);
            Some((
                cost,
                outcome.down.to_f64(),
                outcome.frequency.unwrap().to_f64(),
            ))
        };
        let mut all = Vec::from_iter((0..288).filter_map(design));
        all.sort_by(|one, other| one.partial_cmp(other).unwrap());
        all
    }
}

#[test]
fn every_question_agrees_with_trying_every_design() {
    let cases = std::env::var("PROPTEST_CASES").map_or(40, |cases| cases.parse().unwrap());
    let mut checked = 0;
    for case in (0..cases).map(|seed| Case { seed }) {
        let (yaml, present) = case.written(None).unwrap();
        // A failover under a demand profile, for one, is refused as a whole.
        if project(&yaml)
            .and_then(|project| project.evaluator(&patient())?.outcome(&patient()))
            .is_err()
        {
            continue;
        }
        checked += 1;
        let all = case.all();
        let mut front = Vec::<(f64, f64)>::new();
        for &(cost, down, _) in &all {
            if front
                .last()
                .is_none_or(|last| down < last.1 * (1.0 - 1e-11))
            {
                front.push((cost, down));
            }
        }
        assert_points(&ask(&yaml, within(Question::Front, None)), &front, &yaml);
        let affordable = front.iter().rfind(|point| point.0 <= present + 6.0);
        assert_points(
            &ask(&yaml, within(Question::MostAvailable, Some(6.0))),
            affordable.copied().as_slice(),
            &yaml,
        );
        let (_, down, frequency) = all[all.len() * 2 / 3];
        let (down, frequency) = (down * 1.000001, frequency * 1.000001);
        for (targets, limits) in [
            (format!("U <= {down}"), [down, f64::MAX]),
            (
                format!("failure_frequency <= {frequency}"),
                [1.0, frequency],
            ),
            (
                format!("[U <= {down}, failure_frequency <= {frequency}]"),
                [down, frequency],
            ),
            (
                format!("U <= {}", front[front.len() - 1].1 / 2.0),
                [-1.0, 0.0],
            ),
        ] {
            let best = all
                .iter()
                .find(|design| design.1 <= limits[0] && design.2 <= limits[1]);
            let yaml = format!("{yaml}\ntarget: {targets}");
            assert_points(
                &ask(&yaml, Request::default()),
                best.map(|best| (best.0, best.1)).as_slice(),
                &yaml,
            );
        }
    }
    assert!(checked * 4 >= cases * 3, "{checked}");
}

#[test]
fn more_copies_are_not_bought_where_they_do_harm() {
    let yaml = "system: {kind: parallel, components: [{mttf: 1000, mttr: 1, failover: 0.5, cost: 1, count: 1, count_range: 1..40}]}";
    let best = ask(yaml, within(Question::MostAvailable, Some(100.0)));
    let down = |count: usize| {
        crate::testing::outcome(&yaml.replace("count: 1,", &format!("count: {count},")))
            .down
            .to_f64()
    };
    let truth = (1..=40)
        .min_by(|&one, &other| down(one).total_cmp(&down(other)))
        .unwrap();
    assert!(truth < 5 && best.designs[0].counts[0].2 == truth);
}

#[test]
fn a_search_that_runs_out_of_time_gives_its_best_and_says_so() {
    let link = |pair: usize| {
        format!(
            "{{from: n{}, to: n{}, cost: {}, count: {}, count_range: {}..3}}",
            pair / 6,
            pair % 6,
            10 + pair * 7 % 13,
            1,
            usize::from(pair / 6 + 1 == pair % 6)
        )
    };
    let links = Vec::from_iter((0..36).filter(|pair| pair / 6 < pair % 6).map(link)).join(", ");
    let yaml = format!(
        "system: {{kind: network, terminals: all, defaults: {{edge: 0.9}}, edges: [{links}]}}"
    );
    let control = Control::with(Effort {
        time_limit: TimeLimit::Set(std::time::Duration::from_secs(2)),
        ..Effort::default()
    });
    let answer = project(&yaml)
        .unwrap()
        .designs(&within(Question::Front, None), &control)
        .unwrap();
    assert!(
        answer.doubt.is_some()
            && points(&answer).is_sorted_by(|one, next| one.0 < next.0 && one.1 > next.1)
    );
    assert!(!answer.designs.is_empty());
}

#[test]
fn what_cannot_be_chosen_is_refused_with_its_place() {
    let series = |row: &str, rest: &str| {
        format!("system: {{kind: series, components: [{{name: fan, p: 0.9, {row}}}]}}\n{rest}")
    };
    for (yaml, cause) in [
        (series("count: 1", ""), "nothing to choose"),
        (
            series("count_range: 1..2", ""),
            "count_range: in a series every copy is needed",
        ),
        (
            series("count: 2, required: 2, count_range: 1..3", ""),
            "cannot start at 1",
        ),
        (
            series("count: 1", "options: [{name: x, set: {fna.p: 0.99}}]"),
            "the nearest are fan.p",
        ),
        (
            series("count: 1", "options: [{name: x, set: {fan.p: 2}}]"),
            "options[0]: with this option",
        ),
        (
            series(
                "cost: 1 EUR",
                "options: [{name: x, cost: $5, set: {fan.p: 0.99}}]",
            ),
            "another unit",
        ),
    ] {
        let error = project(&yaml)
            .unwrap()
            .designs(&within(Question::Front, None), &patient())
            .err()
            .unwrap()
            .to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn parts_in_parallel_within_a_series_agree_with_their_closed_form() {
    let mut random = fastrand::Rng::with_seed(7);
    for _ in 0..20 {
        // Each of three stages has two kinds of part, with q and a cost, and up to three of each.
        let kinds = [(); 6].map(|()| {
            (
                f64::from(random.u8(1..40)) / 100.0,
                f64::from(random.u8(1..60)) / 4.0,
            )
        });
        let row = |(q, cost): &(f64, f64)| {
            format!("{{q: {q}, cost: {cost}, count: 1, count_range: 0..3}}")
        };
        let stage = |stage: usize| {
            format!(
                "s{stage}: {{kind: parallel, components: [{}, {}]}}",
                row(&kinds[2 * stage]),
                row(&kinds[2 * stage + 1])
            )
        };
        let yaml = format!(
            "blocks: {{{}}}\nsystem: {{kind: series, components: [{{block: s0}}, {{block: s1}}, {{block: s2}}]}}",
            [0, 1, 2].map(stage).join(", ")
        );
        let design = |code: i32| {
            let count = |kind: usize| code >> (2 * kind) & 3;
            let ln_up = (0..3).map(|stage| {
                (-kinds[2 * stage].0.powi(count(2 * stage))
                    * kinds[2 * stage + 1].0.powi(count(2 * stage + 1)))
                .ln_1p()
            });
            (
                (0..6)
                    .map(|kind| kinds[kind].1 * f64::from(count(kind)))
                    .sum::<f64>(),
                -ln_up.sum::<f64>().exp_m1(),
            )
        };
        let mut all = Vec::from_iter((0..4096).map(design));
        all.sort_by(|one, other| one.partial_cmp(other).unwrap());
        all.dedup_by(|next, best| next.1 >= best.1 * (1.0 - 1e-12));
        assert_points(&ask(&yaml, within(Question::Front, None)), &all, &yaml);
    }
}
