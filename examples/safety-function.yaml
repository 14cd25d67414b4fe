# A high-pressure trip: 2 of 3 transmitters, a logic solver, and 1 of 2 valves. Synthetic data.
format: 1
name: 2oo3 safety function
unit: h
laws:
  shift: {law: exponential, mean: 8}
common_causes:
  impulse lines: {members: [PT], beta: 0.05, detected_beta: 0}
  sticking: {members: [valve], beta: 0.1}
components:
  PT:
    life: {law: exponential, rate: 2.3e-6}
    repair: shift
    detected: 0.87
    test_interval: 8760
  logic: {life: {law: exponential, rate: 1.0e-8}, repair: shift, test_interval: 87600}
  solenoid: {life: {law: exponential, rate: 6.0e-7}, repair: shift, test_interval: 8760}
  valve:
    life: {law: exponential, rate: 2.0e-6}
    repair: {law: exponential, mean: 24}
    tests:
      - {interval: 730, coverage: 0.6}  # a partial stroke
      - {interval: 35040}
blocks:
  sensors: {k_of_n: [{copies: 3, of: PT}], k: 2}
  leg: {series: [solenoid, valve]}
  final: {parallel: [{copies: 2, of: leg}]}
system: {series: [sensors, logic, final]}
