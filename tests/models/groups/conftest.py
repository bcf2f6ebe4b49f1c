import pytest

from surto.config.groups import Groups
from surto.models.language import parse_model
from surto.models.library import load_model
from surto.steps.groups import given_system


@pytest.fixture
def grouped(tmp_path):
    """Builds a system from a model's name or content, and the `groups` keys. Sizes are people."""

    def build(model, sizes, population=None, **keys):
        model = load_model(model) if isinstance(model, str) else parse_model("own", model)
        section = Groups.model_validate({"sizes": sizes, **keys}, context={"folder": tmp_path})
        return given_system(model, population or sum(sizes.values()), section.model_dump(mode="json"))

    return build
