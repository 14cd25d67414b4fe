# Synthetic data.
format: 1
name: Overhead crane
unit: h
common_causes:
  dirt: {members: [upper limit], beta: 0.08}
components:
  hoist motor: {life: {law: weibull, shape: 1.6, scale: 70000}, repair: {law: lognormal, mu: 3.6, sigma: 0.6}}
  gearbox: {life: {law: weibull, shape: 2.4, scale: 120000}, repair: {law: lognormal, mu: 4.4, sigma: 0.4}}
  rope: {life: {law: weibull, shape: 4, scale: 9000}, repair: {law: constant, value: 8}}
  brake: {life: {law: weibull, shape: 1.9, scale: 30000}, repair: {law: constant, value: 4}, test_interval: 730}
  upper limit: {life: {law: exponential, rate: 8.0e-6}, repair: {law: exponential, mean: 2}, test_interval: 24}
  travel drive: {life: {law: exponential, mean: 18000}, repair: {law: normal, mean: 12, sd: 3}}
  festoon: {life: {law: weibull, shape: 2, scale: 25000}, repair: {law: scipy, distribution: uniform, arguments: {loc: 2, scale: 4}}}
blocks:
  brakes: {parallel: [{copies: 2, of: brake}]}
  limits: {parallel: [{copies: 2, of: upper limit}]}
  travel: {k_of_n: [{copies: 4, of: travel drive}], k: 3}
system: {series: [hoist motor, gearbox, rope, brakes, limits, travel, festoon]}
