# Soares et al. (UFPel, 2025): SIDARTHE-V with no vaccination, and at two rates. No data are needed.
simulations:
  - name: Vaccination
    population: 1000000
    days: 365
    # The paper gives no initial state. One in 10,000 infected gives the shape that it describes.
    models: {name: sidarthev, initial: {I: 1e-4 * N, A: 0}}
    show:
      susceptible: S
      active: I + D + A + R + T
      immune: H + V
      dead: E
    scenarios:
      - {name: phi = 0.005, changes: {parameter: phi, set: 0.005}}
      - {name: phi = 0.020, changes: {parameter: phi, set: 0.020}}
