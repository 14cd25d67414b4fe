# Synthetic data.
format: 1
name: Shaft dewatering
unit: h
components:
  pump: {life: {law: weibull, shape: 1.9, scale: 7000}, repair: {law: lognormal, mu: 3.9, sigma: 0.5}}
  rising main: {life: {law: weibull, shape: 2.5, scale: 120000}, repair: {law: lognormal, mu: 3.5, sigma: 0.6}}
  level switch: {life: {law: exponential, rate: 2.0e-5}, repair: {law: constant, value: 1}, test_interval: 168}
  cable: {life: {law: exponential, rate: 6.0e-6}, repair: {law: lognormal, mu: 3, sigma: 0.4}}
blocks:
  pumps: {standby: [{copies: 4, of: pump}], required: 2, dormancy: 0.1, switch: 0.97}
  station: {system: {series: [pumps, {parallel: [{copies: 2, of: level switch}]}]}, crews: 1}
system: {series: [{copies: 2, of: station}, rising main, {parallel: [{copies: 2, of: cable}]}]}
