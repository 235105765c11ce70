use super::Rig;

#[test]
fn the_map_zooms_follows_the_selection_and_pans() {
    let mut rig = Rig::sample("metro-network");
    rig.keys("]]]]G\t\tz").shows("×4.0").shows("Nice");
    let followed = rig.screen();
    assert!(!followed.contains("Lyon"), "{followed}");
    rig.keys(&"k".repeat(30))
        .keys(&"h".repeat(30))
        .shows("Lyon");
    // Panning past the edge must not have to be undone before the map moves back.
    let corner = rig.screen();
    assert_ne!(rig.keys("j").screen(), corner);
    assert_eq!(rig.keys("\t\t\t").screen(), followed);
    rig.keys("----").shows("Lyon").shows("Nice");
}

#[test]
fn a_large_screen_gives_the_map_most_room_and_names_every_node() {
    let mut rig = Rig::sample("metro-network");
    rig.app.host.size = (200, 55);
    let areas = rig.app.areas();
    assert!(areas.diagram.height >= 34 && areas.diagram.area() > 2 * areas.sparkline.area());
    rig.app.host.size = (80, 24);
    rig.app.host.environment.ascii = true;
    let screen = rig.keys("\t\tz").screen();
    assert!(screen.is_ascii());
    for name in &rig.app.tables.sheet().sites().names {
        assert!(screen.contains(name.as_str()), "no {name} in\n{screen}");
    }
}

#[test]
fn the_importance_view_grades_the_diagram_and_points_at_its_choice() {
    let yaml = "system: {kind: network, terminals: [A, D], defaults: {edge: {mu: 1}}, edges: [\
        {from: A, to: B, q: 1e-2}, {from: B, to: C, q: 5e-4}, {from: C, to: D, q: 1e-5}]}";
    let mut rig = Rig::open(yaml);
    let signs = |rig: &Rig| {
        let screen = rig.screen();
        let line = screen.lines().find(|line| line.contains('●')).unwrap();
        let map = &line[line.find('●').unwrap()..];
        String::from_iter(map.chars().filter(|sign| "◆▲!".contains(*sign)))
    };
    rig.keys("w").shows("! ≥9.51%").shows("▲ ≥0.951%");
    assert_eq!(signs(&rig), "◆▲");
    assert_eq!(signs(rig.keys("G")), "!▲◆");
}
