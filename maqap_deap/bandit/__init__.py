"""A `mate` or `mutate` that learns which operator to use. This package knows nothing of the QAP.

`Feedback` joins the parts. Each call of a bandit goes through these steps:

1. The `Learner` asks its policy which operator to use.
2. A `Use` records the call. It is pending until the children are evaluated.
3. A `Credit` turns the children's fitness into a reward.
4. The `Learner` passes the reward to the policy, and the `History` counts it.

The `Schedule` says when the policy must forget. `Diagnostics` warns when a script keeps the bandit
from learning, or when `LabelChecks` finds a broken permutation.
"""
