import numpy as np
import pytest

from surto.config.root import Config
from surto.data.diseases import load_disease
from surto.data.series import Series
from surto.models.compiled import compiled
from surto.models.fit.search import fit
from surto.pipeline.regions import Members
from surto.stages import kernel
from surto.stages.problems import for_disease, problem_for


@pytest.mark.parametrize("disease", ["dengue", "covid-19"])
def test_the_default_model_needs_no_kernel_that_the_stage_has_not_compiled(tmp_path, disease):
    config = Config.model_validate({"sources": ["cases.csv"]})
    compiled.cache_clear()
    kernel.run(config, tmp_path / "manifest.json", 1)
    loaded = compiled.cache_info().misses
    dates, cases = np.datetime64("2024-01-06") + 7 * np.arange(12), np.arange(10.0, 130, 10)
    series = Series(dates, {"cases": cases}, population=1e5, step=7, disease=load_disease(disease))
    problem, _ = problem_for(for_disease(config.models[0], series), series, Members())
    problem.system.solve(fit(problem, None).schedule, 7, 2)
    assert compiled.cache_info().misses == loaded
