"""The methods, and the ways that a run can end, in words."""

METHOD_NAMES = {
    "auto": "Automatic",
    "mad": "MAD-NMF",
    "analysize": "AnalySize",
    "lognormal": "Lognormal",
    "weibull": "Weibull",
    "general_weibull": "General Weibull",
    "log_weibull": "Weibull in log size",
    "sgg": "Skewed generalised Gaussian",
    "known": "Known end members",
}
STOP_REASONS = {
    "published": "the squared error was no longer rising",
    "converged": "the factors no longer changed",
    "convexity": "λ passed the convexity bound",
    "max_iter": "the limit on sweeps was reached",
    "finished": "the method runs to its end",
}
