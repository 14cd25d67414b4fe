# Mains, then 2 of 3 generators that may fail to start, behind batteries. Synthetic data.
format: 1
name: Data centre power
unit: h
components:
  utility: {life: {law: exponential, mean: 4380}, repair: {law: exponential, mean: 2}}
  genset:
    life: {law: exponential, mean: 1000}
    repair: {law: exponential, mean: 24}
    start_failure: 0.015
  ATS: {life: {law: exponential, rate: 1.0e-6}, repair: {law: exponential, mean: 6}}
  UPS module: {life: {law: exponential, mean: 60000}, repair: {law: exponential, mean: 8}}
  battery:
    life: {law: weibull, shape: 3, scale: 45000}
    repair: {law: lognormal, mu: 2.5, sigma: 0.5}
    test_interval: 2190
  bypass: {life: {law: exponential, rate: 2.0e-6}, repair: {law: exponential, mean: 8}}
  PDU: {life: {law: exponential, rate: 1.0e-6}, repair: {law: lognormal, mu: 1.5, sigma: 0.5}}
blocks:
  gensets: {k_of_n: [{copies: 3, of: genset}], k: 2}
  supply: {standby: [utility, gensets], returns: true}
  ride-through: {grace: {series: [supply, ATS]}, time: 0.25}
  modules: {k_of_n: [{copies: 4, of: UPS module}], k: 3}
  batteries: {parallel: [{copies: 2, of: battery}]}
  UPS: {parallel: [{series: [modules, batteries]}, bypass]}
  path: {series: [UPS, PDU]}
system: {series: [ride-through, {parallel: [{copies: 2, of: path}]}]}
