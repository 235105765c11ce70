# An invented regional network. Link failure rates follow from their lengths.
version: 1
name: Regional network
system:
  kind: network
  terminals: [Lyon, Nice]
  cuts: 3                       # per 1,000 km a year
  cost_per_km: 900 EUR
  defaults:
    edge: {mttr: 12 h}
  nodes:
    - {name: Lyon, lon: 4.84, lat: 45.76}
    - {name: Grenoble, lon: 5.72, lat: 45.19}
    - {name: Valence, lon: 4.89, lat: 44.93}
    - {name: Gap, lon: 6.08, lat: 44.56}
    - {name: Avignon, lon: 4.81, lat: 43.95, mttf: 10 y, mttr: 4 h}
    - {name: Marseille, lon: 5.37, lat: 43.3}
    - {name: Toulon, lon: 5.93, lat: 43.12}
    - {name: Nice, lon: 7.26, lat: 43.71}
  edges:
    - {from: Lyon, to: Valence, km: 105}
    - {from: Lyon, to: Grenoble, km: 115}
    - {from: Valence, to: Grenoble, km: 95}
    - {from: Valence, to: Avignon, km: 130}
    - {from: Grenoble, to: Gap, km: 105, mttr: 2 d}
    - {from: Gap, to: Nice, km: 235, mttr: 2 d}
    - {from: Gap, to: Marseille, km: 180}
    - {from: Avignon, to: Marseille, km: 100}
    - {from: Marseille, to: Toulon, km: 65}
    - {from: Toulon, to: Nice, km: 150}
options:
  - {name: mountain crew, cost: 60000 EUR, set: {Grenoble-Gap.mttr: 12 h, Gap-Nice.mttr: 12 h}}
