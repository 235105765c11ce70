# An invented works. Its pumps lift the water and its filters clean it, and each stage
# must carry the whole demand, which rises and falls through the day.
version: 1
name: Water works in two stages
target: availability >= 99.5%
demand:
  step: 3 h
  scale: 900 m³/h
  values: [0.4, 0.45, 0.9, 1, 0.8, 0.75, 0.95, 0.6]
blocks:
  pumps:
    kind: capacity
    components:
      - {name: large pump, capacity: 500 m³/h, mttf: 1 y, mttr: 2 d, count: 2}
      - {name: small pump, capacity: 250 m³/h, mttf: 2 y, mttr: 1 d}
      # Listed and not installed. Try it with --set booster.count=1.
      - {name: booster, capacity: 400 m³/h, mttf: 1.5 y, mttr: 1 d, count: 0}
  filters:
    kind: capacity
    components:
      - {name: filter, capacity: 300 m³/h, mttf: 0.5 y, mttr: 12 h, count: 4, maintenance: 2 d}
system:
  kind: series
  components:
    - {name: pumps, block: pumps}
    - {name: filters, block: filters}
    - {name: main, mttf: 20 y, mttr: 8 h}
