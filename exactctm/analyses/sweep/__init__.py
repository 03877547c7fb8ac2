"""A verdict, a limit or a bound on delay at each point of a grid of parameters.

`running` sends each point of the `grid` to the `workers`, which answer one of the `questions` with a
certificate. The `study` checks that certificate and makes a row from it, and the `journal` keeps both.
"""
