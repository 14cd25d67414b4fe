"""The state probabilities of the ASEA brake (Antoniak and Brodziński).

The printed ones come from the rates rounded to four decimals, so both sets are shown.
"""

import rbd
from rbd_library import brakes

# The paper's states E1 to E9, in the words of the generated chain.
STATES = [
    "A1 on duty",
    "B failed; A1 on duty",
    "A2 on duty",
    "B failed; A2 on duty",
    "A1 failed; A2 on duty",
    "A2 failed; A1 on duty",
    "A1, B failed; A2 on duty",
    "A1, A2 failed",
    "A2, B failed; A1 on duty",
]
rounded = brakes.asea(
    pump_failure=0.0004, common_failure=0.0007, pump_repair=0.8203, common_repair=0.6377
)

columns = []
for brake in (brakes.asea(), rounded):
    chain = brake.markov_chain()
    chances = dict(zip(chain.states, chain.stationary(), strict=True))
    figures = [*map(chances.get, STATES), brake.steady_state().availability, brake.mttf()]
    columns.append([f"{figure:.10g}" for figure in figures])
names = [
    *(f"E{number}  {state}" for number, state in enumerate(STATES, 1)),
    "availability",
    "MTTF, no repair (h)",
]
print(rbd.Table(("", "Table 2's rates", "rounded rates"), list(zip(names, *columns, strict=True))))
