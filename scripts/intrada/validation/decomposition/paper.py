"""What section V of Nobis, Lindner and Schmitt reports. These are references, never results."""

# Table I: mean seconds without and with MIP starts and cut-offs.
VARIANT_SECONDS = {"benders-single": (3.477, 3.006), "benders-multi": (0.945, 0.503)}
# Table II.
SOLVER_SECONDS = {"closed": 0.697, "benders-multi": 0.641, "hybrid": 0.390}
# Figure 1 and its text.
ONE_CUT_PERCENT = {"benders-single": 94.97, "benders-multi": 95.11}
OVER_TEN_CUTS_PERCENT = {"benders-single": 0.13, "benders-multi": 0.011}
GAMMA = 3
MEMORY_SAVING_PERCENT = (71, 78)
