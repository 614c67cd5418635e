"""One identity for each government, across its reports, the compiled tables and the plans that it sponsors."""
