# Each radio relay reaches the next two, so the chain breaks only where two
# neighbours are down together.
version: 1
name: Relay chain
time_unit: h
system:
  kind: consecutive
  k: 2
  defaults: {mttf: 2 y, mttr: 24 h}
  components:
    - {name: valley, count: 5}
    - {name: ridge, mttr: 4 d}
    - {name: summit, mttf: 1 y, mttr: 10 d}  # reached by helicopter
    - {name: plain, count: 7}
