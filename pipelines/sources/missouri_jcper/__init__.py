"""Missouri's Joint Committee on Public Employee Retirement: quarterly and annual reports, and the OPEB survey."""
