# Every node of this ladder is a router fed by two of three power supplies.
version: 1
name: Ladder with redundant power
blocks:
  power:
    kind: k-out-of-n
    k: 2
    components:
      - {name: psu, mttf: 5 y, mttr: 2 d, count: 3}
  site:
    kind: series
    components:
      - {name: router, fit: 2500, mttr: 4 h}
      - {name: power, block: power}
system:
  kind: ladder
  n: 6
  defaults:
    edge: {p: 0.999, mttr: 12 h}
    node: {block: site}
