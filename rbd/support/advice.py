"""Messages advise in Python's terms. Here they are put in the command's, or lose their advice.

Those about tables advise in the command's terms, and here are put in a model file's.
"""

import re

_IN_COMMAND_TERMS = {
    r"rbd\.limits\((\w+)=\.\.\.\)": r"the limit with 'rbd --limit \1=N'",
    r"ask for unreliability_bounds\(\)": "use 'rbd analyze --bounds'",
    r"ask for fewer nodes": "lower the limit on nodes with 'rbd --limit bdd_nodes=N'",
    r"copies\(\)": "'copies'",
    r"give repair= or test_interval=": "give it a 'repair' or a 'test_interval'",
    r"unit='cycles'": "'unit: cycles'",
    r"required=1 and exponent=1": "'required: 1' and 'exponent: 1'",
    r"(UnifiedDamage\.)?in_time\(life\)": "a Weibull law whose scale is the life at full damage",
    r"unavailability\(\) and steady_state\(\) take": "'rbd analyze' takes",
    r"steady_state\(\) gives": "the steady state gives",
    r"cut_sets\(\) lists them by order": "they can only be listed by order",
    r"give (t|at)$": "give --at",
    r"give t or horizon$": "give --at or --horizon",
    r"give a demand$": "give the model a 'demand'",
    r"its own age in ages": "its own age, as --age PART=AGE",
    r"^replace_at\b": "--replace-at",
    r"simulate without it$": "simulate without --rare",
    r"unfold only some by name": "use --unfold-only",
}
_IN_KEYS = {
    r'--column "([^"]*)=([^"=]*)" --column "([^"]*)=([^"=]*)"': r'column: {"\1": "\2", "\3": "\4"}',
    r'--column "([^"]*)=([^"=]*)"': r'column: {"\1": "\2"}',
    r'--ignore "([^"]*)"': r'ignore: ["\1"]',
    r"--decimal ([.,])": r'decimal: "\1"',
    r"--sheet NAME": "sheet: NAME",
}
_OF_NETWORKS = {
    "--link perfect": "'each_link: perfect'",
    "--link": "'each_link'",
    "--directed": "'directed: true'",
    "--undirected": "'directed: false'",
}
AS_A_NETWORK = (
    "give it a source, a target and laws with 'rbd network', or name it as the 'network' of a "
    "block in a model file"
)
# A clause that offers simulation, bounds or a higher limit, and all that follows it.
_ADVICE = re.compile(
    r"(; |\. )[^;.]*(use simulate(_output)?\(\)|unreliability_bounds\(|rbd\.limits\().*$"
)


def for_the_command(message: str, exact: bool = False) -> str:
    """``exact`` is whether the user has forbidden simulation."""
    for pattern, words in _IN_COMMAND_TERMS.items():
        message = re.sub(pattern, words, message, flags=re.MULTILINE)
    allowing = "leave out --exact to simulate it"
    message = message.replace("use simulate_output()", allowing)
    return message.replace("use simulate()", allowing if exact else "use 'rbd simulate'")


def for_a_model_file(message: str, section: str) -> str:
    """``section`` is the key that names the table's file."""
    worded = message
    for pattern, words in _IN_KEYS.items():
        worded = re.sub(pattern, words, worded)
    if worded != message:
        worded += f" (in the model file, as {section}: {{file: ..., KEY: ...}})"
    for option, words in _OF_NETWORKS.items():
        worded = worded.replace(option, words)
    return worded


def reason_only(message: str) -> str:
    """For a figure that has been simulated already, and for a page that may be read by anyone."""
    return for_the_command(_ADVICE.sub("", message))
