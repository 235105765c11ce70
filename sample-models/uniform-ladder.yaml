# Every cell is alike, so this ladder has formulas and a straight-line failure rate.
version: 1
name: Uniform ladder
params:
  span: 0.99
  repair: 8 h
system:
  kind: ladder
  n: 10
  defaults:
    edge: {p: span, mttr: repair}
