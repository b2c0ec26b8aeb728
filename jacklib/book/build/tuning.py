"""Settings that make the build's processes quick and repeatable."""

# One thread each: chapters run side by side, and sums then add up in one fixed order.
KERNEL_ENVIRONMENT = {
    "JUPYTER_PREFER_ENV_PATH": "1",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "PYDEVD_DISABLE_FILE_VALIDATION": "1",  # or an older ipykernel chatters as it starts
    "PYTHONHASHSEED": "0",
}
# JupyterLab brings a parser of web addresses that nbformat loads and never uses. It takes
# as long to load as all the rest.
UNUSED_AND_SLOW = "rfc3987_syntax"
# SymPy and Sphinx make millions of small objects, and would spend a fifth of their time here.
COLLECT_SELDOM = "import gc; gc.set_threshold(200_000)"
