# An example from Druault-Vicard and Tanguy, arXiv cs/0612141.
version: 1
name: 5-out-of-8:G
system:
  kind: k-out-of-n
  k: 5
  defaults: {mu: 1}
  components:
    - 0.90
    - 0.89
    - 0.88
    - 0.87
    - 0.86
    - 0.85
    - 0.84
    - 0.83
