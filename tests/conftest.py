import os

import pytest

# Or the choice of solver would depend on which tests had run before.
os.environ["WAVEBIE_COMPILE"] = "always"

pytest.register_assert_rewrite("scenes")
