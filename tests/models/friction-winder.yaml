# Synthetic data.
format: 1
name: Friction winder
unit: h
common_causes:
  oil: {members: [caliper], beta: 0.03}
components:
  wire: {life: {law: weibull, shape: 3.5, scale: 60000}}
  lining: {life: {law: weibull, shape: 3, scale: 30000}, repair: {law: constant, value: 36}}
  motor: {life: {law: weibull, shape: 1.7, scale: 110000}, repair: {law: lognormal, mu: 4.6, sigma: 0.5}}
  thyristor bridge: {life: {law: exponential, mean: 20000}, repair: {law: normal, mean: 5, sd: 1}}
  caliper: {life: {law: exponential, rate: 1.5e-5}, repair: {law: exponential, mean: 3}, test_interval: 168}
  slack rope switch: {life: {law: weibull, shape: 1.3, scale: 200000}, test_interval: 24}
  arrestor: {life: {law: exponential, rate: 2.0e-7}, repair: {law: lognormal, mu: 3, sigma: 0.5}, test_interval: 87600}
blocks:
  strand: {k_of_n: [{copies: 19, of: wire}], k: 17}
  rope: {series: [{copies: 6, of: strand}]}
  converter: {parallel: [{copies: 2, of: thyristor bridge}]}
  brake: {k_of_n: [{copies: 12, of: caliper}], k: 9}
system: {series: [{copies: 4, of: rope}, lining, motor, converter, brake, slack rope switch, arrestor]}
