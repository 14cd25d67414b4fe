# Synthetic data.
format: 1
name: Burner trip
unit: h
crews: 1
common_causes:
  scanners: {members: [flame scanner], beta: 0.1}
  gas valves: {members: [shut-off valve], beta: 0.05}
components:
  flame scanner: {life: {law: exponential, rate: 4.0e-6}, repair: {law: exponential, mean: 4}, test_interval: 2190}
  pressure switch: {life: {law: exponential, rate: 3.0e-6}, repair: {law: exponential, mean: 4}, test_interval: 4380}
  controller: {life: {law: exponential, rate: 1.0e-7}, repair: {law: exponential, mean: 8}, test_interval: 17520}
  shut-off valve: {life: {law: exponential, rate: 2.5e-6}, repair: {law: exponential, mean: 16}, test_interval: 8760}
blocks:
  flame: {parallel: [{copies: 2, of: flame scanner}]}
  pressure: {k_of_n: [{copies: 3, of: pressure switch}], k: 2}
  valves: {parallel: [{copies: 2, of: shut-off valve}]}
system: {series: [flame, pressure, controller, valves]}
