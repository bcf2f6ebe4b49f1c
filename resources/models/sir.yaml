title: {en: "Susceptible, infectious, recovered", pt: "Suscetíveis, infecciosos, recuperados"}

compartments:
  S: {en: Susceptible, pt: Suscetíveis}
  I: {en: Infectious, pt: Infecciosos}
  R: {en: Recovered, pt: Recuperados}
infected: [I]

parameters:
  beta:
    meaning: {en: Transmission rate, pt: Taxa de transmissão}
    unit: {en: per day, pt: por dia}
    default: 0.43
    bounds: [0, 2]
  gamma:
    meaning: {en: Recovery rate, pt: Taxa de recuperação}
    unit: {en: per day, pt: por dia}
    default: 0.2
  reporting:
    meaning: {en: Share of cases that are reported, pt: Fração dos casos que é notificada}
    unit: {en: fraction, pt: fração}
    default: 1
  waning:
    meaning: {en: Rate at which immunity is lost, pt: Taxa de perda de imunidade}
    unit: {en: per day, pt: por dia}
    default: 0

flows:
  - S -> I: beta * S * I / N
  - I -> R: gamma * I
  - R -> S: waning * R

initial:
  I: ["min(1, cases_0)", "min(N / 10, max(50, 200 * incidence_0 / reporting))"]
  R: max(0, cases_0 / reporting - I)

observations:
  cases: reporting * (S -> I)
