"""Many runs, on any concurrent.futures Executor."""
