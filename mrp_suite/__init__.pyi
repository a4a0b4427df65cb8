# The public names. Type checkers read them here, and so does `__init__.py`.
from .cross_validation import crosscheck as crosscheck
from .generating.generator import generate as generate
from .generating.planting.planter import plant as plant
from .ordering.order import order as order
from .regress.corpus import corpus as corpus
from .regress.evaluators import assert_evaluator as assert_evaluator
from .regress.shrinking import shrink as shrink
from .regress.solvers import assert_solver as assert_solver
from .solving.bound import bound as bound
from .solving.exact import exact as exact
from .solving.result import Progress as Progress
from .solving.result import Result as Result
from .solving.solve import solve as solve
from .wording.violations import explain as explain

__version__: str
