# Nothing is repaired in orbit (mu: 0), so the questions are reliability over
# time and the mean time to failure. Three of four reaction wheels must turn.
version: 1
name: Reaction wheels
time_unit: y
system:
  kind: k-out-of-n
  k: 3
  defaults: {mu: 0}
  components:
    - {name: wheel, mttf: 40 y, count: 4}
