# An invented shop, known by the percentages that its vendors promise. Two of its three
# servers must be up, and two of them stand in one zone. No repair time is known for the DNS
# and the CDN, so nubar gives the availability and says nothing of how often the shop fails.
version: 1
name: Web shop in two zones
target: availability >= 99.9%
shared:
  zone A: {p: 99.99%, mttr: 1 h}
  zone B: {p: 99.99%, mttr: 1 h}
blocks:
  servers:
    kind: k-out-of-n
    k: 2
    components:
      - {name: east, p: 99.5%, mttr: 2 h, count: 2, needs: [zone A]}
      - {name: west, p: 99.5%, mttr: 2 h, needs: [zone B]}
system:
  kind: series
  components:
    - {name: DNS, p: 99.999%}
    - {name: CDN, p: 99.95%}
    - {name: load balancer, p: 99.99%, mttr: 30 min}
    - {name: servers, block: servers}
    - {name: database, p: 99.95%, mttr: 1 h, count: 2, required: 1, failover: 90 s, maintenance: 2 h}
