"""Time grouped models as the groups grow in number, against SciPy with sparse matrices."""

import os
import tempfile
import time

import numpy as np
from scipy.integrate import solve_ivp

from surto.config.groups import Groups
from surto.models.accuracy import solve_accurately
from surto.models.groups.reading import read_sizes, read_structure
from surto.models.groups.system import GroupedSystem, compile_grouped
from surto.models.library import load_model
from surto.models.schedule import Schedule
from surto.models.system import System

DAYS, PEOPLE = 300, 10_000
SCHEDULE = Schedule.constant({"beta": 0.4, "gamma": 0.2})


def keys(count, **more):
    """Synthetic towns on a ring. Each meets its two neighbours and one other town, and sends people to the next."""
    rng, names = np.random.default_rng(0), [f"town {k}" for k in range(count)]
    contacts, moves = {}, {}
    for k, name in enumerate(names):
        others = (k - 1, (k + 1) % count, rng.integers(count))
        contacts[name] = {names[other]: 0.02 for other in others} | {name: rng.uniform(0.8, 1.2)}
        moves[name] = {names[k - 1]: 0.001}
    given = {
        "sizes": dict.fromkeys(names, PEOPLE),
        "contacts": contacts,
        "movement": {"matrix": moves, "unit": "fraction"},
        "initial": {"I": {names[0]: 10}},
    }
    return Groups.model_validate(given | more).model_dump(mode="json")


def system(section):
    model, sizes = load_model("seir"), read_sizes(section["sizes"], PEOPLE * len(section["sizes"]))
    return GroupedSystem(model, read_structure(model, section, sizes))


def with_scipy(period):
    contacts, moves = period.contacts.tocsr(), period.moves.tocsr()

    def slopes(_, flat):
        s, e, i, _ = state = flat.reshape(4, -1)
        new = 0.4 * s / state.sum(axis=0) * (contacts @ i)
        return (np.array([-new, new - 0.2 * e, 0.2 * (e - i), 0.2 * i]) + (moves @ state.T).T - 0.001 * state).ravel()

    start = np.zeros((4, period.contacts.shape[0]))
    start[0], start[[0, 2], 0] = PEOPLE, (PEOPLE - 10, 10)
    found = solve_ivp(slopes, (0, DAYS), start.ravel(), t_eval=range(DAYS + 1), rtol=1e-6, atol=1e-6)
    return found.y.reshape(4, -1, DAYS + 1)[2].sum(axis=0)


def seconds(work, repeats=3):
    """The least CPU time, and the result."""
    times = []
    for _ in range(repeats):
        begun, result = time.process_time(), work()
        times.append(time.process_time() - begun)
    return min(times), result


def measure(count):
    section = keys(count)
    built = system(section)
    compiling, _ = seconds(lambda: compile_grouped(built.model, built.structure.staying, swarm=True), 1)
    whole, solution = seconds(lambda: solve_accurately(system(section), SCHEDULE, DAYS))
    one, _ = seconds(lambda: built.solve(SCHEDULE, DAYS, 2))
    baseline, infectious = seconds(lambda: with_scipy(built.structure.periods[0]))
    difference = abs(solution["I"][:, 0] / infectious - 1).max()
    print(f"{count:6} {compiling:8.3f} {whole:15.3f} {one:10.3f} {baseline:7.3f} {difference:11.1e}")
    return built, solution


def main():
    print(f"seir, {DAYS} days, 5 entries a group; CPU seconds")
    print("groups  compile  read and check  one solve   SciPy  difference")
    built, solution = {count: measure(count) for count in (25, 100, 400, 1600)}[400]
    print(f"400 groups, R0: {seconds(lambda: built.basic_reproduction_number(SCHEDULE))[0]:.3f}")
    print(f"400 groups, R(t) on each day: {seconds(lambda: built.reproduction_number(SCHEDULE, solution), 1)[0]:.2f}")
    swarm = Schedule({"beta": np.linspace(0.3, 0.5, 64)[None]})
    print(f"400 groups, each of 64 particles: {seconds(lambda: built.observe(swarm, DAYS, 2))[0] / 64:.4f}")
    alone = {"sizes": {"all": PEOPLE}, "initial": {"I": {"all": 10}}}
    both = system(Groups.model_validate(alone).model_dump(mode="json")), System(load_model("seir"), PEOPLE)
    swarm = Schedule({"beta": np.linspace(0.3, 0.5, 1024)[None], "I(0)": np.full((1, 1), 10.0)})
    grouped, plain = (seconds(lambda each=each: each.observe(swarm, DAYS, 2), 20)[0] / 1024 * 1e6 for each in both)
    print(f"One population, microseconds a particle: {grouped:.1f} in the groups' kernel, {plain:.1f} in its own")
    for kind in ("noise", "binomial"):
        random = system(keys(400, solver="euler", stochastic={"kind": kind, "runs": 20}))
        taken, _ = seconds(lambda random=random: random.ensemble(SCHEDULE, DAYS, np.random.default_rng(0)), 1)
        print(f"400 groups, each of 20 {kind} runs in one-day steps: {taken / 20:.3f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as os.environ["SURTO_CACHE"]:
        main()
