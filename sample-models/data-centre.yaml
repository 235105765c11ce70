# An invented supply. Either train can carry the hall, but both hang from one source:
# the utility, with two generators that wait for it to fail and may not start. A
# waiting generator's failure shows only at its monthly test. Each generator, UPS module
# and PDU is taken out for service.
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
      - {name: generator, mttf: 1000 h, mttr: 18 h, count: 2, idle: 0.01, start: 99%, maintenance: 8 h, test: 1 month}
  ups:
    kind: k-out-of-n
    k: 2
    components:
      - {name: module, mttf: 12 y, mttr: 8 h, count: 3, beta: 5%, failover: 2 s, coverage: 95%, maintenance: 4 h}
  train:
    kind: series
    components:
      - {shared: source}
      - {block: ups}
      - {name: PDU, mttf: 50 y, mttr: 4 h, maintenance: 6 h, every: 2 y}
system:
  kind: parallel
  components:
    - {name: A, block: train}
    - {name: B, block: train}
