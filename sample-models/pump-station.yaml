# Peak demand needs four of the six pumps. The two newest share one data sheet.
version: 1
name: Pump station
time_unit: h
params:
  repair: 36 h
  needed: 4
system:
  kind: k-out-of-n
  k: needed
  defaults: {mttr: repair}
  components:
    - {name: P1, mttf: 4200 h}
    - {name: P2, mttf: 3900 h}
    - {name: P3, mttf: 2100 h, mttr: 72 h}   # worn; its spares come from abroad
    - {name: P4, mttf: 5000 h}
    - {name: new, mttf: 1 y, count: 2}
