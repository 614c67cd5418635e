"""Michigan's local pension and retiree-health systems, from the state's summary of Form 5572."""
