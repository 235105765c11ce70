# Twelve options, which the benchmark adds to campus.yaml.
options:
  - {name: generator contract, cost: 15, set: {genrep: 8 h}}
  - {name: quick database failover, cost: 40, set: {fo: 20 s}}
  - {name: fifth generator, cost: 300, set: {gen.count: 5}}
  - {name: water tank, cost: 120, set: {water.mttr: 1 h}}
  - {name: second utility feed, cost: 250, set: {utility.mttf: 4 y}}
  - {name: fifth chiller in hall 0, cost: 90, set: {hall0/chiller.count: 5}}
  - {name: fifth chiller in hall 1, cost: 95, set: {hall1/chiller.count: 5}}
  - {name: chiller contract for hall 2, cost: 20, set: {hall2/chiller.mttr: 12 h}}
  - {name: dry coolers in hall 3, cost: 160, set: {hall3/chiller.needs: []}}
  - {name: better switchgear, cost: 70, set: {feedA/swgr.mttf: 60 y}}
  - {name: spare transformer, cost: 45, set: {train0A/xfmr.mttr: 12 h}}
  - {name: third edge router, cost: 25, set: {edge.count: 3}}
