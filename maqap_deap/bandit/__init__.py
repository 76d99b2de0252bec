"""A `mate` or `mutate` that learns which operator to use. Knows nothing of the QAP.

`base.Bandit` joins five parts. The `Learner` chooses an operator. Its `Use` is pending until the
children are evaluated. A `Credit` then gives the reward, which the learner hears and the `History`
records. The `Schedule` says when to forget, and `Diagnostics` warns where none of this can work.
"""
