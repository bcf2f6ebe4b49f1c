# Run this with: surto run config.yaml
# Only `sources` is needed. The values in the commented lines are examples, unless they are marked as defaults.

# Paths (relative to this file), globs, URLs, or wcota-states, wcota-cities, brasilio and seade.
# `surto inspect FILE` shows how a file is read.
sources:
  - ../resources/example/synthetic.csv # an invented epidemic: put your own file here
  # - HIST_PAINEL_COVIDBR_*.csv
  # - path: boletins.csv # a file of one region, which it does not name
  #   region: Belo Horizonte/MG
  #   population: 2501576

# BR, state letters, IBGE codes or names, such as [BR, BA, Salvador/BA, 3106200]. "MG/*" is all of a state's towns.
regions: [ZZ, "ZZ/*"]

# start: 2020-03-06
# end: 2020-12-31

# `surto models` lists the models. The default is seir alone.
# models:
#   - seir
#   - {name: seiihurd, change_points: 1, fixed: {delta: 0.34}}

# The defaults. The serial interval is that of COVID-19: set it for any other disease.
# rt: {serial_interval: {mean: 4.7, sd: 2.9}}
# language: en # or pt
# seed: 1
