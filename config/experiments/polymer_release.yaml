# A drug leaves a uniformly loaded polymer sphere of radius 1. Each profile is fitted alone.
# data/README.md credits the measurements.
description: Drug release from polymer particles
gamma: 0.8
parameters: {K: 0.01}
geometry: sphere
domain: [0, 1]
initial: 1
diffusivity: K
fit:
  data: data/polymer_release.csv
  columns: {t: Time, value: Release}
  observe: 1 - mean
  free: {gamma: [0.05, 1], K: [0, 10]}
  by: Experimental_index
