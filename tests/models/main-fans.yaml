# Synthetic data.
format: 1
name: Main ventilation
unit: h
crews: 1
components:
  impeller: {life: {law: weibull, shape: 2.8, scale: 45000}, repair: {law: lognormal, mu: 4.8, sigma: 0.4}}
  motor: {life: {law: weibull, shape: 1.3, scale: 50000}, repair: {law: lognormal, mu: 4.2, sigma: 0.7}}
  bearing: {life: {law: weibull, shape: 1.5, scale: 20000}, repair: {law: constant, value: 16}}
  damper: {life: {law: exponential, rate: 1.0e-5}, repair: {law: exponential, mean: 6}}
  feeder: {life: {law: exponential, mean: 30000}, repair: {law: lognormal, mu: 1, sigma: 0.8}}
blocks:
  fan: {series: [impeller, motor, bearing, damper]}
  fans: {standby: [{copies: 2, of: fan}], switch: 0.98, dormancy: 0.05}
system: {series: [fans, feeder]}
