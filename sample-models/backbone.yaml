# A protected long-haul route. Two fibre paths, S and T, run side by side through
# thirteen sites, with a cross-connect at each. Traffic enters at S0 and leaves at T12.
version: 1
name: Long-haul backbone
time_unit: h
params:
  splice: 12 h                  # to find and mend a cut span
system:
  kind: ladder
  terminal: T
  defaults:
    edge: {p: 0.999, mttr: splice}
    node: {mttf: 40 y, mttr: 2 h}
  cells:
    - {b: 0.9995}               # cell 0 has no a or c
    - {count: 3}
    - {a: 0.995, c: 0.997}      # the mountain spans
    - {count: 3}
    - {a: {mttf: 2 y, mttr: 5 d}}   # under water, so slow to mend
    - {count: 4}
