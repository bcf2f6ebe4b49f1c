title: {en: SIR with quarantine of detected cases, pt: SIR com quarentena dos casos detectados}

compartments:
  S: {en: Susceptible, pt: Suscetíveis}
  I: {en: Infectious, pt: Infecciosos}
  Q: {en: Quarantined, pt: Em quarentena}
  R: {en: Recovered, pt: Recuperados}
infected: [I]

parameters:
  beta:
    meaning: {en: Transmission rate, pt: Taxa de transmissão}
    unit: {en: per day, pt: por dia}
    default: 0.1
    bounds: [0, 2]
  eta:
    meaning: {en: Rate of detection and quarantine, pt: Taxa de detecção e quarentena}
    unit: {en: per day, pt: por dia}
    default: 1 / 50
  alpha:
    meaning: {en: Recovery rate without detection, pt: Taxa de recuperação sem detecção}
    unit: {en: per day, pt: por dia}
    default: 1 / 50
  gamma:
    meaning: {en: Recovery rate in quarantine, pt: Taxa de recuperação em quarentena}
    unit: {en: per day, pt: por dia}
    default: 1 / 14
  waning:
    meaning: {en: Rate at which immunity is lost, pt: Taxa de perda de imunidade}
    unit: {en: per day, pt: por dia}
    default: 0

flows:
  - S -> I: beta * S * I / N
  - I -> Q: eta * I
  - I -> R: alpha * I
  - Q -> R: gamma * Q
  - R -> S: waning * R

initial:
  I: [0, "min(N / 2, max(500, 500 * incidence_0))"]
  Q: min(cases_0, average_0 / gamma)
  R: max(0, cases_0 * (1 + alpha / eta) - Q)

observations:
  cases: I -> Q
