from sparge.io.variables.variable import Variable

VARIABLES: dict[str, Variable] = {}
