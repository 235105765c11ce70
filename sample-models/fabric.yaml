# An invented fabric: each of 10 leaves is joined to each of 6 spines, and all must stay connected.
# `nubar eval --digits 3` stops early, and shows proven bounds.
version: 1
name: Leaf-spine fabric
system:
  kind: network
  terminals: all
  defaults:
    edge: {mttf: 2 y, mttr: 1 d}
  edges:
    - {from: leaf1, to: spine1}
    - {from: leaf1, to: spine2}
    - {from: leaf1, to: spine3}
    - {from: leaf1, to: spine4}
    - {from: leaf1, to: spine5}
    - {from: leaf1, to: spine6}
    - {from: leaf2, to: spine1}
    - {from: leaf2, to: spine2}
    - {from: leaf2, to: spine3}
    - {from: leaf2, to: spine4}
    - {from: leaf2, to: spine5}
    - {from: leaf2, to: spine6}
    - {from: leaf3, to: spine1}
    - {from: leaf3, to: spine2}
    - {from: leaf3, to: spine3}
    - {from: leaf3, to: spine4}
    - {from: leaf3, to: spine5}
    - {from: leaf3, to: spine6}
    - {from: leaf4, to: spine1}
    - {from: leaf4, to: spine2}
    - {from: leaf4, to: spine3}
    - {from: leaf4, to: spine4}
    - {from: leaf4, to: spine5}
    - {from: leaf4, to: spine6}
    - {from: leaf5, to: spine1}
    - {from: leaf5, to: spine2}
    - {from: leaf5, to: spine3}
    - {from: leaf5, to: spine4}
    - {from: leaf5, to: spine5}
    - {from: leaf5, to: spine6}
    - {from: leaf6, to: spine1}
    - {from: leaf6, to: spine2}
    - {from: leaf6, to: spine3}
    - {from: leaf6, to: spine4}
    - {from: leaf6, to: spine5}
    - {from: leaf6, to: spine6}
    - {from: leaf7, to: spine1}
    - {from: leaf7, to: spine2}
    - {from: leaf7, to: spine3}
    - {from: leaf7, to: spine4}
    - {from: leaf7, to: spine5}
    - {from: leaf7, to: spine6}
    - {from: leaf8, to: spine1}
    - {from: leaf8, to: spine2}
    - {from: leaf8, to: spine3}
    - {from: leaf8, to: spine4}
    - {from: leaf8, to: spine5}
    - {from: leaf8, to: spine6}
    - {from: leaf9, to: spine1}
    - {from: leaf9, to: spine2}
    - {from: leaf9, to: spine3}
    - {from: leaf9, to: spine4}
    - {from: leaf9, to: spine5}
    - {from: leaf9, to: spine6}
    - {from: leaf10, to: spine1}
    - {from: leaf10, to: spine2}
    - {from: leaf10, to: spine3}
    - {from: leaf10, to: spine4}
    - {from: leaf10, to: spine5}
    - {from: leaf10, to: spine6}
