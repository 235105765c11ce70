use crate::analysis::solve::{Edge, Unknown, solve};
use crate::analysis::target::Target;
use crate::testing::*;

fn solved(yaml: &str, unknown: &str, target: &str) -> Result<(String, Edge), String> {
    let solution = study(yaml, |study| {
        solve(
            study,
            &Unknown::parse(unknown, study)?,
            &Target::parse(target)?,
        )
    });
    solution
        .map(|solution| (solution.trial.value.to_string(), solution.edge))
        .map_err(|error| error.to_string())
}

fn units(head: &str, count: usize) -> String {
    format!(
        "params: {{up: 0.9, fix: 1 h, units: {count}}}\nsystem: {{kind: {head}, components: [{{p: up, mttr: fix, count: units}}]}}"
    )
}

#[test]
fn the_answer_is_the_same_from_either_side_and_ties_are_exact() {
    for start in [1, 5, 40] {
        let cases = [
            (
                "parallel",
                "n",
                "availability>=0.99999",
                "5",
                Edge::Smallest,
            ),
            ("parallel", "units", "nines >= 5", "5", Edge::Smallest),
            (
                "parallel",
                "n",
                "unavailability<=1e-300",
                "300",
                Edge::Smallest,
            ),
            ("series", "n", "A>=72.9%", "3", Edge::Largest),
            ("parallel", "n", "downtime<=1h/y", "4", Edge::Smallest),
            ("series", "n", "mtbf>=1h", "9", Edge::Largest),
            // 1 − qⁿ − n p qⁿ⁻¹ is 0.9963 at n = 4 and 0.99954 at n = 5.
            (
                "k-out-of-n, k: 2",
                "n",
                "availability>=0.999",
                "5",
                Edge::Smallest,
            ),
        ];
        for (head, unknown, target, value, edge) in cases {
            assert_eq!(
                solved(&units(head, start), unknown, target),
                Ok((value.into(), edge)),
                "{head} from {start}: {target}"
            );
        }
    }
}

#[test]
fn k_moves_the_other_way_when_it_counts_failures() {
    // Of ten parts at 0.9, at least seven are up with probability 0.9872, and eight with 0.9298.
    assert_eq!(
        solved(&units("k-out-of-n, k: 2", 10), "k", "availability>=0.98"),
        Ok(("7".into(), Edge::Largest))
    );
    assert_eq!(
        solved(
            &units("k-out-of-n, k: 2, mode: F", 10),
            "k",
            "availability>=0.98"
        ),
        Ok(("4".into(), Edge::Smallest))
    );
}

#[test]
fn a_real_param_is_found_to_ten_digits_on_the_safe_side() {
    assert_eq!(
        solved(&units("parallel", 2), "up", "unavailability<=1e-8"),
        Ok(("0.9999".into(), Edge::Smallest))
    );
    assert_eq!(
        solved(&units("parallel", 2), "fix", "mttr<=90 min"),
        Ok(("3".into(), Edge::Largest))
    );
    // √2 = 1.41421356237…, and the answer must not be rounded up.
    assert_eq!(
        solved(&units("parallel", 2), "up", "unavailability<=2e-24"),
        Ok(("0.999999999998585786438".into(), Edge::Smallest))
    );
}

#[test]
fn a_ladder_may_grow_as_far_as_the_sweep_says() {
    for (start, target) in [0, 10, 5000]
        .into_iter()
        .flat_map(|start| [(start, "availability>=0.995"), (start, "frequency<=0.01")])
    {
        let ladder = |n: usize| {
            format!("system: {{kind: ladder, n: {n}, defaults: {{edge: {{p: 0.99, mu: 1}}}}}}")
        };
        let meets = |n: usize| {
            if target.starts_with('a') {
                outcome(&ladder(n)).up >= 0.995.into()
            } else {
                outcome(&ladder(n)).frequency.unwrap() <= 0.01.into()
            }
        };
        let largest = (1..).find(|&n| !meets(n + 1)).unwrap();
        assert_eq!(
            solved(&ladder(start), "n", target),
            Ok((largest.to_string(), Edge::Largest)),
            "from {start}: {target}"
        );
    }
}

#[test]
fn a_target_out_of_reach_says_how_close_it_came() {
    let error = solved(&units("series", 4), "n", "availability>=0.95").unwrap_err();
    assert!(
        error.contains("out of reach") && error.contains("0.90000000, at n = 1"),
        "{error}"
    );
    assert!(
        solved(&units("series", 4), "fix", "availability>=0.95")
            .unwrap_err()
            .contains("out of reach")
    );
    assert_eq!(
        solved(&units("series", 4), "fix", "availability>=0.5")
            .unwrap()
            .1,
        Edge::Unbounded
    );
}

#[test]
fn a_param_of_a_few_parts_in_a_large_system_gives_what_a_new_file_does() {
    for rows in ["{p: x}", "{p: x, count: 2}, {q: x}", "{p: x, count: 9}"] {
        let yaml = |x: &str| {
            format!(
                "{{params: {{x: {x}}}, system: {{kind: consecutive, k: 3, defaults: {{mu: 1}}, \
                components: [{{p: 0.99, count: 3000}}, {rows}, 0.5]}}}}"
            )
        };
        for x in ["0", "0.25", "0.999999", "1"] {
            let varied = study(&yaml("0.5"), |study| {
                let evaluator = study.with_param("x", &number(x).into()).unwrap();
                evaluator.outcome(study.control).unwrap()
            });
            assert_outcomes_close(&varied, &outcome(&yaml(x)), 1e-11);
        }
    }
}
