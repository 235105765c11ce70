//! These tests check runs that drop nearly everything against an enumeration in exact fractions.

use num_rational::BigRational;
use proptest::prelude::*;

use super::forward::Run;
use super::mass::Precise;
use super::meter::{Limits, Meter};
use super::network::Edge;
use super::plans::Plans;
use super::proof::Events;
use super::*;
use crate::control::Control;
use crate::model::Chance;
use crate::number::{Exact, Interval, Real, Ring};

const NO_LIMITS: Limits = Limits {
    deadline: None,
    work: usize::MAX,
    bytes: usize::MAX,
};

/// Makes networks of up to seven nodes, whose edges need any of ten events, and so share some.
fn networks() -> impl Strategy<Value = Network> {
    (2..8u32).prop_flat_map(|nodes| {
        let events = |most| prop::collection::vec(0..10u32, most);
        let edge = ([0..nodes, 0..nodes], events(0..=3), 0..10u32);
        let edges = prop::collection::vec(edge, nodes as usize..16);
        let terminals = prop::collection::vec(0..nodes, 1..12);
        (edges, terminals, events(0..=1)).prop_map(move |(edges, terminals, vital)| {
            let edge = |(ends, mut needs, own): (_, Vec<u32>, _)| {
                needs.truncate(needs.len() * needs.len() / 4);
                needs.push(own);
                Edge { ends, needs }
            };
            Network {
                nodes: nodes as usize,
                events: 10,
                edges: edges.into_iter().map(edge).collect(),
                terminals,
                sites: Vec::new(),
                vital,
            }
        })
    })
}

/// Makes chances that include those of perfect, missing and just started parts.
fn chances() -> impl Strategy<Value = Vec<Chance<BigRational>>> {
    let down = prop::sample::select(vec![0, 1, 1, 10, 10, 100, 100, 300, 500, 990, 1000]);
    let chance = (down, 0..40i32).prop_map(|(down, rate): (i32, i32)| {
        let fraction = |top: i32| BigRational::new(top.into(), 1000.into());
        Chance {
            p: fraction(1000 - down),
            q: fraction(down),
            f: fraction(1000 - down) * fraction(rate * rate * rate),
        }
    });
    prop::collection::vec(chance, 10)
}

fn precise(chances: &[Chance<BigRational>]) -> Vec<Chance<Precise>> {
    let precise = |value: &BigRational| Precise::from_exact(&Exact::from(value.clone()), 0);
    let each = |Chance { p, q, f }: &Chance<BigRational>| Chance {
        p: precise(p),
        q: precise(q),
        f: precise(f),
    };
    chances.iter().map(each).collect()
}

/// Gives U with each event up and down, by a flood fill from the first terminal in every state.
fn enumerated(network: &Network, chances: &[Chance<BigRational>]) -> Vec<[BigRational; 2]> {
    let is_down = |failed: u32| {
        let works = |needs: &[u32]| needs.iter().all(|event| failed >> event & 1 == 0);
        let mut reached = 1 << network.terminals[0];
        for edge in network.edges.iter().cycle().take(8 * network.edges.len()) {
            let ends = 1 << edge.ends[0] | 1 << edge.ends[1];
            if reached & ends != 0 && works(&edge.needs) {
                reached |= ends;
            }
        }
        !works(&network.vital)
            || network
                .terminals
                .iter()
                .any(|node| reached >> node & 1 == 0)
    };
    let downs: Vec<u32> = (0..1 << 10).filter(|&failed| is_down(failed)).collect();
    let thousandths = |value: &BigRational| {
        u128::try_from((value * BigRational::from_integer(1000.into())).to_integer()).unwrap()
    };
    let odds: Vec<[u128; 2]> = (chances.iter())
        .map(|chance| [&chance.p, &chance.q].map(thousandths))
        .collect();
    let given = |held: usize, state: u32| {
        let weight = |failed: &u32| -> u128 {
            let others = (0..10).filter(|&event| event != held);
            others
                .map(|event| odds[event][(failed >> event & 1) as usize])
                .product()
        };
        let states = downs.iter().filter(|&failed| failed >> held & 1 == state);
        BigRational::new(
            states.map(weight).sum::<u128>().into(),
            1000u128.pow(9).into(),
        )
    };
    (0..10)
        .map(|held| [0, 1].map(|state| given(held, state)))
        .collect()
}

fn holds(bounds: Interval, truth: &BigRational) -> bool {
    let exactly = |end| BigRational::from_wide(end, 0);
    exactly(bounds.low) <= *truth && *truth <= exactly(bounds.high)
}

