# An invented hall whose typed figures meet the target. `uncertain` says how well those are
# known, and the results add the chance that the real hall meets it too.
version: 1
name: Hall with uncertain figures
target: availability >= 99.99%
uncertain:
  all: {factor: 3}                    # a data sheet's rate may be 3 times too high or too low
  utility: {failures: 9, in: 5 y}     # from the site's own log
  chiller.mttr: 6 h..30 h             # the 5th and 95th percentiles
blocks:
  source:
    kind: standby
    components:
      - {name: utility, mttf: 0.5 y, mttr: 2 h}
      - {name: generator, mttf: 1000 h, mttr: 24 h, count: 2, start: 98%}
  train:
    kind: series
    components:
      - {name: UPS, mttf: 100000 h, mttr: 8 h}
      - {name: PDU, mttf: 50 y, mttr: 4 h}
system:
  kind: series
  components:
    - {name: chiller, mttf: 2.5 y, mttr: 16 h, count: 5, required: 4, beta: 5%}
    - {name: train, block: train, count: 2, required: 1}
    - {name: source, block: source}
