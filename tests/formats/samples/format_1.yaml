# A frozen sample of format 1, with every kind of entry. Never edit it. The data are synthetic.
format: 1
name: Every kind
unit: h
crews: 20
queue: priority
common_causes:
  flood: {members: [valve], beta: 0.1}
parts: format_1_parts.csv
laws:
  pump: {law: exponential, rate: 4.26e-4}
  quick: {law: exponential, mean: 2}
components:
  A1: {life: pump, repair: quick}
  A2: {life: pump, repair: quick, test_interval: 730}
  valve: {life: {law: weibull, shape: 2, scale: 9000, location: 10}}
  wire: {life: {law: erlang, stages: 2, rate: 0.0001}, age: 100}
  "wire#2": {name: wire, life: {law: gamma, shape: 2.5, scale: 7000}}
  left: {life: {law: lognormal, mu: 9, sigma: 0.5}}
  right: {life: {law: normal, mean: 9000, sd: 800}}
  cross: {life: {law: fixed, reliability: 0.9}, state: failed}
  hub: {life: {law: scipy, distribution: fisk, arguments: {c: 3, scale: 50000}}}
blocks:
  pumps: {standby: [A1, A2], required: 1, dormancy: 0.25, switch: 0.99}
  drive: {system: pumps, crews: 1, fails_while_down: false}
  mesh:
    network:
    - {from: s, to: a, block: left}
    - {from: s, to: b, block: right}
    - {from: a, to: b, block: cross}
    - {from: a, to: t}
    - {from: b, to: t}
    nodes: {a: hub}
    source: s
    target: t
    directed: true
system:
  series:
  - drive
  - {k_of_n: [{copies: 3, of: valve}], k: 2, name: valves}
  - {load_sharing: [{copies: 4, of: wire}], required: 2, exponent: 2}
  - {parallel: [{copies: 2, of: "wire#2"}, mesh]}
  - shaft
  - Łożysko
