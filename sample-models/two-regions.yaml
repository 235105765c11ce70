# The invented web shop again, now in two regions. Each region has its own two zones, and it
# takes five minutes to move the traffic when a region fails. Within a region, the servers
# that are left take over in 20 s, whether one server was lost or a whole zone.
version: 1
name: Web shop in two regions
target: availability >= 99.99%
shared:
  zone A: {p: 99.99%, mttr: 1 h, per: region}
  zone B: {p: 99.99%, mttr: 1 h, per: region}
blocks:
  servers:
    kind: k-out-of-n
    k: 2
    defaults: {p: 99.9%, mttr: 2 h, failover: 20 s, coverage: 90%}
    components:
      - {name: east, count: 2, needs: [zone A]}
      - {name: west, count: 2, needs: [zone B]}
  region:
    kind: series
    components:
      - {name: load balancer, p: 99.99%, mttr: 30 min}
      - {name: servers, block: servers}
      - {name: database, p: 99.95%, mttr: 1 h, count: 2, required: 1, maintenance: 2 h}
system:
  kind: series
  components:
    - {name: DNS, p: 99.999%, mttr: 10 min}
    - {name: region, block: region, count: 2, required: 1, failover: 5 min}
