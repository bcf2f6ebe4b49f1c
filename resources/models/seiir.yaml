# Oliveira et al., Nature Communications 12:333 (2021), without hospitals.
title: {en: SEIR with asymptomatic infections, pt: SEIR com infecções assintomáticas}

compartments:
  S: {en: Susceptible, pt: Suscetíveis}
  E: {en: Exposed, pt: Expostos}
  Ia: {en: Asymptomatic, pt: Assintomáticos}
  Is: {en: Symptomatic, pt: Sintomáticos}
  R: {en: Recovered, pt: Recuperados}
infected: [E, Ia, Is]

parameters:
  beta:
    meaning: {en: Transmission rate, pt: Taxa de transmissão}
    unit: {en: per day, pt: por dia}
    default: 1.28
    bounds: [0, 2]
  delta:
    meaning: {en: "Infectiousness of the asymptomatic, relative to the symptomatic", pt: "Infecciosidade dos assintomáticos, relativa à dos sintomáticos"}
    unit: {en: factor, pt: fator}
    default: 0.34
    bounds: [0, 0.7]
  kappa:
    meaning: {en: Rate of becoming infectious, pt: Taxa de progressão a infeccioso}
    unit: {en: per day, pt: por dia}
    default: 1 / 4
  p:
    meaning: {en: Share of infections with symptoms, pt: Fração das infecções com sintomas}
    unit: {en: fraction, pt: fração}
    default: 0.2
  gamma_a:
    meaning: {en: Recovery rate of the asymptomatic, pt: Taxa de recuperação dos assintomáticos}
    unit: {en: per day, pt: por dia}
    default: 1 / 3.5
  gamma_s:
    meaning: {en: Rate of leaving the symptomatic stage, pt: Taxa de saída da fase sintomática}
    unit: {en: per day, pt: por dia}
    default: 1 / 4
  reporting:
    meaning: {en: Share of cases that are reported, pt: Fração dos casos que é notificada}
    unit: {en: fraction, pt: fração}
    default: 1
  waning:
    meaning: {en: Rate at which immunity is lost, pt: Taxa de perda de imunidade}
    unit: {en: per day, pt: por dia}
    default: 0

flows:
  - S -> E: beta * S * (Is + delta * Ia) / N
  - E -> Ia: (1 - p) * kappa * E
  - E -> Is: p * kappa * E
  - Ia -> R: gamma_a * Ia
  - Is -> R: gamma_s * Is
  - R -> S: waning * R

initial:
  E: [0, "min(N / 10, max(50, 200 * incidence_0 / reporting))"]
  Ia: [0, "min(N / 10, max(50, 100 * incidence_0 / reporting))"]
  Is: [0, "min(N / 10, max(50, 50 * incidence_0 / reporting))"]
  R: max(0, (cases_0 / reporting - Is) / p - Ia)

observations:
  cases: {per_day: reporting * (E -> Is), initial: reporting * Is}
