# Synthetic data.
format: 1
name: Conveyor line
unit: h
fails_while_down: false
components:
  belt: {life: {law: weibull, shape: 3, scale: 26000}, repair: {law: lognormal, mu: 3.7, sigma: 0.3}}
  splice: {life: {law: weibull, shape: 2, scale: 9000}, repair: {law: constant, value: 12}}
  drive: {life: {law: weibull, shape: 1.4, scale: 22000}, repair: {law: lognormal, mu: 2.7, sigma: 0.6}}
  pull cord: {life: {law: exponential, rate: 4.0e-5}, repair: {law: exponential, mean: 1}}
  crusher: {life: {law: weibull, shape: 1.8, scale: 4000}, repair: {law: lognormal, mu: 2.3, sigma: 0.7}}
blocks:
  drives: {load_sharing: [{copies: 3, of: drive}], required: 2, exponent: 2}
  conveyor: {series: [belt, splice, drives, pull cord]}
system: {series: [crusher, {copies: 3, of: conveyor}]}
