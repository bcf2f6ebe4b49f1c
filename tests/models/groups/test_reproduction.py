import numpy as np
import pytest

from surto.models.schedule import Schedule

NONE = Schedule({})


def radius(matrix):
    return abs(np.linalg.eigvals(matrix)).max()


def test_two_groups_have_the_closed_form(grouped):
    system = grouped("sir", {"A": 700, "B": 300}, contacts=[[1, 0.4], [0.9, 0.5]], parameters={"gamma": {"B": 0.1}})
    (a, b), (c, d) = 0.43 * np.array([[1, 0.4], [0.9, 0.5]]) / [0.2, 0.1]
    assert system.basic_reproduction_number(NONE) == pytest.approx((a + d + np.sqrt((a - d) ** 2 + 4 * b * c)) / 2)


@pytest.mark.parametrize("count", [5, 70], ids=["dense", "sparse"])
def test_the_whole_matrix_counts_those_who_move_while_infected(grouped, count):
    rng, eye = np.random.default_rng(count), np.eye(count)
    contacts = rng.random((count, count)) * (rng.random((count, count)) < 3 / count) + eye
    moves = 0.05 * np.roll(eye, 1, axis=0) * rng.random(count)
    gamma, names = rng.uniform(0.1, 0.3, count), [f"g{k}" for k in range(count)]
    system = grouped(
        "seir",
        dict(zip(names, rng.uniform(1e3, 1e4, count), strict=True)),
        contacts=contacts.tolist(),
        movement={"matrix": moves.tolist(), "unit": "fraction"},
        parameters={"gamma": dict(zip(names, gamma, strict=True))},
        initial={"I": {"g0": 100}},
    )
    leaving = np.diag(moves.sum(axis=0)) - moves
    offspring = 0.2 * contacts @ np.linalg.inv(np.diag(gamma) + leaving) @ (0.2 * np.linalg.inv(0.2 * eye + leaving))
    assert system.basic_reproduction_number(NONE) == pytest.approx(radius(offspring), rel=1e-6)
    solution = system.solve(NONE, 40, 2)
    state = np.array([[solution[f"{name}[{group}]"][-1, 0] for group in names] for name in "SEIR"])
    susceptible = (state[0] / state.sum(axis=0))[:, None]
    assert system.reproduction_number(NONE, solution)[-1] == pytest.approx(radius(susceptible * offspring), rel=1e-6)


def test_R0_and_the_generation_interval_give_the_growth_that_is_solved(grouped):
    """The Euler-Lotka equation is exact where all groups share their rates."""
    sizes = {"A": 6e11, "B": 4e11}
    system = grouped("seir", sizes, contacts=[[1, 0.3], [0.5, 0.6]], initial={"I": {"A": 1}})
    growth = np.diff(np.log(system.solve(NONE, 150, 4)["I"][-2:, 0])).item()
    shares = system.generation_interval(NONE)[:, 0]
    implied = 1 / (shares @ np.exp(-growth * np.arange(len(shares))))
    assert system.basic_reproduction_number(NONE) == pytest.approx(implied, rel=1e-3)


def test_rt_follows_a_change_of_contacts_and_R0_counts_the_immune(grouped):
    keys = {"initial": {"R": {"A": 500}}, "changes": [{"day": 3, "contacts": [[0.5]]}]}
    system = grouped("sir", {"A": 1000}, **keys)
    assert system.basic_reproduction_number(NONE) == pytest.approx(2.15 / 2)
    rt = system.reproduction_number(NONE, system.solve(NONE, 3, 1))
    assert rt[:, 0] == pytest.approx([2.15 / 2] * 3 + [2.15 / 4])


def test_vectors_are_not_people_and_do_not_move(grouped):
    content = {
        "compartments": ["S", "I", "R", "M", "V"],
        "infected": ["I", "V"],
        "outside": ["M", "V"],
        "parameters": {"beta": 0.3, "gamma": 0.2, "mu": 0.1},
        "flows": {
            "S -> I": "beta * S * V / N",
            "I -> R": "gamma * I",
            "M -> V": "beta * M * I / N",
            "V -> M": "mu * V",
        },
        "initial": {"M": "2 * N"},
    }
    system = grouped(content, {"A": 1000, "B": 500}, initial={"M": {"A": 3000, "B": 200}})
    assert system.basic_reproduction_number(NONE) == pytest.approx(np.sqrt(0.3**2 * 3 / (0.2 * 0.1)))
    system = grouped(content, {"A": 1000, "B": 500}, movement={"matrix": {"B": {"A": 0.1}}, "unit": "fraction"})
    solution = system.solve(NONE, 10, 8)
    assert [solution["S[A]"][-1, 0], solution["M[A]"][-1, 0]] == pytest.approx([1000 / np.e, 2000])
