"""One thermal unit at given prices, and the six solvers of that problem.

`problem` states the question and `solvers` names the answers: `dp` holds the dynamic programmes,
`mip` the closed model and `benders` the paper's decomposition. `edges` joins slices.
"""
