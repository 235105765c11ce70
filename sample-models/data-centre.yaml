# An invented supply. Either train can carry the hall, but both hang from one source:
# the utility, with two generators that wait for it to fail and may not start.
version: 1
name: Two-train data-centre supply
shared:
  source: {block: source}
blocks:
  source:
    kind: standby
    crews: 2
    components:
      - {name: utility, mttf: 0.5 y, mttr: 1.5 h}
      - {name: generator, mttf: 1000 h, mttr: 18 h, count: 2, idle: 0.01, start: 99%}
  ups:
    kind: k-out-of-n
    k: 2
    components:
      - {name: module, mttf: 12 y, mttr: 8 h, count: 3, beta: 5%}
  train:
    kind: series
    components:
      - {shared: source}
      - {block: ups}
      - {name: PDU, mttf: 50 y, mttr: 4 h}
system:
  kind: parallel
  components:
    - {name: A, block: train}
    - {name: B, block: train}
