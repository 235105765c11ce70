# An invented ring. On the map it survives any one cut, but both of its links out of
# Harbour cross the river in one duct, and two more share a road tunnel.
version: 1
name: Ring with shared ducts
shared:
  river: {mttf: 8 y, mttr: 24 h}
  tunnel: {mttf: 15 y, mttr: 2 d}
system:
  kind: network
  terminals: [Harbour, Campus]
  cuts: 3                       # per 1,000 km a year
  defaults:
    edge: {mttr: 12 h}
  nodes:
    - {name: Harbour, x: 0, y: 1}
    - {name: Mill, x: 2, y: 2}
    - {name: Ridge, x: 4, y: 2}
    - {name: Campus, x: 6, y: 1}
    - {name: Quarry, x: 4, y: 0}
    - {name: Ferry, x: 2, y: 0}
  edges:
    - {from: Harbour, to: Mill, km: 30, needs: [river]}
    - {from: Harbour, to: Ferry, km: 25, needs: [river]}
    - {from: Mill, to: Ridge, km: 45, needs: [tunnel]}
    - {from: Mill, to: Ferry, km: 20, needs: [tunnel]}
    - {from: Ferry, to: Quarry, km: 50}
    - {from: Ridge, to: Campus, km: 35}
    - {from: Quarry, to: Campus, km: 40}
