# Synthetic data.
format: 1
name: Compressor house
unit: h
crews: 2
queue: priority
common_causes:
  cooling water: {members: [screw A, screw B, screw C, screw D], beta: 0.03}
components:
  screw A: {life: {law: exponential, mean: 4000}, repair: {law: erlang, stages: 2, rate: 0.05}}
  screw B: {life: {law: exponential, mean: 4000}, repair: {law: erlang, stages: 2, rate: 0.05}}
  screw C: {life: {law: exponential, mean: 4000}, repair: {law: exponential, mean: 60}}
  screw D: {life: {law: exponential, mean: 4000}, repair: {law: exponential, mean: 60}}
  dryer: {life: {law: exponential, mean: 9000}, repair: {law: exponential, mean: 20}}
  relief valve: {life: {law: exponential, rate: 2.0e-6}, repair: {law: exponential, mean: 4}, test_interval: 8760}
blocks:
  air: {k_of_n: [screw A, screw B, screw C, screw D], k: 3}
  drying: {standby: [{copies: 2, of: dryer}]}
system: {series: [air, drying, {parallel: [{copies: 2, of: relief valve}]}]}
