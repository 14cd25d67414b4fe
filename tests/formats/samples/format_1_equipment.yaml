# Synthetic data, with every key for tests, maintenance, spares, costs and assemblies.
format: 1
name: Equipment
unit: h
downtime_cost: 200
common_causes:
  flood: {members: [valve], mgl: [0.1, 0.3]}
  dust: {members: [fan], alpha: [0.95, 0.05], staggered: true}
  surge: {members: [sensor], beta: 0.1, detected_beta: 0.05}
laws:
  slow: {law: exponential, rate: 1e-5}
  quick: {law: exponential, mean: 8}
components:
  valve:
    life: slow
    tests:
      - {interval: 730, coverage: 0.6, offset: 100, duration: 2}
      - {interval: 8760}
    costs: {test: 50}
  sensor: {life: slow, repair: quick, detected: 0.9, tests: [{interval: 730, staggered: true}]}
  fan: {life: slow, repair: quick, spares: {name: store, count: 2, lead_time: 720}}
  mains: {life: slow, repair: quick, spares: {name: store, count: 2, lead_time: 720}}
  diesel: {life: slow, repair: quick, start_failure: 0.02, dormancy: 0.1}
  relay: {life: slow, maintenance: {interval: 500, offset: 50, duration: 4}}
  wire: {life: {law: weibull, shape: 3, scale: 2000}}
  rope:
    life:
      system: strand
      name: lay
      common_causes:
        rust: {members: [wire], beta: 0.1, split: probability}
    maintenance: {age: 500, duration: quick}
    costs: {failure: 5000, planned: 1000}
  drum:
    life:
      components:
        wire: {life: slow}
      system: wire
    imperfect: {kind: 2, q: 0.5}
blocks:
  strand: {k_of_n: [{copies: 7, of: wire}], k: 5}
  supply: {standby: [mains, diesel], returns: true, exclusive: true}
  battery: {grace: {switched: [relay, supply]}, time: 0.25}
system:
  series:
    - {k_of_n: [{copies: 3, of: valve}], k: 2}
    - {parallel: [{copies: 2, of: sensor}]}
    - {parallel: [{copies: 2, of: fan}]}
    - battery
    - rope
    - drum
