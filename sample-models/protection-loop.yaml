# An invented trip loop: two of three pressure sensors, a logic solver, and two valves of
# which one must close. Most of their failures show only at a test. The target is SIL 3.
version: 1
name: Overpressure trip loop
target: pfd <= 1e-3
system:
  kind: series
  components:
    - {name: sensor, lambda: 2e-6, mttr: 8 h, count: 3, required: 2, beta: 5%, test: 1 y, detected: 60%}
    - {name: logic, lambda: 1e-6, mttr: 8 h, test: 2 y, detected: 99%}
    - {name: valve, lambda: 4e-6, mttr: 24 h, count: 2, required: 1, beta: 5%, test: 1 y, first_test: staggered}
options:
  - {name: valve tests twice a year, cost: 6000, set: {valve.test: 6 month}}
  - {name: sensor tests twice a year, cost: 2500, set: {sensor.test: 6 month}}
