# A ladder with both diagonals, so that neighbouring rungs form a complete graph K4.
version: 1
name: Ladder of K4 cells
system:
  kind: strip
  n: 10
  cell:
    nodes: [S, T]
    edges:                      # inside one cell
      - {from: S, to: T}
    links:                      # from the previous cell to this one
      - {from: S, to: S}
      - {from: T, to: T}
      - {from: S, to: T}
      - {from: T, to: S}
  defaults:
    edge: {p: 0.95, mttr: 8 h}
