title: {en: "Susceptible, exposed, infectious, recovered", pt: "Suscetíveis, expostos, infecciosos, recuperados"}

compartments:
  S: {en: Susceptible, pt: Suscetíveis}
  E: {en: Exposed, pt: Expostos}
  I: {en: Infectious, pt: Infecciosos}
  R: {en: Recovered, pt: Recuperados}
infected: [E, I]

parameters:
  beta:
    meaning: {en: Transmission rate, pt: Taxa de transmissão}
    unit: {en: per day, pt: por dia}
    default: 0.2
    bounds: [0, 3]
  sigma:
    meaning: {en: Rate of becoming infectious, pt: Taxa de progressão a infeccioso}
    unit: {en: per day, pt: por dia}
    default: 1 / 5
  gamma:
    meaning: {en: Recovery rate, pt: Taxa de recuperação}
    unit: {en: per day, pt: por dia}
    default: 1 / 14
  reporting:
    meaning: {en: Share of cases that are reported, pt: Fração dos casos que é notificada}
    unit: {en: fraction, pt: fração}
    default: 1
  waning:
    meaning: {en: Rate at which immunity is lost, pt: Taxa de perda de imunidade}
    unit: {en: per day, pt: por dia}
    default: 0

flows:
  - S -> E: beta * S * I / N
  - E -> I: sigma * E
  - I -> R: gamma * I
  - R -> S: waning * R

initial:
  E: [0, "min(N / 10, max(50, 200 * incidence_0 / reporting))"]
  I:
    # The first reported case is one. From a hundredth of a person, it would take an absurd R0 to reach the next ones.
    - min(1, cases_0)
    # The recent reported cases, and twice what steady transmission would leave. With more, a hidden crowd that hardly
    # transmits would explain the first weeks as well as the true R0 does.
    - min(N / 10, max(10, (min(cases_0, 200 * incidence_0) + 2 * incidence_0 / gamma) / reporting))
  R: max(0, cases_0 / reporting - I)

observations:
  cases: reporting * (E -> I)
