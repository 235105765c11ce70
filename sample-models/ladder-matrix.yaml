# The ladder's 3 by 3 transfer matrix from Druault-Vicard and Tanguy, written out.
# Eleven cells here are cells 0 to 10 of the uniform ladder, with the same results.
version: 1
name: Ladder as a matrix
params:
  span: 0.99
system:
  kind: matrix
  result: availability
  left: [0, 1, 0]               # terminal T; [1, 0, 0] is terminal S
  right: [1, 0, 0]
  defaults: {p: span, mttr: 8 h}
  matrices:
    cell:
      - [a*S, b*c*S*T, a*b*c*S*T]
      - [a*b*S*T, c*T, a*b*c*S*T]
      - [-a*b*S*T, -b*c*S*T, a*(1 - 2*b)*c*S*T]
  cells:
    - {matrix: cell, with: {a: 1, c: 0, S: 1, T: 1}}
    - {matrix: cell, count: 10, with: {S: 1, T: 1}}
