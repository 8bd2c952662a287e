# Simulated prices, stored in the first version of each format.
version: 1
stocks: [S0, S1]
factors: [MKT, OIL]
start: 2020-10-01
end: 2020-12-31
cache: cache
out: out
