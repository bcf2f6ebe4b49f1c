# Oliveira et al., Nature Communications 12:333 (2021): the state, its capital and the rest, to 4 May 2020.
sources:
  - path: https://raw.githubusercontent.com/cidacslab/Mathematical-and-Statistical-Modeling-of-COVID19-in-Brazil/a2df9702475f92fe3435ab996ff426f2b89ab94f/Reproducibility%20of%20published%20results/Evaluating%20the%20burden%20of%20COVID-19%20in%20Bahia%2C%20Brazil%3A%20A%20modeling%20analysis%20of%2014.8%20million%20individuals/data/data.csv
    region: BA
    population: 14930424
    credit: &credit SESAB, as published by CIDACS (MIT licence)
  - path: https://raw.githubusercontent.com/cidacslab/Mathematical-and-Statistical-Modeling-of-COVID19-in-Brazil/a2df9702475f92fe3435ab996ff426f2b89ab94f/Reproducibility%20of%20published%20results/Evaluating%20the%20burden%20of%20COVID-19%20in%20Bahia%2C%20Brazil%3A%20A%20modeling%20analysis%20of%2014.8%20million%20individuals/data/salvador.csv
    region: Salvador/BA (2927408)
    population: 2831557
    credit: *credit
  - path: https://raw.githubusercontent.com/cidacslab/Mathematical-and-Statistical-Modeling-of-COVID19-in-Brazil/a2df9702475f92fe3435ab996ff426f2b89ab94f/Reproducibility%20of%20published%20results/Evaluating%20the%20burden%20of%20COVID-19%20in%20Bahia%2C%20Brazil%3A%20A%20modeling%20analysis%20of%2014.8%20million%20individuals/data/dataInterior.csv
    region: Interior
    population: 12098867
    credit: *credit
regions: [BA, Salvador/BA, Interior]
end: 2020-05-04

models:
  - name: seiihurd
    loss: pearson
    counts: daily
    data: raw
    change_points: 1
    bounds: {change_1: [1, 32]}
    initial: {E: [0, 50], Ia: [0, 50], Is: [0, 50]}

# The paper's bootstrap. Its intervals are too narrow on counts as noisy as these: the default, block, is not.
bootstrap: {replicates: 500, method: multinomial}

capacity: {regions: [BA], ward: 466, icu: 422}
scenarios:
  - name: No change of beta
    drop: all
  - name: delta up 50%
    changes: {parameter: delta, start: 2020-05-05, scale: 1.5}
  - name: beta halved every other 30 days
    changes: {parameter: beta, start: 2020-05-05, scale: 0.5, every: 60, lasting: 30}
