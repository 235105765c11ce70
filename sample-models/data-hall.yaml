# An invented hall, as one table: every row is needed, and `required` says how many of a
# row's copies must work. Its chillers have a spare, but 5% of their failures strike all.
version: 1
name: Data hall
target: availability >= 99.99%
blocks:
  source:
    kind: standby
    components:
      - {name: utility, mttf: 0.5 y, mttr: 2 h}
      - {name: generator, mttf: 1000 h, mttr: 24 h, count: 2, start: 98%, cost: 150000, count_range: 2..3}
  train:
    kind: series
    components:
      - {name: UPS, mttf: 100000 h, mttr: 8 h, cost: 80000}
      - {name: PDU, mttf: 50 y, mttr: 4 h, cost: 10000}
system:
  kind: series
  components:
    - {name: chiller, mttf: 20000 h, mttr: 48 h, count: 5, required: 4, beta: 5%, cost: 120000, count_range: 5..7}
    - {name: train, block: train, count: 2, required: 1}
    - {name: source, block: source}
options:                        # changes that can be bought, at invented prices
  - {name: four-hour contract, cost: 20000, set: {chiller.mttr: 4 h}}
  - {name: separate controls, cost: 35000, set: {chiller.beta: 1%}}
  - {name: starter overhaul, cost: 8000, set: {generator.start: 99.5%}}
