"""Variables that rank the inputs of a model by the uncertainty they cause."""

from sparge.io.variables.variable import Variable

VARIABLES = {
    "budget_quantity_name": Variable("name of the predicted variable", ""),
    "budget_input_name": Variable("name of the uncertain input", ""),
    "budget_input_kind": Variable("'input' if it counts in _sd, 'model' if in _model_sd", ""),
    "uncertainty_share": Variable("input's share of the variance of the prediction"),
    "leading_input": Variable("input that causes most of the prediction's variance", ""),
    "leading_measured_input": Variable("the same, apart from the model's own allowances", ""),
}
