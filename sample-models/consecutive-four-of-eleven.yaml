# An example from Druault-Vicard and Tanguy, arXiv cs/0612141.
version: 1
name: Consecutive 4-out-of-11:F
system:
  kind: consecutive
  k: 4
  defaults: {mu: 1}
  components:
    - 0.70
    - 0.72
    - 0.74
    - 0.76
    - 0.78
    - 0.80
    - 0.82
    - 0.84
    - 0.86
    - 0.88
    - 0.90
