"""Links worth a visit, for each kind of study."""

EXAMPLES = {
    "sweep": {
        "The step, up to 2/M and past it": "",
        "κ: steps grow as κ, or as √κ": "f=quadratic,angle=20&run=gradient:inverse-l"
        "&run=nesterov,momentum=strong&tol=1e-6&iters=5000&across=f.kappa,from=1,to=300&points=33",
        "Armijo's c: what it costs and promises": "f=exp-sum&run=gradient:armijo&tol=1e-6&iters=1000"
        "&across=run.c,from=0.003",
        "The tolerance: Newton hardly notices": "f=exp-sum&run=gradient:exact&run=newton:armijo"
        "&across=tol,to=0.001",
    },
    "heat": {
        "Heavy ball: step × momentum": "",
        "Nesterov: step × momentum": "f=quadratic,kappa=25,angle=20&run=nesterov:constant&tol=1e-6&iters=300",
        "Armijo's c × shrink": "f=exp-sum&run=gradient:armijo&tol=1e-6&count=evaluations",
    },
    "basins": {
        "Newton is drawn to saddles": "",
        "Many minima": "f=many-minima&run=gradient:constant,t=0.05&run=bfgs:wolfe&tol=1e-6",
        "Beale's endless valleys": "f=beale&run=bfgs:wolfe&run=newton:armijo&tol=1e-6&iters=100&points=49",
        "Newton overshoots": "f=log-sum-exp&run=newton:constant,t=1&run=newton:armijo",
    },
    "benchmark": {
        "Four families, beside SciPy": "",
        "Step rules": "run=gradient:armijo&run=gradient:wolfe&run=gradient:exact"
        "&run=gradient:barzilai-borwein&f=rosenbrock&tol=1e-5&iters=300&starts=5&scipy=off",
    },
}
