# Five stages with up to nine sizes each, after the coal feed of Levitin and Lisnianski.
demand: {step: 1 h, values: [100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 80, 80, 80, 80, 80, 80, 80, 80, 80, 50, 50, 50, 50, 50, 50, 50, 50, 50, 50, 50, 50, 50, 50, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20]}
blocks:
  feeders:
    kind: capacity
    components:
      - {name: feeder 1, capacity: 120, p: 0.98, cost: 0.59, count: 0, count_range: 0..8}
      - {name: feeder 2, capacity: 100, p: 0.977, cost: 0.535, count: 0, count_range: 0..8}
      - {name: feeder 3, capacity: 85, p: 0.982, cost: 0.47, count: 0, count_range: 0..8}
      - {name: feeder 4, capacity: 85, p: 0.978, cost: 0.42, count: 0, count_range: 0..8}
      - {name: feeder 5, capacity: 48, p: 0.983, cost: 0.4, count: 0, count_range: 0..8}
      - {name: feeder 6, capacity: 31, p: 0.92, cost: 0.18, count: 0, count_range: 0..8}
      - {name: feeder 7, capacity: 26, p: 0.984, cost: 0.22, count: 0, count_range: 0..8}
  conveyors:
    kind: capacity
    components:
      - {name: conveyor 1, capacity: 100, p: 0.995, cost: 0.205, count: 0, count_range: 0..8}
      - {name: conveyor 2, capacity: 92, p: 0.996, cost: 0.189, count: 0, count_range: 0..8}
      - {name: conveyor 3, capacity: 53, p: 0.997, cost: 0.091, count: 0, count_range: 0..8}
      - {name: conveyor 4, capacity: 28, p: 0.997, cost: 0.056, count: 0, count_range: 0..8}
      - {name: conveyor 5, capacity: 21, p: 0.998, cost: 0.042, count: 0, count_range: 0..8}
  reclaimers:
    kind: capacity
    components:
      - {name: reclaimer 1, capacity: 100, p: 0.971, cost: 7.525, count: 0, count_range: 0..8}
      - {name: reclaimer 2, capacity: 60, p: 0.973, cost: 4.72, count: 0, count_range: 0..8}
      - {name: reclaimer 3, capacity: 40, p: 0.971, cost: 3.59, count: 0, count_range: 0..8}
      - {name: reclaimer 4, capacity: 20, p: 0.976, cost: 2.42, count: 0, count_range: 0..8}
  second feeders:
    kind: capacity
    components:
      - {name: second feeder 1, capacity: 115, p: 0.977, cost: 0.18, count: 0, count_range: 0..8}
      - {name: second feeder 2, capacity: 100, p: 0.978, cost: 0.16, count: 0, count_range: 0..8}
      - {name: second feeder 3, capacity: 91, p: 0.978, cost: 0.15, count: 0, count_range: 0..8}
      - {name: second feeder 4, capacity: 72, p: 0.983, cost: 0.121, count: 0, count_range: 0..8}
      - {name: second feeder 5, capacity: 72, p: 0.981, cost: 0.102, count: 0, count_range: 0..8}
      - {name: second feeder 6, capacity: 72, p: 0.971, cost: 0.096, count: 0, count_range: 0..8}
      - {name: second feeder 7, capacity: 55, p: 0.983, cost: 0.071, count: 0, count_range: 0..8}
      - {name: second feeder 8, capacity: 25, p: 0.982, cost: 0.049, count: 0, count_range: 0..8}
      - {name: second feeder 9, capacity: 25, p: 0.977, cost: 0.044, count: 0, count_range: 0..8}
  second conveyors:
    kind: capacity
    components:
      - {name: second conveyor 1, capacity: 128, p: 0.984, cost: 0.986, count: 0, count_range: 0..8}
      - {name: second conveyor 2, capacity: 100, p: 0.983, cost: 0.825, count: 0, count_range: 0..8}
      - {name: second conveyor 3, capacity: 60, p: 0.987, cost: 0.49, count: 0, count_range: 0..8}
      - {name: second conveyor 4, capacity: 51, p: 0.981, cost: 0.475, count: 0, count_range: 0..8}
system:
  kind: series
  components:
    - {block: feeders}
    - {block: conveyors}
    - {block: reclaimers}
    - {block: second feeders}
    - {block: second conveyors}
