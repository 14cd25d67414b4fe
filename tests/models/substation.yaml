# Synthetic data.
format: 1
name: Ring supply
unit: years
components:
  line 1: {life: {law: exponential, rate: 0.6}, repair: {law: lognormal, mu: -6.8, sigma: 0.8}}
  line 2: {life: {law: exponential, rate: 0.8}, repair: {law: lognormal, mu: -6.8, sigma: 0.8}}
  tie: {life: {law: exponential, rate: 0.05}, repair: {law: constant, value: 0.001}, test_interval: 0.0833}
  transformer 1: {life: {law: weibull, shape: 2.5, scale: 45}, repair: {law: lognormal, mu: -2.5, sigma: 0.5}}
  transformer 2: {life: {law: weibull, shape: 2.5, scale: 45}, repair: {law: lognormal, mu: -2.5, sigma: 0.5}, age: 22}
  relay: {life: {law: exponential, rate: 0.01}, test_interval: 3}
  battery: {life: {law: weibull, shape: 3, scale: 9}, repair: {law: constant, value: 0.002}, test_interval: 0.0192}
blocks:
  ring:
    network:
      - {from: grid, to: a, block: line 1}
      - {from: grid, to: b, block: line 2}
      - {from: a, to: b, block: tie}
      - {from: a, to: bus, block: transformer 1}
      - {from: b, to: bus, block: transformer 2}
    source: grid
    target: bus
system: {series: [ring, {parallel: [{copies: 2, of: relay}]}, battery]}