fn is_tight(value: Interval) -> bool {
    value.error() < 1e-12 || value.high < 1e-18.into()
}

proptest! {
    #![proptest_config(crate::testing::seeded(300))]

    #[test]
    fn the_truth_is_within_the_bounds_however_much_is_dropped(
        network in networks(),
        chances in chances(),
        variant in 0..5u32,
    ) {
        let given = enumerated(&network, &chances);
        let birnbaum = |event: usize| &given[event][1] - &given[event][0];
        let down = &given[0][0] + &chances[0].q * birnbaum(0);
        let frequency = (0..10).map(|event| &chances[event].f * birnbaum(event)).sum();
        let control = Control::default();
        let chances = precise(&chances);
        let plan = Plans::new(network).get(variant, &control).unwrap().unwrap();
        let rated = Events::with_rates(&chances);
        let supposed = Events::for_importance(&chances);
        for depth in [0.5, 2.0, 4.0, 7.0, 12.0, 2000.0] {
            let mut meter = Meter::new(NO_LIMITS, &control);
            let ends = Run::new(&plan, &rated.masses, depth).ends(&mut meter).unwrap();
            let bounds = rated.prove(ends, meter.work).bounds;
            prop_assert!(holds(bounds.down, &down), "{depth}: {bounds:?}");
            prop_assert!(holds(bounds.up, &BigRational::one().minus(&down)), "{depth}: {bounds:?}");
            prop_assert!(holds(bounds.frequency, &frequency), "{depth}: {bounds:?}");
            let is_whole = depth > 1000.0;
            prop_assert!(!is_whole || [bounds.up, bounds.down, bounds.frequency].into_iter().all(is_tight));

            let (ends, found) = Run::new(&plan, &supposed.masses, depth).given::<super::mass::Precise>(&mut meter).unwrap();
            for (event, found) in Influence::all(ends, found, meter.work).into_iter().enumerate() {
                prop_assert!(holds(found.birnbaum, &birnbaum(event)), "{depth}, {event}: {found:?}");
                prop_assert!(holds(found.improved, &given[event][0]), "{depth}, {event}: {found:?}");
                prop_assert!(holds(found.worsened, &given[event][1]), "{depth}, {event}: {found:?}");
                prop_assert!(!is_whole || [found.birnbaum, found.improved, found.worsened].into_iter().all(is_tight));
            }
        }
    }

    #[test]
    fn each_site_is_within_its_bounds_however_much_is_dropped(
        network in networks(),
        chances in chances(),
        variant in 0..5u32,
    ) {
        let sources = &network.terminals[..network.terminals.len().min(2)];
        let mut network = sites::with_one_source(network.clone(), sources);
        let hub = network.terminals[0];
        let islands = network.islands(|_| true);
        network.sites = (0..hub)
            .filter(|node| !sources.contains(node) && islands[*node as usize] == islands[hub as usize])
            .collect();
        prop_assume!(!network.sites.is_empty());
        let truth = |&site: &u32| {
            let pair = Network {
                terminals: vec![hub, site],
                ..network.clone()
            };
            let given = enumerated(&pair, &chances);
            let birnbaum = |event: usize| &given[event][1] - &given[event][0];
            let frequency = (0..10).map(|event| &chances[event].f * birnbaum(event)).sum();
            [&given[0][0] + &chances[0].q * birnbaum(0), frequency]
        };
        let truths: Vec<[BigRational; 2]> = network.sites.iter().map(truth).collect();
        let control = Control::default();
        let plan = Plans::new(network.clone()).get(variant, &control).unwrap().unwrap();
        let events = Events::with_rates(&precise(&chances));
        for depth in [0.5, 4.0, 12.0, 2000.0] {
            let mut meter = Meter::new(NO_LIMITS, &control);
            let run = Run::new(&plan, &events.masses, depth);
            let mut found = run.ends_of_sites(&network.sites, &mut meter).unwrap();
            found.sort_by_key(|(site, _)| *site);
            prop_assert!(found.iter().map(|(site, _)| site).eq(&network.sites));
            for ((site, ends), [down, frequency]) in found.into_iter().zip(&truths) {
                let bounds = events.prove(ends, meter.work).bounds;
                prop_assert!(holds(bounds.down, down), "{depth}, {site}: {bounds:?}");
                prop_assert!(holds(bounds.frequency, frequency), "{depth}, {site}: {bounds:?}");
                prop_assert!(depth < 1000.0 || is_tight(bounds.down) && is_tight(bounds.frequency));
            }
        }
    }
}
