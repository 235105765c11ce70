# A grid of three rows, from the top left corner to the bottom right.
version: 1
name: 3 by n street
system:
  kind: strip
  shape: street
  width: 3
  n: 10
  defaults:
    edge: {p: 0.9, mu: 1}
