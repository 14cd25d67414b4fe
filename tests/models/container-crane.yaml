# Synthetic data.
format: 1
name: Container crane
unit: h
crews: 2
common_causes:
  salt: {members: [twistlock sensor], beta: 0.1}
components:
  hoist rope: {life: {law: weibull, shape: 5, scale: 5000}, repair: {law: constant, value: 10}}
  hoist motor: {life: {law: weibull, shape: 1.5, scale: 60000}, repair: {law: lognormal, mu: 3.4, sigma: 0.6}}
  inverter: {life: {law: exponential, mean: 15000}, repair: {law: lognormal, mu: 1.2, sigma: 0.8}}
  twistlock sensor: {life: {law: weibull, shape: 1.4, scale: 9000}, repair: {law: exponential, mean: 0.7}, test_interval: 12}
  gantry motor: {life: {law: exponential, mean: 50000}, repair: {law: lognormal, mu: 2.5, sigma: 0.5}}
  storm brake: {life: {law: exponential, rate: 2.0e-5}, repair: {law: normal, mean: 6, sd: 1.5}, test_interval: 730.5}
  spreader: {life: {law: weibull, shape: 1.2, scale: 900}, repair: {law: lognormal, mu: 1.5, sigma: 0.9}}
blocks:
  hoist: {series: [{copies: 4, of: hoist rope}, {parallel: [{copies: 2, of: {series: [hoist motor, inverter]}}]}]}
  spreaders: {standby: [{copies: 2, of: spreader}]}
  sensing: {k_of_n: [{copies: 4, of: twistlock sensor}], k: 3}
  gantry: {k_of_n: [{copies: 16, of: gantry motor}], k: 14}
  holding: {k_of_n: [{copies: 8, of: storm brake}], k: 6}
system: {series: [hoist, spreaders, sensing, gantry, holding]}
