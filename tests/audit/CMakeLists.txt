satbo_tests(audit)
