"""The cohort model: benefits valued from the members up (Novy-Marx and Rauh, "Linking Benefits to Investment
Performance in US Public Pension Systems", sections 2 to 5).

Ages and service are whole years at the valuation date. An active member works the coming year, and at the end of each
year may die, leave or retire. A pension first rises a year after it starts.
"""
