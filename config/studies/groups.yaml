# The examples of the paper that proposes the Group-Structured Epidemic Model (GSEM). No data are needed.
# In each matrix, a column's group acts on a row's. docs/groups.md explains the keys.
simulations:
  - name: Two groups
    population: 1000000
    days: 300
    show: {infectious: I}
    models:
      - name: gsir
        fixed: {gamma: 0.2}
        groups: &two
          sizes: {Group 1: 0.5, Group 2: 0.5}
          transmission: 0.1
          contacts:
            - [4, 0.01]
            - [0.01, 2.5]
          movement:
            form: net
            unit: fraction
            matrix:
              - [0, 0.0001]
              - [-0.0001, 0]
          initial: {I: {Group 1: 1}}
          solver: euler
          stochastic: {kind: noise}
      - name: gseir
        fixed: {sigma: 0.2, gamma: 0.2}
        groups: *two

  - name: Eight groups
    population: 1000000
    days: 300
    show: {infectious: I}
    models:
      - name: gsir
        fixed: {gamma: 0.2}
        groups:
          sizes: {Group 1: 30, Group 2: 15, Group 3: 15, Group 4: 8, Group 5: 8, Group 6: 8, Group 7: 8, Group 8: 8}
          transmission: 0.1
          contacts:
            Group 1: {Group 1: 4, Group 2: 0.009}
            Group 2: {Group 2: 2.5, Group 1: 0.009}
            Group 3: {Group 3: 2.4}
            Group 4: {Group 4: 3}
            Group 5: {Group 5: 2.6}
            Group 6: {Group 6: 4.5}
            Group 7: {Group 7: 2.8}
            Group 8: {Group 8: 3.1}
          movement:
            form: net
            unit: fraction
            matrix:  # to: {from: fraction a day}
              Group 2: {Group 8: 0.006}
              Group 3: {Group 2: 0.002}
              Group 4: {Group 3: 0.002}
              Group 5: {Group 2: 0.003}
              Group 6: {Group 1: 0.002}
              Group 7: {Group 6: 0.004}
              Group 8: {Group 6: 0.006}
          initial: {I: {Group 1: 1}}
          solver: euler
          stochastic: {kind: noise}
