# Oliveira et al., Nature Communications 12:333 (2021): the state to 13 September 2020, with a second change.
sources:
  - path: https://raw.githubusercontent.com/cidacslab/Mathematical-and-Statistical-Modeling-of-COVID19-in-Brazil/a2df9702475f92fe3435ab996ff426f2b89ab94f/Reproducibility%20of%20published%20results/Evaluating%20the%20burden%20of%20COVID-19%20in%20Bahia%2C%20Brazil%3A%20A%20modeling%20analysis%20of%2014.8%20million%20individuals/data/data_up_to_september.csv
    region: BA
    population: 14930424
    credit: SESAB, as published by CIDACS (MIT licence)

models:
  - name: seiihurd
    loss: pearson
    counts: daily
    data: raw
    change_points: 2
    bounds: {change_1: [1, 32], change_2: [33, 182]}
    initial: {E: [0, 50], Ia: [0, 50], Is: [0, 50]}
  # Not in the paper: the share who go to hospital fell as testing widened, so let it change too.
  - name: seiihurd
    label: changing-severity
    vary: [beta, h]
    bounds: {h: [0.005, 0.5]}

bootstrap: {replicates: 500, method: multinomial}
