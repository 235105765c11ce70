# Sites in a row, each also wired to one hub. All of them must stay connected.
version: 1
name: Fan
system:
  kind: strip
  n: 8
  terminals: all
  cell:
    hubs: [hub]                 # exists once, for all cells
    nodes: [site]
    edges:
      - {name: spoke, from: hub, to: site}
    links:
      - {name: rim, from: site, to: site}
  defaults:
    edge: {p: 0.99, mttr: 8 h}
