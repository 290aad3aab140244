satbo_tests(log)
