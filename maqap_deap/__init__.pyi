# The public names. `__init__.py` reads this list too, so keep one name on each line.

from .analysis.indicators import score_fronts as score_fronts
from .analysis.statistics import Judgement as Judgement
from .analysis.statistics import judge as judge
from .bandit.mate import BanditMate as BanditMate
from .bandit.mutate import BanditMutate as BanditMutate
from .bandit.policies import AdaptivePursuit as AdaptivePursuit
from .bandit.policies import DynamicThompson as DynamicThompson
from .bandit.policies import Policy as Policy
from .bandit.policies import ProbabilityMatching as ProbabilityMatching
from .bandit.policies import SlidingWindowUCB as SlidingWindowUCB
from .comparing import compare as compare
from .comparison import Study as Study
from .comparison import load_study as load_study
from .engine.problem import Problem as Problem
from .formats.load import load as load
from .operators.crossover import cx_cycle as cx_cycle
from .operators.crossover import cx_pmx as cx_pmx
from .operators.crossover import cx_swap_path as cx_swap_path
from .operators.crossover import cx_two_point as cx_two_point
from .operators.crossover import cx_uniform_like as cx_uniform_like
from .operators.mutation import mut_swap as mut_swap
from .qap.instance import Instance as Instance
from .qap.layout import Layout as Layout
from .qap.toolbox import make_toolbox as make_toolbox
from .report.saving import save_result as save_result
from .selection.directions import reference_points as reference_points
from .selection.nsga2 import sel_nsga2 as sel_nsga2
from .selection.nsga3 import sel_nsga3 as sel_nsga3
from .selection.ranking import sort_nondominated as sort_nondominated
from .selection.sde import sel_neighbours as sel_neighbours
from .selection.sde import sel_sde as sel_sde
from .selection.spea2 import sel_spea2 as sel_spea2
from .solver.algorithm import Algorithm as Algorithm
from .solver.result import Interrupted as Interrupted
from .solver.result import Result as Result
from .solver.script import Script as Script
from .solver.solve import solve as solve
from .tuning import Tuned as Tuned
from .tuning import tune as tune

__version__: str
