# A mine hoist whose rope fails by its wires, and comes off every year. Synthetic data.
format: 1
name: Mine hoist
unit: h
downtime_cost: 4000
common_causes:
  dust: {members: [limit switch], beta: 0.1}
  oil: {members: [caliper], beta: 0.02}
components:
  wire: {life: {law: weibull, shape: 3, scale: 40000}}
  cappel: {life: {law: weibull, shape: 2.5, scale: 400000}}
  rope:
    life: {system: {series: [strands, cappel]}}
    repair: {law: lognormal, mu: 4.8, sigma: 0.4}
    maintenance: {age: 8760, duration: {law: lognormal, mu: 2.7, sigma: 0.3}}
    costs: {failure: 900000, planned: 120000}
  sheave bearing:
    life: {law: weibull, shape: 1.5, scale: 150000}
    repair: {law: lognormal, mu: 3.2, sigma: 0.5}
  motor:
    life: {law: weibull, shape: 1.8, scale: 90000}
    repair: {law: lognormal, mu: 4.5, sigma: 0.6}
    costs: {failure: 150000}
  converter:
    life: {law: exponential, mean: 25000}
    repair: {law: lognormal, mu: 1.5, sigma: 0.7}
  gearbox:
    life: {law: weibull, shape: 2.2, scale: 160000}
    repair: {law: lognormal, mu: 5, sigma: 0.4}
    costs: {failure: 250000}
  pump: {life: {law: exponential, rate: 4.26e-4}, repair: {law: exponential, mean: 1.2}}
  caliper:
    life: {law: exponential, rate: 1.0e-5}
    repair: {law: exponential, mean: 4}
    test_interval: 168
  limit switch:
    life: {law: exponential, rate: 3.0e-6}
    repair: {law: exponential, mean: 2}
    test_interval: 24
  encoder:
    life: {law: exponential, rate: 5.0e-6}
    repair: {law: exponential, mean: 4}
    test_interval: 730
  safety PLC:
    life: {law: exponential, rate: 1.0e-7}
    repair: {law: exponential, mean: 8}
    test_interval: 8760
blocks:
  strand: {k_of_n: [{copies: 36, of: wire}], k: 32}
  strands: {series: [{copies: 6, of: strand}]}
  drive: {series: [motor, converter, gearbox, sheave bearing]}
  hydraulics: {standby: [{copies: 2, of: pump}], switch: 0.99}
  calipers: {k_of_n: [{copies: 8, of: caliper}], k: 6}
  brake: {series: [hydraulics, calipers]}
  overwind: {parallel: [{copies: 2, of: limit switch}, {series: [encoder, safety PLC]}]}
system: {series: [rope, drive, brake, overwind]}
