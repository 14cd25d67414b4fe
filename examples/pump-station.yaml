# Two of three pump trains, one crew, and one spare pump on the shelf. Synthetic data.
format: 1
name: Pump station
unit: h
crews: 1
downtime_cost: 1500
components:
  pump:
    life: {law: weibull, shape: 2.2, scale: 12000}
    repair: {law: lognormal, mu: 3.5, sigma: 0.6}
    maintenance: {age: 8000, duration: 8}
    spares: {name: pump store, count: 1, lead_time: {law: lognormal, mu: 6.5, sigma: 0.3}}
    costs: {failure: 18000, planned: 5000}
  motor:
    life: {law: weibull, shape: 1.4, scale: 60000}
    repair: {law: lognormal, mu: 3.8, sigma: 0.5}
    start_failure: 0.01
    costs: {failure: 6000}
  check valve:
    life: {law: exponential, rate: 5.0e-6}
    repair: {law: lognormal, mu: 1.8, sigma: 0.4}
  header:
    life: {law: weibull, shape: 2, scale: 500000}
    repair: {law: lognormal, mu: 4, sigma: 0.5}
  PLC: {life: {law: exponential, rate: 4.0e-6}, repair: {law: lognormal, mu: 1.2, sigma: 0.5}}
blocks:
  train: {series: [pump, motor, check valve]}
  trains: {standby: [{copies: 3, of: train}], required: 2}
system: {series: [trains, header, PLC]}
