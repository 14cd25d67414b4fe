# Synthetic data.
format: 1
name: Overspeed trip
unit: h
common_causes:
  probes: {members: [probe], beta: 0.05}
  barriers: {members: [barrier], beta: 0.02}
  relays: {members: [relay], beta: 0.1}
  valves: {members: [dump valve], beta: 0.1}
components:
  probe: {life: {law: exponential, rate: 2.0e-6}, repair: {law: exponential, mean: 8}, test_interval: 730.5}
  barrier: {life: {law: exponential, rate: 4.0e-7}, repair: {law: exponential, mean: 4}, test_interval: 4380}
  voter: {life: {law: exponential, rate: 5.0e-8}, repair: {law: exponential, mean: 8}, test_interval: 43800}
  relay: {life: {law: exponential, rate: 1.0e-6}, repair: {law: exponential, mean: 2}, test_interval: 168}
  dump valve: {life: {law: exponential, rate: 3.0e-6}, repair: {law: exponential, mean: 12}, test_interval: 4380}
blocks:
  channel: {series: [probe, barrier]}
  sensing: {k_of_n: [{copies: 3, of: channel}], k: 2}
  path: {series: [relay, dump valve]}
  tripping: {parallel: [{copies: 2, of: path}]}
system: {series: [sensing, voter, tripping]}
