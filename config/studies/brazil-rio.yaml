# The SEAIRPD-Q study, Trends in Computational and Applied Mathematics 23(2) (2022): relaxing social distancing.
sources:
  - path: wcota-states
    columns: {cumulative_cases: totalCasesMS, cumulative_deaths: deathsMS} # the Ministry's counts
regions: [BR, RJ]
population: {BR: 210147125, RJ: 17264943}
end: 2020-05-06

models:
  - &model
    name: seairpdq
    regions: [BR]
    method: bayes
    loss: squares
    counts: cumulative
    data: raw
    change_points: 0
    # The paper's uniform priors. Its beta is per person, and ours is that times N.
    bounds: {beta: [0, 1e-5 * N], d_i: [0, 0.1], d_p: [0, 0.1], omega: [0, 1]}
    deviations: [1, 10000]
  - <<: *model
    regions: [RJ]
    end: 2020-05-01

# Days count from the first with more than 5 cases.
scenarios:
  - {name: "Gradual, from day 100", end: 250, changes: {parameter: omega, start: 100, half_life: 15}}
  - {name: "Sudden, from day 100", end: 250, changes: {parameter: omega, start: 100, half_life: 0.1}}
  # Before R(t) has fallen below 1.
  - {name: "Gradual, from day 61", regions: [BR], end: 250, changes: {parameter: omega, start: 61, half_life: 15}}
  - {name: "Sudden, from day 61", regions: [BR], end: 250, changes: {parameter: omega, start: 61, half_life: 0.1}}
  - {name: "Gradual, from day 60", regions: [RJ], end: 250, changes: {parameter: omega, start: 60, half_life: 15}}
  - {name: "Sudden, from day 60", regions: [RJ], end: 250, changes: {parameter: omega, start: 60, half_life: 0.1}}
