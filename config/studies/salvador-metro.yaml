# The 13 municipalities of metropolitan Salvador as the groups of one model, each with its own transmission rate.
# The Ministry's panel has no stable address. Download it from https://covid.saude.gov.br, and run
#   surto run config/studies/salvador-metro.yaml --source FILE
sources: [HIST_PAINEL_COVIDBR*]
start: 2020-04-01
end: 2020-08-21
derived:
  - name: Metropolitan Salvador
    sum:
      - Salvador/BA
      - Camaçari/BA
      - Lauro de Freitas/BA
      - Simões Filho/BA
      - Candeias/BA
      - Dias d'Ávila/BA
      - Mata de São João/BA
      - São Sebastião do Passé/BA
      - Vera Cruz/BA
      - São Francisco do Conde/BA
      - Pojuca/BA
      - Itaparica/BA
      - Madre de Deus/BA
models:
  - name: gseir
    change_points: 2
    initial: {E: I}  # the data fix only their sum
    groups:
      mixing: 0.1  # an assumption: a tenth of each person's contacts are spread over the whole area
  - seir  # the area as one population, to compare with
