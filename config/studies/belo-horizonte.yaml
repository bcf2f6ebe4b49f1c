# SEIR and SIQR in Belo Horizonte in 2020, with transmission set each week from R(t), and fitted beside that.
# The Ministry's panel has no stable address. To use it, give its files as --source.
sources:
  - https://raw.githubusercontent.com/wcota/covid19br/master/cases-brazil-cities-time_2020.csv.gz
regions: [Belo Horizonte/MG]
population: {Belo Horizonte/MG: 2501576}
start: 2020-04-27
end: 2020-12-31

models:
  # As in the study, nothing is fitted, and I(t) is compared with the 7-day average of new cases.
  - name: seir
    label: seir-driven
    method: rt
    counts: average
    initial: {E: 0, I: average_0, R: 0}
    observations: {cases: {per_day: I}}
  - name: siqr
    label: siqr-driven
    method: rt
    counts: average
    initial: {I: average_0, Q: 0, R: 0}
    observations: {cases: {per_day: I}}
  - seir
  - siqr
