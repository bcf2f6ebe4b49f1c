# Brazil and its 27 states, from Wesley Cota's compilation of the state bulletins: surto run config/brazil.yaml
sources: [wcota-states]
regions: [BR, "BR/*"]
